"""`simulate`: play a scenario against the controller, in virtual time."""

from typing import Annotated

import typer

from autocombinator.cli.common import StationArgument, warn


def register(app: typer.Typer) -> None:
    app.command()(simulate)


def simulate(
    station: StationArgument,
    scenario: Annotated[str, typer.Argument(help="A scenario file, or a bundled one's name.")],
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only the verdict.")] = False,
) -> None:
    """Play a scenario of trains and faults, in virtual time.

    The exit status is 1 after an accident or a failed expectation.
    """
    from autocombinator.files.scenario import load_scenario
    from autocombinator.files.station import load_station
    from simulators.bench import Bench
    from simulators.scenario.player import play
    from simulators.transcript import Line

    def tell(line: Line) -> None:
        if not quiet:
            print(line)

    layout = load_station(station)
    script = load_scenario(scenario, layout)
    warn(layout.omissions)
    bench = Bench(layout, period=script.period)
    bench.follow(tell)
    failures = play(script, bench, tell)
    if failures:
        print(f"{script.title}: failed after {bench.now:.1f} s.", *failures, sep="\n")
        raise typer.Exit(1)
    print(f"{script.title}: played to the end in {bench.now:.1f} s, as expected, with no accident.")
