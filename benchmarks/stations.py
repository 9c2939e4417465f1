"""Honest random traffic on many small random stations.

    python benchmarks/stations.py [--stations 1000] [--seed 0]
    python benchmarks/stations.py --show SEED

An accident is put down to a hazard only if `check` warns of it, and a train in the accident did
what the warning says: see docs/simulator.md.
"""

import argparse
import sys
from collections import Counter, defaultdict

import yaml

from controller.station.build import build_station
from controller.station.hazards import hazards
from testbed.honest_run import detection_of, run_honestly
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
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=TARGET)
    parser.add_argument("--seed", type=int, default=0, help="that of the first station")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one station's file")
    options = parser.parse_args()
    if options.show is not None:
        print(yaml.safe_dump(small_station(options.show), sort_keys=False, default_flow_style=None))
        return 0

    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(options.seed, options.seed + options.stations):
        station = build_station(small_station(seed))
        outcome = run_honestly(station, seed)
        total = totals[detection_of(station)]
        total.update(outcome.tally + outcome.warned, stations=1, troubles=bool(outcome.troubles))
        total["with a hazard"] += bool(hazards(station))
        if outcome.troubles:
            print(
                f"Seed {seed} ({detection_of(station)}): {'; '.join(outcome.troubles)}", flush=True
            )

    columns = {name: totals[name] for name in sorted(totals)}
    columns["all"] = sum(totals.values(), Counter[str]())
    print(f"{'':36}{''.join(f'{name:>21}' for name in columns)}")
    for key, title in ROWS.items():
        print(f"{title:36}{''.join(f'{each[key]:21,}' for each in columns.values())}")
    failed, enough = columns["all"]["troubles"], options.stations >= TARGET
    verdict = "missed" if failed else "met" if enough else "not judged (a short run)"
    print(f"Target: {TARGET:,} stations, and no accident that was not warned of: {verdict}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
