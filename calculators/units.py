"""Values with units. Pint converts them, and is loaded only when a unit is met."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from numbers import Real
from typing import Any, Literal, Protocol

from calculators.errors import refusal
from calculators.numerals import read_numeral, split_number
from calculators.resistance import GRAVITY, LB_PER_TON, MPH, POUND, SHORT_TON


class Quantity(Protocol):
    """A Pint quantity, from any registry."""

    def m_as(self, units: Any) -> Any: ...


Value = str | float | Quantity
Units = Literal["imperial", "si"]

# Far beyond any real value, and far enough inside a float's range for every formula here.
SMALLEST, LARGEST = 1e-9, 1e15


@dataclass(frozen=True, slots=True)
class Measure:
    """A kind of value, and the unit in which we reckon it."""

    name: str
    unit: str
    examples: str
    bare: bool = False
    """Whether a number alone leaves no doubt, and is taken in `unit`."""
    zero: bool = False
    signed: bool = False

    def but(self, **changes: Any) -> "Measure":
        return replace(self, **changes)


SPEED = Measure("speed", "km/h", "96km/h or 60mph")
WEIGHT = Measure("weight", "short_ton", "220t (tonnes) or 242.5ton (short tons of 2,000 lb)")
DISTANCE = Measure("distance", "km", "6km, 800m or 3.5mi")
TIME = Measure("time", "s", "30s or 2min")
KM_IN_A_MILE = MPH * 3.6


@dataclass(frozen=True, slots=True)
class System:
    """The units in which results are shown: each a name, and how many of it make one of ours."""

    speed: tuple[str, float]
    weight: tuple[str, float]
    resistance: tuple[str, float]
    force: tuple[str, float]
    power: tuple[str, float]


SYSTEMS = {
    "imperial": System(("mph", 1), ("short tons", 1), ("lb/ton", 1), ("lbf", 1), ("hp", 1)),
    "si": System(
        ("km/h", MPH * 3.6),
        ("t", SHORT_TON / 1000),
        ("N/t", LB_PER_TON * 1000),
        ("kN", POUND * GRAVITY / 1000),
        ("kW", 375 * POUND * GRAVITY * MPH / 1000),
    ),
}

_SPELLINGS = {
    "kmh": "km/h",
    "kmph": "km/h",
    "km_h": "km/h",
    "km_per_h": "km/h",
    "m_s": "m/s",
    "mins": "min",
    "%": "percent",
    "kg/m2": "kg/m/m",
    "kg/m²": "kg/m/m",
    "lb/ft2": "lb/ft/ft",
    "lb/ft²": "lb/ft/ft",
}
# People write these for tonnes or for tons. Pint would read a tesla, a millitonne or a megatonne.
_DOUBTFUL = ("T", "mt", "MT", "Mt", "mT")
# No powers and no brackets: Pint would work out any arithmetic that it was given.
_PLAIN_UNIT = re.compile(r"/?[A-Za-z_]{1,30}(/[A-Za-z_]{1,30}){0,2}")


def system(units: str) -> System:
    if units not in SYSTEMS:
        raise refusal(f"There are no units called {units!r}", "Choose imperial or si")
    return SYSTEMS[units]


def system_of(speed_unit: str) -> Units:
    """The system to which a unit of speed belongs. Imperial, if it is no such unit."""
    kmh = _factor(speed_unit, SPEED.unit) or 0
    metric = (1, 60, 3600, 0.001, 0.06, 3.6, 0.036, 0.0036)  # km or m, by h, min or s; cm/s; mm/s
    return "si" if any(math.isclose(kmh, each) for each in metric) else "imperial"


def system_as_given(speed_unit: str, weight_unit: str = "") -> System:
    """The user's own two units. The resistance goes with the weight, if there is one."""
    usual = SYSTEMS[system_of(speed_unit)]
    speed, weight, resistance = usual.speed, usual.weight, usual.resistance
    if not math.isclose(per_mph := 1 / factor(speed_unit, SPEED.but(unit="mph")), speed[1]):
        speed = speed_unit, per_mph
    if weight_unit:
        per_ton = 1 / factor(weight_unit, WEIGHT)
        decades = math.log10(per_ton / SHORT_TON)
        metric = math.isclose(decades, round(decades), abs_tol=1e-6)
        usual = SYSTEMS["si" if metric else "imperial"]
        weight, resistance = usual.weight, usual.resistance
        # A long ton is shown in short ones, for those are the tons of lb/ton.
        if not math.isclose(per_ton, weight[1], rel_tol=0.15):
            weight = weight_unit, per_ton
    return replace(usual, speed=speed, weight=weight, resistance=resistance)


def measure(value: Value, kind: Measure) -> float:
    """A value such as "60mph" as a number in the kind's own unit, checked to be possible."""
    if isinstance(value, str):
        numeral, unit = split_number(value)
        if not numeral:
            raise refusal(f"The {kind.name} {value!r} is not a number", _advice(kind))
        # Typed by hand, 1.234 has a decimal point; 1,234 is in doubt.
        number = read_numeral(numeral, None if "," in numeral else ".")
        return convert(number, unit, kind)
    if isinstance(value, Real):
        return convert(float(value), "", kind)
    try:
        number = float(value.m_as(kind.unit))  # type: ignore[union-attr]
    except (AttributeError, TypeError) as error:
        raise refusal(f"{value} is not a {kind.name}", _advice(kind)) from error
    return _possible(number, str(value), kind)


def convert(number: float, unit: str, kind: Measure) -> float:
    shown = f"{number:g} {unit}".strip()
    if unit:
        return _possible(number * factor(unit, kind), shown, kind)
    if not kind.bare and number != 0:
        raise refusal(f"The {kind.name} {shown} has no unit", _advice(kind))
    return _possible(number, shown, kind)


def factor(unit: str, kind: Measure) -> float:
    """How many of the kind's own unit make one of `unit`."""
    if unit.lstrip("/ ") in _DOUBTFUL:
        raise refusal(f"The unit {unit!r} could mean tonnes or short tons", _advice(kind))
    found = _factor(unit, kind.unit)
    if found is None:
        raise refusal(f"{unit!r} is not a unit of {kind.name}", _advice(kind))
    return found


@lru_cache(maxsize=256)
def _factor(unit: str, target: str) -> float | None:
    from pint import PintError

    unit = re.sub(r"[\s-]+", "_", re.sub(r"\s*/\s*|\s+per\s+", "/", unit.rstrip(".")))
    # As written first, since Mg is not mg; then in small letters, for KM/H and MPH.
    for spelling in (unit, unit.lower()):
        spelling = _SPELLINGS.get(spelling, spelling)
        if target and _PLAIN_UNIT.fullmatch(spelling):
            try:
                one = _registry().Quantity(1.0, re.sub("^/", "1/", spelling))
                return float(one.m_as(target))
            except (PintError, ValueError):
                continue
    return None


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


def _possible(number: float, shown: str, kind: Measure) -> float:
    if not kind.signed and (number < 0 or (number == 0 and not kind.zero)):
        least = "zero or more" if kind.zero else "more than zero"
        raise refusal(f"The {kind.name} must be {least}, not {shown}")
    if not abs(number) <= LARGEST or (0 < number < SMALLEST and not kind.zero):
        raise refusal(f"The {kind.name} {shown} is not a possible value")
    return number


def _advice(kind: Measure) -> str:
    return f"Write it like {kind.examples}"
