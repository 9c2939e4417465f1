"""What the prover says of a station's trains, with each refutation played from its own file."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from autocombinator.files.scenario import load_scenario
from controller.program.statements import Program
from controller.proof.claims import Property
from controller.proof.prover import Prover
from controller.station.model import Station
from simulators.bench import Bench
from simulators.scenario.player import play
from simulators.search.finder import find_accident
from simulators.search.story import AccidentRun

UNPLAYED = "refuted, but does not play"


def verdict(station: Station, seconds: float, program: Program | None = None) -> str:
    """A status, or UNPLAYED. `seconds` is the limit for each search."""

    def search(suspects: Sequence[str], allowed: float) -> AccidentRun | None:
        return find_accident(station, suspects, min(allowed, seconds), program=program)

    prover = Prover(station, program, find_accident=search)
    findings = [prover.finding(each) for each in (Property.NO_COLLISION, Property.NO_DERAILMENT)]
    for finding in findings:
        if accident := finding.accident:
            played = accident.accident in _accidents(station, accident.scenario, program)
            return "refuted" if played else UNPLAYED
    return "proved" if all(finding.status == "proved" for finding in findings) else "undecided"


def _accidents(station: Station, text: str, program: Program | None) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "counter-example.yaml"
        path.write_text(text, encoding="utf-8")
        scenario = load_scenario(path, station)
    bench = Bench(station, period=scenario.period, program=program)
    play(scenario, bench)
    return list(map(str, bench.railway.accidents))
