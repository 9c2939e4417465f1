"""Commissioning at a terminal: the questions, the report, and a safe end however it comes."""

import os
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress

from autocombinator.files.problems import InputError, Problem
from autocombinator.rig_lock import hold
from autocombinator.terminal import interrupts
from controller.runtime.commissioning.findings import Place, Places, Result
from controller.runtime.commissioning.probe import Interrupted, Probe
from controller.runtime.commissioning.procedure import Procedure, owner
from controller.station.model import Station
from controller.station.names import nearest
from hal.channels import Channel
from hal.drivers import connect
from hal.drives import Lead
from hal.rig import Address, Rig

_WARNING = (
    "No train may move: signals will open with no route set, and a wrong address may work "
    "another point or signal than the one named."
)


def commission(station: Station, rig: Rig, only: Sequence[str], *, ask: bool) -> bool:
    """False if a fault was found, a device could not be worked, or the end was not clean."""
    _check_names(station, rig, only)
    places = places_of(rig)
    results: list[Result] = []
    finished = False

    def pace() -> float:
        time.sleep(rig.scan)
        return time.monotonic()

    with hold(rig.endpoints), closing(connect(rig)) as driver:
        print(_WARNING, file=sys.stderr)
        probe = Probe(station, driver, rig.drives, pace)
        look = _ask if ask and sys.stdin.isatty() else None
        procedure = Procedure(station, probe, places, _ask if ask else _agree, look)
        with _signals_interrupt(probe):
            driver.open()
            try:
                with suppress(Interrupted):
                    probe.start()
                    for result in procedure.run(lambda name: not only or name in only):
                        results.append(result)
                        _report(result)
                    finished = True
            finally:
                undone = probe.finish()
                for text in undone:
                    print(f"WARNING: {text}", file=sys.stderr)

    verdicts = Counter(result.verdict for result in results)
    if verdicts["fault"] and (banks := places.counted_from_one()):
        print(f"The addresses of {', '.join(banks)} start at 1. In a rig file they count from 0.")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()) or "nothing"
    print(f"{'Done' if finished else 'Stopped early'}: {counts}.")
    if not undone:
        print("The signals are at stop and the motors are off.", file=sys.stderr)
    return finished and not (undone or verdicts["fault"] or verdicts["not worked"])


def _check_names(station: Station, rig: Rig, only: Sequence[str]) -> None:
    names = sorted(set(map(owner, (*rig.input_channels, *rig.output_channels))))
    problems = [
        Problem(
            f"{station.name} has no point, signal or detected section called {name}",
            f"Did you mean {near}?" if (near := nearest(name, names)) else "",
        )
        for name in only
        if name not in names
    ]
    if problems:
        raise InputError(problems)


def places_of(rig: Rig) -> Places:
    def place(addresses: Mapping[Channel, Address], leads: Sequence[Lead]) -> Place:
        at, *_ = every = [addresses[lead.wire] for lead in leads]
        number = at.number if at.bit is None else 16 * at.number + at.bit
        bank = f"{at.device}'s {at.area.replace('_', ' ')}s"
        if at.area in ("topic", "sensor", "turnout", "accessory", "extended"):
            bank, number = str(at), 0  # These are names, which cannot be counted wrongly.
        return Place(" and ".join(map(str, every)), bank, number)

    return Places(
        {channel: place(rig.inputs, leads) for channel, leads in rig.input_channels.items()},
        {channel: place(rig.outputs, leads) for channel, leads in rig.output_channels.items()},
    )


def _report(result: Result) -> None:
    if result.verdict == "fault":
        lines = [f"{result.title}: FAULT", *(f"  {note}" for note in result.notes)]
    else:
        lines = ["; ".join([f"{result.title}: {result.verdict}", *result.notes])]
    print("\n".join(lines), flush=True)


def _agree(question: str) -> Future[bool]:
    answer: Future[bool] = Future()
    answer.set_result(True)
    return answer


def _ask(question: str) -> Future[bool]:
    """The reply is awaited in a thread, so that the scan goes on feeding the watchdogs."""
    answer: Future[bool] = Future()

    def listen() -> None:
        try:
            answer.set_result(_reply(question))
        except (OSError, Interrupted) as error:
            answer.set_exception(error)

    threading.Thread(target=listen, daemon=True).start()
    return answer


def _reply(question: str) -> bool:
    while True:
        print(f"{question} [y/n/q] ", end="", file=sys.stderr, flush=True)
        line = _read_line()
        if not (line and sys.stdin.isatty()):
            print(line.strip(), file=sys.stderr)
        word = line.strip().lower()
        if not line or word in ("q", "quit"):
            raise Interrupted
        if word in ("y", "yes", "n", "no"):
            return word.startswith("y")


def _read_line() -> str:
    # Not sys.stdin's buffer: a thread left waiting in it would abort the interpreter's exit.
    line = b""
    while not line.endswith(b"\n") and (byte := os.read(sys.stdin.fileno(), 1)):
        line += byte
    return line.decode(errors="replace")


@contextmanager
def _signals_interrupt(probe: Probe) -> Iterator[None]:
    """As a flag, not an exception, so that a second Ctrl-C cannot cut the closing short."""
    # Ctrl-Z too, which would otherwise freeze it with a motor fed or a signal open.
    before = interrupts.catch((*interrupts.ends(), "SIGTSTP"), probe.interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
