"""`prove`: prove a station safe, or show the run that breaks it."""

import gc
import json
import shlex
import sys
import textwrap
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from autocombinator.cli.common import StationArgument

if TYPE_CHECKING:
    from controller.proof.prover import Accident, Finding
    from controller.station.model import Station

_QUIET = 3.0
"""Seconds between two lines of progress."""
_MOST_DOUBTS = 5
_IDLE = {"level-crossings": "no barrier here has a warning or an approach"}
"""A barrier with neither is still drawn as a crossing, so "nothing here" would puzzle."""
_Report = dict[str, Any]


def register(app: typer.Typer) -> None:
    app.command()(prove)


def prove(
    station: StationArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    save_in: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where counter-examples are saved.")
    ] = Path(),
    limit: Annotated[
        int,
        typer.Option(
            min=1, max=86_400, metavar="SECONDS", help="The time for each question to the solver."
        ),
    ] = 60,
) -> None:
    """Prove that trains cannot collide or derail, in runs of any length.

    The exit status is 1 if a property is refuted or undecided.
    """
    from autocombinator.extras import require_extra
    from autocombinator.files.station import load_station

    require_extra("prove")
    from controller.program.gc_pause import collector_paused
    from controller.proof.assumptions import assumptions
    from controller.proof.prover import Prover

    layout = load_station(station)
    search = partial(_find_accident, layout)
    with collector_paused():
        prover = Prover(layout, find_accident=search, seconds=limit, progress=_Progress())
        # All of it is kept to the end, so the collector need never search it.
        gc.freeze()
    findings = prover.findings()
    statuses = {finding.status for finding in findings}
    report: _Report = {
        "format": 1,
        "station": layout.name,
        "status": next((s for s in ("refuted", "undecided") if s in statuses), "proved"),
        "properties": [_entry(layout, finding) for finding in findings],
        "assumptions": list(assumptions(layout)),
    }
    try:
        _save_scenarios(layout, findings, report, save_in)
    finally:
        # The verdict is worth having even if a file cannot be written.
        print(json.dumps(report, indent=2) if as_json else "\n".join(_lines(report, station)))
    if report["status"] != "proved":
        raise typer.Exit(1)


def _find_accident(
    station: "Station", suspects: Sequence[str], seconds: float
) -> "Accident | None":
    """A proof that holds never needs the simulator, which is slow to load."""
    from simulators.search.finder import find_accident

    return find_accident(station, suspects, seconds)


class _Progress:
    """Silent on a short run."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() - self._last >= _QUIET:
            self._last = time.monotonic()
            print(f"{stage}: {done:,} of {total:,}" if total > 1 else stage, file=sys.stderr)


def _entry(station: "Station", finding: "Finding") -> _Report:
    from controller.proof.counter_example import story

    example: _Report | None = None
    if accident := finding.accident:
        example = {"run": accident.story, "breach": accident.accident}
    elif refutation := finding.refutation:
        example = {"run": story(station, refutation), "breach": refutation.breach}
    return {
        "name": finding.property.key,
        "statement": finding.property.value,
        "status": finding.status,
        "claims": finding.claims,
        "counter_example": example and example | {"scenario": None, "plays": False},
        "doubts": list(finding.doubts),
    }


def _save_scenarios(
    station: "Station", findings: "list[Finding]", report: _Report, folder: Path
) -> None:
    from autocombinator.counter_examples import Script, save, script_of

    for finding, entry in zip(findings, report["properties"], strict=True):
        if finding.accident:
            script = Script(finding.accident.scenario, plays=True)
        elif finding.refutation:
            script = script_of(station, finding.refutation)
        else:
            continue
        path = save(script.text, folder, station.name, finding.property.key)
        entry["counter_example"] |= {"scenario": str(path), "plays": script.plays}


def _lines(report: _Report, argument: str) -> list[str]:
    entries = report["properties"]
    lines = [report["station"], ""]
    for entry in entries:
        idle = "" if entry["claims"] else f" ({_IDLE.get(entry['name'], 'nothing here to prove')})"
        lines.append(f"{entry['status']:<10} {entry['name']:<14} {entry['statement']}{idle}")
    lines += ["", "The proof assumes:"]
    lines += [_wrapped("  - ", assumption) for assumption in report["assumptions"]]
    for entry in entries:
        if example := entry["counter_example"]:
            lines += ["", f"Counter-example to {entry['name']}:"]
            lines += [_wrapped(f"{n:>3}. ", line) for n, line in enumerate(example["run"], 1)]
            lines.append(_wrapped("  Breach: ", f"{example['breach']}."))
            if example["plays"]:
                command = ["autocombinator", "simulate", argument, example["scenario"]]
                lines.append(f"  Play it: {shlex.join(command)}")
            elif example["scenario"]:
                lines.append(
                    f"  Saved as {example['scenario']}, but it does not play to the breach."
                )
        elif doubts := entry["doubts"]:
            lines += ["", f"Undecided, {entry['name']}. Neither a proof nor a run was found:"]
            lines += [_wrapped("  - ", doubt) for doubt in doubts[:_MOST_DOUBTS]]
            if len(doubts) > _MOST_DOUBTS:
                lines.append(f"  and {len(doubts) - _MOST_DOUBTS:,} more, which --json lists")
    statuses = [entry["status"] for entry in entries]
    counts = [
        f"{statuses.count(s)} {s}" for s in ("proved", "refuted", "undecided") if s in statuses
    ]
    verdict = {"proved": "Proved safe", "refuted": "NOT SAFE", "undecided": "NOT PROVED"}
    return [*lines, "", f"{verdict[report['status']]}: {', '.join(counts)}."]


def _wrapped(lead: str, text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )
