"""`draft`: write a whole rig for a station, and list its wires."""

import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from autocombinator.cli.common import StationArgument
from autocombinator.drafting.modules import MODULES
from autocombinator.files.problems import InputError, Problem

_POINTS = ("until-proved", "pulse", "held", "one-coil")
_SIGNALS = ("lamps", "relay", "motors", "pulse")
_Size = Annotated[
    int | None, typer.Option(min=1, max=2000, help="How many a module has, if its kind varies.")
]


def register(app: typer.Typer) -> None:
    app.command()(draft)


def draft(
    station: StationArgument,
    file: Annotated[Path, typer.Argument(help="The rig file to write.")] = Path("rig.yaml"),
    module: Annotated[str, typer.Option(help=f"One of {', '.join(MODULES)}.")] = "modbus-tcp",
    points: Annotated[str, typer.Option(help=f"One of {', '.join(_POINTS)}.")] = _POINTS[0],
    signals: Annotated[str, typer.Option(help=f"One of {', '.join(_SIGNALS)}.")] = _SIGNALS[0],
    desk: Annotated[bool, typer.Option("--desk", help="Add buttons and lamps for routes.")] = False,
    call_on: Annotated[
        bool, typer.Option("--call-on", help="Add the call-on aspect where it can be used.")
    ] = False,
    inputs: _Size = None,
    outputs: _Size = None,
    emulated: Annotated[
        bool, typer.Option("--emulated", help="Put the modules where emulate can serve them.")
    ] = False,
) -> None:
    """Write a rig file for a station, and print its wiring list."""
    from autocombinator.drafting.draft import Draft
    from autocombinator.drafting.needs import Choices
    from autocombinator.files.rig import load_rig
    from autocombinator.files.station import load_station

    kind = MODULES[_chosen("--module", module, MODULES)]
    if kind.fixed and (inputs or outputs):
        raise InputError(
            Problem(f"The size of {kind.title} is fixed", "Leave out --inputs and --outputs")
        )
    kind = replace(kind, inputs=inputs or kind.inputs, outputs=outputs or kind.outputs)
    choices = Choices(
        _chosen("--points", points, _POINTS), _chosen("--signals", signals, _SIGNALS), desk, call_on
    )
    layout = load_station(station)
    drafted = Draft(layout, kind, choices, emulated)
    text = drafted.rig_file()
    # The reader has the last word on what a rig may be.
    with TemporaryDirectory() as folder:
        (trial := Path(folder) / "rig.yaml").write_text(text, "utf-8")
        try:
            load_rig(trial, layout)
        except InputError as error:
            advice = "Nothing was written. Choose another module or drive"
            raise InputError(Problem(error.problems[0].cause, advice)) from None
    _write(file, text)
    print("\n".join(drafted.wiring_list()), flush=True)
    first, second = (f'"{path}"' if " " in str(path) else path for path in (station, file))
    print(
        f"Wrote {file}, for {drafted.modules} module{'s' * (drafted.modules > 1)}", file=sys.stderr
    )
    print(f"Next: autocombinator check {first} --rig {second}", file=sys.stderr)


def _chosen(option: str, word: str, choices: Collection[str]) -> str:
    if word.lower() not in choices:
        raise InputError(
            Problem(f"{option} cannot be {word!r}", f"Choose from {', '.join(choices)}")
        )
    return word.lower()


def _write(file: Path, text: str) -> None:
    advice = "Name another: autocombinator draft STATION FILE"
    try:
        with file.open("x", encoding="utf-8") as opened:
            opened.write(text)
    except FileExistsError:
        raise InputError(Problem("The file exists, and is left alone", advice, str(file))) from None
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}"
        raise InputError(Problem(cause, advice, str(file))) from None
