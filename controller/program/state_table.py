"""A state machine as a table. In each scan it takes the first row that leaves its state and whose
guard holds."""

from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    sources: tuple[str, ...]
    guard: str
    target: str
    words: str


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    states: tuple[str, ...]
    """The first is the state at power-on."""
    rows: tuple[Row, ...]
