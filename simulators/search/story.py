"""A run to an accident, told in sentences and written as a scenario file."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from controller.runtime.reports.state import Event
from controller.station.names import capitalised
from simulators.railway.state import Happening
from simulators.scenario.steps import Do, Request, Restart, Until, Wait
from simulators.search.run import Action, Run
from simulators.search.shrinking import to_the_accident
from simulators.transcript import Line

_USUAL_WITHIN = 600.0


@dataclass(frozen=True, slots=True)
class AccidentRun:
    kind: str
    """Either "collision" or "derailment", which includes points that move under a train."""
    accident: str
    story: list[str]
    scenario: str
    """The text of a scenario file."""


def told(run: Run, steps: list[Action]) -> AccidentRun | None:
    """Play the steps on a fresh run. None unless each is carried out, and the accident comes."""
    sentences: dict[int, list[str]] = defaultdict(list)
    opened: set[str] = set()
    bench, railway = run.bench, run.railway

    def say(text: str) -> None:
        sentences[len(run.steps) - 1].append(f"{capitalised(text).rstrip('.')}.")

    def answered(line: Line) -> None:
        step = run.steps[-1]
        if isinstance(step, Request) and line.voice == "controller":
            say(f'the signaller asks "{step.line}", and the controller answers "{line.text}"')
        elif isinstance(step, Do) and step.line.startswith("place "):
            train = next(reversed(railway.trains.values()))
            say(f"{line.text}, facing {railway.beyond(train.front.exit)}")
        elif line.voice == "instructor":
            say(line.text)

    def happened(happening: Happening) -> None:
        name, text = happening.subject, happening.text
        if happening.kind == "machine" and name in railway.plan.signals:
            # Every signal lights up at the start, and a distant gives no authority.
            if railway.driving.shows_open(name) and not railway.plan.signals[name].distant_for:
                opened.add(name)
            if name in opened:
                say(text)
        elif not text.startswith((f"train {name} enters ", f"train {name} moves off ")):
            say(text)

    def decided(event: Event) -> None:
        if event.kind == "route" and bench.controller.route_state(event.subject) == "free":
            say(f"the controller frees {event.subject}")

    run.tell = answered
    railway.subscribe(happened)
    bench.subscribe(decided)
    run.play(steps)
    # The accident may come in the very scan of the last request.
    if run.accident is None or run.steps not in (steps, steps[:-1]):
        return None
    if steps != to_the_accident(steps, run.accident.kind):
        return None
    kind = "collision" if run.accident.kind == "collision" else "derailment"
    lines = ["format: 1", f"title: {_quoted(f'A {kind} at {bench.station.name}')}"]
    lines += [f"scan: {_time(bench.period)}", "steps:"]
    for index, step in enumerate(steps):
        lines += _written(step, bench.period, bench.now)
        lines += [f"  - say: {_quoted(' '.join(sentences[index]))}"] if sentences[index] else []
    story = [sentence for index in range(len(steps)) for sentence in sentences[index]]
    return AccidentRun(kind, str(run.accident), story, "\n".join(lines) + "\n")


def _written(step: Action, period: float, seconds_in_all: float) -> Iterator[str]:
    match step:
        case Do(line):
            yield f"  - do: {_quoted(line)}"
        case Request(line):
            yield f"  - request: {_quoted(line)}"
        case Restart():
            yield "  - restart: true"
        case Wait(scans=scans):
            yield f"  - wait: {_time(scans * period)}"
        case Until(conditions, within):
            yield f"  - until: {_quoted(conditions[0].text)}"
            if seconds_in_all >= _USUAL_WITHIN:
                yield f"    within: {_time(within)}"


def _time(seconds: float) -> str:
    milliseconds = round(seconds * 1000)
    return f"{milliseconds}ms" if milliseconds % 1000 else f"{milliseconds // 1000}s"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
