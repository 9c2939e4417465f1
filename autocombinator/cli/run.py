"""`run` and `demo`: the controller in real time."""

from pathlib import Path
from typing import Annotated, NoReturn

import typer

from autocombinator.cli.common import OptionalRig, StationArgument

DEMO = "passing-loop"
_DEMO_SPEED = 2.0
_ANY_PORT = "127.0.0.1:0"


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(run)


def run(
    station: StationArgument,
    rig: OptionalRig = None,
    journal: Annotated[
        Path | None, typer.Option(help="Where to keep the journal. A rig has one by default.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Serve the panel and the HTTP API.")
    ] = None,
    allow_unsafe: Annotated[
        bool, typer.Option("--allow-unsafe", help="Run a control table that omits sections.")
    ] = False,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Play a lesson or a counter-example on the panel."),
    ] = None,
    broker: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="The MQTT broker that joins it to other stations."),
    ] = None,
) -> None:
    """Run the controller; without a rig, on the simulator.

    It reads one request a line. Type help for a list.
    """
    from autocombinator.files.problems import InputError, Problem
    from autocombinator.files.rig import load_rig
    from autocombinator.files.station import load_station
    from autocombinator.neighbours import parse_broker
    from autocombinator.session import open_session
    from autocombinator.terminal.foreground import run_in_foreground

    if scenario is not None:
        if rig is not None:
            advice = "Leave out --rig, or give the scenario to emulate"
            raise InputError(Problem("A scenario plays on the simulator, not on a rig", advice))
        if broker is not None:
            raise InputError(Problem("A scenario plays on one station alone", "Leave out --broker"))
        _play(station, scenario, listen or _ANY_PORT, browse=listen is None, journal=journal)
    address = None if listen is None else _address(listen)
    layout = load_station(station)
    wires = None if rig is None else load_rig(rig, layout)
    joined = None if broker is None else parse_broker(broker)
    with open_session(layout, wires, journal, allow_unsafe=allow_unsafe, broker=joined) as session:
        status = run_in_foreground(session, address)
    raise typer.Exit(status)


def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="No panel: run it in virtual time, and end.")
    ] = False,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where to serve the panel. Port 0 is any.")
    ] = _ANY_PORT,
    browser: Annotated[bool, typer.Option(help="Open the panel in a browser.")] = True,
    line: Annotated[
        bool, typer.Option("--line", help="Show two stations, and the single line between them.")
    ] = False,
    broker: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="With --line: an MQTT broker, in place of its own."),
    ] = None,
) -> None:
    """Watch two trains cross at a passing loop, on the simulator."""
    if line:
        from autocombinator.two_stations.demo import run_two_stations

        if listen != _ANY_PORT:
            raise typer.BadParameter("the panels of --line take free ports", param_hint="--listen")
        raise typer.Exit(run_two_stations(broker, headless=headless, browse=browser))
    if broker is not None:
        raise typer.BadParameter("it goes with --line", param_hint="--broker")
    if headless:
        from autocombinator.cli.simulate import simulate

        simulate(DEMO, DEMO)
        return

    _play(DEMO, DEMO, listen, browse=browser, speed=_DEMO_SPEED)


def _play(
    station: str,
    name: str,
    listen: str,
    *,
    browse: bool,
    journal: Path | None = None,
    speed: float = 1.0,
) -> NoReturn:
    from autocombinator.files.scenario import load_scenario
    from autocombinator.files.station import load_station
    from autocombinator.session import open_session
    from autocombinator.terminal.foreground import run_in_foreground

    address = _address(listen)
    layout = load_station(station)
    scenario = load_scenario(name, layout)
    # Nothing real is driven, and a counter-example is often that of an unsafe table.
    with open_session(
        layout, None, journal, allow_unsafe=True, period=scenario.period, alone=True
    ) as session:
        session.pace.speed = speed
        session.play(scenario)
        status = run_in_foreground(session, address, browse=browse)
    raise typer.Exit(status)


def _address(listen: str) -> tuple[str, int]:
    from autocombinator.panel.server import parse_listen

    return parse_listen(listen)
