"""Ten controller processes in a chain on one broker: what each costs, and what kills do to it.

    python benchmarks/chain.py [--seconds 60] [--seed 1]

Each station starts with one train. A chain of two passes trains both ways for half of `--seconds`
and a chain of ten for all of it, and each controller's processor time is read from /proc. That
traffic must need no `release`, `arrived` or `reset`. The ten then go on for as long again, while
controllers and the broker are killed at random. After that, every train must leave one more
station.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import mean

from autocombinator.two_stations.process import NoAnswerError
from testbed.chain import Chain, Loop

TARGET = 1.2
ROUND = 0.25
"""Seconds in which each signaller looks at his panel once."""
BETWEEN_KILLS = 4.0
PATIENCE = 120.0
RECOVERIES = ("release", "arrived", "reset")


def run(chain: Chain, seconds: float, trains: bool, done: Callable[[], object] = bool) -> None:
    deadline = time.monotonic() + seconds
    while (began := time.monotonic()) < deadline and not done():
        chain.work(trains)
        time.sleep(max(0.0, began + ROUND - time.monotonic()))


def is_ready(chain: Chain) -> bool:
    with suppress(NoAnswerError):
        lines = (line for loop in chain.loops for line in loop.controller.state()["lines"].values())
        return all(line["state"] == "normal" for line in lines)
    return False


def processor_time(loop: Loop) -> float:
    fields = (
        Path(f"/proc/{loop.controller.process.pid}/stat").read_text().rpartition(")")[2].split()
    )
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def costs(chain: Chain, seconds: float) -> list[float]:
    """Each controller's share of one core, in ordinary traffic."""
    run(chain, PATIENCE, False, lambda: is_ready(chain))
    chain.counts.clear()  # A new journal needs one reset at each end of each line.
    chain.place_trains()
    began, before = time.monotonic(), list(map(processor_time, chain.loops))
    run(chain, seconds, True)
    took, after = time.monotonic() - began, map(processor_time, chain.loops)
    return [(end - start) / took for start, end in zip(before, after, strict=True)]


def kill_at_random(chain: Chain, seconds: float, chance: random.Random) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        run(chain, chance.uniform(0, BETWEEN_KILLS), True)
        loop = None if chance.random() < 0.2 else chance.choice(chain.loops)
        (loop.kill if loop else chain.broker.stop)()
        chain.counts["controllers" if loop else "brokers"] += 1
        run(chain, chance.uniform(0, BETWEEN_KILLS), True)
        (loop or chain.broker).start()


def traffic(counts: Counter[str]) -> str:
    needed = ", ".join(f"{counts[verb]} {verb}" for verb in RECOVERIES)
    return f"{counts['lines']} runs between two stations, which needed {needed}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        pair = Chain(stack, 2, Path(folder))
        two = costs(pair, options.seconds / 2)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        chain = Chain(stack, 10, Path(folder))
        ten = costs(chain, options.seconds)
        quiet = chain.counts.copy()
        kill_at_random(chain, options.seconds, random.Random(options.seed))
        chain.moved_on.clear()
        run(chain, PATIENCE, False, lambda: chain.running <= chain.moved_on)

    ratio, accidents = mean(ten) / mean(two), pair.accidents | chain.accidents
    ordinary, killed = pair.counts + quiet, chain.counts - quiet
    stuck = chain.running - chain.moved_on
    print(f"Share of a core for each controller: {mean(two):.1%} of two, {mean(ten):.1%} of ten")
    print(f"  the eight with two neighbours {mean(ten[1:-1]):.1%}, the dearest {max(ten):.1%}")
    print(f"  ratio {ratio:.2f}, target {TARGET}: {'met' if ratio <= TARGET else 'missed'}")
    smooth = ordinary["lines"] and not any(ordinary[verb] for verb in RECOVERIES)
    print(f"With no kills: {traffic(ordinary)}; target none: {'met' if smooth else 'missed'}")
    print(f"Kills: {killed['controllers']} of controllers, {killed['brokers']} of the broker")
    print(f"With kills: {traffic(killed)}")
    print(*sorted(accidents), sep="\n", end="\n" * bool(accidents))
    safe = killed["lines"] and not (accidents or stuck)
    outcome = "met" if safe else "missed"
    print(f"Accidents: {len(accidents)}, stuck trains: {len(stuck)}, target none: {outcome}")
    return 0 if safe and smooth and ratio <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
