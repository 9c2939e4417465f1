"""Locks that contradict one another, and locks that add nothing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from calculators.locking.frame import Frame, fewest
from calculators.locking.locks import Lock, Setting


@dataclass(frozen=True)
class Contradiction:
    """Because of `locks`, the positions `never` cannot be reached."""

    locks: tuple[str, ...]
    never: tuple[str, ...]
    wanted: bool
    """Useful combinations are listed, and none of them needs these positions."""


def contradictions(frame: Frame, reached: int) -> list[Contradiction]:
    space, start = frame.space, frame.start(frame.space.allowed(frame.locks))

    stuck: dict[tuple[Lock, ...], list[Setting]] = defaultdict(list)

    def blamed(never: int) -> tuple[Lock, ...]:
        # Positions that break no lock are out of reach only because the levers jam on the way.
        jammed = space.allowed(frame.locks) & never

        def enough(locks: Sequence[Lock]) -> bool:
            allowed = space.allowed(locks)
            return not never & (space.reach(start, locks, allowed) if jammed else allowed)

        # One ring of locks stops every lever in it, and need be found only once.
        return next(filter(enough, stuck), None) or tuple(fewest(frame.locks, enough))

    for lever, size in enumerate(space.sizes):
        settings = [Setting(lever, position) for position in range(size)]
        if never := [setting for setting in settings if not reached & space.at(setting)]:
            stuck[blamed(sum(map(space.at, never)))] += never
    return [
        Contradiction(
            frame.written(locks),
            tuple(map(frame.notation.setting, never)),
            bool(reached and frame.useful) and not any(frame.useful & space.at(s) for s in never),
        )
        for locks, never in stuck.items()
    ]


def superabundant(frame: Frame, reached: int) -> dict[int, list[Lock]]:
    """The locks that can all be left out, by their index, each with the locks that imply it."""
    space, allowed = frame.space, frame.space.allowed(frame.locks)
    kept = dict(enumerate(frame.locks))
    # Of two locks that imply each other, the later is named.
    for index in reversed(range(len(kept)) if allowed else ()):
        rest = [lock for other, lock in kept.items() if other != index]
        # An implied lock may still be the one that ties two levers together.
        if space.allowed(rest) == allowed and frame.reached(rest) == reached:
            del kept[index]

    def implying(lock: Lock) -> list[Lock]:
        breaking = space.breaking(lock)
        return fewest(list(kept.values()), lambda locks: not space.allowed(locks) & breaking)

    return {index: implying(lock) for index, lock in enumerate(frame.locks) if index not in kept}
