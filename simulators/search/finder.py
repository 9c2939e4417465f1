"""Looks for an accident round the suspect routes, and tells the first that it can make happen."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import chain, count, islice

from controller.logic.build import build_program
from controller.program.statements import Program
from controller.station.model import Route, Station
from simulators.bench import Bench
from simulators.search.aimed import Aimed
from simulators.search.cutting import cut_down
from simulators.search.mixtures import mixtures
from simulators.search.run import Run
from simulators.search.shrinking import Shrinker
from simulators.search.signaller import Signaller
from simulators.search.story import AccidentRun, told
from simulators.search.surroundings import Surroundings
from simulators.search.trial import Trial

_SMALL = 8
"""Up to so many routes, it costs more to cut a station down than to run the whole."""
_TRIALS_A_TURN = 8


def find_accident(
    station: Station,
    suspects: Sequence[str],
    seconds: float,
    *,
    program: Program | None = None,
    kinds: Collection[str] = ("collision", "derailment"),
) -> AccidentRun | None:
    """`suspects` are routes or groups, the most suspect first. With none, all are.

    No trial begins after `seconds`, but an accident that has been found is always shrunk and told.
    `program` is broken logic to try. It cannot be cut down, so is slow on a large station.
    """
    deadline = time.monotonic() + seconds
    counted = frozenset((*kinds, "moved-under") if "derailment" in kinds else kinds)
    around = Surroundings(station)
    # The longest scan that a scenario may have, if a throw still fits into its time.
    period = max(0.001, round(min(1.0, station.timers.throw / 8, station.timers.release / 8), 3))
    whole_program = cache(lambda: program or build_program(station))

    def run_on(part: Station, logic: Program) -> Run:
        bench = Bench(part, period=period, program=logic)
        bench.railway.ground.stock = around.ground.stock
        return Run(bench)

    @lru_cache(maxsize=64)
    def runs_for(routes: frozenset[str], elements: tuple[str, ...]) -> Callable[[], Run]:
        if program is not None or len(station.routes) <= _SMALL:
            return partial(run_on, station, whole_program())
        part = cut_down(around, routes, elements)
        return partial(run_on, part, build_program(part))

    routes = [station.routes[name] for name in dict.fromkeys(suspects or station.routes)]
    for trial in _trials(around, routes, period):
        if time.monotonic() >= deadline:
            break
        new_run = runs_for(frozenset(trial.routes), trial.elements)
        run = new_run()
        run.follow(partial(_carry_out, trial, Signaller(run)))
        if run.accident is None or run.accident.kind not in counted:
            continue
        steps = Shrinker(new_run, counted).shrunk(run.steps)
        if steps and (found := told(run_on(station, whole_program()), steps)):
            return found
    return None


def _carry_out(trial: Trial, signaller: Signaller) -> None:
    for step in trial.script:
        step(signaller)
    signaller.finish()


def _trials(around: Surroundings, suspects: list[Route], period: float) -> Iterator[Trial]:
    queues = []
    for route in suspects:
        ways = filter(None, (around.journeys(route, move) for move in route.moves))
        aims = [Aimed(around, route, journeys, period) for journeys in ways]
        yield from (trial for aim in aims for trial in aim.at_omissions())
        queues.append(chain(*(aim.at_everything() for aim in aims), mixtures(around, route)))
    # Each round takes in more suspects, so that the first get most of the time.
    for number in count(1):
        trials = (t for queue in queues[: 2 * number] for t in islice(queue, _TRIALS_A_TURN))
        if first := next(trials, None):
            yield first
            yield from trials
        elif 2 * number >= len(queues):
            return
