"""Sets of combinations, and how levers move among them.

A set is one integer with a bit for each combination. So a lock is applied to a million
combinations by one `&`, and a lever is moved in all of them by one shift.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from calculators.locking.locks import Lock, Pattern, Setting, forbidden_by, ties


class Space:
    """All the combinations of a frame, in dictionary order."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        self.count = math.prod(sizes)
        self.everything = (1 << self.count) - 1
        self._strides = [math.prod(sizes[lever + 1 :]) for lever in range(len(sizes))]
        self._at = [self._positions(lever) for lever in range(len(sizes))]
        self._breaking = lru_cache(maxsize=512)(self.breaking)

    def at(self, setting: Setting) -> int:
        return self._at[setting.lever][setting.position]

    def matching(self, patterns: Iterable[Pattern]) -> int:
        found = 0
        for pattern in patterns:
            these = self.everything
            for setting in pattern:
                these &= self.at(setting)
            found |= these
        return found

    def breaking(self, lock: Lock) -> int:
        source = self.at(lock.source)
        held = sum(self._at[lock.target][position] for position in lock.held)
        return source ^ held if lock.complete else without(source, held)

    def allowed(self, locks: Iterable[Lock]) -> int:
        broken = 0
        for lock in locks:
            broken |= self._breaking(lock)
        return self.everything ^ broken

    def reach(self, start: int, locks: Sequence[Lock], within: int) -> int:
        """What can be reached from `start` through the combinations `within`.

        One lever moves at a time, to a neighbouring position, and takes with it those to which
        a complete lock ties it.
        """
        tied = ties(forbidden_by(locks, self.sizes), self.sizes)
        reached, frontier = start, start
        while frontier:
            before = reached
            for lever in range(len(self.sizes)):
                moved = self._drag(self._step(frontier, lever), {lever}, tied) & within
                reached |= moved
                frontier |= moved
            frontier = reached ^ before
        return reached

    def each(self, combinations: int) -> Iterator[Pattern]:
        bits, index = f"{combinations:b}"[::-1], -1
        while (index := bits.find("1", index + 1)) >= 0:
            places = enumerate(zip(self._strides, self.sizes, strict=True))
            yield tuple(Setting(lever, index // stride % size) for lever, (stride, size) in places)

    def _positions(self, lever: int) -> list[int]:
        stride, size = self._strides[lever], self.sizes[lever]
        first_position, period = (1 << stride) - 1, stride * size
        while period < self.count:
            first_position |= first_position << period
            period *= 2
        first_position &= self.everything
        return [first_position << stride * position for position in range(size)]

    def _step(self, combinations: int, lever: int) -> int:
        stride, at = self._strides[lever], self._at[lever]
        return without(combinations, at[-1]) << stride | without(combinations, at[0]) >> stride

    def _drag(self, combinations: int, moved: set[int], tied: Sequence[Lock]) -> int:
        dragged = 0
        for tie in tied:
            still = {tie.source.lever, tie.target} - moved
            if len(still) == 1 and (pulled := combinations & self._breaking(tie)):
                combinations ^= pulled
                dragged |= self._drag(self._step(pulled, min(still)), moved | still, tied)
        return combinations | dragged


def without(combinations: int, others: int) -> int:
    # Quicker than `& ~others`, for which Python makes a negative number of the same length.
    return combinations ^ (combinations & others)


def first(combinations: int) -> int:
    """The set that holds only the first of these, or the empty set."""
    return combinations & -combinations
