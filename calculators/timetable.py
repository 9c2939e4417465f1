"""A train's timetable, from the distance and speed of each leg and the stops between them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import time
from itertools import pairwise
from typing import NamedTuple

from calculators.errors import Flaws, refusal
from calculators.result import Block, Result, Table
from calculators.units import DISTANCE, KM_IN_A_MILE, SPEED, TIME, Value, measure

STOP = TIME.but(name="stop", zero=True)
DAY = 24 * 3600


class Ruler(NamedTuple):
    """The units of a report. The figures behind it are always in kilometres."""

    distance: str
    speed: str
    km: float


KILOMETRES, MILES = Ruler("km", "km/h", 1), Ruler("miles", "mph", KM_IN_A_MILE)


class Leg(NamedTuple):
    """The run to a station from the one before, and the stop there. With none, the train passes."""

    to: str
    distance: Value
    speed: Value
    stop: Value = 0


@dataclass(frozen=True)
class Call:
    """A train at one station. Times read "23:58:30", or "00:04:00+1" on the next day."""

    station: str
    km: float
    """From the origin."""
    speed_kmh: float | None
    """Over the leg that ends here."""
    arrival: str | None
    passing: str | None
    departure: str | None
    arrival_s: float
    """Seconds since the midnight before the train set out."""
    departure_s: float


@dataclass(frozen=True)
class Timetable(Result):
    """One of `calls` for each station, the origin first."""

    calls: tuple[Call, ...]
    distance_km: float
    duration_min: float
    average_kmh: float
    """Stops included."""
    warnings: tuple[str, ...]
    _ruler: Ruler = field(default=KILOMETRES, repr=False)

    def _blocks(self) -> Iterator[Block]:
        distance, speed, km = self._ruler
        yield Table(
            ("Station", distance, speed, "Arrives", "Passes", "Departs"),
            [
                (
                    call.station,
                    f"{call.km / km:,.2f}",
                    f"{call.speed_kmh / km:.4g}" if call.speed_kmh else "",
                    *(moment or "" for moment in (call.arrival, call.passing, call.departure)),
                )
                for call in self.calls
            ],
            "<>><<<",
        )
        yield (
            f"{self.distance_km / km:,.2f} {distance} in {self.duration_min:,.1f} min: "
            f"{self.average_kmh / km:.1f} {speed}, stops included."
        )


def build_timetable(
    origin: str,
    legs: Iterable[Leg | tuple[str, Value, Value] | tuple[str, Value, Value, Value]],
    depart: str | time = "00:00",
) -> Timetable:
    """The times of a train: `build_timetable("A", [("B", "6km", "60km/h", "2min")], "23:55")`.

    Each leg is (station, distance from the one before, speed, stop there); the stop may be left
    out. The speed is the average over the leg: nothing is added for starting and braking.
    """
    flaws = Flaws()
    with flaws.at("depart"):
        start = _time_of_day(depart)
    measured = []
    for index, given in enumerate(legs):
        leg = Leg(*given)
        with flaws.at("legs", index):
            km, kmh = measure(leg.distance, DISTANCE), measure(leg.speed, SPEED)
            measured.append((leg.to, km, kmh, measure(leg.stop, STOP)))
    flaws.raise_any()
    if not measured:
        raise refusal("A timetable needs at least two stations")

    calls = [Call(origin, 0.0, None, None, None, clock(start), start, start)]
    for number, (station, km, kmh, stop) in enumerate(measured, 1):
        # Times are rounded only for show, so that the roundings do not add up.
        arrives = calls[-1].departure_s + 3600 * km / kmh
        leaves = arrives + stop
        halts = stop > 0 or number == len(measured)
        arrival, passing = (clock(arrives), None) if halts else (None, clock(arrives))
        departure, gone = clock(leaves) if stop else None, calls[-1].km + km
        calls.append(Call(station, gone, kmh, arrival, passing, departure, arrives, leaves))
    if calls[-1].departure_s - start > 366 * DAY:
        raise refusal("This journey would take more than a year", "Check the values and units")
    minutes = sum(60 * km / kmh + stop / 60 for _, km, kmh, stop in measured) - stop / 60
    warnings = tuple(_doubts([km for _, km, _, _ in measured]))
    return Timetable(tuple(calls), calls[-1].km, minutes, 60 * calls[-1].km / minutes, warnings)


def clock(seconds: float) -> str:
    days, rest = divmod(round(seconds), DAY)
    shown = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"{shown}+{days}" if days else shown


def _time_of_day(given: str | time) -> float:
    if isinstance(given, time):
        return given.hour * 3600 + given.minute * 60 + given.second
    found = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", str(given).strip())
    if not found:
        raise refusal(f"{given!r} is not a time of day", "Write it like 08:05 or 23:40:30")
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def _doubts(distances: list[float]) -> Iterator[str]:
    if len(distances) >= 4 and all(a < b for a, b in pairwise(distances)):
        yield (
            "Every leg is longer than the one before. Each distance is taken from the previous "
            "station, not from the origin; in a CSV file, kilometre posts go under 'position'."
        )
