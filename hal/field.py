"""The field as the controller sees it: `Sensed` in, `Orders` out, and the combinator between.

Each scan touches only the devices and signals that something has happened to, so its cost follows
activity and not the size of the station.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from hal.channels import HAND_LAMPS, Channel
from hal.combinator import disagreement, lies
from hal.driver import Driver
from hal.drives import Drives
from hal.outputs import Outputs
from hal.point_drive import OneCoilDrive, PointDrive
from hal.signal_drive import SignalDrive
from hal.wiring import Orders, Sensed, Wiring

_AT_REST = Orders()
_NO_NEWS = Sensed()
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(frozen=True, slots=True)
class Branch:
    """One device in a group's circuit."""

    device: str
    position: str
    motor: bool
    """Its motor for this position is being fed."""
    contact: bool | None
    """Its series contact is closed. None for a device without contacts, which is bridged."""


@dataclass(frozen=True, slots=True)
class Circuit:
    """The wires of one group or route, as they are now."""

    selected: bool
    branches: tuple[Branch, ...]
    signals: Mapping[str, bool]
    """Whether each is being fed through this circuit."""
    hand_signals: Mapping[str, bool]


class Field:
    """Call `sense`, then `command`, once in each scan. The caller opens and closes the driver."""

    def __init__(self, wiring: Wiring, driver: Driver, drives: Drives = Drives()) -> None:  # noqa: B008
        self._wiring = wiring
        self._driver = driver
        self._drives = drives
        self._outputs = Outputs()
        self._contacts: dict[Channel, bool | None] = {}
        self._points = {name: self._point_drive(name) for name in wiring.devices}
        self._signals = {
            name: SignalDrive(name, wiring, driver, drives.lamps, self._outputs, self._contacts)
            for name in wiring.signals
        }
        needed = {motor for point in self._points.values() for motor in point.motors}
        needed.update(wire for signal in self._signals.values() for wire in signal.wires)
        if missing := needed - set(driver.outputs):
            raise ValueError(f"no output is wired for {', '.join(map(str, sorted(missing)))}")
        self._hand_lamps = {c for c in driver.outputs if c.position in HAND_LAMPS} - needed
        for lamp in sorted(self._hand_lamps):
            self._outputs.want(lamp, False)

        # Dictionaries, as ordered sets: every run must write the same things in the same order.
        self._busy_points = dict(self._points)
        self._busy_signals = dict(self._signals)
        self._busy_lamps = set(self._hand_lamps)
        self._queue: dict[str, PointDrive] = {}
        self._running: dict[str, PointDrive] = {}
        self._last_start = -math.inf

        self._checked: Orders | None = None
        self._obeyed = _AT_REST
        self._disagreement: str | None = None
        self._switched_off = False
        self._reachable: dict[str, bool] = {}
        self._fed: dict[str, bool] = {}
        self._stop_delivered: dict[str, bool] = {}
        self._lit: dict[str, bool | None] = {}
        self._followed: dict[Channel, bool | None] = {}

    def sense(self, now: float) -> Sensed:
        readings = self._driver.read(now)
        if readings.inputs or readings.delivered:
            self._contacts.update(readings.inputs)
            self._outputs.acknowledge(readings.delivered)
            self._busy_lamps |= self._hand_lamps.intersection(readings.delivered)
            for name, _ in (*readings.inputs, *readings.delivered):
                if name in self._points:
                    self._busy_points[name] = self._points[name]
                    self._checked = None
                if name in self._signals:
                    self._busy_signals[name] = self._signals[name]
        lamps = self._lamp_news() if self._busy_lamps else {}
        busy = self._busy_points or self._busy_signals
        if not (busy or lamps or readings.inputs or readings.troubles):
            return _NO_NEWS

        contacts = dict(readings.inputs)
        reachable: dict[str, bool] = {}
        fed: dict[str, bool] = {}
        stop_delivered: dict[str, bool] = {}
        for name, point in self._busy_points.items():
            point.observe(now)
            _tell(reachable, self._reachable, name, point.reachable, False)
            _tell(fed, self._fed, name, point.fed, False)
        for name, signal in self._busy_signals.items():
            signal.observe(now)
            _tell(reachable, self._reachable, name, signal.reachable, False)
            _tell(stop_delivered, self._stop_delivered, name, signal.stop_delivered, False)
            for contact, value in signal.unwired_contacts().items():
                _tell(contacts, self._followed, contact, value, None)
        return Sensed(contacts, reachable, fed, stop_delivered, readings.troubles, lamps)

    def command(self, orders: Orders, now: float) -> str | None:
        """Carry out the orders, unless the combinator disagrees: then say why, until `reset`."""
        if self._disagreement is None and orders is not self._checked:
            self._checked = orders
            self._disagreement = disagreement(self._wiring, orders, self._contacts)
        self._carry_out(_AT_REST if self._disagreement or self._switched_off else orders, now)
        return self._disagreement

    def reset(self) -> None:
        """Let the combinator judge afresh."""
        self._disagreement = self._checked = None

    def hurry(self) -> None:
        """Give every stop motor that is resting another try now."""
        for signal in self._signals.values():
            signal.end_rest()

    def motors_off(self, now: float) -> None:
        """Switch off for good all but the stop lamps, and coils whose fall would throw a point."""
        if not self._switched_off:
            self._switched_off = True
            self._obey(_AT_REST, now)
            for point in self._points.values():
                point.let_go()
            for signal in self._signals.values():
                signal.switch_off()
            self._busy_points, self._busy_signals = dict(self._points), dict(self._signals)
        self._carry_out(_AT_REST, now)

    @property
    def closing(self) -> tuple[str, ...]:
        """The signals whose stop is still to be delivered, or whose stop motor is still fed."""
        return tuple(n for n, s in self._signals.items() if s.closing or not s.stop_delivered)

    @property
    def unclosed(self) -> tuple[str, ...]:
        """The signals whose stop is not delivered, or not shown by the contacts that they have."""
        return tuple(n for n, s in self._signals.items() if not s.closed)

    def reaches(self, signal: str) -> bool:
        return self._signals[signal].reachable

    @property
    def idle(self) -> bool:
        """Every motor is off, and that has been delivered."""
        return (
            all(point.off for point in self._points.values())
            and all(signal.off for signal in self._signals.values())
            and all(self._outputs.shows(lamp, False) for lamp in self._hand_lamps)
        )

    def circuit(self, name: str) -> Circuit:
        wiring, orders, bundle = self._wiring, self._obeyed, self._wiring.bundles[name]
        selected = name in orders.selected
        branches = tuple(
            Branch(
                device,
                position,
                selected and self._points[device].ordered == position and device in self._running,
                None
                if device in wiring.unproved
                else lies(wiring, self._contacts, device, position),
            )
            for device, position in bundle.positions.items()
        )
        lit = {c.element for c in bundle.hand_signals if selected and c in orders.hand_signals}
        signals = (self._signals[signal] for signal in bundle.signals)
        return Circuit(
            selected,
            branches,
            {each.name: selected and each.ordered != each.at_rest for each in signals},
            {lamp.element: lamp.element in lit for lamp in bundle.hand_signals},
        )

    def _lamp_news(self) -> dict[str, bool | None]:
        news: dict[str, bool | None] = {}
        while self._busy_lamps:
            track = self._busy_lamps.pop().element
            lamps = self._hand_lamps.intersection(Channel(track, word) for word in HAND_LAMPS)
            out = all(self._outputs.shows(lamp, False) for lamp in lamps)
            lit = not out if all(map(self._outputs.in_reach, lamps)) else None
            _tell(news, self._lit, track, lit, False)
        return news

    def _point_drive(self, name: str) -> PointDrive:
        drive = self._drives.of(name)
        if drive.kind == "one-coil":
            wired = self._driver.outputs
            return OneCoilDrive(name, self._wiring, self._outputs, self._contacts, wired)
        return PointDrive(name, drive, self._wiring, self._outputs, self._contacts)

    def _carry_out(self, orders: Orders, now: float) -> None:
        # What a new order touches stays busy until the next `sense` has reported on it.
        signals, points = self._busy_signals, self._busy_points
        self._busy_signals, self._busy_points = {}, {}
        if orders is not self._obeyed:
            self._obey(orders, now)
        for name, signal in (signals | self._busy_signals).items():
            signal.feed(now)
            if signal.closing or signal.resting:
                self._busy_signals[name] = signal
        for name, point in (points | self._busy_points).items():
            point.feed(now)
            if point.ordered is not None:
                self._busy_points[name] = point
            if point.waiting:
                self._queue[name] = point
        if self._queue or self._running:
            self._take_turns(now)
        self._driver.write(self._outputs.take_changes(), now)

    def _obey(self, orders: Orders, now: float) -> None:
        before, self._obeyed = self._obeyed, orders
        for name in (*before.aspects, *orders.aspects):
            signal = self._signals[name]
            aspect = orders.aspects.get(name, signal.at_rest)
            if aspect != signal.ordered:
                signal.order(aspect)
                self._busy_signals[name] = signal
        positions = dict(sorted(orders.motors))
        for name in (*(motor.element for motor in sorted(before.motors)), *positions):
            point = self._points[name]
            if positions.get(name) != point.ordered:
                point.order(positions.get(name), now)
                self._busy_points[name] = point
        for lamp in sorted(self._hand_lamps & {*before.hand_signals, *orders.hand_signals}):
            self._outputs.want(lamp, lamp in orders.hand_signals)
            self._busy_lamps.add(lamp)

    def _take_turns(self, now: float) -> None:
        """Start the throws that are waiting, oldest first, as far as the supply allows."""
        self._running = {name: point for name, point in self._running.items() if point.running}
        self._queue = {name: point for name, point in self._queue.items() if point.waiting}
        limit = self._drives.at_once or math.inf
        for name, point in self._queue.items():
            if len(self._running) >= limit or now - self._last_start < self._drives.spacing:
                break
            if point.ready:
                point.start()
                point.feed(now)
                self._running[name] = point
                self._last_start = now


def _tell(
    news: dict[_Key, _Value], told: dict[_Key, _Value], key: _Key, value: _Value, at_first: _Value
) -> None:
    if told.get(key, at_first) is not value:
        news[key] = told[key] = value
