"""A CSV file, however a spreadsheet or a logger saved it. What is ambiguous is refused by name."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from autocombinator.files.document import MAX_PROBLEMS, report
from autocombinator.files.headings import Column, place_columns, read_heading, unit_fault
from autocombinator.files.problems import InputError, Problem
from autocombinator.files.text import read_text
from calculators.errors import CalculatorError, refusal
from calculators.numerals import decimal_mark, in_doubt, read_numeral, split_number
from calculators.units import convert
from controller.station.names import listed, nearest

MAX_ROWS = 200_000
MAX_TITLE_ROWS = 50

_SUMS = ("total", "totals", "subtotal", "grand total", "sum")
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]
    """By the column's name. Empty cells are left out."""


@dataclass
class Sheet:
    file: str
    columns: Mapping[str, Column]
    """Those that the file has."""
    units: Mapping[str, str]
    """As the headings give them."""
    rows: Sequence[Row]
    problems: list[Problem]
    _mark: str | None = None
    _grouped: bool = False
    _unitless: set[str] = field(default_factory=set)

    def value(self, row: Row, name: str) -> float:
        """A cell's value in its column's own unit. Call it inside `checking`."""
        kind, text = self.columns[name].kind, row.cells.get(name)
        assert kind is not None
        if text is None:
            raise refusal(f"The {name} is missing")
        numeral, unit = split_number(text)
        if not numeral:
            raise refusal(f"The {name} {text[:40]!r} is not a number")
        # 1,234 is a thousand and more only in a file that is known to group its thousands.
        if in_doubt(numeral) and not (self._mark and (self._mark in numeral or self._grouped)):
            raise refusal(
                f"The {name} {numeral} could have a decimal mark or a thousands separator",
                "Say which the file's decimal mark is: --decimal point, or --decimal comma",
            )
        number, unit = read_numeral(numeral, self._mark), unit or self.units[name]
        if number and not unit and not kind.bare:
            if name in self._unitless:
                raise CalculatorError
            self._unitless.add(name)
            heading = f"{name} ({kind.examples.split()[0].lstrip('0123456789.').rstrip(',')})"
            advice = f"Put it in the heading, such as '{heading}', or after each number"
            raise refusal(f"The {name} {text} has no unit", advice)
        return convert(number, unit, kind)

    def first_unit(self, name: str) -> str:
        """That of the column's first value which has one, if there is any."""
        cells = (row.cells[name] for row in self.rows if name in row.cells)
        numbers = (each for each in map(split_number, cells) if each[0])
        return next(filter(None, (unit or self.units[name] for _, unit in numbers)), "")

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Note a refusal at the row's line, and carry on, so that all are reported together."""
        try:
            yield
        except CalculatorError as error:
            self.problems += [Problem(f.cause, f.advice, self.file, row.line) for f in error.flaws]
        if len(self.problems) > MAX_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise report(self.problems)

    def find_decimal_mark(self, given: str | None, delimiter: str) -> None:
        numbers = [name for name, column in self.columns.items() if column.kind]
        cells = {row.cells.get(name, "") for row in self.rows for name in numbers}
        numerals = {split_number(cell)[0] for cell in cells}
        marks = {mark for numeral in numerals if (mark := decimal_mark(numeral))}
        if not marks and delimiter == ",":
            # Where commas part the cells, a bare 1.234 has a decimal point.
            marks = {"."}
        self._mark = given or (marks.pop() if len(marks) == 1 else None)
        self._grouped = bool(given) or any("." in n and "," in n for n in numerals)


def read_sheet(path: Path, columns: Sequence[Column], decimal: str | None = None) -> Sheet:
    """The rows under the first line that has every required heading.

    `decimal` is "." or ",", for a file whose own numbers do not show which it uses.
    """
    file, text = str(path), read_text(path)
    delimiter, header_line, header = _find_header(text, columns, file)
    problems: list[Problem] = []
    places = place_columns(header, columns, problems, file, header_line)
    if problems:
        raise report(problems)

    rows: list[Row] = []
    for line, cells in _records(text, delimiter, file):
        filled = [cell for cell in cells if cell]
        comment = len(filled) == 1 and filled[0].startswith("#")
        if line <= header_line or comment or not filled or cells == header:
            continue
        if len(rows) + len(problems) >= MAX_ROWS:
            cause = f"The file has more rows than the limit of {MAX_ROWS:,}"
            raise InputError(Problem(cause, "Keep only the rows that are needed", file, line))
        if any(cell and not (i < len(header) and header[i]) for i, cell in enumerate(cells) if i):
            advice = "Quote any cell that holds a comma, or save the file with semicolons"
            problems.append(Problem("This row has a cell under no heading", advice, file, line))
            continue
        if filled[0].lower().rstrip(":") in _SUMS:
            problems.append(Problem("This row looks like a sum of others", "Remove it", file, line))
            continue
        given = {column.name: cells[i] for i, (column, _) in places.items() if i < len(cells)}
        rows.append(Row(line, {name: cell for name, cell in given.items() if cell}))
    found = {column.name: column for column, _ in places.values()}
    units = {column.name: unit for column, unit in places.values()}
    if rows and (below := _units_in(rows[0], found)):
        del rows[0]
        for name, unit in below.items():
            if units[name] not in ("", unit):
                cause = f"The {name} is in {units[name]} by its heading, but in {unit} below it"
                problems.append(Problem(cause, "Keep one", file, header_line))
        units |= below
    if not rows and not problems:
        raise InputError(Problem("There are no rows under the headings", "", file, header_line))
    sheet = Sheet(file, found, units, rows, problems)
    sheet.find_decimal_mark(decimal, delimiter)
    return sheet


def _units_in(row: Row, columns: Mapping[str, Column]) -> dict[str, str]:
    """The units, if this is the row in which a logger gives them under the headings."""
    units = {}
    for name, cell in row.cells.items():
        if (kind := columns[name].kind) and (unit := cell.strip("()[]-")):
            if unit_fault(unit, kind):
                return {}
            units[name] = unit
    return units


def _records(text: str, delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows after it, and they would be lost without a word.
            if any("\n" in cell and delimiter in cell.partition("\n")[2] for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            yield line, [" ".join(cell.split()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(Problem(f"This is not CSV: {error}", "", file, line)) from None


def _find_header(text: str, columns: Sequence[Column], file: str) -> tuple[str, int, list[str]]:
    required = [column.name for column in columns if column.required]
    best: tuple[set[str], int, list[str]] = set(), 1, []
    failure = None
    for delimiter in _DELIMITERS:
        filled = (record for record in _records(text, delimiter, file) if any(record[1]))
        try:
            for line, cells in islice(filled, MAX_TITLE_ROWS):
                names = {
                    found[0].name for cell in cells[:200] if (found := read_heading(cell, columns))
                }
                if names.issuperset(required):
                    return delimiter, line, cells
                if len(names) > len(best[0]):
                    best = names, line, cells
        except InputError as error:
            failure = failure or error
    names, line, cells = best
    if failure and not names:
        raise failure
    problems = []
    for name in required:
        if name not in names:
            meant = nearest(name, (re.split(r"[(\[]", cell)[0].strip() for cell in cells[:200]))
            advice = (
                f"Is it {meant!r}?" if meant else f"The headings must include {listed(required)}"
            )
            problems.append(Problem(f"There is no column headed {name!r}", advice, file, line))
    raise report(problems)
