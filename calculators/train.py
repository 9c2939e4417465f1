"""The resistance of one train, as force and power too, with the limits of Lundie's formula."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from calculators.errors import Flaws, refusal
from calculators.resistance import clark, lundie
from calculators.result import Block, Result, Table
from calculators.units import SPEED, SYSTEMS, WEIGHT, Units, Value, measure, system

Service = Literal["passenger", "freight", "tram"]

MPH_SPEED = SPEED.but(unit="mph", zero=True)
# Short tons, then mph: where the formula was fitted, and where it was checked.
TESTED = (((20, 100), (5, 30)), ((200, 400), (40, 70)))

_FREIGHT = (
    "Lundie's formula does not hold for heavy freight: "
    "940 short tons at 20 mph measured 5.5 lb/ton against its 8.3."
)
_SERVICES = {
    "passenger": (),
    "freight": (_FREIGHT,),
    "tram": ("Lundie's formula does not hold for street trams, whose rails carry mud and sand.",),
}


@dataclass(frozen=True)
class ByFormula:
    lundie: float
    clark: float
    unit: str


@dataclass(frozen=True)
class Resistance(Result):
    """`lundie` and `clark` are in `unit`; `force` and `power` are for the whole train."""

    lundie: float
    clark: float
    unit: str
    force: ByFormula
    power: ByFormula
    speed_mph: float
    weight_tons: float
    warnings: tuple[str, ...]
    units: Units = field(repr=False)

    def _blocks(self) -> Iterator[Block]:
        si = SYSTEMS["si"]
        yield (
            f"{self.weight_tons:,.1f} short tons ({self.weight_tons * si.weight[1]:,.1f} t) at "
            f"{self.speed_mph:.1f} mph ({self.speed_mph * si.speed[1]:.1f} km/h), "
            "on level, straight track in still air"
        )
        lines = {
            "Resistance": ByFormula(self.lundie, self.clark, self.unit),
            "Total force": self.force,
            "Power at the rail": self.power,
        }
        rows = [(k, f"{v.lundie:,.2f}", f"{v.clark:,.2f}", v.unit) for k, v in lines.items()]
        yield Table(("", "Lundie", "Clark", "Unit"), rows, "<>><")


def train_resistance(
    speed: Value, weight: Value, *, units: Units = "imperial", service: Service = "passenger"
) -> Resistance:
    """A train's resistance by Lundie and by Clark: `train_resistance("96km/h", "220t")`.

    Speed and weight need their units: `t` is the tonne, `ton` the short ton of 2,000 lb.
    The result is in lb/ton, lbf and hp or, with `units="si"`, in N/t, kN and kW.
    """
    shown = system(units)
    if service not in _SERVICES:
        raise refusal(f"There is no service called {service!r}", f"Choose {', '.join(_SERVICES)}")
    flaws = Flaws()
    with flaws.at("speed"):
        mph = measure(speed, MPH_SPEED)
    with flaws.at("weight"):
        tons = measure(weight, WEIGHT)
    flaws.raise_any()

    def both(scale: float, unit: tuple[str, float]) -> ByFormula:
        name, size = unit
        return ByFormula(lundie(mph, tons) * scale * size, clark(mph) * scale * size, name)

    each = both(1, shown.resistance)
    # One horsepower is 375 lbf at 1 mph.
    force, power = both(tons, shown.force), both(tons * mph / 375, shown.power)
    warnings = tuple(dict.fromkeys([*_SERVICES[service], *_range_warnings(mph, tons)]))
    return Resistance(each.lundie, each.clark, each.unit, force, power, mph, tons, warnings, units)


def _range_warnings(mph: float, tons: float) -> Iterator[str]:
    # Rounded, so that a conversion does not push 30 mph over the edge.
    mph, tons = round(mph, 6), round(tons, 6)
    if not any(t[0] <= tons <= t[1] and s[0] <= mph <= s[1] for t, s in TESTED):
        yield (
            "This is outside the range in which Lundie's formula was tested: "
            "20-100 short tons at 5-30 mph, and 200-400 short tons at 40-70 mph."
        )
    if tons > TESTED[-1][0][1]:
        yield _FREIGHT
