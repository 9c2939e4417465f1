"""How long `prove` takes, and how much memory, from 124 routes to 1,000.

    python benchmarks/prove.py [STATION ...]

Give it the file of Gretz-Armainvilliers to measure that too. The baseline is `prove` of the first
release, which had no trains in its proof, taken from git and timed in the same run. Each station is
then given one mistake: a section left out of a route. Needs Linux, and `z3-solver` for that
first release.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from autocombinator.files.station import load_station
from testbed.layouts import ROUTES_PER_STATION, main_line

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "dbc630f"
MEGABYTES = 2000


class Run(NamedTuple):
    report: dict[str, Any]
    seconds: float
    megabytes: float


def megabytes(pid: int) -> float:
    """Of the process and its workers. Pages that they share count once."""
    with suppress(OSError, IndexError):
        own = Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]
        workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(own) * 1024 / 1e6 + sum(megabytes(int(each)) for each in workers)
    return 0.0


def prove(code: Path, station: Path, folder: Path) -> Run:
    command = [sys.executable, "-m", "autocombinator", "prove", str(station), "--json"]
    start, most, output = time.perf_counter(), 0.0, folder / "report.json"
    # Compiled once and kept, as in an installation.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "pyc")}
    with output.open("w") as file:
        process = subprocess.Popen(
            [*command, "--save-in", str(folder)],
            cwd=code,
            env=env,
            stdout=file,
            stderr=subprocess.DEVNULL,
        )
        while process.returncode is None:
            most = max(most, megabytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    return Run(json.loads(output.read_text()), time.perf_counter() - start, most)


def with_a_mistake(station: Path, folder: Path) -> Path:
    """Every route is declared, and the longest lacks the section of its second element."""
    routes = load_station(str(station)).routes
    document = yaml.load(station.read_text("utf-8"), yaml.BaseLoader)
    declared = document.setdefault("routes", {})
    for name, route in routes.items():
        (move,) = route.moves
        points = {point: at for step in move.steps for point, at in step.points.items()}
        declared.setdefault(name, {"from": move.signal, "to": move.exit, "points": points})
    name = max(routes, key=lambda each: len(routes[each].moves[0].steps))
    first, _, *rest = (step.section for step in routes[name].moves[0].steps)
    declared[name]["sections"] = [first, *rest]
    path = folder / "mistaken.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False), "utf-8")
    return path


def measure(station: Path, old_code: Path, folder: Path) -> bool:
    old, new = prove(old_code, station, folder), prove(ROOT, station, folder)
    ratio = new.seconds / old.seconds
    quick = new.report["status"] == "proved" and ratio <= 0.5 and new.megabytes < MEGABYTES
    print(
        f"{station.stem}: {new.report['status']} in {new.seconds:.1f} s, {new.megabytes:.0f} MB; "
        f"first release {old.seconds:.1f} s; ratio {ratio:.2f}. "
        f"Target 0.5 and {MEGABYTES} MB: {'met' if quick else 'missed'}",
        flush=True,
    )
    wrong = prove(ROOT, with_a_mistake(station, folder), folder)
    ratio, collision = wrong.seconds / new.seconds, wrong.report["properties"][0]["status"]
    found = wrong.report["status"] == "refuted" and ratio <= 2
    print(
        f"  with a mistake: {wrong.report['status']} (no-collision {collision}) in "
        f"{wrong.seconds:.1f} s; ratio {ratio:.2f}. Target 2: {'met' if found else 'missed'}",
        flush=True,
    )
    return quick and found


def main() -> None:
    if find_spec("z3") is None:
        sys.exit("The first release proves with z3. Run: pip install z3-solver")
    print(f"{len(os.sched_getaffinity(0))} cores")
    with tempfile.TemporaryDirectory() as name:
        folder, old_code = Path(name), Path(name) / FIRST_RELEASE
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, old_code], check=True)
        subprocess.run(["git", "-C", old_code, "checkout", "-q", FIRST_RELEASE], check=True)
        generated, layout = folder / "main-line.yaml", main_line(1000 // ROUTES_PER_STATION)
        generated.write_text(yaml.safe_dump(layout, sort_keys=False), "utf-8")
        stations = [*(Path(each).resolve() for each in sys.argv[1:]), generated]
        for code in (old_code, ROOT):
            prove(code, code / "config/stations/passing-loop.yaml", folder)
        met = [measure(station, old_code, folder) for station in stations]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
