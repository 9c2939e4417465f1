"""The headings of a CSV file: which column each names, and in what unit."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

from autocombinator.files.problems import Problem
from calculators.errors import CalculatorError
from calculators.units import Measure, factor
from controller.station.names import listed, nearest

_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Measure | None = None
    """None for a column of text."""
    required: bool = True
    also: tuple[str, ...] = ()
    """Other headings that mean the same."""


def read_heading(cell: str, columns: Sequence[Column]) -> tuple[Column, str] | None:
    """The column and the unit in `Speed (km/h)`, `speed [mph]`, `speed_kmh` or `speed in m/s`."""
    bracketed = _BRACKETED.fullmatch(cell := cell.lstrip("# ")[:100])
    words, unit = (bracketed[1].strip(" _"), bracketed[2].strip()) if bracketed else (cell, "")
    for column in columns:
        for name in (column.name, *column.also):
            spelt = name.replace(" ", "[ _-]?")
            found = re.fullmatch(rf"{spelt}(?:[ _,/-]+(?:in[ _])?(.+))?", words, re.IGNORECASE)
            if found and not found[1]:
                return column, unit
            # "Speed limit" is some other column, not a speed in limits.
            if found and column.kind and not unit and not unit_fault(found[1], column.kind):
                return column, found[1]
    return None


def unit_fault(unit: str, kind: Measure) -> CalculatorError | None:
    try:
        factor(unit, kind)
    except CalculatorError as error:
        return error
    return None


def place_columns(
    header: list[str], columns: Sequence[Column], problems: list[Problem], file: str, line: int
) -> dict[int, tuple[Column, str]]:
    places = {i: found for i, cell in enumerate(header) if (found := read_heading(cell, columns))}
    names = [column.name for column, _ in places.values()]
    absent = [column.name for column in columns if column.name not in names]
    ignored = []
    for index, cell in enumerate(header):
        if index in places:
            column, unit = places[index]
            if names.count(column.name) > 1:
                problems.append(
                    Problem(f"Two columns give the {column.name}", "Keep one", file, line)
                )
            # A column of times may be headed (hh:mm:ss), which is no unit but does no harm.
            elif (
                unit and ":" not in unit and column.kind and (bad := unit_fault(unit, column.kind))
            ):
                problems.append(Problem(bad.flaws[0].cause, bad.flaws[0].advice, file, line))
        elif meant := nearest(re.split(r"[ _(\[]", cell)[0], absent):
            # Left out, a misspelt column of stops would give a wrong timetable that looks right.
            advice = f"Did you mean {meant}? If not, give it a heading less like that"
            problems.append(Problem(f"The heading {cell!r} is not known", advice, file, line))
        elif cell:
            ignored.append(repr(cell[:40]))
    if ignored and not problems:
        _log.warning("%s", Problem(f"Columns not used: {listed(ignored)}", file=file, line=line))
    return places
