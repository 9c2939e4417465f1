"""The track plan as a train meets it: lengths, ways through, and a train that suits them."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from controller.station.plan import End, Plan, Port

# Caps for full-size layouts, in metres and metres a second.
_LONGEST_TRAIN = 200.0
_TOP_SPEED = 25.0
_LONGEST_STOP = 10.0


class Leg(NamedTuple):
    """One way through one element."""

    element: str
    entry: Port
    exit: Port
    length: float

    def reversed(self) -> "Leg":
        return Leg(self.element, self.exit, self.entry, self.length)


@dataclass(frozen=True, slots=True)
class Stock:
    """A kind of train, in metres, seconds and kilograms."""

    length: float
    speed: float
    brake: float
    weight: float = 200_000.0

    @property
    def stopping_time(self) -> float:
        return self.speed / self.brake


class Ground:
    def __init__(self, plan: Plan, release: float) -> None:
        self.plan = plan
        self.signal_at = {s.at: s.name for s in plan.signals.values() if s.distant_for is None}
        self.shunts = {s.at for s in plan.signals.values() if s.shunt and s.at in plan.links}
        self.end_at: dict[Port, End] = {end.at: end for end in plan.ends.values()}
        self.section_of = {name: element.section for name, element in plan.elements.items()}
        self.elements_of: dict[str, list[str]] = {}
        for name, section in self.section_of.items():
            self.elements_of.setdefault(section, []).append(name)
        self.devices_over: dict[str, list[str]] = {}
        """The barriers and derailers on each section."""
        for device in plan.devices.values():
            for section in device.sections if device.kind == "device" else ():
                self.devices_over.setdefault(section, []).append(device.name)

        self._legs: dict[Port, dict[str | None, Leg]] = {}
        berth = self._short_berth()
        length = min(_LONGEST_TRAIN, 0.3 * berth)
        # The plan need give points no length, but a train must be able to stand on them.
        self._point_length = length / 6
        # A train that is lost from sight between two sections frees nothing.
        gaps = (1.25 * gap for gap in self._undetected_gaps())
        length = max([length, *(gap for gap in gaps if gap <= 0.8 * berth)])
        speed = min(_TOP_SPEED, length / 4)
        # Approach locking holds a route for `release`: a train must be at rest long before.
        self.stock = Stock(length, speed, speed / max(0.01, min(_LONGEST_STOP, release / 3)))

    def length(self, element: str) -> float:
        return self.plan.elements[element].length or self._point_length

    def legs(self, entry: Port) -> dict[str | None, Leg]:
        """The ways on from a port, by the position that each needs: None where none is needed."""
        legs = self._legs.get(entry)
        if legs is None:
            legs = self._legs[entry] = {
                position: Leg(entry.element, entry, leaving, self.length(entry.element))
                for leaving, position in self.plan.ways_through(entry)
            }
        return legs

    def is_plain(self, element: str) -> bool:
        """Nothing on it can move or foul, so that it can be run over without a route."""
        return self._is_track(element) and self.section_of[element] not in self.devices_over

    def way_in(self, end: End) -> list[Leg]:
        """From an end to the first signal, or to the last plain track."""
        way: list[Leg] = []
        entry: Port | None = end.at
        while entry is not None and self._is_track(entry.element):
            if way and not self.is_plain(entry.element):
                break
            way.append(self.legs(entry)[None])
            if way[-1].exit in self.signal_at:
                break
            entry = self.plan.links.get(way[-1].exit)
        return way

    def run_of(self, section: str) -> Set[str]:
        """The sections of the run of plain track that an undetected one is part of."""
        return self._plain_runs.get(section, {section})

    @cached_property
    def _plain_runs(self) -> dict[str, set[str]]:
        runs = ({self.section_of[name] for name in run} for run in self._runs(self.is_plain))
        return {section: run for run in runs for section in run}

    def _is_track(self, element: str) -> bool:
        return self.plan.elements[element].kind == "track"

    def _short_berth(self) -> float:
        """The lower quartile of the stretches of track on which trains are likely to stand."""
        marked = {port.element for port in (*self.signal_at, *self.end_at)}
        stretches = [
            (sum(self.plan.elements[name].length or 0 for name in run), not marked.isdisjoint(run))
            for run in self._runs(self._is_track)
        ]
        longest = max((length for length, _ in stretches), default=0)
        # A short stretch with no signal and no end only joins two points.
        berths = sorted(n for n, has_mark in stretches if n and (has_mark or n > longest / 10))
        return berths[len(berths) // 4] if berths else _LONGEST_TRAIN

    def _undetected_gaps(self) -> Iterator[float]:
        for run in self._runs(lambda name: not self.plan.elements[name].detected):
            yield sum(map(self.length, run))

    def _runs(self, belongs: Callable[[str], bool]) -> Iterator[list[str]]:
        """The elements that belong, gathered with their linked neighbours that do."""
        neighbours: dict[str, list[str]] = {n: [] for n in self.plan.elements if belongs(n)}
        for port, other in self.plan.links.items():
            if port.element in neighbours and other.element in neighbours:
                neighbours[port.element].append(other.element)
        seen: set[str] = set()
        for first in neighbours:
            if first not in seen:
                run = [first]
                seen.add(first)
                for name in run:
                    fresh = [n for n in dict.fromkeys(neighbours[name]) if n not in seen]
                    seen.update(fresh)
                    run.extend(fresh)
                yield run
