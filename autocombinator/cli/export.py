"""`export`: the station's logic for a PLC."""

import sys
from typing import Annotated

import typer

from autocombinator.cli.common import OptionalRig, StationArgument, warn


def register(app: typer.Typer) -> None:
    @app.command()
    def export(
        station: StationArgument,
        rig: OptionalRig = None,
        allow_unsafe: Annotated[
            bool,
            typer.Option("--allow-unsafe", help="Export a table that leaves out sections."),
        ] = False,
        as_aiger: Annotated[
            bool,
            typer.Option("--aiger", help="Write the logic with trains, for a model checker."),
        ] = False,
    ) -> None:
        """Print the logic for a PLC, as IEC 61131-3 Structured Text."""
        from autocombinator.files.problems import InputError, Problem
        from autocombinator.files.rig import load_rig
        from autocombinator.files.station import load_station
        from controller.export.listing import ExportError
        from controller.export.structured_text import cautions, structured_text

        if as_aiger:
            _write_aiger(station, rig)
            return
        model = load_station(station)
        wired = None if rig is None else load_rig(rig, model)
        if model.omissions and not allow_unsafe:
            advice = "Mend the table, or export it all the same with --allow-unsafe"
            raise InputError(Problem(omission, advice, station) for omission in model.omissions)
        try:
            text = structured_text(model, wired)
        except ExportError as error:
            raise InputError(Problem(*fault, rig or station) for fault in error.faults) from None
        warn(cautions(model, wired))
        typer.echo(text, nl=False)


def _write_aiger(station: str, rig: str | None) -> None:
    from autocombinator.files.problems import InputError, Problem
    from autocombinator.files.station import load_station
    from controller.logic.build import build_program
    from controller.proof.aiger import aiger

    if rig is not None:
        raise InputError(Problem("--aiger writes no wiring", "Leave out --rig"))
    model = load_station(station)
    if sys.stdout.isatty():
        advice = "Send it to a file: add '> station.aig' to the command"
        raise InputError(Problem("AIGER is not text, and cannot be shown here", advice))
    typer.echo(aiger(model, build_program(model)), nl=False)
