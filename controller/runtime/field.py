"""The field as the controller sees it: the drives, run between a driver and the combinator."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass

from controller.drives import bits
from controller.drives.build import build_drives
from controller.drives.fittings import NO_FITTINGS, Fittings
from controller.drives.sections import counted
from controller.logic import bits as logic
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from hal.channels import ENTER, LEAVE, Channel
from hal.combinator import disagreement, lies
from hal.driver import Driver, Readings
from hal.drives import Drives, channels_on
from hal.outputs import Outputs
from hal.wiring import Orders, Wiring

_AT_REST = Orders()
_DELIVERY: Mapping[Callable[..., Bit], Callable[[Outputs, Channel], bool]] = {
    bits.in_reach: Outputs.in_reach,
    bits.out_of_reach: Outputs.out_of_reach,
    bits.reported_on: Outputs.reported_on,
    bits.acknowledged: Outputs.acknowledged,
}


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

    def __init__(
        self, wiring: Wiring, driver: Driver, drives: Drives, fittings: Fittings = NO_FITTINGS
    ) -> None:
        self._wiring, self._driver = wiring, driver
        self._drives = built = build_drives(wiring, drives, driver.inputs, driver.outputs, fittings)
        self._engine = engine = Interlocking(built.program)
        self._reports = frozenset(built.program.outputs)
        self._readings = {
            wire: (bits.input_fresh(*wire), bits.input_on(*wire))
            for wire in driver.inputs
            if bits.input_on(*wire) in engine
        }
        self._delivery = {
            wire: [(sort(*wire), test) for sort, test in _DELIVERY.items() if sort(*wire) in engine]
            for wire in built.wires
        }
        self._feeds = {bits.feed(*wire): wire for wire in built.wires}
        self._written = {w: bits.written(*w) for w in built.wires if bits.written(*w) in engine}
        self._feeds |= {bit: wire for wire, bit in self._written.items()}
        self._motors = [wire for wire in built.wires if wire not in built.lasting]

        self._stop_motors = {
            name: [lead.wire for lead in drives.output_leads(Channel(name, aspects[0]))]
            for name, aspects in wiring.signals.items()
        }
        self._thrown_by = {each: m for m, others in drives.shared.items() for each in others}
        self._inputs = channels_on(driver.inputs, drives.inputs)
        self._users: dict[Channel, list[tuple[Channel, bool]]] = {}
        for channel, leads in self._inputs.items():
            self._users.setdefault(leads[0].wire, []).append((channel, leads[0].opposite))
        self._buttons = {
            bits.pressed(*button): ask
            for button, ask in fittings.buttons.items()
            if button in self._inputs
        }
        self.followed = built.followed
        """The bits of the logic and the controller that `follow` must be told of."""
        self.counted = counted(wiring, self._inputs.keys())
        """The sections that count what enters and leaves them."""
        self.presses: list[Bit] = []
        """The requests that buttons have made, for the controller to take."""

        self._counters, self._repeats = drives.counters, dict.fromkeys(drives.counters, 0)
        self._outputs = Outputs()
        self._contacts: dict[Channel, bool | None] = {}
        self._told: dict[Bit, bool] = {}
        self._unwritten = set(built.wires)
        self._touched: set[Channel] = set()
        """The outputs that have been written or reported on since the drives last looked."""
        self._news: dict[Bit, bool] = {}
        self._sensed = self._switched_off = False
        self._checked: Orders | None = None
        self._obeyed = _AT_REST
        self._ordered: Set[Bit] = frozenset()
        self._disagreement: str | None = None

    def __getitem__(self, bit: Bit) -> bool:
        """Any bit of the drives."""
        return self._engine[bit]

    def sense(self, now: float) -> tuple[dict[Bit, bool], Readings]:
        """The logic's inputs that have changed, and what the driver said."""
        readings = self._driver.read(now)
        inputs: dict[Bit, bool] = {}
        for wire, value in readings.inputs.items():
            for channel, opposite in self._users.get(wire, ()):
                self._contacts[channel] = None if value is None else value != opposite
            if wire.element in self._wiring.devices:
                self._checked = None
            if wire in self._readings:
                fresh, on = self._readings[wire]
                inputs[fresh], inputs[on] = value is not None, value is True
        for device, wires in self._counters.items():
            repeats = readings.repeats.get(device, self._repeats[device])
            missed, self._repeats[device] = repeats != self._repeats[device], repeats
            inputs.update((bits.input_missed(*wire), missed) for wire in wires)
        if readings.delivered:
            self._outputs.acknowledge(readings.delivered)
            self._touched.update(readings.delivered)
        self._observe(inputs, now)
        news, self._news = self._news, {}
        return news, readings

    def follow(self, values: Mapping[Bit, bool]) -> None:
        """Before `command`. Any bits that are not `followed` are passed over."""
        if self.followed:
            self._told.update((bit, on) for bit, on in values.items() if bit in self.followed)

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
        for signal in self._wiring.signals:
            self._engine.run_out(bits.stop_rest_timer(signal))

    def motors_off(self, now: float) -> None:
        """Switch off for good all but the stop lamps, and coils whose fall would throw a point."""
        self._switched_off = True
        self._carry_out(_AT_REST, now)

    @property
    def closing(self) -> tuple[str, ...]:
        """The signals whose stop is still to be delivered, or whose stop motor is still fed."""
        fed = {wire for wire in self._motors if self[bits.feed(*wire)]}
        return tuple(
            name
            for name, wires in self._stop_motors.items()
            if not (fed.isdisjoint(wires) and self[logic.stop_delivered(name)])
        )

    @property
    def unclosed(self) -> tuple[str, ...]:
        """The signals whose stop is not delivered, or not shown by the contacts that they have."""
        return tuple(name for name in self._wiring.signals if not self._is_closed(name))

    def reaches(self, name: str) -> bool:
        """A point that is worked by hand has no output that could be out of reach."""
        return logic.reachable(name) not in self._engine or self[logic.reachable(name)]

    def reading(self, channel: Channel) -> bool | None:
        """Of any input. A spot detector is on for as long as it is held."""
        covers = (bits.covered(*channel, str(n)) for n, _ in enumerate(self._inputs[channel], 1))
        covered = [self[bit] for bit in covers if bit in self._engine]
        if not covered:
            return self._contacts.get(channel)
        fresh = all(self[bits.input_fresh(*lead.wire)] for lead in self._inputs[channel])
        return any(covered) if fresh else None

    def reads_detectors(self, section: str) -> bool:
        """Of a counted section."""
        return all(self.reading(Channel(section, word)) is not None for word in (ENTER, LEAVE))

    @property
    def idle(self) -> bool:
        """Every motor is off, and that has been delivered."""
        return not any(
            self[bits.feed(*w)] or not self._outputs.acknowledged(w) for w in self._motors
        )

    def circuit(self, name: str) -> Circuit:
        wiring, orders, bundle = self._wiring, self._obeyed, self._wiring.bundles[name]
        selected = name in orders.selected
        branches = tuple(
            Branch(
                device,
                position,
                selected and self._is_running(device, position),
                None
                if device in wiring.unproved
                else lies(wiring, self._contacts, device, position),
            )
            for device, position in bundle.positions.items()
        )
        lit = {c.element for c in bundle.hand_signals if selected and c in orders.hand_signals}
        return Circuit(
            selected,
            branches,
            {signal: selected and self._is_open(signal) for signal in bundle.signals},
            {lamp.element: lamp.element in lit for lamp in bundle.hand_signals},
        )

    def _is_running(self, device: str, position: str) -> bool:
        motor = Channel(device, position)
        device, position = self._thrown_by.get(motor, motor)
        if bits.drawing(device) not in self._engine:
            return False
        spent = self[logic.fed(device)] and not self[bits.drawing(device)]
        return self[bits.throwing(device, position)] and not spent

    def _is_open(self, signal: str) -> bool:
        return any(self[logic.aspect(signal, each)] for each in self._wiring.signals[signal][1:])

    def _is_closed(self, signal: str) -> bool:
        stop, *others = (self[logic.contact(signal, each)] for each in self._wiring.signals[signal])
        known = self[logic.stop_delivered(signal)] and self[logic.contacts_read(signal)]
        return known and stop and not any(others) and not self._is_open(signal)

    def _observe(self, inputs: dict[Bit, bool], now: float) -> None:
        while self._touched:
            wire = self._touched.pop()
            for bit, test in self._delivery.get(wire, ()):
                inputs[bit] = test(self._outputs, wire)
        for bit, value in self._engine.step(
            round(now * 1000), inputs, self._drives.sensing
        ).items():
            if bit in self._reports:
                self._news[bit] = value
            elif value and bit in self._buttons:
                self.presses.append(self._buttons[bit])
        self._sensed = True

    def _carry_out(self, orders: Orders, now: float) -> None:
        if not self._sensed:
            # The reading failed. The drives must still learn what they did in the last scan.
            self._observe({}, now)
        self._sensed = False
        inputs = {} if orders is self._obeyed else self._obey(orders)
        if self._told:
            inputs, self._told = inputs | self._told, {}
        if self._switched_off and bits.SWITCHED_OFF in self._engine:
            inputs[bits.SWITCHED_OFF] = True
        changes = self._engine.step(round(now * 1000), inputs, self._drives.feeding)
        if changes or self._unwritten:
            self._want([*self._unwritten, *(self._feeds[b] for b in changes if b in self._feeds)])
            self._unwritten.clear()
        self._driver.write(self._outputs.take_changes(), now)

    def _obey(self, orders: Orders) -> dict[Bit, bool]:
        named = {*orders.motors, *orders.aspects.items(), *orders.hand_signals}
        ordered = {self._drives.orders[each] for each in self._drives.orders.keys() & named}
        inputs = {bit: bit in ordered for bit in ordered ^ self._ordered}
        self._obeyed, self._ordered = orders, ordered
        return inputs

    def _want(self, wires: Iterable[Channel]) -> None:
        # Sorted, since every run must write the same things in the same order.
        for wire in sorted(wires):
            if wire not in self._written or self[self._written[wire]]:
                self._outputs.want(wire, self[bits.feed(*wire)])
                self._touched.add(wire)
