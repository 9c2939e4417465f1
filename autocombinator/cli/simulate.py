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
    from simulators.scenario.player import Player
    from simulators.transcript import Line

    def tell(line: Line) -> None:
        if not quiet:
            print(line)

    layout = load_station(station)
    script = load_scenario(scenario, layout)
    warn(layout.omissions)
    bench = Bench(layout, period=script.period)
    bench.follow(tell)
    player = Player(script, bench, tell)
    player.play_to_the_end(bench.step)
    played = f"played to the end in {bench.now:.1f} s"
    if player.has_shown_it:
        verdict = f"{played}, and reached what it was written to show"
    elif player.failures:
        verdict = f"failed after {bench.now:.1f} s"
    elif script.shows_a_breach:
        verdict = f"{played}, and did not reach what it was written to show"
    else:
        verdict = f"{played}, as expected, with no accident"
    print(f"{script.title}: {verdict}.", *player.failures, sep="\n")
    if player.failures:
        raise typer.Exit(1)
