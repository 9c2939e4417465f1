"""What the observer makes of the raw inputs: track, signals, points, and the wait at start-up.

It trusts none of the logic's own conclusions. Each helper here says that the logic believes no more
than the observer has seen.
"""

from collections import defaultdict

from controller.logic import bits
from controller.logic.life_cycles import MOVING, POINT
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof.circuit import running
from controller.proof.claims import Claim, Observer, at_most_one, exactly_one, implies, seen, sound
from controller.station.model import Station
from controller.station.plan import Device, Signal

WAITED = seen("waited")


def occupied(section: str) -> Bit:
    return seen("occupied", section)


def empty(section: str) -> Bit:
    return seen("empty", section)


def closed(signal: str) -> Bit:
    return seen("closed", signal)


def astray(signal: str) -> Bit:
    """It is not closed, and that is not because a route opened it."""
    return seen("astray", signal)


def seen_open(signal: str) -> Bit:
    return seen("open", signal)


def lies(device: str, position: str) -> Bit:
    return seen("lies", device, position)


def motors(device: Device) -> list[Bit]:
    return [bits.motor(device.name, position) for position in device.positions]


def open_aspects(signal: Signal) -> list[Bit]:
    return [bits.aspect(signal.name, aspect) for aspect in signal.all_aspects[1:]]


class Readings:
    """Its dictionaries hold the helpers about each thing, for the units that look at it."""

    def __init__(self, station: Station, observer: Observer) -> None:
        self._station, self._observer = station, observer
        self.sections: dict[str, list[Claim]] = defaultdict(list)
        self.signals: dict[str, list[Claim]] = {}
        self.strays: dict[str, Claim] = {}
        self.devices: dict[str, list[Claim]] = {}
        self.proofs: dict[str, list[Claim]] = {}
        for section, detected in station.plan.sections.items():
            if detected:
                self._watch_section(section)
        for signal in station.plan.signals.values():
            self._watch_signal(signal)
        for device in station.plan.devices.values():
            self._watch_device(device)
        self.waited = self._watch_start_up()

    def clear(self, section: str) -> Expr:
        """It has been seen empty for its clear time. Undetected track never has."""
        return self._station.plan.sections[section] and seen("clear", section)

    def no_train(self, section: str) -> Expr:
        """Of undetected track there is only the logic's memory, which `undetected.py` checks."""
        return self.clear(section) or no(bits.remembered(section))

    def comes_into(self, section: str) -> Expr:
        return all_of(occupied(section), self._observer.was(empty(section)))

    def _watch_section(self, name: str) -> None:
        observer, unit = self._observer, self._observer.unit([name])
        observer.let(empty(name), all_of(bits.track_read(name), bits.track_clear(name)))
        observer.let(occupied(name), all_of(bits.track_read(name), no(bits.track_clear(name))))
        waited = observer.ran_out(
            unit, bits.clear(name), self._station.clear_time(name), empty(name)
        )
        observer.let(seen("clear", name), waited)
        self.sections[name] = [unit.lemma(implies(bits.clear(name), self.clear(name)))]

    def _watch_signal(self, signal: Signal) -> None:
        observer, name = self._observer, signal.name
        at_rest, *others = (bits.contact(name, aspect) for aspect in signal.all_aspects)
        fresh = all_of(bits.reachable(name), bits.contacts_read(name))
        was_open = any_of(*map(observer.was, open_aspects(signal)))
        stopped = all_of(no(was_open), bits.stop_delivered(name), at_rest, none_of(*others))
        observer.let(closed(name), all_of(fresh, stopped))
        off, subsidiary = all_of(no(at_rest), any_of(*others)), signal.calls_on and others[-1]
        observer.let(seen_open(name), all_of(fresh, any_of(off, subsidiary)))
        closing = seen("closing", name)
        observer.let(closing, all_of(any_of(was_open, closing), no(closed(name))))
        observer.let(astray(name), none_of(closed(name), closing))

        unit = observer.unit([name])
        unit.invariant(implies(bits.unclosed(name), closing))
        self.strays[name] = unit.lemma(implies(astray(name), bits.stray(name)))
        self.signals[name] = [unit.lemma(implies(bits.closed(name), closed(name)))]

    def _watch_device(self, device: Device) -> None:
        observer, was, name = self._observer, self._observer.was, device.name
        unit = observer.unit([name])
        unit.invariant(exactly_one([bits.point(name, state) for state in POINT.states]))
        sent = [bits.sent(name, position) for position in device.positions]
        unit.invariant(at_most_one(sent))
        unit.invariant(implies(bits.point(name, MOVING), any_of(*sent)))
        timer = bits.throw_timer(name)
        thrown: Expr = False
        if not device.proved:
            fed = all_of(bits.fed(name), any_of(*map(was, motors(device))))
            thrown = observer.ran_out(unit, timer, self._station.timers.throw, fed)
            unit.invariant(implies(bits.point(name, MOVING), no(bits.assumed(name))))
            unit.invariant(implies(running(timer), any_of(*sent)))
        for position in device.positions:
            others = [other for other in device.positions if other != position]
            motor, last = bits.motor(name, position), seen("sent", name, position)
            elsewhere = any_of(bits.RESTART, *(bits.motor(name, other) for other in others))
            observer.let(last, any_of(motor, all_of(last, no(elsewhere))))
            unit.invariant(implies(last, bits.sent(name, position)))
            if device.proved:
                shown = all_of(
                    bits.contacts_read(name),
                    bits.contact(name, position),
                    none_of(*(bits.contact(name, other) for other in others)),
                )
            else:
                done = seen("thrown", name, position)
                ends = all_of(thrown, was(motor))
                observer.let(done, all_of(bits.reachable(name), no(elsewhere), any_of(done, ends)))
                unit.invariant(implies(all_of(bits.assumed(name), bits.sent(name, position)), done))
                shown = all_of(was(done), bits.reachable(name))
            # Contacts prove nothing of a device that was last sent elsewhere, or is still driven.
            unsettled = [was(motor), *(was(seen("sent", name, other)) for other in others)]
            settled = any_of(bits.RESTART, none_of(*unsettled))
            observer.let(lies(name, position), all_of(shown, settled))
        self.devices[name] = list(unit.claims)
        self.proofs[name] = [
            unit.lemma(implies(bits.ready(name, p), lies(name, p))) for p in device.positions
        ]

    def _watch_start_up(self) -> Claim:
        observer, plan = self._observer, self._station.plan
        mains = [name for name, signal in plan.signals.items() if signal.distant_for is None]
        unit = observer.unit([])
        unit.given += [claim for name in mains for claim in self.signals[name]]
        timer, seconds = bits.startup_timer, self._station.timers.release
        time_up = observer.ran_out(unit, timer, seconds, all_of(*map(closed, mains)))
        observer.let(WAITED, any_of(WAITED, bits.TRUSTED, time_up))
        unit.bits |= {WAITED, bits.WAITED, timer, running(timer), sound(timer)}
        return unit.invariant(implies(bits.WAITED, WAITED))
