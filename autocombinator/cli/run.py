"""`run` and `demo`: the controller in real time."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from autocombinator.cli.common import OptionalRig, StationArgument

if TYPE_CHECKING:
    from autocombinator.terminal.printer import Printer

DEMO = "passing-loop"
_DEMO_SPEED = 2.0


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
) -> None:
    """Run the controller; without a rig, on the simulator.

    It reads one request a line. Type help for a list.
    """
    from autocombinator.files.rig import load_rig
    from autocombinator.files.station import load_station
    from autocombinator.session import open_session
    from autocombinator.terminal.foreground import run_in_foreground

    address = None if listen is None else _address(listen)
    layout = load_station(station)
    wires = None if rig is None else load_rig(rig, layout)
    with open_session(layout, wires, journal, allow_unsafe=allow_unsafe) as session:
        status = run_in_foreground(session, address)
    raise typer.Exit(status)


def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="No panel: run it in virtual time, and end.")
    ] = False,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where to serve the panel. Port 0 is any.")
    ] = "127.0.0.1:0",
    browser: Annotated[bool, typer.Option(help="Open the panel in a browser.")] = True,
) -> None:
    """Watch two trains cross at a passing loop, on the simulator."""
    if headless:
        from autocombinator.cli.simulate import simulate

        simulate(DEMO, DEMO)
        return

    from autocombinator.files.scenario import load_scenario
    from autocombinator.files.station import load_station
    from autocombinator.session import open_session
    from autocombinator.terminal.foreground import run_in_foreground
    from simulators.transcript import Line

    def begin(printer: "Printer") -> None:
        def narrate(line: Line) -> None:
            if line.voice in ("narrator", "FAILED"):
                printer.say(f"\n{line.text}\n")

        session.on_line = narrate
        session.pace.speed = _DEMO_SPEED
        session.play(scenario)

    address = _address(listen)
    layout = load_station(DEMO)
    scenario = load_scenario(DEMO, layout)
    with open_session(layout) as session:
        status = run_in_foreground(session, address, browse=browser, begin=begin)
    raise typer.Exit(status)


def _address(listen: str) -> tuple[str, int]:
    from autocombinator.panel.server import parse_listen

    return parse_listen(listen)
