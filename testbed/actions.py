"""What the random signaller and instructor do on a bench, now or later, and its tally."""

import random
import shlex
from collections import Counter
from collections.abc import Callable

from simulators.bench import Bench
from simulators.search.procedures import gaps_are_empty


class Actions:
    def __init__(self, bench: Bench, seed: int) -> None:
        self.bench, self.random = bench, random.Random(seed)
        self.tally: Counter[str] = Counter()
        self.needed: dict[str, float] = {}
        """When each route in use was last wanted."""
        self.disturbed_until = 0.0
        """A train has been put on or taken off by hand, which supervision may notice."""
        self._later: list[tuple[float, Callable[[], object]]] = []

    def disturb(self) -> None:
        self.disturbed_until = max(self.disturbed_until, self.bench.now + 5)

    def think_again(self, name: str) -> None:
        """Cancel a route and soon try its points, so that whatever is freed too early shows."""
        self.needed[name] = now = self.bench.now
        self.request("cancel", name)
        if positions := list(self.bench.station.routes[name].positions.items()):
            device, at = self.random.choice(positions)
            other = next(
                each for each in self.bench.station.plan.devices[device].positions if each != at
            )
            due = now + self.random.uniform(1, 6)
            self._later.append((due, lambda: self.request("move", device, other)))

    def release(self, name: str) -> bool:
        if not gaps_are_empty(self.bench.railway, self.bench.station.routes[name]):
            return False
        self.request("release", name)
        return True

    def undo_later(self, undo: Callable[[], object]) -> None:
        self._later.append((self.bench.now + self.random.choice((1, 3, 10, 40, 90)), undo))

    def do_later(self, now: float) -> None:
        for due, undo in self._later:
            if due <= now:
                undo()
        self._later = [entry for entry in self._later if entry[0] > now]

    def request(self, *words: str) -> None:
        self.tally[words[0]] += 1
        self.bench.submit(shlex.join(words))

    def instruct(self, *words: str) -> bool:
        accepted = self.bench.instruct(shlex.join(words)).accepted
        self.tally[words[0]] += accepted
        if accepted and words[0] in ("place", "remove"):
            self.disturb()
        return accepted
