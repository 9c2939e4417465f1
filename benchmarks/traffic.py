"""A trial of every route and buffer stop, and random traffic with faults, on many layouts.

    python benchmarks/traffic.py [--movements 10000] [--seed 1]

The trial runs trains of one length on each layout, and types no `release`. A movement is a train
passing an open signal or taking a hand signal. Accidents are judged by the simulator's physics.
Wrong-side failures are left out: see docs/simulator.md.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from math import ceil
from pathlib import Path

from autocombinator.files.station import load_station
from controller.station.build import build_station
from controller.station.model import Station
from simulators.bench import Bench
from testbed.layouts import GRETZ_SIZE, generate, main_line
from testbed.traffic import Traffic
from testbed.trial import MAIN_LINE_TRAIN, MODEL_TRAIN, Finding, try_buffers, try_route

TARGET = 10_000
PERIOD = 0.25
ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT.parent / "shared" / "stations"
HOME_LAYOUT = ROOT / "tests" / "cases" / "home-layout" / "station.yaml"
MODELS = ("swtbahn-lite", "home-layout")


def layouts(seed: int) -> Iterator[tuple[str, Station]]:
    for name in ("drain", "gretz-armainvilliers", "swtbahn-lite"):
        if (path := PUBLISHED / f"{name}.yaml").exists():
            yield name, load_station(path)
        else:
            print(f"{name}: skipped, as the published layouts are not beside the project")
    for name in ("passing-loop", "through-station", "junction", "terminus", "branch-terminus"):
        yield name, load_station(name)
    yield "generated main line", build_station(main_line(GRETZ_SIZE))
    for number in range(seed, seed + 4):
        yield f"generated, seed {number}", build_station(generate(number, size=10))


def count(findings: Mapping[str, Finding | None], success: str) -> Counter[str]:
    return Counter(finding.kind if finding else success for finding in findings.values())


def in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{number} {kind}" for kind, number in counts.most_common()) or "none"


def trials(stations: list[tuple[str, Station]]) -> bool:
    """Whether every route that its train fits freed itself, and every train turned back."""
    all_routes: Counter[str] = Counter()
    all_buffers: Counter[str] = Counter()
    for name, station in stations:
        bench = Bench(station, period=PERIOD)
        length = MODEL_TRAIN if name in MODELS else MAIN_LINE_TRAIN
        routes = {n: try_route(bench, route, length) for n, route in station.routes.items()}
        ends = station.plan.ends
        buffers = {n: try_buffers(bench, end, length) for n, end in ends.items() if end.buffer}
        all_routes += count(routes, "freed")
        all_buffers += count(buffers, "turned back")
        print(f"{name}, with a train of {length:g} m")
        print(f"  routes: {in_words(count(routes, 'freed'))}")
        print(f"  buffer stops: {in_words(count(buffers, 'turned back'))}", flush=True)
        for subject, finding in (*routes.items(), *buffers.items()):
            if finding is not None and finding.kind == "failed":
                print(f"  {subject} failed: {finding.text}")
    met = not (all_routes["failed"] or all_buffers["failed"])
    print(f"{all_routes.total()} routes: {in_words(all_routes)}")
    print(f"{all_buffers.total()} buffer stops: {in_words(all_buffers)}")
    print(f"Target: no `release` for a train that fits: {'met' if met else 'missed'}\n")
    return met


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
    # Its points have neither detectors nor contacts, so it is not one to have faults on.
    tried = trials([*stations, ("home-layout", load_station(HOME_LAYOUT))])
    share = ceil(options.movements / len(stations))
    total: Counter[str] = Counter()
    print(f"{'':22}{'routes':>8}{'movements':>11}{'faults':>8}{'cancels':>9}{'releases':>10}")
    for name, station in stations:
        tally, troubles = traffic(station, options.seed, share)
        total += tally + Counter(troubles=len(troubles))
        print(
            f"{name:22}{len(station.routes):8}{tally['movements']:11}{tally['fault']:8}"
            f"{tally['cancel']:9}{tally['release']:10}",
            *(f"\n  {trouble}" for trouble in troubles),
            flush=True,
        )

    enough = total["movements"] >= TARGET
    verdict = "missed" if total["troubles"] else "met" if enough else "not judged (a short run)"
    print(f"{total['movements']:,} movements, {total['fault']:,} faults, {total['scans']:,} scans")
    print(f"Target: {TARGET:,} movements with no accident, and nothing left locked: {verdict}")
    return 0 if tried and not total["troubles"] else 1


if __name__ == "__main__":
    sys.exit(main())
