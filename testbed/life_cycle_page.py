"""The page of life cycles, drawn from the tables that the controller runs.

python -m testbed.life_cycle_page > docs/life-cycles.md
"""

from collections.abc import Iterator

from controller.logic.life_cycles import POINT, ROUTE
from controller.program.state_table import Table

_OPENING = """\
# Life cycles

This page explains the states through which a route and a point pass. The
[safety rules](safety.md) say why.

Take an ordinary train. Its route is `free` until you ask for it. It is `setting` while its points
move, and `set` once they are proved. It is `entered` when the train passes the signal, `arrived`
when the train is in, and then `free` again. The other states are for when something else happens.

Each arrow in a drawing bears the number of a row in the table below it. In every
[scan](glossary.md), the controller takes the first row that fits. If none fits, the state stays as
it is. A row's *guard* is the name of its condition in the [PLC text](plc.md).

<!-- Made from the tables that the controller runs, in controller/logic/life_cycles.py:
python -m testbed.life_cycle_page > docs/life-cycles.md -->
"""

_ABOUT = {
    ROUTE: (
        "A route, or a group",
        "A signal is open only in `set`. A dashed box stands for several states.\n\n"
        "A group has one life cycle for each signal that it opens. "
        "A group that opens none has one for its points, and one for each way out that it lays.",
    ),
    POINT: ("A point, or another device", "A motor is driven to a position only in `moving`."),
}


def page() -> str:
    lines = [_OPENING]
    for table, (title, about) in _ABOUT.items():
        lines += [f"## {title}", "", about, "", *_drawing(table), "", *_rows(table), ""]
    return "\n".join(lines)


def _drawing(table: Table) -> Iterator[str]:
    """An arrow from more than half of the states is drawn once, or it would hide the rest."""
    yield from ("```mermaid", "stateDiagram-v2", f"    [*] --> {table.states[0]}")
    for number, row in enumerate(table.rows, 1):
        label = f"{number} {row.guard.replace('_', ' ')}"
        sources = row.sources
        if 2 * len(sources) > len(table.states):
            sources = (f"many{number}",)
            yield f'    state "{_summary(table, row.sources)}" as many{number}'
            yield f"    class many{number} many"
        yield from (f"    {source} --> {row.target}: {label}" for source in sources)
    yield from ("    classDef many fill:none,stroke-dasharray:4", "```")


def _summary(table: Table, sources: tuple[str, ...]) -> str:
    others = [state for state in table.states if state not in sources]
    if not others:
        return "any state"
    return f"any but {', '.join(others)}" if len(others) < 3 else ", ".join(sources)


def _rows(table: Table) -> Iterator[str]:
    yield from ("| Row | From | To | Guard | When |", "|---|---|---|---|---|")
    for number, row in enumerate(table.rows, 1):
        sources = _summary(table, row.sources) if len(row.sources) > 5 else ", ".join(row.sources)
        yield f"| {number} | {sources} | {row.target} | `{row.guard}` | {row.words} |"


if __name__ == "__main__":
    print(page(), end="")
