"""What `check` would say of the file, with the things on the plan that each remark concerns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from autocombinator.editor.reading import TABLES, Reading, Thing
from autocombinator.files.problems import Problem
from controller.station.build import build_station
from controller.station.faults import Fault, StationError
from controller.station.hazards import hazards
from controller.station.model import Station

_MOST_FAULTS = 100
_KINDS: dict[str, Literal["element", "signal", "end", "device"]] = {
    **dict.fromkeys(TABLES.values(), "element"),
    "signals": "signal",
    "ends": "end",
    "devices": "device",
}


@dataclass(frozen=True)
class Remark:
    level: Literal["error", "warning"]
    text: str
    things: list[Thing]
    line: int | None = None


@dataclass(frozen=True)
class Checked:
    station: Station | None
    """None if there are errors."""
    remarks: list[Remark]


def check(reading: Reading) -> Checked:
    station, faults = None, tuple[Fault, ...]()
    try:
        station = build_station(reading.description)
    except StationError as error:
        faults = error.faults[:_MOST_FAULTS]
    finder = _Finder(reading, station)

    def error_at(problem: Problem, *where: str | int) -> Remark:
        own = [*finder.at(*map(str, where[:2]))] if len(where) > 1 else []
        things = list(dict.fromkeys([*own, *finder.named_in(problem.cause)]))
        return Remark("error", str(Problem(problem.cause, problem.advice)), things, problem.line)

    errors = [error_at(problem) for problem in reading.problems]
    known = {problem.line for problem in reading.problems}
    for fault in faults:
        problem = reading.document.problem(fault.where, fault.cause, fault.advice)
        errors += [error_at(problem, *fault.where)] * (problem.line not in known)
    if errors or station is None:
        return Checked(None, errors)
    warnings = [*(f"{text}. This is unsafe" for text in station.omissions), *station.warnings]
    return Checked(station, [Remark("warning", w, [*finder.named_in(w)]) for w in warnings])


def causes(reading: Reading, station: Station, breach: str) -> list[str]:
    """The warnings that can explain an accident. Those that concern its place come first."""
    finder = _Finder(reading, station)
    unseen = {Thing("element", n) for n, e in station.plan.elements.items() if not e.detected}
    place, blind = set(finder.named_in(breach)), {hazard.text for hazard in hazards(station)}
    named = {text: set(finder.named_in(text)) for text in (*station.omissions, *station.warnings)}
    found = [t for t in named if t in station.omissions or t in blind or named[t] & unseen]
    return sorted(found, key=lambda text: not named[text] & place)


class _Finder:
    """Remarks are sentences, so what they concern is found by the names in them."""

    def __init__(self, reading: Reading, station: Station | None) -> None:
        self._reading, plan = reading, reading.plan
        self._things: dict[str, list[Thing]] = {}
        for element in plan.elements.values():
            for name in {element.name, element.section}:
                self._things.setdefault(name, []).append(Thing("element", element.name))
        for table in ("devices", "ends", "signals"):
            for name in getattr(reading.description, table):
                self._things.setdefault(name, []).extend(self.at(table, name))
        for name in (*reading.description.routes, *reading.description.groups):
            self._things[name] = list(self.at("routes", name))
        for name, route in station.routes.items() if station else ():
            self._things[name] = [Thing("signal", signal) for signal in route.signals]
        self._longest = max(map(len, self._things), default=0)

    def at(self, table: str, name: str) -> Iterator[Thing]:
        if table == "routes" and (route := self._reading.description.routes.get(name)):
            table, name = "signals", route.entrance
        if table in _KINDS and self._reading.has(thing := Thing(_KINDS[table], name)):
            yield thing

    def named_in(self, text: str) -> Iterator[Thing]:
        found: dict[Thing, None] = {}
        ends = [gap.start() for gap in re.finditer(r"(?![\w-])", text)]
        done = 0
        for start in (word.start() for word in re.finditer(r"(?<![\w.-])\S", text)):
            fitting = [end for end in ends if done <= start < end <= start + self._longest]
            end = next((end for end in reversed(fitting) if text[start:end] in self._things), 0)
            if end and not _is_a_word(text, start, end):
                found.update(dict.fromkeys(self._things[text[start:end]]))
                done = end
        yield from found


def _is_a_word(text: str, start: int, end: int) -> bool:
    """Of the sentence itself, though something has it for a name: "a train", "5 s"."""
    name, rest = text[start:end], text[end:]
    if name in ("a", "A"):
        return bool(re.match(r" (train|route|section|detector|signal|track|second|coll)", rest))
    return name.isdigit() and bool(re.match(r"(\.\d+)? [sm]\b", rest))
