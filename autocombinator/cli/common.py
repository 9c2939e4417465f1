"""What many commands share."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

_RIG = "A rig file, or the name of a bundled rig."

StationArgument = Annotated[
    str, typer.Argument(help="A station file, or the name of a bundled station.")
]
RigOption = Annotated[str, typer.Option(help=_RIG)]
OptionalRig = Annotated[str | None, typer.Option(help=_RIG)]


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
