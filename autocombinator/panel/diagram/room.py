"""What is taken on the drawing, so that each signal and name can find a free place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from autocombinator.panel.diagram.geometry import Line

_CELL = 64
_RAIL = 5


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, middle: complex, width: float, height: float) -> "Box":
        x, y = middle.real, middle.imag
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def shared(self, other: "Box") -> float:
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(width, 0) * max(height, 0)


class Room:
    def __init__(self, lines: Iterable[Line]) -> None:
        self._cells: defaultdict[tuple[int, int], list[Box]] = defaultdict(list)
        self.forced = 0.0
        """The area in which things have had to be put over others."""
        for line in lines:
            for a, b in pairwise(line):
                steps = 1 if a.imag == b.imag else min(400, int(abs(b - a) / 6) + 1)
                piece = (b - a) / steps
                for step in range(steps):
                    size = abs(piece.real) + 2 * _RAIL, abs(piece.imag) + 2 * _RAIL
                    self.take(Box.around(a + piece * (step + 0.5), *size))

    def take(self, box: Box) -> None:
        for cell in _cells(box):
            self._cells[cell].append(box)

    def crowding(self, box: Box) -> float:
        left, top, right, bottom = box
        near = {
            taken
            for cell in _cells(box)
            for taken in self._cells.get(cell, ())
            if taken.top < bottom
            and taken.bottom > top
            and taken.left < right
            and taken.right > left
        }
        return round(sum(box.shared(taken) for taken in near), 3)

    def settle(
        self, places: Iterable[complex], width: float, height: float, *, must: bool = True
    ) -> complex | None:
        """Take the first place that is free or, if it must go somewhere, the least crowded."""
        best: tuple[float, complex] | None = None
        for place in places:
            crowding = self.crowding(Box.around(place, width, height))
            if best is None or crowding < best[0]:
                best = crowding, place
            if not crowding:
                break
        if best is None or (best[0] and not must):
            return None
        self.forced += best[0]
        self.take(Box.around(best[1], width, height))
        return best[1]

    def bounds(self) -> Box:
        boxes = {box for cell in self._cells.values() for box in cell} or {Box(0, 0, 0, 0)}
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(int(box.left // _CELL), int(box.right // _CELL) + 1):
        for row in range(int(box.top // _CELL), int(box.bottom // _CELL) + 1):
            yield column, row
