"""How long a station of 1,000 routes takes to read and derive.

    python benchmarks/derive.py

The baseline is PyYAML's `safe_load` of the same file, which checks and derives nothing.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import yaml

from autocombinator.files.station import load_station
from controller.station.conflicts import conflicts
from testbed.layouts import ROUTES_PER_STATION, generate, main_line

TARGET = 3.0
RUNS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(title: str, path: Path) -> float:
    """Reading, checking, deriving with flank protection, and listing every conflict."""
    text = path.read_text("utf-8")
    routes = len(load_station(path).routes)
    # In turn, so that a change in the machine's load falls on both.
    pairs = [
        (
            seconds(lambda: dict(conflicts(load_station(path)))),
            seconds(lambda: yaml.safe_load(text)),
        )
        for _ in range(RUNS)
    ]
    ours, baseline = (median(times) for times in zip(*pairs, strict=True))
    print(
        f"{title}: {routes:,} routes, {len(text) // 1000} kB, {ours:.2f} s; "
        f"safe_load alone {baseline:.2f} s; ratio {ours / baseline:.2f}"
    )
    return float(ours)


def main() -> None:
    layouts = {
        "Four-track main line": main_line(1000 // ROUTES_PER_STATION),
        "Single line with every feature": generate(1, size=165) | {"flank": True, "overlap": 50},
    }
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "station.yaml")
        for title, description in layouts.items():
            path.write_text(yaml.safe_dump(description, default_flow_style=None), "utf-8")
            times.append(measure(title, path))
    verdict = "met" if max(times) <= TARGET else "missed"
    print(f"Target: {TARGET:g} s or less (median of {RUNS}): {verdict}")


if __name__ == "__main__":
    main()
