"""The nomogram of e = v·t / 60 on an A4 page. All coordinates are millimetres on the paper.

Speed and time have the same logarithmic scale. Midway between them, a straight line stands at the
mean of the two logarithms, so the distance scale is half their size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from calculators.nomogram import Nomogram
from calculators.plots.canvas import INK, RED, Canvas

_WIDTH, _HEIGHT = 210, 297
_FOOT, _DECADE, _DECADES = 48, 100, 2

# For each part of a decade, in hundredths: from, to, and the step between ticks.
_FINE = ((100, 200, 5), (200, 500, 10), (500, 1000, 20))
_COARSE = ((100, 200, 10), (200, 500, 20), (500, 1000, 50))
_NUMBERED = (100, 150, 200, 300, 400, 500, 600, 800)


@dataclass(frozen=True)
class _Scale:
    letter: str
    title: str
    x: float
    lowest: float
    decade: float

    def y(self, value: float) -> float:
        return _FOOT + self.decade * math.log10(value / self.lowest)

    def ticks(self) -> Iterator[tuple[float, int]]:
        """Each value that has a tick, with its place in its decade."""
        parts = _FINE if self.decade == _DECADE else _COARSE
        places = sorted({*_NUMBERED, *(place for part in parts for place in range(*part))})
        first = math.floor(math.log10(self.lowest))
        for power in range(first, first + 2 * _DECADES + 2):
            for place in places:
                value = place * 10.0 ** (power - 2)
                if -1e-6 <= self.y(value) - _FOOT <= _DECADE * _DECADES + 1e-6:
                    yield value, place


def nomogram(result: Nomogram) -> Figure:
    figure = Canvas(figsize=(_WIDTH / 25.4, _HEIGHT / 25.4))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(0, _HEIGHT))
    axes.set_axis_off()
    slowest, shortest = _lowest(3, result.speed_kmh), _lowest(1, result.time_min)
    scales = (
        _Scale("v", "Speed v (km/h)", 35, slowest, _DECADE),
        _Scale("e", "Distance e (km)", 105, slowest * shortest / 60, _DECADE / 2),
        _Scale("t", "Time t (min)", 175, shortest, _DECADE),
    )
    for scale in scales:
        _draw_scale(axes, scale)
    axes.text(105, 274, "Running times: e = v · t / 60", size=16, ha="center")
    caption = "Lay a ruler across any two values. It crosses the third scale at the answer."
    axes.text(105, 266, caption, size=9, ha="center")

    v, e, t = result.speed_kmh, result.distance_km, result.time_min
    if v and e and t:
        heights = [scale.y(value) for scale, value in zip(scales, (v, e, t), strict=True)]
        across = [scale.x for scale in scales]
        axes.plot(across, heights, "o-", color=RED, lw=0.8, ms=5, mfc="none", gid="solving-line")
        answer = f"{v:,.5g} km/h for {t:,.5g} min is {e:,.5g} km"
        axes.text(105, 36, answer, size=12, color=RED, ha="center")
    axes.plot([55, 155], [27, 27], "|-", color=INK, linewidth=0.8, gid="check-100mm")
    axes.text(105, 21, "Printed at 100%, this line is 100 mm long.", size=8, ha="center")
    return figure


def _lowest(usual: float, value: float | None) -> float:
    """The foot of a scale, moved by whole decades if the value would not be on it."""
    while value is not None and value < usual:
        usual /= 10
    while value is not None and value > usual * 10**_DECADES:
        usual *= 10
    return usual


def _draw_scale(axes: Axes, scale: _Scale) -> None:
    top = _FOOT + _DECADE * _DECADES
    side = -1 if scale.letter == "v" else 1
    strokes: list[list[tuple[float, float]]] = [[(scale.x, _FOOT), (scale.x, top)]]
    for value, place in scale.ticks():
        y = scale.y(value)
        if place in _NUMBERED:
            name = f"{scale.letter}-{value:g}"
            axes.plot([scale.x, scale.x + 4 * side], [y, y], color=INK, lw=0.7, gid=f"tick-{name}")
            align = "right" if side < 0 else "left"
            label = f"{value:g}"
            axes.text(
                scale.x + 5 * side, y, label, size=8, ha=align, va="center", gid=f"label-{name}"
            )
        else:
            strokes.append([(scale.x, y), (scale.x + side * (2 if place % 100 else 3.2), y)])
    axes.add_collection(LineCollection(strokes, colors=INK, linewidths=0.5), autolim=False)
    axes.text(scale.x, top + 6, scale.title, size=11, ha="center")
