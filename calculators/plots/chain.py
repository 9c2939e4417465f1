"""The chain of locks as the article draws it: a polygon whose sides are the levers."""

import cmath
import math
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from calculators.locking.analysis import Locking, Role
from calculators.locking.commutator import Comparison
from calculators.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED, canvas, plain

# Colour, dashes and width: no role is told by its colour alone.
_STYLES: dict[Role, tuple[str, Literal["-", "--", ":", "-."], float]] = {
    "reciprocal": (GREY, "--", 0.9),
    "lock": (BLUE, "-", 1.6),
    "contradictory": (RED, "-", 3),
    "superabundant": (ORANGE, ":", 2.2),
    "proposed": (GREEN, "-.", 2),
}


def chain(result: Locking | Comparison) -> Figure:
    count = len(result.levers)
    size = min(14, max(6.5, 0.65 * count))
    figure = canvas(size, size if count > 2 else 4.5)
    axes = figure.add_subplot(aspect="equal", title=plain(result.name, 60))
    axes.set(xlim=(-1.45, 1.45), ylim=(-1.4, 1.4) if count > 2 else (-0.8, 0.8))
    axes.set_axis_off()
    # Points of the plane are complex numbers, which makes a turn a multiplication.
    places: list[list[complex]] = []
    half = 0.55 * math.sin(math.pi / max(count, 3))
    for lever, (name, positions) in enumerate(result.levers.items()):
        outward = cmath.rect(1, (math.pi if count < 3 else math.pi / 2) - math.tau * lever / count)
        along = 1j if count < 3 else -1j * outward
        last = len(positions) - 1
        spots = [
            0.9 * outward + along * half * (2 * p - last) / (last or 1) for p in range(last + 1)
        ]
        places.append(spots)
        xs, ys = zip(*map(_xy, spots), strict=True)
        axes.plot(xs, ys, "o-", color=INK, linewidth=4, markersize=9, mfc="white", mew=1.5)
        turn = (math.degrees(cmath.phase(along)) + 90) % 180 - 90 if count > 2 else 0
        _label(axes, outward * 1.17, plain(name, 14), turn, size=12, weight="bold")
        for spot, position in zip(spots, positions, strict=True):
            _label(axes, spot + outward * 0.11, plain(position, 9), turn, size=9)

    for lock, role in result.arrows:
        colour, dashes, width = _STYLES[role]
        start = places[lock.source.lever][lock.source.position]
        for held in lock.held:
            end = places[lock.target][held]
            # Bowed towards the middle, clear of the levers. Two arrows between the same points
            # bow differently, or they would pass for a complete lock.
            inward = 1 if count < 3 or (start.conjugate() * end).imag < 0 else -1
            depth = (0.12 if role == "reciprocal" else 0.24) + 0.06 * inward
            bow = inward * depth * (2.2 - abs(end - start))
            arrow = FancyArrowPatch(
                _xy(start),
                _xy(end),
                arrowstyle="<|-|>" if lock.complete else "-|>",
                connectionstyle=f"arc3,rad={bow}",
                mutation_scale=16,
                shrinkA=7,
                shrinkB=7,
                zorder=1 if role == "reciprocal" else 2,
            )
            arrow.set(color=colour, linestyle=dashes, linewidth=width)
            axes.add_patch(arrow)
    used = {role for _, role in result.arrows}
    keys = [
        Line2D([], [], color=colour, linestyle=dashes, linewidth=width, label=role)
        for role, (colour, dashes, width) in _STYLES.items()
        if role in used
    ]
    if keys:
        title = "An arrow runs from the position that holds to the position held"
        figure.legend(
            handles=keys,
            loc="outside lower center",
            ncols=5,
            title=title,
            frameon=False,
            fontsize=9,
            columnspacing=1,
        )
    return figure


def _label(axes: Axes, place: complex, text: str, turn: float, **font: Any) -> None:
    """A word is written along its lever. A letter stays upright, as N on its side is a Z."""
    axes.text(*_xy(place), text, ha="center", va="center", rotation=turn * (len(text) > 2), **font)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
