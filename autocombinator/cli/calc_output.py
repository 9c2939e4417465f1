"""What `calc` and `locking` share: their output options, and how a result is delivered."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from autocombinator.cli.common import warn
from autocombinator.extras import require_extra
from autocombinator.files.problems import InputError, Problem

if TYPE_CHECKING:
    from calculators.result import Result

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw it in a .svg, .png or .pdf file.")
]
Force = Annotated[bool, typer.Option("--force", help="Let --plot replace an existing file.")]

_KINDS = ("svg", "png", "pdf")


@contextmanager
def refusals(file: str | None = None) -> Iterator[None]:
    """Report a calculator's refusal as any other bad input."""
    from calculators import CalculatorError

    try:
        yield
    except CalculatorError as error:
        raise InputError(Problem(flaw.cause, flaw.advice, file) for flaw in error.flaws) from None


def deliver(result: "Result", as_json: bool, plot: Path | None, force: bool) -> None:
    if plot is not None:
        _save_plot(result, plot, force)
    text = json.dumps(result.as_dict(), indent=2, allow_nan=False) if as_json else result.report()
    # A console in a narrow code page shows an escape for a letter that it lacks.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    warn(result.warnings)


def _save_plot(result: "Result", path: Path, force: bool) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in _KINDS:
        raise InputError(Problem("A plot's name must end in .svg, .png or .pdf", file=str(path)))
    require_extra("calc")
    from calculators.plots.canvas import render

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        picture = render(result.plot(), kind)
    notes = {str(warning.message) for warning in caught if warning.category is UserWarning}
    # An SVG keeps its text as text, and the viewer finds a font for it.
    lacking = {note for note in notes if note.startswith("Glyph")}
    if lacking and kind != "svg":
        notes.add("The plot's font lacks some of these letters. An .svg file would show them.")
    try:
        with path.open("wb" if force else "xb") as stream:
            stream.write(picture)
    except FileExistsError:
        advice = "Choose another name, or add --force to replace it"
        raise InputError(Problem("This file exists", advice, str(path))) from None
    except OSError as error:
        cause = f"The plot cannot be written: {error.strerror}"
        raise InputError(Problem(cause, file=str(path))) from None
    warn(sorted(notes - lacking))
    print(f"Wrote {path}", file=sys.stderr)
