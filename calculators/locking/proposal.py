"""Finding locks that shut out unwanted combinations, and leave the useful ones within reach."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from calculators.locking.frame import Frame, fewest
from calculators.locking.locks import Lock, Pair, Setting, as_locks
from calculators.locking.space import without

# How many sets of locks the search for a loose locking may try, before it takes the tightest.
_TRIES = 100


@dataclass(frozen=True)
class Proposal:
    """Locks to add so that no dangerous combination is left.

    It is "impossible" if each two settings of the dangerous combination `witness` also stand
    together in a useful one. "not found" can happen only with levers of over two positions:
    locks could forbid the danger, but all that were tried cut off a useful combination.
    """

    outcome: Literal["found", "impossible", "not found"]
    locks: tuple[str, ...] = ()
    witness: str | None = None


class Locksmith:
    """Adds locks to a frame, such that the combinations `keep` can all still be reached."""

    def __init__(self, frame: Frame, keep: int) -> None:
        self._frame, self._space = frame, frame.space
        self._keep = keep | frame.given_start
        self._spare = set(self._unused_pairs())
        self._tries = _TRIES

    def propose(self) -> tuple[Proposal, list[Lock]]:
        frame = self._frame
        if beyond := self._allowed(self._locks(self._spare)) & frame.dangerous:
            return Proposal("impossible", witness=frame.listed(beyond, 1)[0]), []
        pairs = self._search(set()) or self._spare
        if not self._keeps(locks := self._locks(pairs)):
            return Proposal("not found"), []
        locks = fewest(locks, lambda some: not self._danger(some) and self._keeps(some))
        return Proposal("found", frame.written(locks)), locks

    def tightest(self) -> list[Lock]:
        """Locks that leave as little as can be found, dangerous combinations going first."""
        pairs = self._spare
        if not self._keeps(self._locks(pairs)):
            pairs = self._search(set()) or set()
            by_danger = sorted(
                self._spare, key=lambda p: (-self._bars(p, self._frame.dangerous), p)
            )
            for pair in by_danger[: 10 * _TRIES]:
                if self._keeps(self._locks(pairs | {pair})):
                    pairs = pairs | {pair}
        locks = self._locks(pairs)
        allowed = self._allowed(locks)
        return fewest(locks, lambda some: self._allowed(some) == allowed and self._keeps(some))

    def _unused_pairs(self) -> Iterator[Pair]:
        """The pairs that no combination to be kept has: all that a lock may forbid."""
        sizes = self._space.sizes
        settings = [Setting(lever, p) for lever, size in enumerate(sizes) for p in range(size)]
        for one in settings:
            beside = self._keep & self._space.at(one)
            for other in settings:
                if other.lever > one.lever and not beside & self._space.at(other):
                    yield one, other

    def _search(self, pairs: set[Pair]) -> set[Pair] | None:
        """Forbid the first danger that is left, by the pair that takes most others with it."""
        locks = self._locks(pairs)
        self._tries -= 1
        if not self._keeps(locks):
            return None
        if not (danger := self._danger(locks)):
            return pairs
        choices = self._spare.intersection(combinations(next(self._space.each(danger)), 2))
        for pair in sorted(choices, key=lambda pair: (-self._bars(pair, danger), pair)):
            if self._tries > 0 and (found := self._search(pairs | {pair})):
                return found
        return None

    def _bars(self, pair: Pair, among: int) -> int:
        return (among & self._space.at(pair[0]) & self._space.at(pair[1])).bit_count()

    def _locks(self, pairs: set[Pair]) -> list[Lock]:
        return as_locks(pairs, self._space.sizes)

    def _allowed(self, locks: list[Lock]) -> int:
        return self._space.allowed(self._frame.locks + locks)

    def _danger(self, locks: list[Lock]) -> int:
        return self._allowed(locks) & self._frame.dangerous

    def _keeps(self, locks: list[Lock]) -> bool:
        return not without(self._keep, self._frame.reached(self._frame.locks + locks))
