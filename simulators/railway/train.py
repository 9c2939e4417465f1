"""A train: where it lies, and what its driver has been told."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from controller.station.plan import Port
from simulators.railway.ground import Leg, Stock
from simulators.railway.state import Stretch, TrainState

Authority = Literal["none", "on sight", "signalled"]


@dataclass(slots=True)
class Outlook:
    """The way ahead. Distances count from where the head's element begins."""

    revision: int
    legs: list[tuple[Leg, float]] = field(default_factory=list)
    stop: float = math.inf
    """Where the driver means to stand."""
    trusted: float = math.inf
    """From here on he has a signal's word that the line is clear."""
    wary: float = math.inf
    """From here on he is let in on sight, and looks out again."""
    bad_points: float = math.inf


@dataclass(eq=False, slots=True)
class Train:
    name: str
    stock: Stock
    body: deque[Leg]
    """From tail to head."""
    head: float
    """How far into the last leg. Past its length while the train runs out at an end."""
    tail: float
    """How far into the first leg. Negative while the train runs in at an end."""
    speed: float = 0.0
    run: float = 0.0
    """Metres run in all."""

    authority: Authority = "none"
    shunting: bool = False
    """It was let in on sight: it runs slowly, and closes up to whatever stands in its way."""
    main_aspect: bool = False
    """It runs on the word of a main signal, which speaks for the shunt signals on its way."""
    origin: Port | None = None
    """Where it was last given authority by a signal or a hand signal."""
    limit: Port | None = None
    """Where its authority ends, if that is neither a signal nor an end."""
    held: Literal["halted", "overrun", "wrecked"] | None = None
    withdrawn: bool = False
    """It is halted only until it stands. Then it waits for fresh authority."""
    coasting: bool = False
    overran: tuple[Port, float] | None = None
    """The port that it should not have passed, and `run` at that moment."""
    back_until: float | None = None
    """While it sets back: `run` at the place where it is to stand."""
    misled: str | None = None
    """The failed signal that gave it its authority or its speed, in words."""
    outlook: Outlook | None = None

    @property
    def state(self) -> TrainState:
        return "moving" if self.speed > 0 else self.held or "standing"

    @property
    def front(self) -> Leg:
        return self.body[-1]

    def margin(self, leg: Leg) -> float:
        """How far short of the end of a leg it stops. It must be seen in even the shortest."""
        return min(self.stock.length / 20, leg.length / 2)

    @property
    def drawn_up(self) -> bool:
        """It stands at the far end of the element that its head is on."""
        return self.speed == 0 and self.front.length - self.head <= 2 * self.margin(self.front)

    def spans(self) -> Iterator[tuple[Leg, float, float]]:
        """Each leg, with the metres of it from and to which the train lies."""
        last = len(self.body) - 1
        for index, leg in enumerate(self.body):
            start = max(0.0, self.tail) if index == 0 else 0.0
            yield leg, start, min(self.head, leg.length) if index == last else leg.length

    def lies(self) -> tuple[Stretch, ...]:
        return tuple(
            Stretch(leg.entry, leg.exit, start / leg.length, end / leg.length)
            for leg, start, end in self.spans()
        )

    def covers(self, way: Leg) -> Iterator[tuple[float, float, bool]]:
        """The metres of another train's leg that this one takes, and whether it faces that one."""
        for leg, start, end in self.spans():
            if leg.element != way.element:
                continue
            if leg == way:
                yield start, end, False
            elif leg == way.reversed():
                yield leg.length - end, leg.length - start, True
            else:
                # Another way over the same points or crossing fouls the whole of it.
                yield 0.0, leg.length, False

    def turn(self) -> None:
        """Change ends."""
        self.head, self.tail = self.body[0].length - self.tail, self.front.length - self.head
        self.body = deque(leg.reversed() for leg in reversed(self.body))
        self.outlook = None

    def authorise(self, authority: Authority, limit: Port | None = None) -> None:
        self.authority, self.limit, self.withdrawn = authority, limit, False
        self.shunting = self.main_aspect = False
        self.held = self.overran = self.back_until = self.outlook = None
