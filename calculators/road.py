"""Renandier's thresholds for the wear of a macadam road by motor cars."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from calculators.result import Block, Result, Table
from calculators.units import Measure, Value, measure

Wear = Literal["none", "some", "serious"]

_CARS = Measure("traffic", "1/day", "60 (cars a day) or 400/week", bare=True, zero=True)
_HARMLESS, _SERIOUS = 40, 100
_WORDS = {
    "none": "no wear can be put down to motor cars",
    "some": "motor cars wear the road, but not yet seriously",
    "serious": "the wear from motor cars is serious",
}


@dataclass(frozen=True)
class RoadWear(Result):
    """`wear` is "none" up to `none_up_to` cars a day, then "some", and "serious" from
    `serious_from`."""

    cars_per_day: float | None
    wear: Wear | None
    none_up_to: int = _HARMLESS
    serious_from: int = _SERIOUS
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        if self.wear is not None:
            yield f"At {self.cars_per_day:,g} cars a day, {_WORDS[self.wear]}."
        low, high = self.none_up_to, self.serious_from
        bands = (f"up to {low}", f"over {low}, under {high}", f"{high} or more")
        yield Table(
            ("Cars a day", "Wear of a macadam road"), list(zip(bands, _WORDS, strict=True)), "<<"
        )


def road_wear(cars_per_day: Value | None = None) -> RoadWear:
    """The wear that this traffic does to a macadam road; with no traffic given, the thresholds."""
    if cars_per_day is None:
        return RoadWear(None, None)
    # Rounded, so that 700 a week is 100 a day, not a hair less.
    cars = round(measure(cars_per_day, _CARS), 9)
    return RoadWear(cars, "none" if cars <= _HARMLESS else "some" if cars < _SERIOUS else "serious")
