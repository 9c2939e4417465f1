"""The control table as a page to print. It loads nothing and runs nothing."""

from collections.abc import Iterator
from html import escape

from autocombinator.table.rows import HEADINGS, ControlTable

MOST_IN_MATRIX = 400
_COLUMNS_TO_A_SHEET = 56
_MOST_CONFLICTS = 400

_STYLE = """
@page { size: landscape; margin: 12mm; }
body { font: 10pt/1.3 system-ui, sans-serif; color: #000; background: #fff; }
h1 { font-size: 15pt; margin: 0 0 .3em; }
h2 { font-size: 12pt; break-after: avoid; }
p { margin: .3em 0; }
table { border-collapse: collapse; margin: .8em 0; }
th, td { border: 1px solid #777; padding: .15em .45em; text-align: left; vertical-align: top; }
td span { display: inline-block; }
tbody th, .routes td:nth-child(-n+3) { white-space: pre; }
tr { break-inside: avoid; }
.routes { width: 100%; }
.routes thead th { background: #eee; }
.warning { border: 2px solid; padding: .3em .5em; }
.together { break-before: page; }
.matrix { font-size: 7.5pt; line-height: 1.15; print-color-adjust: exact; }
.matrix td, .matrix thead th { padding: 0; min-width: 1.3em; text-align: center; }
.matrix thead th { vertical-align: bottom; }
.matrix thead span { writing-mode: vertical-rl; rotate: 180deg; white-space: pre; padding: .4em 0; }
.matrix tbody th { padding: 0 .4em; }
.no { background: #d8d8d8; }
.same { background: #555; }
"""
_MARKS = {True: "<td>&#9679;", False: '<td class="no">', None: '<td class="same">'}


def page(table: ControlTable, matrix_only: bool) -> Iterator[str]:
    station = table.station
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield f"<title>{escape(station.name)}: control table</title>\n<style>{_STYLE}</style>"
    yield f"<h1>{escape(station.name)}</h1>"
    working = "One at a time" if station.one_at_a_time else "Parallel working"
    yield (
        f"<p>{working}. Flank protection {'on' if station.flank else 'off'}. "
        f"Overlap {station.overlap:g} m. Release after {station.timers.release:g} s.</p>"
    )
    for omission in station.omissions:
        yield f'<p class="warning">Unsafe: {escape(omission)}.</p>'
    if not matrix_only:
        yield from _routes(table)
    yield from _together(table, new_sheet=not matrix_only)
    yield "</html>"


def _routes(table: ControlTable) -> Iterator[str]:
    yield '<table class="routes"><thead><tr>'
    yield "".join(f'<th scope="col">{heading}' for heading in HEADINGS) + "<tbody>"
    for name, *cells in table.cells(_MOST_CONFLICTS):
        yield f'<tr><th scope="row">{escape(name)}' + "".join(map(_cell, cells))
    yield "</table>"
    yield from (f"<p>{escape(note)}</p>" for note in table.notes())


def _cell(text: str) -> str:
    """Lines break between the items of a list, not at the hyphens and spaces in them."""
    lines = (escape(line).replace(", ", ",</span> <span>") for line in text.split("\n"))
    return f"<td>{'<br>'.join(f'<span>{line}</span>' for line in lines)}</td>"


def _together(table: ControlTable, new_sheet: bool) -> Iterator[str]:
    names = list(table.conflicts)
    yield '<h2 class="together">' if new_sheet else "<h2>"
    yield "Movements that can run together</h2>"
    if len(names) > MOST_IN_MATRIX:
        yield f"<p>Not drawn for more than {MOST_IN_MATRIX} routes. Use --matrix --csv.</p>"
        return
    yield "<p>&#9679; The two can be set at the same time. Shaded: they conflict.</p>"
    rows = list(table.marks())
    for first in range(0, len(names), _COLUMNS_TO_A_SHEET):
        sheet = slice(first, first + _COLUMNS_TO_A_SHEET)
        yield '<table class="matrix"><thead><tr><td>'
        yield "".join(f'<th scope="col"><span>{escape(name)}</span>' for name in names[sheet])
        yield "<tbody>"
        for name, marks in rows:
            cells = "".join(f"{_MARKS[mark]}</td>" for mark in marks[sheet])
            yield f'<tr><th scope="row">{escape(name)}{cells}'
        yield "</table>"
