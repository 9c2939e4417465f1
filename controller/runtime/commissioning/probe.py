"""Working one output at a time, through the same field as the controller, and noting what moves."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from controller.drives import bits as drive_bits
from controller.drives.fittings import Fittings, fittings_of
from controller.logic import bits
from controller.runtime.field import Field
from controller.runtime.terminals import wiring_of
from controller.station.model import Station
from hal.channels import HAND_LAMPS, TRACK_POWER, Channel
from hal.combinator import lies
from hal.driver import Driver
from hal.drives import Drives, channels_on
from hal.wiring import Bundle, Orders

Inputs = Mapping[Channel, bool | None]

# In seconds: for contacts to stop bouncing, and for a device to answer, even one that reboots
# when its port is opened.
_SETTLE = 0.3
_ANSWER = 5.0
_BUNDLE = "under test"


class Interrupted(Exception):
    """The operator has asked to stop."""


class CannotWork(Exception):
    """It is not safe, or not possible, to go on with this device. The text says why."""


@dataclass(frozen=True, slots=True)
class Trial:
    """One output worked once."""

    output: Channel
    before: Inputs
    after: Inputs
    seconds: float | None
    """From the order's delivery until its contacts had changed to show it. None if they did not."""
    all_made: bool
    """On the way, all of its contacts were made together."""


