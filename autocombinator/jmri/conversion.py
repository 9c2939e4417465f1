"""The import, from the bytes of a JMRI file to the text of a station file."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from autocombinator.files.problems import InputError
from autocombinator.jmri import track
from autocombinator.jmri.comparison import compare_pairs, compare_paths
from autocombinator.jmri.description import Description
from autocombinator.jmri.notes import Notes
from autocombinator.jmri.panels import choose, panels_of
from autocombinator.jmri.pieces import Mark, Pieces
from autocombinator.jmri.tables import Tables
from autocombinator.jmri.tree import Node, parse
from autocombinator.jmri.writing import write
from controller.station.build import build_station
from controller.station.faults import StationError
from controller.station.plan import Plan

# What is read, and what says nothing of the railway.
_ACCOUNTED_FOR = {
    *("turnouts", "sensors", "signalheads", "signalmasts", "blocks", "layoutblocks", "layoutblock"),
    *("signalmastlogics", "entryexitpairs", "LayoutEditor", *track.TAGS),
    *("jmriversion", "filehistory", "layoutTrackDrawingOptions"),
}


class Imported(NamedTuple):
    text: str
    """The station file. The notes stand at its head too, as comments."""
    notes: list[str]
    """What is missing, guessed or left out."""


def import_panel(data: bytes, panel: str | None = None, *, file: str | None = None) -> Imported:
    """Raises InputError; SeveralPanels, if a panel has to be chosen. `file` is for messages."""
    try:
        return _convert(parse(data), panel)
    except InputError as error:
        error.problems = tuple(replace(problem, file=file) for problem in error.problems)
        error.args = ("\n".join(map(str, error.problems)),)
        raise


def _convert(root: Node, wanted: str | None) -> Imported:
    notes, tables, panels = Notes(), Tables(root), panels_of(root)
    chosen = choose(panels, wanted)
    notes.add("These panels are left out: {}", *(name for name in panels if name not in chosen))
    if len(chosen) > 1:
        notes.add("These panels are joined at their edge connectors: {}", *chosen)
    pieces = track.read_track(chosen, tables, notes)
    description = Description(next(iter(chosen)), pieces, tables, notes)
    _note_signals(tables, description, notes)
    try:
        station = build_station(description.data)
    except StationError as error:
        for fault in error.faults:
            notes.say(f"This must be mended before the station can be used: {fault.cause}")
    else:
        _note_sections(station.plan, notes)
        compare_pairs(root, tables, description, station, notes)
    compare_paths(tables, pieces, notes)
    _note_the_rest(root, chosen, tables, pieces, notes)
    sentences = notes.sentences()
    return Imported(write(description.data, description.remarks, sentences), sentences)


def _note_signals(tables: Tables, description: Description, notes: Notes) -> None:
    if "signals" in description.data:
        notes.say("JMRI does not tell kinds of signal apart, so each is a two-aspect main signal")
    else:
        notes.say("No signal is attached to this track, so there are no routes until you add some")
    # The system name of a mast lists the heads that it is made of.
    addresses = (tables.masts.get(mast, "systemName") for mast in tables.masts.entries)
    parts = {tables.heads.name(h) for text in addresses for h in re.findall(r"\(([^()]*)\)", text)}
    marks = [Mark("mast", mast) for mast in tables.masts.entries]
    marks += [Mark("head", head) for head in tables.heads.entries if head not in parts]
    notes.add(
        "These signals are attached to no track here, and are left out: {}",
        *(mark.name for mark in marks if mark not in description.exits),
    )
    for mark, signal in description.exits.items():
        if mark.kind == "button":
            sentence = "Entry-exit buttons are left out, as routes are set by their signals: {}"
            notes.add(sentence, f"{mark.name.strip()} (at {signal or 'no signal'})")


def _note_sections(plan: Plan, notes: Notes) -> None:
    """JMRI lets a signal stand inside a block."""
    for name, signal in plan.signals.items():
        sides = (signal.at, plan.links.get(signal.at))
        sections = [plan.elements[port.element].section for port in sides if port]
        if sections[1:] == sections[:1]:
            notes.add(
                "These signals stand inside a section, so a train that waits at one occupies its "
                "own route. Divide the section there, or remove the signal: {}",
                name,
            )


def _note_the_rest(
    root: Node, chosen: Mapping[str, Node], tables: Tables, pieces: Pieces, notes: Notes
) -> None:
    blocks = {piece.block for piece in pieces.all}
    sentence = "These blocks are not drawn here, and are left out: {}"
    notes.add(sentence, *(block for block in tables.blocks.entries if block not in blocks))
    motors = {motor for piece in pieces.all for motor in piece.motors}
    sentence = "These turnouts work no points here, and are left out: {}"
    notes.add(sentence, *(name for name in tables.turnouts.entries if name not in motors))
    drawn = [node for panel in chosen.values() for node in panel.children]
    hidden = (node.get("ident") for node in drawn if node.tag in track.TAGS and node.says("hidden"))
    notes.add("These are hidden in JMRI, and drawn here: {}", *hidden)
    disabled = (n.get("ident") for n in drawn if n.tag in track.TAGS and n.says("disabled"))
    notes.add("These cannot be moved from JMRI's panel, but routes here move them: {}", *disabled)
    others = Counter(node.tag for node in drawn if node.tag not in _ACCOUNTED_FOR)
    sentence = "Labels, icons and all else on the panel are left out: {}"
    notes.add(sentence, *(f"{count} {tag}" for tag, count in others.items()))
    tags = (
        n.tag
        for n in root.children
        if n.tag not in _ACCOUNTED_FOR and (n.children or n.get("href"))
    )
    notes.add("JMRI's own logic and other tables are left out: {}", *tags)
    notes.say("Wiring is not imported. Comments name the turnouts and sensors, for a rig file")
