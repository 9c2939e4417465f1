"""`locking`: the lever-locking analyser."""

from typing import Annotated

import typer

from autocombinator.cli.calc_output import Force, Json, Plot, deliver, refusals


def register(app: typer.Typer) -> None:
    app.command()(locking)


def locking(
    file: Annotated[str, typer.Argument(help="A locking file, a station, or a bundled name.")],
    station: Annotated[
        bool, typer.Option("--station", help="Take a bundled name as that of a station.")
    ] = False,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Analyse the locks between levers, or those that a station's routes and groups need."""
    from autocombinator.files import bundled
    from autocombinator.files.locking import analyse_file, is_station

    only_a_station = file in set(bundled.names("stations")) - set(bundled.names("lockings"))
    path = bundled.locate("stations" if station or only_a_station else "lockings", file)
    if station or is_station(path):
        from autocombinator.files.station import load_station
        from autocombinator.station_levers import compare_station

        with refusals(str(path)):
            comparison = compare_station(load_station(path), str(path))
        deliver(comparison, as_json, plot, force)
        return
    result = analyse_file(path)
    deliver(result, as_json, plot, force)
    if not result.sound:
        raise typer.Exit(1)
