"""The control table on a terminal."""

from collections.abc import Iterator
from itertools import compress

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from autocombinator.table.rows import HEADINGS, ControlTable

_MOST_CONFLICTS = 24
# Rich lays out about a hundred rows a second, and prints nothing until it has done them all.
_MOST_IN_COLUMNS = 300
_PIPED_WIDTH = 160
_MARKS = {True: "o", False: ".", None: "\\"}


def print_table(table: ControlTable) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, _PIPED_WIDTH)
    rows = list(table.cells(_MOST_CONFLICTS))
    console.print(table.station.name, style="bold")

    # The longest word of a column must fit, since a name that is broken cannot be read or found.
    words = [{w for row in rows for w in row[n].split()} for n in range(len(HEADINGS))]
    widths = [
        max(map(cell_len, (name, *found))) for name, found in zip(HEADINGS, words, strict=True)
    ]
    used = [bool(found) for found in words]
    spare = console.width - sum(compress(widths, used)) - 2 * sum(used)
    if len(rows) > _MOST_IN_COLUMNS or spare < sum(used):
        print(*_paragraphs(rows), sep="\n")
    elif rows:
        grid = Table(box=box.HORIZONTALS, show_edge=False, show_lines=True, padding=(0, 1, 0, 0))
        for number in compress(range(len(HEADINGS)), used):
            is_list = number > HEADINGS.index("To")
            grid.add_column(HEADINGS[number], min_width=widths[number], no_wrap=not is_list)
        for row in rows:
            grid.add_row(*map(Text, compress(row, used)))
        console.print(grid)
    if notes := list(table.notes()):
        print("", *notes, sep="\n")


def _paragraphs(rows: list[tuple[str, ...]]) -> Iterator[str]:
    for name, *cells in rows:
        yield f"\n{name}"
        for heading, cell in zip(HEADINGS[1:], cells, strict=True):
            if cell:
                yield f"  {heading:<10} " + cell.replace("\n", "; ")


def print_matrix(table: ControlTable) -> None:
    """Columns go by the numbers of the rows, written downwards, so that each takes one place."""
    count = len(table.conflicts)
    digits = len(str(count))
    width = max(map(cell_len, table.conflicts), default=0)
    gap = " " if count <= 40 else ""
    print(f"{table.station.name}: o can be set together, . cannot\n")
    numbers = [f"{number:>{digits}}" for number in range(1, count + 1)]
    for place in range(digits):
        print(" " * (digits + width + 2), gap.join(number[place] for number in numbers))
    for number, (name, marks) in zip(numbers, table.marks(), strict=True):
        padding = " " * (width - cell_len(name))
        print(f"{number} {name}{padding} ", gap.join(_MARKS[mark] for mark in marks))
