"""From a station, and perhaps a rig, to one file of Structured Text."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from controller.drives import bits as drive_bits
from controller.drives.build import build_drives
from controller.drives.fittings import Fittings, fittings_of
from controller.drives.sections import counted
from controller.export import statements
from controller.export.addresses import Addresses, in_slave_ranges
from controller.export.identifiers import comment, escaped
from controller.export.listing import ExportError, Listing, duration
from controller.export.request_words import RequestWords
from controller.logic import bits
from controller.logic.build import build_program
from controller.program.expr import Bit, no, substituted
from controller.program.statements import Program
from controller.runtime.terminals import wiring_of
from controller.station.model import Station
from controller.station.names import listed
from hal.drives import Drives, channels_on
from hal.rig import Rig
from hal.rig_warnings import unproved as unproved_by

PROGRAM = "Interlocking"
_WIDTH = 94
# OpenPLC's build script looks for files named after Config0 and Res0.
_RESOURCE = """\
  RESOURCE Res0 ON PLC
    TASK task0(INTERVAL := {scan}, PRIORITY := 0);
    PROGRAM instance0 WITH task0 : {program};
  END_RESOURCE"""

# Retained memory is saved late or never, and a lock that comes back free is worse than none. So
# the program is a controller without a journal: it trusts nothing, and waits (rule 9).
_NO_JOURNAL = {
    bits.RUNNING: True,
    bits.TRUSTED: False,
    bits.JOURNAL_WORKS: True,
    bits.RECORDED: True,
    bits.MORE_TO_COME: False,
}


def structured_text(station: Station, rig: Rig | None = None) -> str:
    """Raises ExportError."""
    if ends := station.plan.neighbours:
        cause = "The block end {} cannot be exported, for a PLC has no journal and no broker"
        advice = "Run this station with the controller, or remove 'block'"
        raise ExportError((cause.format(name), advice) for name in ends)
    program = build_program(station)
    tables = statements.tables_of(program)
    listing = Listing([PROGRAM, *map(statements.function_name, tables)])
    _refuse_devices(rig)
    _refuse_values(rig)
    terminals, fittings = Addresses(listing, station, rig), fittings_of(station)
    inputs = rig.input_channels if rig else {}
    buttons = {button: ask for button, ask in fittings.buttons.items() if button in inputs}
    resets = [bits.ask_clear(name) for name in counted(wiring_of(station), inputs.keys())]
    desk = RequestWords(listing, terminals, station, program, resets, buttons)
    sensing, feeding = _drive_phases(station, rig, terminals, fittings)
    for part in (program, sensing, feeding):
        statements.declare_bits(listing, part)

    listing.heading("Start up with no record of earlier locks")
    scanned = listing.declare(Bit("scanned"))
    listing.let(bits.RESTART, no(scanned))
    for bit, value in {scanned: True, **_NO_JOURNAL}.items():
        listing.let(bit, value)
    for name in station.routes:
        listing.let(bits.withheld(name), False)
    desk.write_requests()
    for part in (sensing, program, feeding):
        statements.write_phases(listing, part)
    terminals.write_outputs()
    desk.write_answers()
    desk.write_indications()

    scan = duration(max(1, round((rig.scan if rig else Rig.scan) * 1000)))
    division = listing.divided()
    resource = _RESOURCE.format(scan=scan, program=PROGRAM)
    parts = [
        _header(station, rig, program, terminals, desk),
        *map(statements.life_cycle, tables),
        division.types(),
        *division.function_blocks(),
        division.program(PROGRAM),
        ["CONFIGURATION Config0", *division.global_variables(), resource, "END_CONFIGURATION"],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def cautions(station: Station, rig: Rig | None) -> list[str]:
    """What is unsafe about this program, or differs from the controller, on this rig."""
    found = [f"UNSAFE: {omission}" for omission in station.omissions]
    if unproved := [device.title for device in station.plan.devices.values() if not device.proved]:
        found.append(f"Without contacts, the position of {listed(unproved)} is only assumed")
    lamps = (rig.drives if rig else _drives(station)).lamps
    if motors := [
        signal.name
        for signal in station.plan.signals.values()
        if signal.name not in lamps and (not rig or (signal.name, signal.aspects[0]) in rig.outputs)
    ]:
        found.append(
            f"A motor is needed to close {listed(motors)}: if the PLC stops, an open signal "
            "stays open. Request stop first"
        )
    if rig:
        found += unproved_by(rig, wiring_of(station, rig.output_channels))
        if inverted := [
            str(channel)
            for channel, address in rig.outputs.items()
            if address.invert and channel not in rig.stop_lamps and channel not in rig.indicators
        ]:
            found.append(
                f"Inverted outputs are ON whenever the PLC is stopped: {listed(inverted)} would "
                "then open a signal or run a motor unasked"
            )
        if watched := [box.name for box in rig.devices.values() if box.watchdog]:
            found.append(f"The program neither sets up nor feeds the watchdog of {listed(watched)}")
        if taken := in_slave_ranges(rig):
            found.append(
                f"OpenPLC keeps {listed(taken)} for its slave devices, whose inputs keep their "
                "last values when a link is lost. Give the rig file the PLC's own addresses"
            )
    return found


def _refuse_devices(rig: Rig | None) -> None:
    advice = "Export with no rig, or with one that gives the PLC's own addresses"
    if faults := [
        (f"A PLC has no addresses for the {box.driver} module {box.name}", advice)
        for box in (rig.devices.values() if rig else ())
        if box.driver in ("mqtt", "dcc-ex")
    ]:
        raise ExportError(faults)


def _refuse_values(rig: Rig | None) -> None:
    names = [
        wire.element for wire, at in (rig.outputs if rig else {}).items() if at.value is not None
    ]
    if faults := [
        (
            f"A register's value cannot work {name} from a PLC: it clears its output registers "
            "when it stops or starts, which could move a servo under a train",
            "Give it a coil for each position",
        )
        for name in dict.fromkeys(names)
    ]:
        raise ExportError(faults)


def _drive_phases(
    station: Station, rig: Rig | None, terminals: Addresses, fittings: Fittings
) -> list[Program]:
    """Those before the logic, and those after it."""
    drives = rig.drives if rig else _drives(station)
    inputs, outputs = terminals.inputs.keys(), terminals.outputs.keys()
    wiring = wiring_of(station, channels_on(outputs, drives.outputs))
    built = build_drives(wiring, drives, inputs, outputs, fittings)
    written = {statements.variable_of(each) for each in built.program.statements()}
    if faults := [
        (
            f"One coil cannot work {station.plan.devices[wire.element].title} from a PLC: it "
            "switches its outputs off when it stops or starts, which could throw it under a train",
            "Give it an output for each position, and another drive",
        )
        for wire in built.wires
        if drive_bits.written(*wire) in written
    ]:
        raise ExportError(faults)
    known = terminals.known()
    whole = built.program.rewritten(lambda expr: substituted(expr, known))
    return [
        replace(whole, inputs=(), phases=tuple(whole.phases[number] for number in numbers))
        for numbers in (built.sensing, built.feeding)
    ]


def _drives(station: Station) -> Drives:
    """As in a rig file that says nothing of them."""
    return Drives.usual({s.name: s.aspects for s in station.plan.signals.values()})


def _header(
    station: Station, rig: Rig | None, program: Program, terminals: Addresses, desk: RequestWords
) -> Iterator[str]:
    wait = f"{station.timers.release:g} s"
    yield comment(f"Autocombinator interlocking for: {station.name}")
    yield from _paragraph(
        "IEC 61131-3 Structured Text, format 1. Do not edit it: change the station file, and "
        "export again. Not certified for passenger railways."
    )
    for caution in cautions(station, rig):
        yield from _paragraph(f"WARNING. {caution}.")
    yield from _paragraph(
        "START-UP. Start it cold: no variable may be retained. Signals go to stop and no point "
        f"moves. Nothing can be set or moved until every signal has been closed for {wait}."
    )
    yield from _paragraph(
        "TERMINALS. While a health input is FALSE, its sections count as occupied, its points as "
        "not proved and its outputs as not delivered. So it must be wired."
    )
    yield from _table(terminals.table)
    yield from _paragraph(
        "WORDS. Write a number to request. It is taken once, in the first scan that sees it, and "
        "at the end of that scan request_taken repeats it and answer holds the verdict. Write 0, "
        "and wait for request_taken to be 0, before asking for the same again. Write no other word."
        + (" On OpenPLC, %MWn is holding register 1024 + n, counted from 0." if rig else "")
    )
    yield from _table(desk.words)
    yield from _paragraph("STATES.")
    for table in statements.tables_of(program):
        states = ", ".join(f"{number} {state}" for number, state in enumerate(table.states))
        yield from _paragraph(f"{table.name}: {states}")[1:]
    for title, rows in (("REQUESTS", desk.requests), ("ALARMS", desk.alarms)):
        yield from _paragraph(f"{title}. These numbers may change when the station file does.")
        yield from _table([(f"{number:5}", row) for number, row in enumerate(rows, 1)])


def _paragraph(text: str) -> list[str]:
    return ["", *map(comment, textwrap.wrap(text, _WIDTH, break_on_hyphens=False))]


def _table(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    widths = [max(len(escaped(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for *cells, last in rows:
        yield comment("  ".join(["", *map(str.ljust, cells, widths), last]))
