"""Feeding the lamps or motors of one signal, and knowing when its stop has been delivered."""

from collections.abc import Set

from hal.channels import Channel
from hal.combinator import Contacts
from hal.driver import Driver
from hal.outputs import Outputs
from hal.wiring import Wiring

# A stop motor that has timed out cools for this many throw times before it tries again.
STOP_MOTOR_REST = 2


class SignalDrive:
    """An aspect's output is on while it is ordered. Only a stop motor ends of its own accord."""

    def __init__(
        self,
        name: str,
        wiring: Wiring,
        driver: Driver,
        lamps: Set[str],
        outputs: Outputs,
        contacts: Contacts,
    ) -> None:
        self.name = name
        aspects = tuple(Channel(name, aspect) for aspect in wiring.signals[name])
        self._stop, *self._others = aspects
        self.ordered = self.at_rest = self._stop.position
        self.wires = aspects if self._stop in driver.outputs else aspects[1:]
        self._has_lamp = self._stop in driver.outputs and name in lamps
        self._has_motor = self._stop in driver.outputs and name not in lamps
        self._wired_contacts = tuple(each for each in aspects if each in driver.inputs)
        self._unwired_contacts = tuple(each for each in aspects if each not in driver.inputs)
        self._throw = wiring.throw
        self._outputs = outputs
        self._contacts = contacts
        self._fed_since: float | None = None
        self._had_its_time = False
        self._rest_ends = 0.0
        self._switched_off = False
        self._doubted = False

    @property
    def reachable(self) -> bool:
        return all(self._outputs.in_reach(wire) for wire in self.wires)

    @property
    def stop_delivered(self) -> bool:
        if self.ordered != self.at_rest or not self._others_off:
            return False
        if self._has_lamp:
            return self._outputs.shows(self._stop, True)
        if self._has_motor and self._stop not in self._wired_contacts:
            return self._had_its_time
        return True

    @property
    def closed(self) -> bool:
        return self.stop_delivered and all(
            self._contacts.get(each) is (each == self._stop) for each in self._wired_contacts
        )

    @property
    def closing(self) -> bool:
        """Its stop motor is to be fed."""
        return (
            self._has_motor
            and self.ordered == self.at_rest
            and not (self._switched_off or self._had_its_time or self._proved)
        )

    @property
    def resting(self) -> bool:
        """Its stop motor has timed out, and will try again because the disc may be stuck open."""
        watched = self._stop in self._wired_contacts and not self._switched_off
        return self._had_its_time and watched and not self._shows_stop

    @property
    def off(self) -> bool:
        return self._others_off and (not self._has_motor or self._outputs.shows(self._stop, False))

    def unwired_contacts(self) -> dict[Channel, bool | None]:
        """What the contacts that it lacks would show, going by what has been delivered."""
        known = all(self._outputs.in_reach(other) for other in self._others)
        shown = {other: self._outputs.reported.get(other) for other in self._others}
        shown[self._stop] = self.stop_delivered
        return {each: shown[each] if known else None for each in self._unwired_contacts}

    def order(self, aspect: str) -> None:
        self.ordered, self._fed_since, self._had_its_time = aspect, None, False
        # A contact that shows stop on a signal that was open may be welded or miswired. It must
        # not keep the stop motor from running.
        self._doubted = self._shows_stop

    def end_rest(self) -> None:
        self._rest_ends = 0.0

    def switch_off(self) -> None:
        self._switched_off = True

    def observe(self, now: float) -> None:
        """Take in what has just been read."""
        self._doubted = self._doubted and self._shows_stop
        if self._proved or (self.resting and now >= self._rest_ends):
            # So that the motor has its full time when it is next needed.
            self._fed_since, self._had_its_time = None, False
        elif not (self.closing and self._others_off and self._outputs.shows(self._stop, True)):
            self._fed_since = None
        elif self._fed_since is None:
            self._fed_since = now
        elif now - self._fed_since >= self._throw:
            self._had_its_time, self._rest_ends = True, now + STOP_MOTOR_REST * self._throw

    def feed(self, now: float) -> None:
        """Say what each output is to be."""
        for other in self._others:
            self._outputs.want(other, other.position == self.ordered)
        if self._has_lamp:
            self._outputs.want(self._stop, self.ordered == self.at_rest)
        elif self._has_motor:
            self._outputs.want(self._stop, self.closing)

    @property
    def _others_off(self) -> bool:
        return all(self._outputs.shows(other, False) for other in self._others)

    @property
    def _proved(self) -> bool:
        return self._shows_stop and not self._doubted

    @property
    def _shows_stop(self) -> bool:
        return self._stop in self._wired_contacts and all(
            self._contacts.get(each) is (each == self._stop) for each in self._wired_contacts
        )
