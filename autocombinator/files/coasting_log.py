"""The CSV log of coasting runs: times and speeds, and perhaps each run's name and weight."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from autocombinator.files.headings import Column
from autocombinator.files.problems import InputError, Problem
from autocombinator.files.spreadsheet import Row, Sheet, read_sheet
from calculators import CalculatorError, Coasting, CoastingRun
from calculators.coasting import MOMENT, analyse_in
from calculators.errors import refusal
from calculators.numerals import clock_seconds, split_number
from calculators.timetable import DAY
from calculators.train import MPH_SPEED
from calculators.units import WEIGHT, Units, measure, system, system_as_given

MAX_RUNS = 500

_COLUMNS = (
    Column("time", MOMENT, also=("timestamp", "elapsed", "elapsed time")),
    Column("speed", MPH_SPEED, also=("velocity",)),
    Column("weight", WEIGHT, required=False, also=("mass",)),
    Column("run", required=False, also=("run name", "run id")),
)


@dataclass
class _Run:
    name: str
    tons: float | None
    lines: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    mph: list[float] = field(default_factory=list)


def analyse_logs(
    logs: Iterable[tuple[Path, str | None]],
    decimal: str | None,
    rotating_mass: str,
    units: Units | None,
) -> Coasting:
    """Analyse the runs of several files, each given with its weight if it has none of its own.

    With no `units`, the result is in those of the first speed and the first weight.
    """
    runs, places, speed_unit, weight_unit = [], [], "", ""
    problems: list[Problem] = []
    for path, weight in logs:
        if weight is not None:
            measure(weight, WEIGHT)
        try:
            sheet = read_sheet(path, _COLUMNS, decimal)
            speed_unit = speed_unit or sheet.first_unit("speed")
            weight_unit = weight_unit or split_number(weight or "")[1] or sheet.first_unit("weight")
            for run, lines in _read_runs(sheet, path.stem, weight):
                runs.append(run)
                places.append((str(path), lines))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    try:
        shown = system(units) if units else system_as_given(speed_unit or "km/h", weight_unit)
        return analyse_in(shown, runs, rotating_mass)
    except CalculatorError as error:
        for cause, advice, where in error.flaws:
            match where:
                case ("runs", int(index), *reading):
                    file, lines = places[index]
                    line = lines[int(reading[0]) if reading else 0]
                    problems.append(Problem(cause, advice, file, line))
                case _:
                    problems.append(Problem(cause, advice))
        raise InputError(problems) from None


def _read_runs(sheet: Sheet, stem: str, weight: str | None) -> list[tuple[CoastingRun, list[int]]]:
    """Each with the line of every reading."""
    if weight is not None and "weight" in sheet.columns:
        cause = "The weight is given both in the file and by --weight"
        raise InputError(Problem(cause, "Keep one", sheet.file))
    runs: dict[tuple[str, float | None], _Run] = {}
    name, tons = "", None
    for row in sheet.rows:
        with sheet.checking(row):
            # A name or a weight holds until the next is given, as under a merged cell.
            if row.cells.get("run", name) != name:
                name = row.cells["run"]
                tons = next((run.tons for run in runs.values() if run.name == name), None)
            if "weight" in row.cells:
                before, tons = tons, sheet.value(row, "weight")
                if name and before not in (None, tons):
                    raise refusal(f"The weight changes within run {name}")
            elif tons is None and "weight" in sheet.columns:
                raise refusal("The weight is missing", "Give it in the first row of each run")
            run = runs.setdefault((name, tons), _Run(name, tons))
            seconds, mph = _moment(sheet, row, run), sheet.value(row, "speed")
            run.lines.append(row.line)
            run.seconds.append(seconds)
            run.mph.append(mph)
        if len(runs) > MAX_RUNS:
            cause = f"The file has more runs than the limit of {MAX_RUNS}"
            raise InputError(
                Problem(cause, "Check the run and weight columns", sheet.file, row.line)
            )
    sheet.finish()

    found = []
    for number, run in enumerate(runs.values(), 1):
        title = run.name or (stem if len(runs) == 1 else f"{stem} {number}")
        heavy = weight if run.tons is None else f"{run.tons!r} ton"
        found.append((CoastingRun(run.seconds, run.mph, "mph", heavy, name=title), run.lines))
    return found


def _moment(sheet: Sheet, row: Row, run: _Run) -> float:
    text = row.cells.get("time", "")
    if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise refusal(
                f"{text[:40]!r} is not a time", "Write it like 2024-05-31 14:05:09"
            ) from None
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    seconds = clock_seconds(text, sheet.units["time"])
    if seconds is None:
        return sheet.value(row, "time")
    # A clock that falls back by most of a day has passed midnight.
    return seconds + DAY if run.seconds and run.seconds[-1] - seconds > DAY / 2 else seconds
