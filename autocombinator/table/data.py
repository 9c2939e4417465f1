"""The control table for programs and spreadsheets. Rows are written as they are made."""

import csv
import json
from collections.abc import Iterable, Iterator
from typing import TextIO

from autocombinator.files.cells import safe_cell
from autocombinator.table.rows import ControlTable
from controller.station.plan import NORMAL, REVERSE

_COLUMNS = "name kind from to normal reverse sections undetected overlap flank needs conflicts"


def write_json(table: ControlTable, out: TextIO) -> None:
    station = table.station
    head = {"format": 1, "station": station.name, "unproved": table.unproved}
    out.write(f'{json.dumps(head)[:-1]}, "routes": [')
    for number, row in enumerate(table.rows()):
        out.write(f"{',' if number else ''}\n{json.dumps(row)}")
    out.write("\n]}\n")


def write_csv(table: ControlTable, out: TextIO, matrix: bool) -> None:
    plan = table.station.plan
    names = (*table.conflicts, *plan.elements, *plan.sections, *plan.signals, *plan.ends)
    positions = (word for name, found in plan.devices.items() for word in (name, *found.positions))
    if not all(name.isascii() for name in (*names, *positions)):
        # Without the mark, Excel reads UTF-8 as a Windows code page.
        out.write("\ufeff")
    rows = _matrix(table) if matrix else _routes(table)
    csv.writer(out, lineterminator="\n").writerows(map(safe_cell, row) for row in rows)


def _routes(table: ControlTable) -> Iterator[Iterable[str]]:
    yield _COLUMNS.split() + ["working"] * table.has_workings
    mark = {name: f"{name}*" for name in table.unproved}
    for row in table.rows():
        lists = (
            [row["from"]] if row["from"] else [move["from"] for move in row["moves"]],
            [row["to"]] if row["to"] else [m["to"] for m in row["moves"] if m["to"] is not None],
            [mark.get(name, name) for name, at in row["points"].items() if at == NORMAL],
            [mark.get(name, name) for name, at in row["points"].items() if at == REVERSE],
            row["sections"],
            row["undetected"],
            *table.held(row).values(),
            row["conflicts"],
        )
        working = ["; ".join(table.working(row))] * table.has_workings
        yield row["name"], row["kind"], *map(", ".join, lists), *working


def _matrix(table: ControlTable) -> Iterator[Iterable[str]]:
    words = {True: "yes", False: "no", None: ""}
    yield "together", *table.conflicts
    for name, marks in table.marks():
        yield name, *(words[mark] for mark in marks)
