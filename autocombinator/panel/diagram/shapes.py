"""The same layout in other proportions. Names keep their size, so on a small screen a drawing
that suits its shape has larger names."""

from typing import NamedTuple

from autocombinator.panel.diagram.geometry import Layout
from autocombinator.panel.diagram.marks import Marks
from controller.station.plan import Plan

# A longer station is panned, not fitted, so no other shape would help it.
_LONGEST = 2600
_SLIGHT = 40
"""Square pixels for each name. Its room has a margin, so that much hides no letter."""


class Shape(NamedTuple):
    """Where one step to the right, and one step down, go."""

    across: complex
    down: complex

    def of(self, layout: Layout) -> Layout:
        return {
            port: [point.real * self.across + point.imag * self.down for point in line]
            for port, line in layout.items()
        }


_SHAPES = {
    "short": Shape(0.66, 1j),
    "shorter": Shape(0.52, 1.2j),
    "upright": Shape(0.6j, -1.15),
}


def shapes(plan: Plan, layout: Layout) -> dict[str, Layout]:
    """The usual one first. A shape that leaves the names too little room is left out."""
    found = {"usual": layout}
    across = [point.real for line in layout.values() for point in line]
    if max(across, default=0) - min(across, default=0) <= _LONGEST:
        most = _crowding(plan, layout) + _SLIGHT * (len(plan.signals) + len(plan.devices))
        shaped = {name: shape.of(layout) for name, shape in _SHAPES.items()}
        found |= {name: each for name, each in shaped.items() if _crowding(plan, each) <= most}
    return found


def _crowding(plan: Plan, layout: Layout) -> float:
    marks = Marks(plan, layout)
    marks.draw()
    return marks.room.forced
