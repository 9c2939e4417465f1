"""Many small random stations: honest random traffic on each, and what the prover says of it.

    python benchmarks/stations.py [--stations 1000] [--seed 0] [--search 1]
    python benchmarks/stations.py --show SEED

An accident is put down to a hazard only if `check` warns of it, and a train in the accident did
what the warning says: see docs/simulator.md.
"""

import argparse
import sys
from collections import Counter, defaultdict
from functools import partial

import yaml

from controller.proof.workers import results
from controller.station.build import build_station
from controller.station.hazards import hazards
from testbed.honest_run import detection_of, run_honestly
from testbed.proof_run import UNPLAYED, verdict
from testbed.small_stations import small_station

TARGET = 1000
ROWS = {
    "stations": "stations",
    "with a hazard": "  with a warning of a hazard",
    "movements": "movements",
    "cancel": "cancels",
    "reverse": "turn-backs",
    "remove": "trains taken off",
    "restart": "restarts",
    "release after a restart": "`release` after a restart",
    "release after a train was taken off": "  after a train was taken off",
    "release with a train in the route": "  with a train in the route",
    "release otherwise": "  otherwise",
    "clear after a train was taken off": "`clear` after a train was taken off",
    "clear otherwise": "  otherwise",
    "open-end": "accidents, warned of: open-end",
    "open-signal": "accidents, warned of: open-signal",
    "one-section": "accidents, warned of: one-section",
    "gap": "accidents, warned of: gap",
    "troubles": "other accidents, or left locked",
    "proved": "proved",
    "proved, gap": "  and a train overstayed timers.gap",
    "proved, wrongly": "  and had any other accident",
    "refuted": "refuted, and played to the accident",
    UNPLAYED: UNPLAYED,
    "undecided": "undecided",
    "undecided, unseen": "  with an open-end or open-signal",
}


def try_station(seed: int, search: float) -> tuple[str, Counter[str], list[str]]:
    """Its kind of detection, its tally, and its troubles."""
    station = build_station(small_station(seed))
    outcome, found = run_honestly(station, seed), verdict(station, search)
    kinds = {hazard.kind for hazard in hazards(station)}
    tally = outcome.tally + outcome.warned
    tally.update({found: 1, "with a hazard": bool(kinds)}, stations=1)
    tally["troubles"] = bool(outcome.troubles)
    tally["undecided, unseen"] = found == "undecided" and bool(kinds & {"open-end", "open-signal"})
    troubles = outcome.troubles
    if found == "proved":
        tally["proved, gap"] = "gap" in outcome.warned
        others = [
            f"proved, but {kind} caused an accident" for kind in outcome.warned.keys() - {"gap"}
        ]
        tally["proved, wrongly"] = bool(others or any(t.startswith("at ") for t in troubles))
        troubles = troubles + others
    elif found == UNPLAYED or all(station.plan.sections.values()):
        troubles = [*troubles, found]
    return detection_of(station), tally, troubles


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=TARGET)
    parser.add_argument("--seed", type=int, default=0, help="that of the first station")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one station's file")
    parser.add_argument("--search", type=float, default=1, help="seconds to look for an accident")
    options = parser.parse_args()
    if options.show is not None:
        print(yaml.safe_dump(small_station(options.show), sort_keys=False, default_flow_style=None))
        return 0

    totals: dict[str, Counter[str]] = defaultdict(Counter)
    seeds, failed = range(options.seed, options.seed + options.stations), False
    jobs = [partial(try_station, seed, options.search) for seed in seeds]
    for seed, (detection, tally, troubles) in zip(seeds, results(jobs), strict=True):
        totals[detection].update(tally)
        if troubles:
            failed = True
            print(f"Seed {seed} ({detection}): {'; '.join(troubles)}", flush=True)

    columns = {name: totals[name] for name in sorted(totals)}
    columns["all"] = sum(totals.values(), Counter[str]())
    print(f"{'':36}{''.join(f'{name:>21}' for name in columns)}")
    for key, title in ROWS.items():
        print(f"{title:36}{''.join(f'{each[key]:21,}' for each in columns.values())}")
    enough = options.stations >= TARGET
    result = "missed" if failed else "met" if enough else "not judged (a short run)"
    print(f"Target: {TARGET:,} stations, with no trouble listed above: {result}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
