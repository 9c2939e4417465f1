"""The figures that plot a formula: resistance, the cost of a bridge, the wear of a road."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from calculators.lundie_table import CLARK, ResistanceTable
from calculators.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED, canvas, chart
from calculators.resistance import clark, lundie
from calculators.result import counted
from calculators.road import RoadWear
from calculators.span import Span
from calculators.train import TESTED, Resistance
from calculators.units import system


def resistance(result: Resistance) -> Figure:
    units, tons = system(result.units), result.weight_tons
    (speed_unit, per_mph), per_lb = units.speed, units.resistance[1]
    figure = canvas(11, 4.8)
    figure.suptitle(f"A train of {tons * units.weight[1]:,.1f} {units.weight[0]}")
    across = f"Speed ({speed_unit})"
    left = chart(figure, "Resistance", across, result.unit, 121)
    right = chart(figure, "Power at the rail", across, result.power.unit, 122)
    mph = np.linspace(0, max(80, 1.15 * result.speed_mph), 120)
    formulas = (
        ("Lundie", BLUE, [lundie(s, tons) for s in mph], result.lundie, result.power.lundie),
        ("Clark", RED, [clark(s) for s in mph], result.clark, result.power.clark),
    )
    for name, colour, curve, each, power in formulas:
        lb = np.array(curve)
        powers = lb * tons * mph / 375 * units.power[1]
        for axes, values, here in ((left, lb * per_lb, each), (right, powers, power)):
            axes.plot(mph * per_mph, values, color=colour, label=f"{name}: {here:,.1f}")
            axes.plot(result.speed_mph * per_mph, here, "o", color=colour)
    for axes in (left, right):
        for (light, heavy), (slow, fast) in TESTED:
            if light <= tons <= heavy:
                label = "Lundie's tested range"
                axes.axvspan(slow * per_mph, fast * per_mph, color=BLUE, alpha=0.08, label=label)
        axes.set(xlim=(0, mph[-1] * per_mph), ylim=(0, None))
        axes.legend(title=f"At {result.speed_mph * per_mph:.1f} {speed_unit}", loc="upper left")
    return figure


def table(result: ResistanceTable) -> Figure:
    figure = canvas(7, 6)
    across, up = (f"{words} ({result.unit})" for words in ("By Lundie's formula", "In the table"))
    axes = chart(figure, "The article's table against Lundie's formula", across, up)
    axes.plot([5, 22], [5, 22], color=GREY, linewidth=1, label="Agreement")
    series = (
        ("Printed for the formula", BLUE, "o", [(r.computed, r.printed) for r in result.rows]),
        (
            "Measured",
            GREEN,
            "s",
            [(r.computed, r.observed) for r in result.rows if r.source != CLARK],
        ),
        (CLARK, ORANGE, "^", [(r.computed, r.observed) for r in result.rows if r.source == CLARK]),
    )
    for label, colour, marker, points in series:
        axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    for row in result.rows:
        if row.misprint:
            axes.annotate(
                f"Misprint: {row.printed:g} for {row.computed:.2f}",
                (row.computed, row.printed),
                (5.3, 14),
                color=RED,
                arrowprops={"arrowstyle": "->", "color": RED, "shrinkB": 5},
            )
    axes.legend(loc="lower right")
    return figure


def span(result: Span) -> Figure:
    """With no length, the same hyperbola is drawn for each metre of a long bridge."""
    length = result.length or 1
    base = result.fixed_cost - result.pier_cost if result.length else 0
    growth, piers = length * result.iron_price * result.weight_slope, length * result.pier_cost
    figure = canvas()
    up = "Total cost" if result.length else "Cost for each metre of bridge"
    axes = chart(figure, "The cost of a bridge against its span", "Span (m)", up)
    widest = max([3 * result.span, *(1.05 * choice.span for choice in result.choices)])
    x = np.linspace(widest / 400, widest, 400)
    axes.plot(x, base + growth * x + piers / x, color=BLUE, linewidth=2, label="Total")
    ends = np.array([0, widest])
    axes.plot(ends, base + growth * ends, "--", color=INK, linewidth=1, label="Asymptotes")
    axes.axvline(0, linestyle="--", color=INK, linewidth=1)
    axes.plot(x, piers / x, ":", color=GREY, label="Piers' term")
    least = 2 * growth * result.span
    axes.plot(result.span, base + least, "D", color=RED, label=f"Cheapest: {result.span:,.2f} m")
    if best := result.best:
        spans, costs = zip(*((choice.span, choice.cost) for choice in result.choices), strict=True)
        axes.plot(spans, costs, "o", color=INK, markersize=4, label="Whole numbers of spans")
        label = f"Best: {counted(best.spans, 'span')} of {best.span:,.2f} m"
        axes.plot(best.span, best.cost, "o", color=GREEN, ms=13, mfc="none", mew=2, label=label)
    top = max([base + 2.6 * least, *(1.05 * choice.cost for choice in result.choices)])
    axes.set(xlim=(-0.03 * widest, widest), ylim=(min(0, base), top))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.legend(loc="upper center", ncols=2)
    return figure


def road(result: RoadWear) -> Figure:
    figure = canvas(8, 2.2)
    axes = chart(figure, "Wear of a macadam road by motor cars", "Cars a day", "")
    edges = [0, result.none_up_to, result.serious_from, max(150, 1.2 * (result.cars_per_day or 0))]
    for index, (name, colour) in enumerate((("none", GREEN), ("some", ORANGE), ("serious", RED))):
        axes.axvspan(edges[index], edges[index + 1], color=colour, alpha=0.4, label=name)
    if result.cars_per_day is not None:
        label = f"{result.cars_per_day:,g} a day"
        axes.axvline(result.cars_per_day, color=INK, linewidth=2, label=label)
    axes.set(xlim=(0, edges[-1]), yticks=[])
    figure.legend(loc="outside right center")
    return figure
