"""`sketch`: hand out the program for an Arduino."""

import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from autocombinator.files.problems import InputError, Problem

_NAME = "autocombinator_io"


def register(app: typer.Typer) -> None:
    app.command()(sketch)


def sketch(
    folder: Annotated[Path, typer.Argument(help="The sketch's folder.")] = Path(_NAME),
) -> None:
    """Write the sketch that makes an Arduino an I/O module."""
    source = (files("hal.drivers") / _NAME / f"{_NAME}.ino").read_bytes()
    # The Arduino IDE opens only a sketch that is named after its folder.
    path = folder / f"{folder.resolve().name}.ino"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (path.is_file() and path.read_bytes() == source):
            with path.open("xb") as file:
                file.write(source)
    except FileExistsError as error:
        problem = Problem(
            "This exists already, and is left alone", "Name another folder", error.filename
        )
        raise InputError(problem) from None
    except OSError as error:
        cause = f"The sketch cannot be written: {error.strerror}"
        raise InputError(Problem(cause, "Name another folder", str(path))) from None
    print(path)
    print("Open it in the Arduino IDE, and upload it as it is.", file=sys.stderr)
