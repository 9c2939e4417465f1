"""`watchdog`: write the watchdog script of a DCC-EX command station."""

import sys
from typing import Annotated

import typer

from autocombinator.cli.common import RigOption, StationArgument


def register(app: typer.Typer) -> None:
    app.command()(watchdog)


def watchdog(
    station: StationArgument,
    rig: RigOption,
    device: Annotated[
        str | None, typer.Option(help="Which command station, if the rig has several.")
    ] = None,
) -> None:
    """Print the watchdog script for a rig's DCC-EX command station."""
    from autocombinator.files.problems import InputError, Problem
    from autocombinator.files.rig import load_rig
    from autocombinator.files.station import load_station
    from controller.station.names import listed
    from hal.dcc_ex_script import Script, has_script

    wired = load_rig(rig, load_station(station))
    names = [name for name in wired.devices if has_script(wired, name)]
    if not names:
        advice = "Give the dcc-ex module watchdog: {timeout: 1s}, with no heartbeat"
        raise InputError(Problem("No module of this rig takes a watchdog script", advice, rig))
    chosen = [name for name in names if device in (None, name)]
    if len(chosen) != 1:
        cause = f"{device} takes no script" if device else "Several modules take a script"
        raise InputError(Problem(cause, f"Give --device {listed(names, 'or')}", rig))
    print(Script(wired, chosen[0]).text(), end="")
    print("Add this to myAutomation.h, and upload the firmware again.", file=sys.stderr)
