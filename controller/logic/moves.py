"""A move as the logic handles it: its bits, and the order in which a train frees its locks."""

from dataclasses import dataclass
from functools import cached_property

from controller.logic import bits
from controller.logic.life_cycles import ENTERED, RELEASING
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of
from controller.station.model import Move, Route, Station

LAYING = "points"
"""In place of a move's number: the part of a group with no signal that only lays the points."""


@dataclass(frozen=True, eq=False)
class MoveBits:
    station: Station
    route: Route
    number: int

    @cached_property
    def move(self) -> Move:
        return self.route.moves[self.number - 1]

    @cached_property
    def key(self) -> tuple[str, str]:
        return (self.route.name, str(self.number))

    def is_(self, *states: str) -> Expr:
        return any_of(*(bits.route(*self.key, state) for state in states))

    @cached_property
    def active(self) -> Bit:
        return bits.active(*self.key)

    @cached_property
    def sections(self) -> frozenset[str]:
        """Those of its way and of its overlap."""
        return frozenset(step.section for step in (*self.move.steps, *self.move.overlap))

    @cached_property
    def detected(self) -> tuple[int, ...]:
        """The steps in which a train can be seen."""
        return tuple(index for index, step in enumerate(self.move.steps) if step.detected)

    @cached_property
    def locks(self) -> tuple[Bit, ...]:
        """The lock on each step. With no `timers.gap`, undetected track shares the lock of the
        next detected section: only a train that has left that one is known to have left it too."""
        last = len(self.move.steps) - 1
        passable = self.detected[:-1] if self.station.timers.gap is None else range(last)
        return tuple(
            bits.lock(*self.key, str(next((d for d in passable if d >= index), last) + 1))
            for index in range(last + 1)
        )

    @cached_property
    def berth(self) -> str | None:
        """The section before the signal, if a train can be seen to leave it."""
        berth, first = self.move.approach[0], self.move.steps[0]
        return berth if self.station.plan.sections[berth] and berth != first.section else None

    @cached_property
    def gate(self) -> str | None:
        """The section in which any train that passes its signal shows."""
        return self.section(0) if self.move.steps[0].detected else self.berth

    @cached_property
    def has_gaps(self) -> bool:
        return len(self.detected) < len(self.move.steps)

    @cached_property
    def onward(self) -> tuple["MoveBits", ...]:
        """The moves by which its train runs on past shunt signals."""
        numbers = (self.route.moves.index(move) + 1 for move in self.route.onward(self.move))
        return tuple(MoveBits(self.station, self.route, number) for number in numbers)

    @cached_property
    def is_shunt(self) -> bool:
        """It starts at a shunt signal, and is no part of a main route."""
        entrance = self.move.entrance
        return entrance is not None and self.station.plan.signals[entrance].shunt

    @cached_property
    def on_sight(self) -> Expr:
        return self.route.can_be_called_on and bits.on_sight(self.route.name)

    @cached_property
    def backing_out(self) -> Expr:
        return self.move.under_tail > 0 and bits.backing_out(self.route.name)

    def may_be_occupied(self, index: int) -> Expr:
        """This step is on the last track, and the move is made on sight."""
        first = self.move.last_track
        return first is not None and index >= first and self.on_sight

    @cached_property
    def onto_occupied(self) -> Expr:
        """Any of its steps may be occupied."""
        return any_of(self.may_be_occupied(len(self.move.steps)), self.backing_out)

    @cached_property
    def blind(self) -> Expr:
        """It runs into sections that may be occupied already, so its head cannot be followed."""
        return any_of(*map(self.may_be_occupied, self.detected[-1:]), self.backing_out)

    @cached_property
    def inside(self) -> Expr:
        """Its train has entered, and is still being followed."""
        return any_of(self.is_(ENTERED), all_of(self.is_(RELEASING), bits.was_entered(*self.key)))

    @cached_property
    def awaits_train(self) -> Expr:
        """It holds all its way, and no train is known to have passed its signal."""
        return all_of(self.locks[0], no(bits.was_entered(*self.key)))

    def reached(self, index: int) -> Expr:
        """The head has been seen in this detected step."""
        return bits.reached(*self.key, str(index + 1)) if index else self.inside

    def section(self, index: int) -> str:
        return self.move.steps[index].section

    def holds(self, section: str) -> Expr:
        steps = zip(self.move.steps, self.locks, strict=True)
        return any_of(*(lock for step, lock in steps if step.section == section))

    def seen_before(self, index: int) -> int | None:
        return next((other for other in reversed(self.detected) if other < index), None)

    def seen_after(self, index: int) -> int | None:
        return next((other for other in self.detected if other > index), None)

    @cached_property
    def approach_clear(self) -> Expr:
        detected = self.station.plan.sections
        return all_of(*(detected[s] and bits.clear(s) for s in self.move.approach))

    @cached_property
    def wanted(self) -> Expr:
        """Whether setting the route starts this move: a hand signal needs a train to show it to."""
        return True if self.move.signal else no(self.approach_clear)

    @cached_property
    def has_closed(self) -> Expr:
        """Once the first section is freed the signal did close, and may serve another move."""
        return any_of(self.signal_closed, no(self.locks[0]))

    @cached_property
    def signal_closed(self) -> Expr:
        if self.move.signal:
            return bits.closed(self.move.signal)
        track = self.move.start.element
        out = Term("lamp-out", 2, no(bits.lamp_alight(track)), f"the lamp of {track} may be lit")
        return all_of(none_of(bits.hand_signal(track), bits.hand_end(*self.move.start)), out)


def moves_of(station: Station) -> dict[str, tuple[MoveBits, ...]]:
    return {
        name: tuple(MoveBits(station, route, n + 1) for n in range(len(route.moves)))
        for name, route in station.routes.items()
    }


def asked_for(station: Station, route: Route) -> Expr:
    """A request is made for it in this scan, by the signaller or by its automatic signal."""
    return any_of(
        bits.ask_set(route.name),
        route.can_be_called_on and bits.ask_call_on(route.name),
        station.is_automatic(route) and bits.auto_due(route.name),
    )


def machine_keys(route: Route) -> list[tuple[str, str]]:
    """The names of all the machines that make up a route or group."""
    keys = [(route.name, str(n + 1)) for n in range(len(route.moves))]
    return keys if route.signals else [*keys, (route.name, LAYING)]
