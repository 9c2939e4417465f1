"""What every result can do: print itself, show itself in a notebook, give plain data, and plot."""

import dataclasses
import html
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = "<"
    """`<` or `>` for each of the first columns. The rest are numbers, set to the right."""

    def sides(self) -> str:
        return self.align.ljust(len(self.header), ">")


Block = str | Table


class Result(ABC):
    """The base of every calculator's result. Each is a frozen dataclass."""

    warnings: tuple[str, ...]
    """Reasons to doubt the result."""

    _draw: ClassVar[Callable[["Result"], "Figure"]]
    """Set by the package. The figures need every kind of result, so a result cannot need them."""

    @abstractmethod
    def _blocks(self) -> Iterator[Block]:
        """The report: paragraphs and tables."""

    def as_dict(self) -> dict[str, Any]:
        """Plain data: what the command prints with `--json`."""
        return {"format": 1, **_plain(self)}

    def plot(self) -> "Figure":
        """A Matplotlib figure. A notebook shows it; `savefig` writes it to a file."""
        return Result._draw(self)

    def report(self) -> str:
        """What the command prints: the result as text, without its warnings."""
        return "\n\n".join(map(_as_text, self._blocks()))

    def __str__(self) -> str:
        return "\n\n".join([self.report(), *map(_as_text, self._cautions())])

    def _repr_html_(self) -> str:
        return "\n".join(map(_as_html, [*self._blocks(), *self._cautions()]))

    def _cautions(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]


def printable(text: str) -> str:
    """Users' names must not steer a terminal or break an SVG file."""
    joiners = "\u200c\u200d"  # Invisible, but part of the spelling in some scripts.
    return "".join(letter if letter.isprintable() or letter in joiners else " " for letter in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        # What is left out of the repr is there only for the plot.
        shown = [field.name for field in dataclasses.fields(value) if field.repr]
        return {name: _plain(getattr(value, name)) for name in shown}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


def _as_text(block: Block) -> str:
    if isinstance(block, str):
        return "\n".join(map(printable, block.split("\n")))
    rows = [[printable(cell) for cell in row] for row in (block.header, *block.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(_padded, row, block.sides(), widths)).rstrip() for row in rows)


def _width(cell: str) -> int:
    """A terminal gives two places to a Chinese, Japanese or Korean character."""
    return len(cell) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in cell)


def _padded(cell: str, side: str, width: int) -> str:
    return format(cell, f"{side}{width - _width(cell) + len(cell)}")


def _as_html(block: Block) -> str:
    if isinstance(block, str):
        return f'<p style="white-space: pre-wrap">{html.escape(block)}</p>'

    def row(tag: str, cells: Sequence[str]) -> str:
        return "".join(
            f'<{tag} style="text-align: {"left" if side == "<" else "right"}">'
            f"{html.escape(cell)}</{tag}>"
            for cell, side in zip(cells, block.sides(), strict=True)
        )

    rows = [row("th", block.header), *(row("td", cells) for cells in block.rows)]
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"
