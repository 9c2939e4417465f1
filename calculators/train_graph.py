"""Several trains on one line, and where they meet."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, groupby, pairwise
from typing import Literal

from calculators.errors import refusal
from calculators.result import Block, Result, Table
from calculators.timetable import DAY, Call, Ruler, Timetable, clock

MAX_TRAINS = 100
_SAME_KM = 1e-6
_DISAGREEMENT = 0.02

Curve = Sequence[tuple[float, float]]
"""Points joined by straight lines, in rising order of the first number."""


@dataclass(frozen=True)
class Meeting:
    trains: tuple[str, str]
    """In an overtaking, the one that gets ahead is first."""
    kind: Literal["cross", "overtake", "together"]
    time: str
    time_s: float
    km: float
    station: str | None
    """None on the open line, where they need two tracks."""
    between: tuple[str, str] | None


@dataclass(frozen=True)
class TrainGraph(Result):
    """The `trains`, each station's kilometre post on their common `line`, and their `meetings`."""

    trains: dict[str, Timetable]
    line: dict[str, float]
    meetings: tuple[Meeting, ...]
    warnings: tuple[str, ...]
    ways: dict[str, Curve] = field(repr=False)
    """Each train's kilometre post against time."""

    @property
    def _ruler(self) -> Ruler:
        return next(iter(self.trains.values()))._ruler

    def _blocks(self) -> Iterator[Block]:
        for name, train in self.trains.items():
            yield f"{name}:"
            yield from train._blocks()
        if not self.meetings:
            yield "No two of these trains meet."
            return
        verbs = {"cross": "crosses", "overtake": "overtakes", "together": "is alongside"}
        rows = [
            (
                each.time,
                f"{each.trains[0]} {verbs[each.kind]} {each.trains[1]}",
                f"{each.km / self._ruler.km:,.2f}",
                f"between {' and '.join(each.between)}" if each.between else f"at {each.station}",
            )
            for each in self.meetings
        ]
        yield Table(("Time", "Meeting", self._ruler.distance, "Where"), rows, "<<><")
        if any(each.between for each in self.meetings):
            yield "Trains that meet between stations need two tracks there."


def graph_trains(trains: Mapping[str, Timetable]) -> TrainGraph:
    """Where trains cross and overtake: `graph_trains({"Up": up, "Down": down})`.

    The first train gives the line its kilometre posts. Each other must share two stations with
    those before it, by name. Trains that leave on either side of midnight run in the same night.
    """
    if not 1 <= len(trains) <= MAX_TRAINS:
        raise refusal(f"A graph needs from 1 to {MAX_TRAINS} trains")
    trains = _in_one_day(trains)
    line: dict[str, float] = {}
    warnings = [f"{name}: {doubt}" for name, train in trains.items() for doubt in train.warnings]
    ways: dict[str, Curve] = {}
    for name, train in trains.items():
        posts = _posts(name, train.calls, line, warnings)
        ways[name] = [
            (moment, km)
            for call, km in zip(train.calls, posts, strict=True)
            for moment in dict.fromkeys((call.arrival_s, call.departure_s))
        ]
    line = dict(sorted(line.items(), key=lambda station: station[1]))
    found = (each for pair in combinations(ways, 2) for each in _meetings(pair, ways, line))
    meetings = tuple(sorted(found, key=lambda each: each.time_s))
    return TrainGraph(trains, line, meetings, tuple(warnings), ways)


def _in_one_day(trains: Mapping[str, Timetable]) -> dict[str, Timetable]:
    """The day begins after the longest time in which no train leaves, if that is half of it."""
    starts = sorted(train.calls[0].departure_s for train in trains.values())
    first = next((b for a, b in pairwise(starts) if b - a > DAY / 2), 0)

    def next_day(call: Call) -> Call:
        arrives, leaves = call.arrival_s + DAY, call.departure_s + DAY
        return replace(
            call,
            arrival=call.arrival and clock(arrives),
            passing=call.passing and clock(arrives),
            departure=call.departure and clock(leaves),
            arrival_s=arrives,
            departure_s=leaves,
        )

    return {
        name: replace(train, calls=tuple(map(next_day, train.calls)))
        if train.calls[0].departure_s < first
        else train
        for name, train in trains.items()
    }


