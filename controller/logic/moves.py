"""A move as the logic handles it: its bits, and the order in which a train frees its locks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from controller.logic import bits
from controller.logic.expr import Bit, Expr, Term, all_of, any_of, no
from controller.station.model import Move, Route, Station
from controller.station.plan import Plan

LAYING = "points"
"""In place of a move's number: the part of a group with no signal that only lays the points."""


@dataclass(frozen=True, eq=False)
class MoveBits:
    plan: Plan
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
        """The lock on each step. Undetected track shares the lock of the next detected section,
        since only a train that has left that section is known to have left it too."""
        last = len(self.move.steps) - 1
        passable = self.detected[:-1]
        return tuple(
            bits.lock(*self.key, str(next((d for d in passable if d >= index), last) + 1))
            for index in range(last + 1)
        )

    @cached_property
    def berth(self) -> str | None:
        """The section before the signal, if a train can be seen to go from it into the route."""
        berth, first = self.move.approach[0], self.move.steps[0]
        seen = self.plan.sections[berth] and first.detected and berth != first.section
        return berth if seen else None

    def joints(self) -> Iterator[tuple[str, str]]:
        """The pairs of sections between which its train is watched."""
        sections = [self.move.steps[index].section for index in self.detected]
        return pairwise([self.berth, *sections] if self.berth else sections)

    @cached_property
    def approach_clear(self) -> Expr:
        return all_of(*(self.plan.sections[s] and bits.clear(s) for s in self.move.approach))

    @cached_property
    def wanted(self) -> Expr:
        """Whether setting the route starts this move: a hand signal needs a train to show it to."""
        return True if self.move.signal else no(self.approach_clear)

    @cached_property
    def signal_closed(self) -> Expr:
        if self.move.signal:
            return bits.closed(self.move.signal)
        track = self.move.start.element
        out = Term("lamp-out", 2, no(bits.lamp_alight(track)), f"the lamp of {track} may be lit")
        return all_of(no(bits.hand_signal(track)), out)


def moves_of(station: Station) -> dict[str, tuple[MoveBits, ...]]:
    return {
        name: tuple(MoveBits(station.plan, route, n + 1) for n in range(len(route.moves)))
        for name, route in station.routes.items()
    }


def machine_keys(route: Route) -> list[tuple[str, str]]:
    """The names of all the machines that make up a route or group."""
    keys = [(route.name, str(n + 1)) for n in range(len(route.moves))]
    return keys if route.signals else [*keys, (route.name, LAYING)]