class Probe:
    """`pace` waits for the next scan and gives the time. The driver is open already."""

    def __init__(
        self, station: Station, driver: Driver, drives: Drives, pace: Callable[[], float]
    ) -> None:
        # There is no route: every signal is wired straight to the commutator.
        outputs, fittings = channels_on(driver.outputs, drives.outputs), fittings_of(station)
        wiring = wiring_of(station, outputs)
        self.aspects = wiring.signals
        self._leads = channels_on(driver.inputs, drives.inputs)
        self.indicators = [output for output in fittings.indicators if output in outputs]
        self.buttons = [button for button in fittings.buttons if button in self._leads]
        self.hand_lamps = sorted(
            lamp
            for lamp in outputs
            if lamp.position in HAND_LAMPS and lamp.element not in wiring.devices
        )
        bundle = Bundle({}, tuple(wiring.signals), tuple(self.hand_lamps))
        self._wiring = replace(wiring, distants={}, bundles={_BUNDLE: bundle})
        lit = {output: drive_bits.under_test(*output) for output in self.indicators}
        # Decoders and detectors may need track power, so it is on throughout.
        tested = Fittings({**lit, TRACK_POWER: True}, {})
        self._field = Field(self._wiring, driver, drives, tested)
        self.counted = self._field.counted
        self._station, self.drives = station, drives
        self._pace = pace
        self._orders = Orders()
        self._now = 0.0
        self._interrupted = self._finishing = False
        self._clear_since: dict[str, float] = {}
        self.inputs: dict[Channel, bool | None] = dict.fromkeys(sorted(self._leads))
        self.pulses = Counter[Channel]()
        """How often each input has come on."""
        self.troubles: dict[str, str | None] = {}

    def start(self) -> None:
        """Put the signals to stop, and wait for the first readings."""
        self._scan()
        self.wait(lambda: None not in self.inputs.values() and self._field.idle, _ANSWER)
        self.rest()
        self.wait(lambda: False, self._station.longest_clear_time)

    def interrupt(self) -> None:
        """Safe in a signal handler. It never cuts `finish` short."""
        self._interrupted = True

    def finish(self) -> list[str]:
        """Signals to stop, then motors off. Gives what could not be seen to happen."""
        self._finishing = True
        self.rest()
        self._field.motors_off(self._now)
        idle = self.wait(lambda: self._field.idle, _ANSWER)
        undone = [f"signal {name} was not seen to close" for name in self._field.unclosed]
        return undone if idle else [*undone, "not every motor is known to be off"]

    def wait(self, done: Callable[[], bool], limit: float = float("inf")) -> bool:
        deadline = self._now + limit
        while True:
            self._scan()
            if done():
                return True
            if self._now >= deadline:
                return False

    def settle(self) -> None:
        self.wait(lambda: False, _SETTLE)

    def contacts(self, name: str) -> list[Channel]:
        positions = self._wiring.devices.get(name) or self._wiring.signals[name]
        return [c for position in positions if (c := Channel(name, position)) in self.inputs]

    def not_clear(self, device: str) -> list[str]:
        """The detected sections that keep it from moving, with those of points coupled to it."""
        plan = self._station.plan
        sections = {
            s
            for each in (device, *plan.devices[device].coupled)
            for s in plan.devices[each].sections
        }
        return sorted(
            section
            for section in sections
            if plan.sections[section]
            and not self._now - self._clear_since.get(section, float("inf"))
            >= self._station.clear_time(section)
        )

    def check(self, name: str) -> None:
        """Raise `CannotWork` unless this device or signal may be worked now."""
        unread = [str(contact) for contact in self.contacts(name) if self.inputs[contact] is None]
        if unread or not self._field.reaches(name):
            causes = [f"{device}: {cause}" for device, cause in self.troubles.items() if cause]
            raise CannotWork(f"it is out of reach ({'; '.join(causes) or 'no answer'})")
        if (
            name in self._wiring.devices
            and self.drives.of(name).kind != "hand"
            and (sections := self.not_clear(name))
        ):
            why = ": it is counted, so someone must look at it" * (sections[0] in self.counted)
            raise CannotWork(f"section {', '.join(sections)} does not read clear{why}")

    def shows(self, name: str, position: str) -> bool:
        return lies(self._wiring, self.inputs, name, position)

    def reset(self, section: str) -> None:
        """On the operator's word that a counted section is empty."""
        for asked in (True, False):
            self._field.follow({bits.ask_clear(section): asked})
            self._scan()
        self.wait(lambda: False, self._station.clear_time(section) + _SETTLE)

    def throw(self, device: str, position: str, *, trusted: bool) -> Trial:
        """Contacts that are not `trusted` may show it while it moves, so they do not cut it."""
        motor = Channel(device, position)
        self.check(device)
        # Points whose contacts are in series show nothing unless they all move.
        together = self._station.plan.devices[device].together(position).items()
        wires = {lead.wire for lead in self._leads.get(motor, ())}
        motors = {motor}.union(
            Channel(*each)
            for each in together
            if any(lead.wire in wires for lead in self._leads.get(Channel(*each), ()))
        )
        trusted = trusted and device not in self.drives.one_contact
        try:
            return self._try(motor, Orders(keyed=motors, motors=motors), trusted)
        finally:
            self._orders = Orders()

    def show(self, signal: str, aspect: str) -> Trial:
        """The aspect stays on until the next order, or `rest`."""
        self.check(signal)
        return self._try(Channel(signal, aspect), Orders({_BUNDLE}, aspects={signal: aspect}))

    def light(self, lamp: Channel) -> None:
        if lamp in self.indicators:
            self._field.follow({drive_bits.under_test(*lamp): True})
        else:
            self._orders = Orders({_BUNDLE}, hand_signals={lamp})
        self.settle()

    def rest(self) -> None:
        self._field.follow({drive_bits.under_test(*output): False for output in self.indicators})
        self._orders = Orders()
        self.wait(
            lambda: not any(map(self._field.reaches, self._field.closing)),
            self._wiring.throw + _ANSWER,
        )

    def _try(self, output: Channel, orders: Orders, trusted: bool = True) -> Trial:
        name, before = output.element, dict(self.inputs)
        contacts = self.contacts(name)
        is_device = name in self._wiring.devices
        moved = all_made = False
        seconds: float | None = None
        self._orders = orders
        ordered = started = self._now
        while True:
            self._scan()
            self.check(name)
            self._watch_others(before)
            if is_device and not self._field[bits.fed(name)]:
                started = self._now
                if started - ordered > _ANSWER + self.drives.spacing:
                    raise CannotWork(f"the write to {output} was never acknowledged")
            made = [contact for contact in contacts if self.inputs[contact]]
            moved = moved or any(self.inputs[contact] != before[contact] for contact in contacts)
            all_made = all_made or (moved and len(contacts) > 1 and made == contacts)
            if not (moved and made == [contact for contact in contacts if contact == output]):
                seconds = None
            elif seconds is None:
                seconds = self._now - started
                if trusted:
                    break
            if self._now - started >= (self._wiring.throw if is_device or contacts else _SETTLE):
                break
        if is_device:
            self._orders = Orders()
        self.settle()
        return Trial(output, before, dict(self.inputs), seconds, all_made)

    def _watch_others(self, before: Inputs) -> None:
        """With a wrong address, it may be another point that moves."""
        for device in self._wiring.devices:
            if self.not_clear(device) and any(
                before[contact] and self.inputs[contact] is False
                for contact in self.contacts(device)
            ):
                raise CannotWork(
                    f"the contacts of {device} moved, and its section does not read clear. "
                    "Check the addresses"
                )

    def _scan(self) -> None:
        if self._interrupted and not self._finishing:
            raise Interrupted
        self._now = self._pace()
        sensed, readings = self._field.sense(self._now)
        self.troubles.update(readings.troubles)
        for channel in self.inputs:
            value = self._field.reading(channel)
            self.pulses[channel] += bool(value and self.inputs[channel] is False)
            self.inputs[channel] = value
        for section in self._wiring.sections:
            if sensed.get(bits.track_clear(section)):
                self._clear_since[section] = self._now
            elif bits.track_clear(section) in sensed:
                self._clear_since.pop(section, None)
        if any(self.not_clear(motor.element) for motor in self._orders.motors):
            self._orders = Orders()
        disagreement = self._field.command(self._orders, self._now)
        if disagreement and not self._finishing:
            raise RuntimeError(disagreement)
