"""`commission`: test the wiring, one device at a time."""

from typing import Annotated

import typer

from autocombinator.cli.common import RigOption, StationArgument


def register(app: typer.Typer) -> None:
    @app.command()
    def commission(
        station: StationArgument,
        rig: RigOption,
        only: Annotated[
            list[str] | None,
            typer.Option(
                metavar="NAME", help="Test only this point, signal or section. May be repeated."
            ),
        ] = None,
        yes: Annotated[
            bool, typer.Option("--yes", help="Work every point and signal without asking.")
        ] = False,
    ) -> None:
        """Work each point and signal in turn, to test the wiring."""
        from autocombinator.files.rig import load_rig
        from autocombinator.files.station import load_station
        from autocombinator.terminal.commissioning import commission

        loaded = load_station(station)
        if not commission(loaded, load_rig(rig, loaded), only or [], ask=not yes):
            raise typer.Exit(1)
