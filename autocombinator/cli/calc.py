"""`calc`: the engineering calculators."""

from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from autocombinator.cli.calc_output import Force, Json, Plot, deliver, refusals
from autocombinator.extras import require_extra
from autocombinator.files.problems import InputError, Problem


class Units(StrEnum):
    imperial = "imperial"
    si = "si"


class Service(StrEnum):
    passenger = "passenger"
    freight = "freight"
    tram = "tram"


class Mark(StrEnum):
    point = "point"
    comma = "comma"


def _value(words: str) -> Any:
    return typer.Option(metavar="VALUE", help=words)


UnitsOption = Annotated[
    Units | None,
    typer.Option(
        case_sensitive=False,
        help="The units of the result. Usually those of the speed given; with --json, imperial.",
    ),
]
Decimal = Annotated[
    Mark | None, typer.Option(help="The file's decimal mark, where its numbers leave it in doubt.")
]
_MARKS = {None: None, Mark.point: ".", Mark.comma: ","}


def _asked(units: Units | None, as_json: bool) -> Literal["imperial", "si"] | None:
    """None follows the input. A program that reads the JSON must not find its units changed."""
    return units.value if units else "imperial" if as_json else None


def register(app: typer.Typer) -> None:
    calc = typer.Typer(no_args_is_help=True, help="Engineering calculators.")
    for command in (resistance, coast, span, timetable, nomogram, road):
        calc.command()(command)
    app.add_typer(calc, name="calc")


def resistance(
    speed: Annotated[str | None, _value("Such as 96km/h or 60mph.")] = None,
    weight: Annotated[str | None, _value("Such as 220t (tonnes) or 242.5ton (short tons).")] = None,
    units: UnitsOption = None,
    service: Annotated[Service, typer.Option(help="The kind of train.")] = Service.passenger,
    table: Annotated[
        bool, typer.Option("--table", help="Show the article's table beside the computed one.")
    ] = False,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """A train's resistance, force and power, by Lundie's formula and by Clark's."""
    from calculators import resistance_table, train_resistance
    from calculators.numerals import split_number
    from calculators.units import system_of

    if table and speed is None and weight is None and units is not Units.si:
        deliver(resistance_table(), as_json, plot, force)
        return
    if table:
        raise InputError(Problem("--table has its own speeds, weights and units", "Give it alone"))
    if speed is None or weight is None:
        example = "For example: --speed 60mph --weight 242.5ton"
        raise InputError(Problem("Give both --speed and --weight, or else --table", example))
    require_extra("calc")
    with refusals():
        shown = _asked(units, as_json) or system_of(split_number(speed)[1])
        result = train_resistance(speed, weight, units=shown, service=service.value)
    deliver(result, as_json, plot, force)


def coast(
    files: Annotated[list[Path], typer.Argument(help="CSV logs of time and speed.")],
    weight: Annotated[
        list[str] | None, _value("For logs with no weight column: once for all, or once for each.")
    ] = None,
    rotating_mass: Annotated[str, _value("The inertia that wheels add, such as 6%.")] = "0%",
    units: UnitsOption = None,
    decimal: Decimal = None,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Resistance from your own logs of a coasting train, by Lundie's method."""
    require_extra("calc")
    from autocombinator.files.coasting_log import analyse_logs

    weights: list[str | None] = [*weight] if weight else [None]
    if len(weights) not in (1, len(files)):
        cause = f"--weight is given {len(weights)} times, which is not the number of logs"
        raise InputError(Problem(cause, "Give --weight once, or once for each log"))
    logs = list(zip(files, weights * len(files), strict=False))
    with refusals():
        result = analyse_logs(logs, _MARKS[decimal], rotating_mass, _asked(units, as_json))
    deliver(result, as_json, plot, force)


def span(
    pier_cost: Annotated[str, _value("The cost of one pier.")],
    iron_price: Annotated[str, _value("The price of a kilogram of iron, or such as 400/t.")],
    weight_slope: Annotated[str, _value("The kg that a metre of deck gains per metre of span.")],
    length: Annotated[str | None, _value("The bridge's length, such as 200m.")] = None,
    fixed_cost: Annotated[str, _value("Costs that do not depend on the span.")] = "0",
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """The cheapest span of a bridge, and the best whole number of spans."""
    require_extra("calc")
    from calculators import cheapest_span

    with refusals():
        result = cheapest_span(
            pier_cost, iron_price, weight_slope, length=length, fixed_cost=fixed_cost
        )
    deliver(result, as_json, plot, force)


def timetable(
    files: Annotated[
        list[Path],
        typer.Argument(help="For each train, a CSV file: station, distance, speed, stop."),
    ],
    depart: Annotated[
        list[str] | None,
        typer.Option(metavar="HH:MM", help="When a train leaves: once for all, or once for each."),
    ] = None,
    decimal: Decimal = None,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Trains' times, where they meet, and their time-distance graph."""
    require_extra("calc")
    from autocombinator.files.timetable_legs import read_timetable
    from calculators import graph_trains

    times = depart or ["00:00"]
    if len(times) not in (1, len(files)):
        cause = f"--depart is given {len(times)} times, which is not the number of files"
        raise InputError(Problem(cause, "Give one file for each train. A file may be repeated"))
    trains = {}
    for file, time in zip(files, times * len(files), strict=False):
        names = (f"{file.stem} {n}" if n > 1 else file.stem for n in count(1))
        with refusals():
            train = read_timetable(file, _MARKS[decimal], time)
        trains[next(name for name in names if name not in trains)] = train
    with refusals():
        result = graph_trains(trains) if len(trains) > 1 else train
    deliver(result, as_json, plot, force)


def nomogram(
    distance: Annotated[str | None, _value("e: km, unless it has a unit.")] = None,
    speed: Annotated[str | None, _value("v: km/h, unless it has a unit.")] = None,
    time: Annotated[str | None, _value("t: minutes, unless it has a unit.")] = None,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Two of distance, speed and time give the third; --plot draws the nomogram to scale."""
    require_extra("calc")
    from calculators import solve_nomogram

    with refusals():
        result = solve_nomogram(distance=distance, speed=speed, time=time)
    if result.solved is None and plot is None:
        advice = "Or give --plot alone, for a blank nomogram"
        raise InputError(Problem("Give two of --distance, --speed and --time", advice))
    deliver(result, as_json, plot, force)


def road(
    cars: Annotated[str | None, _value("Motor cars a day, or such as 400/week.")] = None,
    as_json: Json = False,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """When motor cars begin to wear a macadam road."""
    require_extra("calc")
    from calculators import road_wear

    with refusals():
        result = road_wear(cars)
    deliver(result, as_json, plot, force)
