"""`init`: write a station and a rig to start from."""

import os.path
from pathlib import Path
from typing import Annotated

import typer

from autocombinator.files import bundled
from autocombinator.files.problems import InputError, Problem

_EXAMPLE = "passing-loop"
_SUPERVISION = """\
# Alarms for a train that passes a signal at stop, and for one that vanishes.
supervision: true
"""


def register(app: typer.Typer) -> None:
    @app.command()
    def init(
        folder: Annotated[Path, typer.Argument(help="It is made if it does not exist.")] = Path(),
    ) -> None:
        """Write a station.yaml and a rig.yaml to start from."""
        station, rig = folder / "station.yaml", folder / "rig.yaml"
        advice = "Nothing was written. Name another folder: autocombinator init FOLDER"
        if taken := [path for path in (station, rig) if os.path.lexists(path)]:
            raise InputError(Problem("The file exists", advice, str(path)) for path in taken)

        texts = {
            station: bundled.path("stations", _EXAMPLE).read_text("utf-8") + _SUPERVISION,
            rig: bundled.path("rigs", _EXAMPLE)
            .read_text("utf-8")
            .replace(f"{_EXAMPLE} --rig {_EXAMPLE}", f"{station.name} --rig {rig.name}"),
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for path, text in texts.items():
                with path.open("x", encoding="utf-8") as file:
                    file.write(text)
                print(f"Wrote {path}")
        except OSError as error:
            cause = f"It cannot be written: {error.strerror}"
            raise InputError(Problem(cause, "Name another folder", str(error.filename))) from None
        first, second = (f'"{path}"' if " " in str(path) else path for path in texts)
        print(f"Next: autocombinator check {first} --rig {second}")
