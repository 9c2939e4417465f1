"""Ten controller processes in a chain on one broker: what each costs, and what kills do to it.

    python benchmarks/chain.py [--seconds 60] [--seed 1]

A chain of two and then one of ten pass trains both ways for a third of `--seconds`, and each
controller's processor time is read from /proc. The ten then go on for `--seconds`, while
controllers and the broker are killed at random. In the end every train must have come through.
"""

import argparse
import os
import random
import sys
import tempfile
import time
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
PATIENCE = 240.0


def run(chain: Chain, seconds: float, trains: int, done: Callable[[], object] = bool) -> None:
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
    """Each controller's share of one core."""
    run(chain, PATIENCE, 0, lambda: is_ready(chain))
    began, before = time.monotonic(), list(map(processor_time, chain.loops))
    run(chain, seconds, 2)
    took, after = time.monotonic() - began, map(processor_time, chain.loops)
    return [(end - start) / took for start, end in zip(before, after, strict=True)]


def kill_at_random(chain: Chain, seconds: float, chance: random.Random) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        run(chain, chance.uniform(0, BETWEEN_KILLS), 2)
        loop = None if chance.random() < 0.2 else chance.choice(chain.loops)
        (loop.kill if loop else chain.broker.stop)()
        chain.counts["controllers" if loop else "brokers"] += 1
        run(chain, chance.uniform(0, BETWEEN_KILLS), 2)
        (loop or chain.broker).start()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        pair = Chain(stack, 2, Path(folder))
        two = costs(pair, options.seconds / 3)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        chain = Chain(stack, 10, Path(folder))
        ten = costs(chain, options.seconds / 3)
        chain.counts["reset"] = 0
        kill_at_random(chain, options.seconds, random.Random(options.seed))
        run(chain, PATIENCE, 0, lambda: not chain.running)

    ratio, counts, accidents = mean(ten) / mean(two), chain.counts, pair.accidents | chain.accidents
    print(f"Share of a core for each controller: {mean(two):.1%} of two, {mean(ten):.1%} of ten")
    print(f"  the eight with two neighbours {mean(ten[1:-1]):.1%}, the dearest {max(ten):.1%}")
    print(f"  ratio {ratio:.2f}, target {TARGET}: {'met' if ratio <= TARGET else 'missed'}")
    print(f"Kills: {counts['controllers']} of controllers, {counts['brokers']} of the broker")
    print(
        f"Trains: {counts['sent']} sent, {counts['through']} through, {counts['lines']} lines run"
    )
    print("Recovered with:", *(f"{counts[v]} {v}" for v in ("release", "arrived", "reset")))
    print(*sorted(accidents), sep="\n", end="\n" * bool(accidents))
    safe = counts["through"] and not (accidents or chain.running)
    outcome = "met" if safe else "missed"
    print(f"Accidents: {len(accidents)}, lost trains: {len(chain.running)}, target none: {outcome}")
    return 0 if safe and ratio <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
