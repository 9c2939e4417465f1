"""`io`: watch the wires."""

from typing import Annotated

import typer

from autocombinator.cli.common import RigOption, StationArgument


def register(app: typer.Typer) -> None:
    @app.command()
    def io(
        station: StationArgument,
        rig: RigOption,
        once: Annotated[
            bool, typer.Option("--once", help="Print one reading. Exit 1 if a module is silent.")
        ] = False,
    ) -> None:
        """Show every channel of a rig live, by name and address. It writes nothing."""
        from autocombinator.files.rig import load_rig
        from autocombinator.files.station import load_station
        from autocombinator.terminal.watch import watch

        if not watch(load_rig(rig, load_station(station)), once=once):
            raise typer.Exit(1)
