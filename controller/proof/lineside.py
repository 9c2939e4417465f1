"""What the observer makes of the raw inputs: track, signals, points, and the wait at start-up.

It trusts none of the logic's own conclusions. Each helper here says that the logic believes no more
than the observer has seen.
"""

from collections import defaultdict
from collections.abc import Iterable

from controller.logic import bits
from controller.logic.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.logic.tables import MOVING, POINT
from controller.proof.circuit import running
from controller.proof.claims import Claim, Observer, at_most_one, exactly_one, implies, seen, sound
from controller.station.model import Station
from controller.station.plan import Device, Signal

WAITED = seen("waited")


def occupied(section: str) -> Bit:
    return seen("occupied", section)


def empty(section: str) -> Bit:
    return seen("empty", section)


def passed(behind: str, ahead: str) -> Bit:
    """A train's head and then its tail have gone over the joint."""
    return seen("tail", behind, ahead)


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
    return [bits.aspect(signal.name, aspect) for aspect in signal.aspects[1:]]


class Lineside:
    """Its dictionaries hold the helpers about each thing, for the units that look at it."""

    def __init__(
        self, station: Station, observer: Observer, joints: Iterable[tuple[str, str]]
    ) -> None:
        self._station, self._observer = station, observer
        self.sections: dict[str, list[Claim]] = defaultdict(list)
        self.joints: dict[tuple[str, str], list[Claim]] = {}
        self.signals: dict[str, list[Claim]] = {}
        self.strays: dict[str, Claim] = {}
        self.devices: dict[str, list[Claim]] = {}
        self.proofs: dict[str, list[Claim]] = {}
        for section, detected in station.plan.sections.items():
            if detected:
                self._watch_section(section)
        onward: dict[str, dict[str, None]] = defaultdict(dict)
        for behind, ahead in joints:
            onward[behind][ahead] = None
        for behind, ahead in [(one, other) for one in onward for other in onward[one]]:
            near = [section for section in onward[ahead] if section != behind]
            beyond = [*near, *(section for each in near for section in onward[each])]
            self._watch_joint(behind, ahead, [section for section in beyond if section != ahead])
        for signal in station.plan.signals.values():
            self._watch_signal(signal)
        for device in station.plan.devices.values():
            self._watch_device(device)
        self.waited = self._watch_start_up()

    def clear(self, section: str) -> Expr:
        """It has been seen empty for `timers.clear`. Undetected track never has."""
        return self._station.plan.sections[section] and seen("clear", section)

    def comes_into(self, section: str, behind: str | None) -> Expr:
        was = self._observer.was
        came_from = behind is None or any_of(occupied(behind), was(occupied(behind)))
        return all_of(occupied(section), was(empty(section)), came_from)

    def _watch_section(self, name: str) -> None:
        observer, unit = self._observer, self._observer.unit([name])
        observer.let(empty(name), all_of(bits.track_read(name), bits.track_clear(name)))
        observer.let(occupied(name), all_of(bits.track_read(name), no(bits.track_clear(name))))
        waited = observer.ran_out(unit, bits.clear(name), self._station.timers.clear, empty(name))
        observer.let(seen("clear", name), waited)
        self.sections[name] = [unit.lemma(implies(bits.clear(name), self.clear(name)))]

    def _watch_joint(self, behind: str, ahead: str, beyond: list[str]) -> None:
        observer, was = self._observer, self._observer.was
        head, tail = seen("head", behind, ahead), passed(behind, ahead)
        astride = (all_of(bits.track_read(s), no(self.clear(s))) for s in (behind, ahead))
        observer.let(head, any_of(self.comes_into(ahead, behind), all_of(head, *astride)))
        # A short train may be through the next section by the time that its tail is missed.
        gone_on = all_of(was(occupied(ahead)), any_of(*map(occupied, beyond)))
        leaves = all_of(was(occupied(behind)), head, any_of(occupied(ahead), gone_on))
        observer.let(tail, all_of(empty(behind), any_of(tail, leaves)))

        unit = observer.unit([behind, ahead, *beyond])
        unit.given += [*self.sections[behind], *self.sections[ahead]]
        self.joints[behind, ahead] = []
        if observer.logic_has(bits.tail_over(behind, ahead)):
            unit.invariant(implies(bits.head_over(behind, ahead), head))
            believed = unit.invariant(implies(bits.tail_over(behind, ahead), tail))
            self.joints[behind, ahead].append(believed)

    def _watch_signal(self, signal: Signal) -> None:
        observer, name = self._observer, signal.name
        at_rest, *others = (bits.contact(name, aspect) for aspect in signal.aspects)
        fresh = all_of(bits.reachable(name), bits.contacts_read(name))
        was_open = any_of(*map(observer.was, open_aspects(signal)))
        stopped = all_of(no(was_open), bits.stop_delivered(name), at_rest, none_of(*others))
        observer.let(closed(name), all_of(fresh, stopped))
        observer.let(seen_open(name), all_of(fresh, no(at_rest), any_of(*others)))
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
