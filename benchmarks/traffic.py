"""Random traffic with faults, and a trial of every route, on many layouts.

    python benchmarks/traffic.py [--movements 10000] [--seed 1]

A movement is a train passing an open signal or taking a hand signal. Accidents are judged by the
simulator's physics. Wrong-side failures are left out: see docs/simulator.md.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from math import ceil
from pathlib import Path

from autocombinator.files.station import load_station
from controller.station.build import build_station
from controller.station.model import Station
from simulators.bench import Bench
from simulators.layouts import GRETZ_SIZE, generate, main_line
from simulators.traffic import Traffic
from simulators.trial import frees_itself, try_route

TARGET = 10_000
PERIOD = 0.25
PUBLISHED = Path(__file__).resolve().parents[2] / "shared" / "stations"


def layouts(seed: int) -> Iterator[tuple[str, Station]]:
    for name in ("drain", "gretz-armainvilliers", "swtbahn-lite"):
        if (path := PUBLISHED / f"{name}.yaml").exists():
            yield name, load_station(path)
        else:
            print(f"{name}: skipped, as the published layouts are not beside the project")
    for name in ("passing-loop", "through-station", "junction", "terminus"):
        yield name, load_station(name)
    yield "generated main line", build_station(main_line(GRETZ_SIZE))
    for number in range(seed, seed + 4):
        yield f"generated, seed {number}", build_station(generate(number, size=10))


def trial(station: Station) -> list[str]:
    bench = Bench(station, period=PERIOD)
    for route in station.routes.values():
        if (trouble := try_route(bench, route)) is not None:
            return [f"route {route.name}: {trouble}"]
    return []


def traffic(station: Station, seed: int, movements: int) -> tuple[Counter[str], list[str]]:
    bench = Bench(station, period=PERIOD, warned=True)
    trains = max(2, min(20, len(station.plan.signals) // 3))
    working = Traffic(bench, seed, trains, faults=trains / 2, meddling=trains / 2)
    trouble = working.run(movements)
    tally = working.tally + Counter(movements=bench.railway.movements, scans=bench.scans)
    if trouble is not None:
        return tally, [f"at {bench.now:.0f} s: {trouble}"]
    return tally, [f"{each} stayed locked" for each in working.clear_away()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--movements", type=int, default=TARGET)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    stations = list(layouts(options.seed))
    share = ceil(options.movements / len(stations))
    total: Counter[str] = Counter()
    print(f"{'':22}{'routes':>8}{'movements':>11}{'faults':>8}{'cancels':>9}{'releases':>10}")
    for name, station in stations:
        untried = trial(station)
        tally, troubles = traffic(station, options.seed, share)
        routes = station.routes.values()
        total += tally + Counter(
            routes=len(routes),
            undetected=sum(not all(map(frees_itself, route.moves)) for route in routes),
            untried=len(untried),
            troubles=len(troubles),
        )
        print(
            f"{name:22}{len(routes):8}{tally['movements']:11}{tally['fault']:8}"
            f"{tally['cancel']:9}{tally['release']:10}",
            *(f"\n  {trouble}" for trouble in (*untried, *troubles)),
            flush=True,
        )

    enough = total["movements"] >= TARGET
    verdict = "missed" if total["troubles"] else "met" if enough else "not judged (a short run)"
    print(f"{total['movements']:,} movements, {total['fault']:,} faults, {total['scans']:,} scans")
    print(f"Target: {TARGET:,} movements with no accident, and nothing left locked: {verdict}")
    print(f"{total['routes']} routes; {total['undetected']} over undetected track were released")
    print(f"Target: every route set, run and freed: {'missed' if total['untried'] else 'met'}")
    return 1 if total["troubles"] or total["untried"] else 0


if __name__ == "__main__":
    sys.exit(main())
