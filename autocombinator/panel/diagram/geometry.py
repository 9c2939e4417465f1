"""Lines on the drawing. A point is a complex number, in pixels, with y downwards."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from controller.station.plan import Port

Line = Sequence[complex]
Layout = Mapping[Port, Line]
"""For every port, the line to it from the middle of its element."""

GAP = 80
"""The distance between parallel tracks."""


def length(line: Line) -> float:
    return sum(abs(b - a) for a, b in pairwise(line))


def along(line: Line, distance: float) -> tuple[complex, complex]:
    """The point at that distance from the start, and the direction of the line there."""
    point, heading = line[0], 1 + 0j
    for a, b in pairwise(line):
        span = abs(b - a)
        if span > 1e-6:
            point, heading = b, (b - a) / span
            if distance <= span:
                return a + heading * max(distance, 0), heading
            distance -= span
    return point, heading


def part(line: Line, start: float, finish: float) -> list[complex]:
    """The piece between two distances from the start."""
    points = [along(line, start)[0]]
    covered = 0.0
    for a, b in pairwise(line):
        covered += abs(b - a)
        if start + 0.01 < covered < finish - 0.01 and b != points[-1]:
            points.append(b)
    return [*points, along(line, finish)[0]]


def through(layout: Layout, entry: Port, leaving: Port) -> list[complex]:
    return [*reversed(layout[entry]), *layout[leaving][1:]]


def halves(line: Line) -> tuple[Line, Line]:
    """From the middle to the start, and from the middle to the finish."""
    whole = length(line)
    return part(line, 0, whole / 2)[::-1], part(line, whole / 2, whole)


def text_width(text: str, size: float) -> float:
    """A generous guess, since the reader's font is not known."""
    ems = 0.0
    for letter in text:
        if ord(letter) >= 0x2E80 or letter in "MWmw@%":
            ems += 1.05
        elif letter in "iljtfr .,:;'!|()-":
            ems += 0.45
        else:
            ems += 0.8 if letter.isupper() or letter in "<>&#+=" else 0.7
    return ems * size
