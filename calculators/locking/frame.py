"""A lever frame as its user describes it: levers, locks, and what is useful or dangerous."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from calculators.errors import Flaws, refusal
from calculators.locking.locks import Lock, Setting
from calculators.locking.notation import Combination, Levers, Notation
from calculators.locking.space import Space, first, without

MAX_LOCKS = 200
MAX_PATTERNS = 10_000
MAX_LISTED = 1000

T = TypeVar("T")


class Frame:
    def __init__(
        self,
        levers: Levers,
        locks: Iterable[str],
        useful: Iterable[Combination],
        dangerous: Iterable[Combination],
        start: Combination | None,
    ) -> None:
        self.notation = notation = Notation(levers)
        self.space = space = Space(notation.sizes)
        flaws = Flaws()
        self.locks = _read("locks", locks, notation.read_lock, MAX_LOCKS, flaws)
        wanted = _read("useful", useful, notation.read_pattern, MAX_PATTERNS, flaws)
        feared = _read("dangerous", dangerous, notation.read_pattern, MAX_PATTERNS, flaws)
        with flaws.at("start"):
            given = None if start is None else dict(notation.read_pattern(start))
        flaws.raise_any()

        self.dangerous = space.matching(feared)
        # Where the lists overlap, danger wins. An entry that loses everything so is a mistake.
        self.useful = without(space.matching(wanted), self.dangerous)
        for index, pattern in enumerate(wanted):
            with flaws.at("useful", index):
                if not space.matching([pattern]) & self.useful:
                    raise refusal(f"{notation.pattern(pattern)} is both useful and dangerous")
        self.given_start = 0
        if given is not None:
            settings = (Setting(lever, given.get(lever, 0)) for lever in range(len(space.sizes)))
            self.given_start = space.matching([tuple(settings)])
            with flaws.at("start"):
                self._check_start()
        flaws.raise_any()

    def start(self, allowed: int) -> int:
        """Unless it is given: every lever at its first position, if that is allowed and safe."""
        safe = without(allowed, self.dangerous)
        choices = (self.given_start, safe & 1, safe & self.useful, safe, allowed)
        return first(next(filter(None, choices), 0))

    def reached(self, locks: Sequence[Lock]) -> int:
        allowed = self.space.allowed(locks)
        return self.space.reach(self.start(allowed) & allowed, locks, allowed)

    def listed(self, combinations: int, most: int = MAX_LISTED) -> tuple[str, ...]:
        return tuple(map(self.notation.pattern, islice(self.space.each(combinations), most)))

    def written(self, locks: Iterable[Lock]) -> tuple[str, ...]:
        return tuple(map(self.notation.lock, locks))

    def _check_start(self) -> None:
        if self.given_start & self.dangerous:
            raise refusal("The start is one of the dangerous combinations")
        for lock in self.locks:
            if self.given_start & self.space.breaking(lock):
                raise refusal(f"The start breaks the lock {self.notation.lock(lock)}")


def fewest(items: Sequence[T], enough: Callable[[list[T]], bool]) -> list[T]:
    """A part of `items` that is still enough. Long stretches are dropped first, for speed."""
    kept, size = list(items), len(items)
    while size:
        for end in range(len(kept), 0, -size):
            rest = kept[: max(0, end - size)] + kept[end:]
            if enough(rest):
                kept = rest
        size //= 2
    return kept


def _read(
    key: str, entries: Iterable[Combination], read: Callable[..., T], most: int, flaws: Flaws
) -> list[T]:
    given = [entries] if isinstance(entries, str) else list(islice(entries, most + 1))
    if len(given) > most:
        raise refusal(f"There are more entries in {key} than the limit of {most:,}", "", (key,))
    found = []
    for index, entry in enumerate(given):
        with flaws.at(key, index):
            found.append(read(entry))
    return found
