"""A small random station under honest traffic: true detectors, obedient drivers and no faults."""

from collections import Counter
from dataclasses import dataclass

from controller.program.statements import Program
from controller.station.model import Station
from simulators.bench import Bench
from simulators.railway.ground import Stock
from testbed.blame import Blame
from testbed.traffic import Traffic

PERIOD = 1.0
SECONDS = 1400.0

STOCKS = (
    Stock(length=20, speed=12, brake=1.5),
    Stock(length=60, speed=25, brake=2.5),
    Stock(length=120, speed=20, brake=1.0),
    Stock(length=200, speed=25, brake=1.2),
    Stock(length=400, speed=18, brake=0.9),
    # It needs more than a block to stop, but like the others less than `timers.release`.
    Stock(length=150, speed=44, brake=1.7),
)


@dataclass(frozen=True, slots=True)
class Outcome:
    tally: Counter[str]
    """The traffic's, with "movements"."""
    warned: Counter[str]
    """Accidents, by the kind of hazard that `check` had warned of."""
    troubles: list[str]
    """Any other accident, and what could not be freed in the end."""


def detection_of(station: Station) -> str:
    if all(station.plan.sections.values()):
        return "fully detected"
    return "gaps, no timers.gap" if station.timers.gap is None else "gaps and timers.gap"


def run_honestly(station: Station, seed: int, program: Program | None = None) -> Outcome:
    """After an accident that was warned of, the line is cleared and the traffic goes on."""
    bench = Bench(station, period=PERIOD, program=program)
    railway, blame = bench.railway, Blame(bench)
    traffic = Traffic(bench, seed, 2 + seed % 3, meddling=2, restarts=0.03, stocks=STOCKS)
    warned: Counter[str] = Counter()
    troubles: list[str] = []
    while bench.now < SECONDS and not troubles:
        traffic.step()
        blame.look()
        if railway.accidents:
            accident = railway.accidents[0]
            if (hazard := blame.hazard_of(accident)) is None:
                troubles.append(f"at {accident.time:.0f} s: {accident}")
            else:
                warned[hazard.kind] += 1
                railway.accidents.clear()
                troubles += [f"{each} stayed locked" for each in traffic.clear_away()]
    troubles = troubles or [f"{each} stayed locked" for each in traffic.clear_away()]
    if traffic.tally["supervision, falsely"] and not warned:
        troubles.append("supervision raised a false alarm")
    return Outcome(traffic.tally + Counter(movements=railway.movements), warned, troubles)