def _posts(
    name: str, calls: Sequence[Call], line: dict[str, float], warnings: list[str]
) -> list[float]:
    """Where each of a train's stations lies on the line, to which any new ones are added."""
    if len({call.station.casefold() for call in calls}) < len(calls):
        raise refusal(f"{name} comes to a station twice", "Make each journey a train of its own")
    known = {station.casefold(): km for station, km in line.items()}
    shared = [call for call in calls if call.station.casefold() in known]
    if not line:
        line.update((call.station, call.km) for call in calls)
        return list(line.values())
    if len(shared) < 2:
        advice = "Spell the stations alike in each, and put the longest journey first"
        raise refusal(f"{name} does not share two stations with the trains before it", advice)
    ties = [(call.km, known[call.station.casefold()]) for call in shared]
    way = math.copysign(1, ties[-1][1] - ties[0][1])
    for (one, other), (a, b) in zip(pairwise(shared), pairwise(ties), strict=True):
        own, theirs = b[0] - a[0], (b[1] - a[1]) * way
        if theirs <= 0:
            raise refusal(f"{name} has {one.station} and {other.station} in another order")
        if abs(own - theirs) > _DISAGREEMENT * theirs:
            warnings.append(
                f"{name} has {own:g} km from {one.station} to {other.station}, and the trains "
                f"before it {theirs:g} km. Its times are kept, and drawn on their line."
            )
    low, high = min(known.values()), max(known.values())
    posts = []
    for call in calls:
        within = min(max(call.km, ties[0][0]), ties[-1][0])
        tie, beyond = _at(ties, within), (call.km - within) * way
        posts.append(tie + beyond)
        if call not in shared:
            line[call.station] = posts[-1]
            if beyond and _sign((high if beyond > 0 else low) - tie):
                warnings.append(f"{name}: {call.station} is taken to be on the line, not a branch.")
    return posts


def _at(curve: Curve, x: float) -> float:
    index = min(max(bisect_right(curve, (x, math.inf)), 1), len(curve) - 1)
    (x0, y0), (x1, y1) = curve[index - 1], curve[index]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0) if x1 > x0 else y1


def _meetings(
    names: tuple[str, str], ways: Mapping[str, Curve], line: Mapping[str, float]
) -> Iterator[Meeting]:
    one, other = ways[names[0]], ways[names[1]]
    begin, end = max(one[0][0], other[0][0]), min(one[-1][0], other[-1][0])
    forwards = [way[-1][1] > way[0][1] for way in (one, other)]
    moments = sorted({moment for moment, _ in (*one, *other) if begin <= moment <= end})
    gaps = [(moment, _at(one, moment) - _at(other, moment)) for moment in moments]
    # Between two of those moments both run steadily, so they draw level there at most once.
    for (t0, g0), (t1, g1) in list(pairwise(gaps)):
        if _sign(g0) * _sign(g1) < 0:
            gaps.append((t0 + (t1 - t0) * g0 / (g0 - g1), 0.0))
    spells = [(sign, next(run)[0]) for sign, run in groupby(sorted(gaps), lambda g: _sign(g[1]))]
    signs = [0, *(sign for sign, _ in spells), 0]
    for before, (sign, moment), after in zip(signs, spells, signs[2:], strict=False):
        if sign:
            continue
        kind: Literal["cross", "overtake", "together"] = "together"
        trains, km = names, _at(one, moment)
        if forwards[0] != forwards[1]:
            kind = "cross"
        elif before * after < 0:
            kind, trains = "overtake", names if (after > 0) == forwards[0] else names[::-1]
        station = next((name for name, post in line.items() if not _sign(post - km)), None)
        legs = (pair for pair in pairwise(line) if line[pair[0]] < km < line[pair[1]])
        between = None if station else next(legs)
        yield Meeting(trains, kind, clock(moment), moment, km, station, between)


def _sign(km: float) -> int:
    return (km > _SAME_KM) - (km < -_SAME_KM)
