"""The CSV file of a train's line: its stations, their distances, the speeds and the stops."""

from dataclasses import replace
from pathlib import Path

from autocombinator.files.headings import Column
from autocombinator.files.problems import InputError, Problem
from autocombinator.files.spreadsheet import Row, Sheet, read_sheet
from calculators import Leg, Timetable, build_timetable
from calculators.errors import refusal
from calculators.numerals import clock_seconds
from calculators.timetable import KILOMETRES, MILES, STOP
from calculators.units import DISTANCE, SPEED, system_of

MAX_STATIONS = 2000

_COLUMNS = (
    Column("station", also=("station name",)),
    Column("distance", DISTANCE.but(zero=True), required=False),
    Column("position", DISTANCE.but(name="position", signed=True, zero=True), required=False),
    Column("speed", SPEED.but(zero=True)),
    Column("stop", STOP, required=False, also=("stops", "dwell", "stop time", "dwell time")),
)
_NONE = ("-", "–", "—")


def read_timetable(path: Path, decimal: str | None = None, depart: str = "00:00") -> Timetable:
    """Its report is in the units of the file's speeds."""
    sheet = read_sheet(path, _COLUMNS, decimal)
    if ("distance" in sheet.columns) == ("position" in sheet.columns):
        cause = "One column must give either the distance or the position"
        advice = "A distance is from the station before; a position is a kilometre post"
        raise InputError(Problem(cause, advice, sheet.file))
    if not 2 <= len(sheet.rows) + len(sheet.problems) <= MAX_STATIONS:
        cause = f"A timetable needs from 2 to {MAX_STATIONS:,} stations"
        raise InputError(Problem(cause, file=sheet.file))
    rows = [Row(r.line, {k: v for k, v in r.cells.items() if v not in _NONE}) for r in sheet.rows]
    for row in rows:
        with sheet.checking(row):
            if "station" not in row.cells:
                raise refusal("The station's name is missing")
    for row in rows[:1]:
        with sheet.checking(row):
            _check_origin(sheet, row)
    distances, legs = _distances(sheet, rows), []
    for row in rows[1:]:
        with sheet.checking(row):
            if not (speed := sheet.value(row, "speed")):
                raise refusal("The speed must be more than zero")
            km, seconds = distances.get(row.line, 0), _stop(sheet, row)
            values = f"{km!r} km", f"{speed!r} km/h", f"{seconds!r} s"
            legs.append(Leg(row.cells.get("station", ""), *values))
    sheet.finish()
    ruler = KILOMETRES if system_of(sheet.first_unit("speed")) == "si" else MILES
    return replace(build_timetable(rows[0].cells["station"], legs, depart), _ruler=ruler)


def _check_origin(sheet: Sheet, row: Row) -> None:
    # Figures here would mean that each row describes the leg after its station, not before it.
    for name in ("distance", "speed"):
        if name in row.cells and sheet.value(row, name):
            raise refusal(
                f"The first station has a {name}, but no leg leads to it",
                "Each row gives the leg that ends at its station, so leave this cell empty",
            )
    if _stop(sheet, row):
        raise refusal(
            "The first station has a stop", "Leave it empty: --depart says when it leaves"
        )


def _distances(sheet: Sheet, rows: list[Row]) -> dict[int, float]:
    """The length of the leg that ends at each line's station."""
    found: dict[int, float] = {}
    before, way = None, 0.0
    for row in rows if "position" in sheet.columns else rows[1:]:
        with sheet.checking(row):
            if "distance" in sheet.columns:
                km = sheet.value(row, "distance")
            else:
                last, before = before, sheet.value(row, "position")
                if last is None:
                    continue
                if way * (before - last) < 0:
                    raise refusal("The positions turn back here", "They must all rise, or all fall")
                way, km = before - last, abs(before - last)
            if not km:
                raise refusal("This station is no distance from the one before")
            found[row.line] = km
    return found


def _stop(sheet: Sheet, row: Row) -> float:
    if "stop" not in row.cells:
        return 0
    seconds = clock_seconds(row.cells["stop"], sheet.units["stop"])
    return sheet.value(row, "stop") if seconds is None else seconds
