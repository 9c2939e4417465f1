"""The process that `proving` starts. It reads a station, and writes lines of JSON."""

import gc
import sys
from collections import deque
from functools import partial
from typing import Any

from autocombinator.counter_examples import scenario_in, script_of
from autocombinator.editor.checking import causes
from autocombinator.editor.reading import Reading
from autocombinator.panel.state import encode
from controller.program.gc_pause import collector_paused
from controller.proof.assumptions import assumptions
from controller.proof.counter_example import story
from controller.proof.prover import Finding, Prover
from controller.station.build import build_station
from controller.station.model import Station
from controller.station.names import capitalised
from simulators.bench import Bench
from simulators.scenario.player import Player
from simulators.search.finder import find_accident
from simulators.transcript import Line

_MOST_MOMENTS = 80


def prove(reading: Reading) -> dict[str, Any]:
    station = build_station(reading.description)

    def progress(stage: str, done: int, total: int) -> None:
        _send({"stage": stage, "done": done, "total": total})

    with collector_paused():
        prover = Prover(station, find_accident=partial(find_accident, station), progress=progress)
        gc.freeze()
    findings = prover.findings()
    statuses = {finding.status for finding in findings}
    refuted = [finding for finding in findings if finding.status == "refuted"]
    refuted.sort(key=lambda finding: finding.accident is None)
    return {
        "status": next((s for s in ("refuted", "undecided") if s in statuses), "proved"),
        "properties": [
            {"statement": f.property.value, "status": f.status, "doubts": f.doubts[:5]}
            for f in findings
        ],
        "assumptions": list(assumptions(station)),
        "example": _example(reading, station, refuted[0]) if refuted else None,
    }


def _example(reading: Reading, station: Station, finding: Finding) -> dict[str, Any]:
    """If the simulator cannot play it, it is told in words alone."""
    if accident := finding.accident:
        breach, told, scenario = accident.accident, accident.story, accident.scenario
        plays = True
    else:
        assert finding.refutation is not None
        breach, told = finding.refutation.breach, story(station, finding.refutation)
        scenario, plays = script_of(station, finding.refutation)
    moments = _moments(station, scenario, narrated=not accident) if plays else []
    return {
        "breach": capitalised(breach),
        "warnings": causes(reading, station, breach),
        "moments": moments or [{"text": line, "state": None} for line in told],
    }


def _moments(station: Station, scenario: str, *, narrated: bool) -> list[dict[str, Any]]:
    """The railway after each scan in which something happened."""
    if (steps := scenario_in(scenario, station)) is None:
        return []
    bench, said = Bench(station, period=steps.period), list[Line]()
    bench.follow(said.append)
    player = Player(steps, bench, said.append)
    moments: deque[dict[str, Any]] = deque(maxlen=_MOST_MOMENTS)
    begun = False
    while not player.finished:
        player.advance()
        if not player.finished:
            bench.step()
        # Until someone acts, there are only the signals lighting up.
        begun = begun or any(line.voice in ("signaller", "instructor") for line in said)
        passed_over = ("FAILED",) if narrated else ("FAILED", "narrator")
        if begun and (
            lines := [_sentence(station, line) for line in said if line.voice not in passed_over]
        ):
            state = {"view": bench.controller.view(), "railway": bench.view()}
            moments.append({"text": " ".join(dict.fromkeys(lines)), "state": state})
        said.clear()
    return list(moments)


def _sentence(station: Station, line: Line) -> str:
    text = f"the signaller asks: {line.text}" if line.voice == "signaller" else line.text
    if text.startswith(tuple(f"{name} " for name in station.routes)):
        text = f"route {text}"
    return f"{capitalised(text).rstrip('.')}."


def _send(news: object) -> None:
    sys.stdout.buffer.write(encode(news) + b"\n")
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    _send(prove(Reading(sys.stdin.buffer.read().decode(), sys.argv[1])))
