"""What a lock means. Levers and positions are numbers here; `notation` gives them their names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


class Setting(NamedTuple):
    """One lever at one position."""

    lever: int
    position: int


Pair = tuple[Setting, Setting]
"""Two settings, the earlier lever first."""

Pattern = tuple[Setting, ...]
"""Every combination that has these settings. Other levers may stand anywhere."""


class Lock(NamedTuple):
    """While `source` stands, lever `target` is held among the positions `held`."""

    source: Setting
    target: int
    held: tuple[int, ...]
    complete: bool = False
    """The one position held holds the source in turn, and the two levers move as one."""

    def forbids(self, sizes: Sequence[int]) -> Iterator[Pair]:
        for position in range(sizes[self.target]):
            if position not in self.held:
                yield pair(self.source, Setting(self.target, position))
        if self.complete:
            yield from self._reversed().forbids(sizes)

    def reciprocals(self, sizes: Sequence[int]) -> list["Lock"]:
        """The same lock, seen from the other lever."""
        lever, position = self.source
        elsewhere = tuple(p for p in range(sizes[lever]) if p != position)
        if not elsewhere:
            return []
        outside = [q for q in range(sizes[self.target]) if q not in self.held]
        if self.complete and len(elsewhere) == len(outside) == 1:
            return [Lock(Setting(lever, elsewhere[0]), self.target, tuple(outside), complete=True)]
        found = [Lock(Setting(self.target, q), lever, elsewhere) for q in outside]
        return found + (self._reversed().reciprocals(sizes) if self.complete else [])

    def _reversed(self) -> "Lock":
        return Lock(Setting(self.target, self.held[0]), self.source.lever, (self.source.position,))


def pair(one: Setting, other: Setting) -> Pair:
    return (one, other) if one < other else (other, one)


def forbidden_by(locks: Iterable[Lock], sizes: Sequence[int]) -> set[Pair]:
    return {forbidden for lock in locks for forbidden in lock.forbids(sizes)}


def ties(forbidden: Iterable[Pair], sizes: Sequence[int]) -> list[Lock]:
    """The complete locks, whether written as such or as two simple locks that oppose each other."""
    holds = {
        (source, target): held[0]
        for (source, target), held in _holds(forbidden, sizes).items()
        if len(held) == 1
    }
    return [
        Lock(source, target, (held,), complete=True)
        for (source, target), held in sorted(holds.items())
        if source.lever < target
        and holds.get((Setting(target, held), source.lever)) == source.position
    ]


def as_locks(forbidden: set[Pair], sizes: Sequence[int]) -> list[Lock]:
    """Locks that forbid just these pairs, written as complete locks wherever they are such."""
    complete = ties(forbidden, sizes)
    holds = _holds(forbidden - forbidden_by(complete, sizes), sizes)
    simple: list[Lock] = []
    covered: set[Pair] = set()
    # A lock that names its one position reads best, and must name at least one.
    for (source, target), held in sorted(holds.items(), key=lambda i: (len(i[1]), i[0])):
        lock = Lock(source, target, held)
        if held and not covered.issuperset(pairs := list(lock.forbids(sizes))):
            simple.append(lock)
            covered.update(pairs)
    # What is left are settings that no position of the other lever may join: two locks say so.
    for (source, target), held in holds.items():
        if not held and not covered.issuperset(Lock(source, target, ()).forbids(sizes)):
            simple += [Lock(source, target, (q,)) for q in range(min(2, sizes[target]))]
    return complete + sorted(simple)


def _holds(
    forbidden: Iterable[Pair], sizes: Sequence[int]
) -> dict[tuple[Setting, int], tuple[int, ...]]:
    """For each setting and each lever that it restricts, the positions left to that lever."""
    barred: dict[tuple[Setting, int], set[int]] = defaultdict(set)
    for one, other in forbidden:
        barred[one, other.lever].add(other.position)
        barred[other, one.lever].add(one.position)
    return {
        (source, target): tuple(q for q in range(sizes[target]) if q not in positions)
        for (source, target), positions in barred.items()
    }
