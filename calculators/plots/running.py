"""The figures of a moving train: its coasting runs, and its time-distance graph."""

import itertools
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from calculators.coasting import Coasting, weighing
from calculators.plots.canvas import BLUE, GREY, INK, SERIES, canvas, chart, plain
from calculators.resistance import lundie
from calculators.timetable import DAY, Ruler, Timetable, clock
from calculators.train_graph import TrainGraph
from calculators.units import system

_MOST_DOTS = 400
_MOST_TIMES = 15
_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


def coasting(result: Coasting) -> Figure:
    panels = 3 if result.constants else 2
    figure = canvas(4.6 * panels, 5)
    speed, place = f"Speed ({result.speed_unit})", 100 + 10 * panels
    logs = chart(figure, "The logs and their fitted curves", "Time (s)", speed, place + 1)
    lines = chart(figure, "Resistance against speed", speed, result.unit, place + 2)
    for run, colour in zip(result.runs, itertools.cycle(SERIES)):
        seconds, read, fitted = np.array(run.log[:: 1 + len(run.log) // _MOST_DOTS]).T
        logs.plot(seconds, read, ".", color=colour, markersize=3, alpha=0.5)
        weight = weighing(run, result.weight_unit)
        # A label that began with an underscore would be left out of the legend.
        logs.plot(seconds, fitted, color=colour, label=f" {plain(run.name, 24)}{weight}")
        lines.plot(*zip(*run.slopes, strict=True), "o", color=colour, markersize=4)
        # Dotted down to rest, where Lundie's lines meet.
        for ends, style in (([0, read.min()], ":"), ([read.min(), read.max()], "-")):
            heights = run.friction.value + run.slope.value * np.array(ends)
            lines.plot(ends, heights, style, color=colour)
    if len(result.runs) == 1:
        ends, friction = [0, read.max()], run.friction.value
        total = friction + run.slope.value * np.array(ends)
        lines.fill_between(ends, friction, total, color=BLUE, alpha=0.15, label="Air")
        lines.fill_between(ends, 0, friction, color=GREY, alpha=0.25, label="Friction")
        lines.legend(loc="upper left")
    if len(result.runs) <= 12:
        logs.legend(loc="upper right")
    for axes in (logs, lines):
        axes.set(xlim=(0, None), ylim=(min(0, axes.dataLim.ymin), None))
    if result.constants:
        across, up = f"Weight ({result.weight_unit})", f"{result.unit} for each {result.speed_unit}"
        axes = chart(figure, "The lines' slopes against weight", across, up, place + 3)
        _hyperbola(axes, result, [constant.value for constant in result.constants.values()])
    return figure


def _hyperbola(axes: Axes, result: Coasting, constants: list[float]) -> None:
    units, (_, b, c, d) = result._shown or system(result.units), constants
    per_ton, scale = units.weight[1], units.resistance[1] / units.speed[1]
    weights = [run.weight / per_ton for run in result.runs if run.weight]
    tons = np.linspace(0.97 * min(weights), 1.15 * max(weights), 100)
    axes.plot(tons * per_ton, (b + c / (d + tons)) * scale, color=INK, label="Fitted")
    his = np.array([lundie(1, t) - lundie(0, t) for t in tons])
    axes.plot(tons * per_ton, his * scale, "--", color=GREY, label="Lundie")
    for run, colour in zip(result.runs, itertools.cycle(SERIES)):
        if run.weight:
            axes.errorbar(run.weight, run.slope.value, run.slope.error, fmt="o", color=colour)
    axes.locator_params("x", nbins=5)  # Weights in kilograms are wide.
    axes.legend(loc="upper right")


def timetable(result: Timetable) -> Figure:
    calls = result.calls
    way = [(moment, call.km) for call in calls for moment in (call.arrival_s, call.departure_s)]
    stations = [(call.station, call.km) for call in calls]
    figure, axes = _graph(stations, way[0][0], way[-1][0], result._ruler)
    axes.plot(*zip(*way, strict=True), color=BLUE, linewidth=2, marker="o", markersize=3)
    return figure


def train_graph(result: TrainGraph) -> Figure:
    moments = [moment for way in result.ways.values() for moment, _ in way]
    figure, axes = _graph(list(result.line.items()), min(moments), max(moments), result._ruler)
    styles = itertools.cycle(itertools.product(("-", "--", ":"), SERIES))
    for (name, way), (dashes, colour) in zip(result.ways.items(), styles, strict=False):
        label = f" {plain(name, 24)}" if len(result.ways) <= 3 * len(SERIES) else None
        axes.plot(*zip(*way, strict=True), dashes, color=colour, linewidth=2, label=label)
    for marker, label, on_the_line in (("o", "at a station", False), ("X", "on the line", True)):
        if met := [(m.time_s, m.km) for m in result.meetings if bool(m.between) == on_the_line]:
            times, posts = zip(*met, strict=True)
            axes.plot(times, posts, marker, color=INK, ms=10, mfc="none", label=f" Meeting {label}")
    times_shown = {(each.time_s, each.km): each.time[:5] for each in result.meetings}
    for place, time in times_shown.items() if len(times_shown) <= _MOST_TIMES else ():
        label_at = axes.annotate(time, place, (0, 9), textcoords="offset points", ha="center")
        label_at.set(fontsize=8, bbox={"color": "white", "alpha": 0.8, "pad": 0.5})
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def _graph(
    stations: list[tuple[str, float]], start: float, end: float, ruler: Ruler
) -> tuple[Figure, Axes]:
    """Time across, and the stations down the side."""
    height = min(14, max(5, 0.35 * len(stations)))
    figure = canvas(9, height)
    first, last = stations[0], stations[-1]
    axes = chart(figure, f"{plain(first[0])} to {plain(last[0])}", "Time", "")
    # A station too near the last has no room for its name.
    named, room = [first], (last[1] - first[1]) * 0.18 / height
    for station in stations[1:-1]:
        if named[-1][1] + room <= station[1] <= last[1] - room:
            named.append(station)
    named.append(last)
    axes.set_yticks([km for _, km in named], [plain(name) for name, _ in named])
    axes.invert_yaxis()
    scale = (lambda km: np.divide(km, ruler.km), lambda units: np.multiply(units, ruler.km))
    axes.secondary_yaxis("right", functions=scale).set_ylabel(ruler.distance)

    days = 1440 * math.ceil((end - start) / 9 / DAY)
    step = 60 * next((minutes for minutes in _MINUTES if (end - start) / minutes <= 9 * 60), days)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda s, _: clock(s)[:5] + clock(s)[8:]))
    axes.set_xlim(step * math.floor(start / step), step * (math.floor(end / step) + 1))
    for day in range(1, int(end // DAY) + 1):
        axes.axvline(day * DAY, color=GREY, linestyle="--", linewidth=1)
    return figure, axes
