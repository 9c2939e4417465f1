"""The wires of a rig on a terminal, read and never written."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import datetime

from rich.console import Console
from rich.live import Live
from rich.text import Text

from autocombinator.rig_lock import RigHeld, hold
from controller.runtime.reports.status_text import repeats_text
from hal.channels import Channel
from hal.driver import Driver
from hal.drivers import connect
from hal.drives import Leads
from hal.rig import Address, Box, Rig, SerialPort

_PERIOD = 0.05
_STATES = {True: "ON", False: "off", None: "?"}
_STYLES = {"ON": "bold green", "?": "yellow", "FAILED": "bold red"}

Row = tuple[str, str, str, str]
"""Kind, name, state, and address or cause."""


def watch(rig: Rig, *, once: bool) -> bool:
    """Until Ctrl-C, or for one reading. False if that reading was not complete."""
    with ExitStack() as stack:
        watched = _watchable(rig, stack)
        driver = connect(rig.only(watched), watch=True)
        driver.open()
        stack.callback(driver.close)
        wires = _Wires(rig, watched, driver)
        with suppress(KeyboardInterrupt):
            wires.first_reading()
            console = Console(highlight=False, soft_wrap=True)
            if not once and console.is_terminal and len(wires.rows()) < console.height:
                _redraw(wires, console)
            console.print(_table(wires.rows()))
            if once:
                return wires.complete
            _list_changes(wires, console)
    return not once


def _watchable(rig: Rig, stack: ExitStack) -> list[str]:
    """The devices that we can read without disturbing a controller, locked where need be."""
    names: list[str] = []
    for bus in rig.buses:
        on_bus = [box.name for box in bus]
        try:
            if not all(map(_takes_a_second_reader, bus)):
                stack.enter_context(hold(rig.only(on_bus).endpoints))
            names += on_bus
        except RigHeld as held:
            if not names and bus == rig.buses[-1]:
                raise
            print(f"{', '.join(on_bus)} left alone: {held.problems[0].cause}", file=sys.stderr)
    return names


def _takes_a_second_reader(box: Box) -> bool:
    # RTU frames carry no number to tell two masters' answers apart. And where any traffic may
    # feed a watchdog, ours would keep a dead controller's signals open.
    feeds = box.watchdog is not None and box.watchdog.heartbeat is None
    return box.driver == "mqtt" or (box.driver == "modbus-tcp" and not feeds)


class _Wires:
    def __init__(self, rig: Rig, watched: list[str], driver: Driver) -> None:
        self._rig = rig
        self._watched = rig.only(watched)
        self._driver = driver
        self._inputs: dict[Channel, bool | None] = {}
        self._outputs: dict[Channel, bool | None] = {}
        self._troubles: dict[str, str | None] = {}
        self._repeats: dict[str, int] = {}

    @property
    def complete(self) -> bool:
        known = all(self._inputs.get(channel) is not None for channel in self._rig.inputs)
        return known and all(self._troubles.get(name, "") is None for name in self._rig.devices)

    def read(self) -> None:
        time.sleep(_PERIOD)
        now = time.monotonic()
        readings = self._driver.read(now)
        self._driver.write({}, now)
        self._inputs.update(readings.inputs)
        self._outputs.update(readings.delivered)
        self._troubles.update(readings.troubles)
        self._repeats.update(readings.repeats)

    def first_reading(self) -> None:
        """Wait until each device has answered or failed."""
        boxes = self._watched.devices.values()
        startups = [box.link.startup for box in boxes if isinstance(box.link, SerialPort)]
        slowest = max((box.timeout for box in boxes), default=0)
        deadline = time.monotonic() + 5 + slowest + max(startups, default=0)
        while time.monotonic() < deadline and not all(box.name in self._troubles for box in boxes):
            self.read()
        self.read()

    def rows(self) -> list[Row]:
        return [
            *self._devices(),
            *self._channels("input", self._rig.inputs, self._rig.input_channels, self._inputs),
            *self._channels("output", self._rig.outputs, self._rig.output_channels, self._outputs),
        ]

    def _devices(self) -> Iterator[Row]:
        for name, box in self._rig.devices.items():
            link = f"{box.driver} {box.link}{repeats_text(self._repeats.get(name, 0))}"
            if name not in self._watched.devices:
                yield "module", name, "held", link
            elif cause := self._troubles.get(name):
                yield "module", name, "FAILED", f"{link}: {cause}"
            else:
                yield "module", name, "ok" if name in self._troubles else "?", link

    @staticmethod
    def _channels(
        kind: str,
        addresses: Mapping[Channel, Address],
        channels: Leads,
        values: Mapping[Channel, bool | None],
    ) -> Iterator[Row]:
        """A row for each wire of each channel, so a wire that is shared has several."""
        for channel, leads in channels.items():
            for lead in leads:
                at, on = addresses[lead.wire], values.get(lead.wire)
                if lead.opposite:
                    at, on = replace(at, invert=not at.invert), None if on is None else not on
                yield kind, str(channel), _STATES[on], f"{at}{', flashing' * bool(lead.flash)}"


def _table(rows: list[Row]) -> Text:
    width = max(len(name) for _, name, _, _ in rows)
    return Text("\n").join(_line(row, width) for row in rows)


def _line(row: Row, width: int = 0) -> Text:
    kind, name, state, place = row
    return Text.assemble(
        f"{kind:7}{name:{width}}  ", (f"{state:6}", _STYLES.get(state, "")), f"  {place}"
    )


def _redraw(wires: _Wires, console: Console) -> None:
    rows = wires.rows()
    with Live(_table(rows), console=console, auto_refresh=False) as live:
        live.refresh()
        while True:
            wires.read()
            if (fresh := wires.rows()) != rows:
                rows = fresh
                live.update(_table(rows), refresh=True)


def _list_changes(wires: _Wires, console: Console) -> None:
    rows = wires.rows()
    while True:
        wires.read()
        before, rows = rows, wires.rows()
        for old, new in zip(before, rows, strict=True):
            if old != new:
                console.print(Text(f"{datetime.now():%H:%M:%S.%f}"[:-3] + " ") + _line(new))
