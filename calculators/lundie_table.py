"""The table printed with Lundie's formula in the Revista de Obras Públicas, worked out again."""

from collections.abc import Iterator
from dataclasses import dataclass

from calculators.resistance import lundie
from calculators.result import Block, Result, Table

CLARK = "Clark's formula"
# The printed figures were rounded by hand. A wider gap than this is a misprint.
_ROUNDING = 0.12

# Source, mph, short tons, then lb/ton: as observed, and as printed for Lundie's formula.
_PRINTED = (
    ("Stroudley, 1885", 43.3, 376, 13.2, 14.1),
    ("Sinclair, 1892", 70, 270, 19.03, 21.1),
    ("Sinclair, 1892", 69.6, 270, 19.8, 21.2),
    ("Dudley, 1882", 51.43, 313, 16.9, 16.35),
    ("Philadelphia & Reading, 1889", 60, 242.5, 18.35, 19.0),
    ("Philadelphia & Reading, 1889", 63.5, 242.5, 19.8, 19.9),
    ("Central of New Jersey, 1892", 63.2, 213, 19.0, 20.2),
    (CLARK, 10, 100, 7.74, 7.04),
    (CLARK, 10, 200, 7.74, 6.6),
    (CLARK, 10, 300, 7.74, 6.4),
    (CLARK, 20, 100, 9.5, 10.06),
    (CLARK, 20, 200, 9.5, 9.2),
    (CLARK, 20, 300, 9.5, 9.8),
    (CLARK, 30, 100, 12.42, 13.1),
    (CLARK, 30, 200, 12.42, 11.8),
    (CLARK, 30, 300, 12.42, 11.3),
)


@dataclass(frozen=True)
class TableRow:
    source: str
    speed_mph: float
    weight_tons: float
    observed: float
    printed: float
    computed: float
    misprint: bool


@dataclass(frozen=True)
class ResistanceTable(Result):
    """Each row has the figure `printed` for Lundie's formula beside the one `computed` from it."""

    rows: tuple[TableRow, ...]
    unit: str = "lb/ton"
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        yield f"The article's table beside Lundie's formula, in {self.unit}"
        yield Table(
            ("Source", "mph", "Short tons", "Observed", "Printed", "Computed", ""),
            [
                (
                    row.source,
                    *(f"{n:g}" for n in (row.speed_mph, row.weight_tons)),
                    *(f"{n:.2f}" for n in (row.observed, row.printed, row.computed)),
                    "misprint" if row.misprint else "",
                )
                for row in self.rows
            ],
        )
        agree = sum(not row.misprint for row in self.rows)
        yield f"{agree} of the {len(self.rows)} printed figures are within {_ROUNDING} of ours."


def resistance_table() -> ResistanceTable:
    """The article's 16 rows: seven measurements, and nine values of Clark's formula."""
    rows = []
    for source, mph, tons, observed, printed in _PRINTED:
        computed = lundie(mph, tons)
        misprint = abs(computed - printed) > _ROUNDING
        rows.append(TableRow(source, mph, tons, observed, printed, computed, misprint))
    return ResistanceTable(tuple(rows))
