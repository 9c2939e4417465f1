"""The cheapest span of an iron bridge: longer spans need fewer piers, but a heavier deck."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from calculators.errors import Flaws
from calculators.result import Block, Result, Table, counted
from calculators.units import Measure, Value, measure

_PIER = Measure("pier cost", "", "15000, with no currency", bare=True)
_PRICE = Measure("iron price", "1/kg", "0.40 (for a kilogram) or 400/t", bare=True)
_SLOPE = Measure("weight slope", "kg/m/m", "45 (kg/m for each metre of span)", bare=True)
_FIXED = _PIER.but(name="fixed cost", zero=True)
_LENGTH = Measure("length", "m", "200m or 650ft", bare=True)
_NEIGHBOURS = 2


@dataclass(frozen=True)
class Division:
    """The bridge in a whole number of equal spans, each `span` metres long."""

    spans: int
    span: float
    cost: float


@dataclass(frozen=True)
class Span(Result):
    """`span` is the cheapest in theory. Given a length, `best` is the cheapest to be built."""

    span: float
    unit: str
    best: Division | None
    choices: tuple[Division, ...]
    """The best and its neighbours."""
    pier_cost: float
    iron_price: float
    weight_slope: float
    fixed_cost: float
    length: float | None
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        yield f"The cheapest span is {self.span:,.2f} m."
        if (best := self.best) is None:
            return
        yield (
            f"A bridge of {self.length:,g} m is cheapest in "
            f"{counted(best.spans, 'span')} of {best.span:,.2f} m."
        )
        yield Table(
            ("Spans", "Piers", "Span (m)", "Cost", "Above the best"),
            [
                (
                    str(choice.spans),
                    str(choice.spans - 1),
                    f"{choice.span:,.2f}",
                    f"{choice.cost:,.2f}",
                    "best" if choice is best else f"{choice.cost - best.cost:+,.2f}",
                )
                for choice in self.choices
            ],
            ">",
        )


def cheapest_span(
    pier_cost: Value,
    iron_price: Value,
    weight_slope: Value,
    *,
    length: Value | None = None,
    fixed_cost: Value = 0,
) -> Span:
    """The span at which a bridge costs least: `cheapest_span(15000, 0.40, 45, length="200m")`.

    `pier_cost` is the cost of one pier, `iron_price` that of a kilogram of iron, and
    `weight_slope` the kilograms that a metre of deck gains with each metre of span. With the
    bridge's `length` (metres, unless it has a unit) the best whole number of spans is found too.
    `fixed_cost` is added to every cost.
    """
    flaws = Flaws()
    with flaws.at("pier_cost"):
        pier = measure(pier_cost, _PIER)
    with flaws.at("iron_price"):
        price = measure(iron_price, _PRICE)
    with flaws.at("weight_slope"):
        slope = measure(weight_slope, _SLOPE)
    with flaws.at("fixed_cost"):
        fixed = measure(fixed_cost, _FIXED)
    with flaws.at("length"):
        metres = None if length is None else measure(length, _LENGTH)
    flaws.raise_any()
    span = math.sqrt(pier / (price * slope))
    if metres is None:
        return Span(span, "m", None, (), pier, price, slope, fixed, None)

    def division(spans: int) -> Division:
        each = metres / spans
        return Division(spans, each, fixed + pier * (spans - 1) + metres * price * slope * each)

    # The cost is convex, so the best lies next to the ideal count. It need not be the nearer one.
    below = max(1, math.floor(metres / span))
    count = min(below, below + 1, key=lambda spans: division(spans).cost)
    first = max(1, count - _NEIGHBOURS)
    choices = tuple(map(division, range(first, count + _NEIGHBOURS + 1)))
    return Span(span, "m", choices[count - first], choices, pier, price, slope, fixed, metres)
