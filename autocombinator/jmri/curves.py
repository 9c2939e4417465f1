"""The line of a track segment: straight, or a curve as a few straight pieces."""

import cmath
import math
from itertools import pairwise

from autocombinator.jmri.tree import Node

_DEGREES_A_PIECE = 15
_BEZIER_PIECES = 10
_MOST_CONTROL_POINTS = 20


def course(segment: Node, start: complex, finish: complex, offset: complex) -> list[complex]:
    """From its first connection to its second. `offset` is how far its panel was moved."""
    bends: list[complex] = []
    # An arc runs clockwise unless it is flipped.
    turn = -1 if segment.says("flip") else 1
    if segment.says("arc") and start != finish:
        if segment.says("circle"):
            degrees = min(max(segment.number("angle") or 90, 1), 350)
            bends = _circle(start, finish, turn * degrees)
        else:
            bends = _quarter_ellipse(start, finish, turn)
    elif segment.says("bezier"):
        controls = list(segment.find("controlpoints", "controlpoint"))[:_MOST_CONTROL_POINTS]
        controls.sort(key=lambda node: node.number("index") or 0)
        bends = _bezier([start, *(c.place("", start - offset) + offset for c in controls), finish])
    return [start, *bends, finish]


def _circle(start: complex, finish: complex, degrees: float) -> list[complex]:
    whole = cmath.rect(1, math.radians(degrees))
    centre = (start * whole - finish) / (whole - 1)
    count = math.ceil(abs(degrees) / _DEGREES_A_PIECE)
    step = cmath.rect(1, math.radians(degrees / count))
    return [centre + (start - centre) * step**n for n in range(1, count)]


def _quarter_ellipse(start: complex, finish: complex, turn: int) -> list[complex]:
    corners = complex(start.real, finish.imag), complex(finish.real, start.imag)
    centre = max(corners, key=lambda corner: turn * ((corner - start) / (finish - start)).imag)
    angles = map(math.radians, range(_DEGREES_A_PIECE, 90, _DEGREES_A_PIECE))
    return [
        centre + (start - centre) * math.cos(a) + (finish - centre) * math.sin(a) for a in angles
    ]


def _bezier(controls: list[complex]) -> list[complex]:
    bends = []
    for step in range(1, _BEZIER_PIECES):
        points = controls
        while len(points) > 1:
            points = [a + (b - a) * step / _BEZIER_PIECES for a, b in pairwise(points)]
        bends += points
    return bends
