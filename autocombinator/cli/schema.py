"""`schema`: print the JSON Schema of a kind of file."""

import json
from enum import StrEnum
from typing import Annotated

import typer


class Kind(StrEnum):
    station = "station"
    rig = "rig"
    scenario = "scenario"
    locking = "locking"


def register(app: typer.Typer) -> None:
    @app.command()
    def schema(kind: Annotated[Kind, typer.Argument(case_sensitive=False)]) -> None:
        """Print a JSON Schema, for an editor to check files with."""
        from autocombinator.files.schemas import schema_of

        print(json.dumps(schema_of(kind), indent=2))
