"""Makes a run to an accident as short and as plain as it can be."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence

from simulators.scenario.conditions import Condition
from simulators.scenario.steps import Do, Until, Wait
from simulators.search.run import Action, Run

WITHIN = 3600.0

_SETTINGS = ("length", "speed", "brake")


def to_the_accident(steps: list[Action], kind: str) -> list[Action]:
    """With the waits at its end replaced by one for the accident."""
    steps = list(steps)
    while steps and isinstance(steps[-1], Wait | Until):
        steps.pop()
    return [*steps, Until((Condition(kind, kind),), WITHIN)]


class Shrinker:
    """`new_run` gives a fresh one each time. Only an accident of one of the `kinds` counts."""

    def __init__(self, new_run: Callable[[], Run], kinds: frozenset[str]) -> None:
        self._new_run, self._kinds = new_run, kinds
        self._steps: list[Action] = []

    def shrunk(self, steps: list[Action]) -> list[Action] | None:
        """None if they do not lead to an accident a second time."""
        if not self._adopt(steps):
            return None
        self._drop_trains()
        self._drop_steps()
        for index in reversed(range(len(self._steps))):
            self._replace(index, self._plainer(index))
        self._drop_steps()
        return self._steps

    def _adopt(self, steps: list[Action]) -> bool:
        run = self._new_run().play(to_the_accident(steps, "accident"))
        if run.accident is None or run.accident.kind not in self._kinds:
            return False
        self._steps = to_the_accident(run.steps, run.accident.kind)
        return True

    def _drop_trains(self) -> None:
        for train in dict.fromkeys(filter(None, map(_train_of, self._steps))):
            self._adopt([step for step in self._steps if _train_of(step) != train])

    def _drop_steps(self) -> None:
        """Requests go first, for the waits between them then join up."""
        before = None
        while before is None or len(self._steps) < before:
            before = len(self._steps)
            for waits in (False, True):
                for index in reversed(range(len(self._steps) - 1)):
                    steps = self._steps
                    if index < len(steps) - 1 and isinstance(steps[index], Wait | Until) == waits:
                        # A request takes a scan, on which the timing of the rest may hang.
                        same_time = [] if waits or _train_of(steps[index]) else [[Wait(scans=1)]]
                        self._replace(index, [[], *same_time])

    def _replace(self, index: int, choices: Iterable[Sequence[Action]]) -> None:
        steps = self._steps
        any(self._adopt([*steps[:index], *choice, *steps[index + 1 :]]) for choice in choices)

    def _plainer(self, index: int) -> Iterator[Sequence[Action]]:
        step = self._steps[index] if index < len(self._steps) else None
        if isinstance(step, Do):
            words = shlex.split(step.line)
            if settings := [n for n in range(4, len(words), 2) if words[n] in _SETTINGS]:
                yield [Do(shlex.join(words[: settings[0]]))]
        elif isinstance(step, Wait):
            run = self._new_run().play(self._steps[:index])
            events = _events_during(run, step)[::-1]
            yield from ([until] for until, _ in events[:4])
            seconds = step.scans * run.bench.period
            for unit in (10, 5):
                if rounded := round(seconds / unit) * unit:
                    yield [Wait(scans=round(rounded / run.bench.period))]
            yield from ((until, Wait(scans=left)) for until, left in events[:1] if left)


def _train_of(step: Action) -> str | None:
    return shlex.split(step.line)[1] if isinstance(step, Do) else None


def _events_during(run: Run, wait: Wait) -> list[tuple[Until, int]]:
    """What comes true in that time, each with the scans that are then left of it."""

    def facts() -> Iterator[tuple[str, str, str]]:
        for name in run.bench.station.routes:
            yield "route", name, run.bench.controller.route_state(name)
        for name, train in run.railway.trains.items():
            yield "train", name, f"on {train.front.element}"
            if train.speed == 0:
                yield "train", name, "standing"

    def look() -> None:
        for kind, name, state in facts():
            if (kind, name, state) not in known:
                known.add((kind, name, state))
                text = shlex.join((kind, name, "is", *state.split(" ", 1)))
                condition = Condition(text, kind, name, frozenset({state}))
                events.append((Until((condition,), WITHIN), end - run.bench.scans))

    known, end = set(facts()), run.bench.scans + wait.scans
    events: list[tuple[Until, int]] = []
    run.after_scan = look
    run.play([wait])
    return events
