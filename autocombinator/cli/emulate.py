"""`emulate`: the simulated field, served as a rig's real devices."""

from typing import Annotated

import typer

from autocombinator.cli.common import RigOption, StationArgument

_FASTEST = 20.0


def register(app: typer.Typer) -> None:
    app.command()(emulate)


def emulate(
    station: StationArgument,
    rig: RigOption,
    scenario: Annotated[
        str | None, typer.Option(help="Play the trains and faults of this scenario.")
    ] = None,
    speed: Annotated[
        float, typer.Option(help=f"How many times faster than life, from 1 to {_FASTEST:g}.")
    ] = 1.0,
) -> None:
    """Stand in for a rig's hardware, with the simulator behind it.

    It reads one instruction a line; type help for a list. Work it with `run` in another terminal.
    """
    from autocombinator.files.rig import load_rig
    from autocombinator.files.scenario import load_scenario
    from autocombinator.files.station import load_station
    from autocombinator.terminal.emulation import run_emulator

    # Slower than life, a motor would miss the controller's `timers.throw`.
    if not 1 <= speed <= _FASTEST:
        raise typer.BadParameter(f"it must be from 1 to {_FASTEST:g}", param_hint="--speed")
    layout = load_station(station)
    wires = load_rig(rig, layout)
    script = None if scenario is None else load_scenario(scenario, layout)
    raise typer.Exit(run_emulator(layout, wires, script, speed))
