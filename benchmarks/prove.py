"""How long `prove` takes, and how much memory, from 124 routes to 1,000.

    python benchmarks/prove.py [STATION ...]

Give it the file of Gretz-Armainvilliers to measure that too. The baseline is `check` of the same
file in the same run, which reads and derives the station and proves nothing. Needs a POSIX system.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import yaml

from testbed.layouts import GRETZ_SIZE, ROUTES_PER_STATION, main_line

MIDDLING_SECONDS = 30
LARGE_SECONDS = 300
MEGABYTES = 2000


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def run(*arguments: str) -> Run:
    start = time.perf_counter()
    command = [sys.executable, "-m", "autocombinator", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read().decode()
        usage = os.wait4(process.pid, 0)[2]
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(output, time.perf_counter() - start, usage.ru_maxrss * unit / 1e6)


def measure(title: str, station: str, target: float, folder: str) -> bool:
    baseline, proof = run("check", station), run("prove", station, "--json", "--save-in", folder)
    if not proof.output:
        sys.exit(f"{station} cannot be read: try 'autocombinator check' on it")
    report = json.loads(proof.output)
    claims = {each["name"]: each["claims"] for each in report["properties"]}
    routes = claims.pop("routes-open")
    met = report["status"] == "proved" and proof.seconds <= target and proof.megabytes < MEGABYTES
    print(
        f"{title}: {routes:,} routes, {sum(claims.values()):,} claims, {report['status']} in "
        f"{proof.seconds:.1f} s and {proof.megabytes:.0f} MB; "
        f"check alone {baseline.seconds:.1f} s; ratio {proof.seconds / baseline.seconds:.0f}. "
        f"Target {target} s and {MEGABYTES} MB: {'met' if met else 'missed'}"
    )
    return met


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        met = [measure(Path(path).stem, path, MIDDLING_SECONDS, folder) for path in sys.argv[1:]]
        for stations, target in (
            (GRETZ_SIZE, MIDDLING_SECONDS),
            (1000 // ROUTES_PER_STATION, LARGE_SECONDS),
        ):
            path = Path(folder) / "main-line.yaml"
            path.write_text(yaml.safe_dump(main_line(stations), sort_keys=False), "utf-8")
            met.append(measure(f"Main line of {stations} stations", str(path), target, folder))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
