"""Kill a running controller at random moments, and see whether it ever forgets a lock.

    python benchmarks/kills.py [--kills 100] [--seed 1]

`run` works the passing loop over Modbus TCP on loopback. A lock is owed from the moment that its
signal's coil is seen on at the box, or the route is reported set, until a release has had its
time. After each kill, the next controller must hold whatever was owed. The script never looks
into the journal to decide that.
"""

import argparse
import os
import queue
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from autocombinator.files.bundled import locate
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.runtime.journal.reader import read_journal
from controller.runtime.journal.replay import replay
from hal.channels import Channel
from simulators.boxes import serve
from simulators.railway.railway import Railway

RELEASE = 0.5
TIMERS = f"timers: {{release: {RELEASE}s, throw: 8s, clear: 20ms}}\n"
SPEED = 15.0
"""Of the simulated motors. `timers.throw` stays long, for the sake of a busy machine."""
ROUTES = {"M-N-main": "D1", "M-N-loop": "D1", "N-M-main": "D2", "N-M-loop": "D2"}

# The moment after which a kill may come, and the longest wait then, in seconds.
MOMENTS = {"opening": 0.002, "setting": 0.4, "releasing": 0.8, "starting": 1.2}


@dataclass
class Tally:
    kills: Counter[str] = field(default_factory=Counter)
    owed: int = 0
    lost: int = 0
    replays: bool = False


class Run:
    """One `autocombinator run`, worked through its standard input."""

    def __init__(self, folder: Path) -> None:
        words = ["run", "station.yaml", "--rig", "rig.yaml", "--journal", "kills.journal"]
        self._process = subprocess.Popen(
            [sys.executable, "-m", "autocombinator", *words],
            cwd=folder,
            env=os.environ | {"XDG_STATE_HOME": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.said: list[str] = []
        self._routes: queue.Queue[str] = queue.Queue()
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()

    def send(self, line: str) -> None:
        print(line, file=self._process.stdin, flush=True)

    def routes(self) -> str:
        self.send("status")
        self.wait(lambda: not self._routes.empty())
        return self._routes.get()

    def wait(self, done: Callable[[], object], pause: float = 0.001) -> None:
        deadline = time.monotonic() + 60
        while not done():
            if time.monotonic() > deadline or self._process.poll() is not None:
                raise RuntimeError("\n".join(["The controller is stuck:", *self.said[-30:]]))
            time.sleep(pause)

    def kill(self) -> None:
        self._process.kill()
        self._listener.join()
        self._process.communicate()

    def _listen(self) -> None:
        for line in self._process.stdout or ():
            self.said.append(line.strip())
            if line.startswith("routes:"):
                self._routes.put(line)


class Trial:
    def __init__(self, folder: Path, railway: Railway, seed: int) -> None:
        self.tally = Tally()
        self._folder, self._railway = folder, railway
        self._chance = random.Random(seed)
        self._owed: str | None = None

    def kill_once(self, moment: str) -> None:
        run = Run(self._folder)
        route = self._chance.choice(list(ROUTES))
        released = float("inf")
        try:
            if moment != "starting":
                self._check_and_clear(run)
                self._set(run, route)
            if moment in ("opening", "releasing"):
                run.wait(lambda: self._is_open(route))
                self._owed = route
            if moment == "releasing":
                released = time.monotonic() + RELEASE
                run.send(f"release {route}")
            time.sleep(self._chance.uniform(0, MOMENTS[moment]))
        finally:
            run.kill()
        if time.monotonic() >= released:
            self._owed = None
        elif moment == "setting":
            # A write may still be on its way to the box.
            time.sleep(0.05)
            if self._is_open(route) or f"{route} set" in run.said:
                self._owed = route
        self.tally.kills[moment] += 1

    def finish(self) -> None:
        run = Run(self._folder)
        try:
            self._check(run.routes())
        finally:
            run.kill()

    def _check(self, routes: str) -> None:
        if self._owed is not None:
            self.tally.owed += 1
            self.tally.lost += f"{self._owed} held" not in routes
        self._owed = None

    def _check_and_clear(self, run: Run) -> None:
        routes = run.routes()
        self._check(routes)
        for route in ROUTES:
            if f"{route} held" in routes:
                run.send(f"release {route}")
        run.wait(lambda: "none set" in run.routes(), 0.05)

    def _set(self, run: Run, route: str) -> None:
        run.wait(lambda: not any(map(self._is_open, ROUTES)))
        # A new journal's wait at start-up refuses the first few.
        run.wait(lambda: run.send(f"set {route}") or route in run.routes(), 0.05)

    def _is_open(self, route: str) -> bool:
        return self._railway.lineside.is_on(Channel(ROUTES[route], "proceed"))


def kill_many(folder: Path, kills: int, seed: int) -> Tally:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    station_text = locate("stations", "passing-loop").read_text(encoding="utf-8")
    rig_text = locate("rigs", "passing-loop").read_text(encoding="utf-8")
    (folder / "station.yaml").write_text(station_text + TIMERS, encoding="utf-8")
    rig_text = rig_text.replace("5020", str(port)).replace("200ms", "3s")
    (folder / "rig.yaml").write_text(rig_text, encoding="utf-8")
    station = load_station(folder / "station.yaml")
    rig = load_rig(folder / "rig.yaml", station)
    railway = Railway(station, inputs=rig.inputs, outputs=rig.outputs)

    trial = Trial(folder, railway, seed)
    with serve(rig, railway, speed=SPEED):
        for number in range(kills):
            trial.kill_once(list(MOMENTS)[number % len(MOMENTS)])
        trial.finish()
    with read_journal(folder / "kills.journal") as reader:
        outcome = replay(reader)
    trial.tally.replays = outcome.scans > 0 and not (outcome.difference or outcome.skipped)
    return trial.tally


def main() -> int:
    parser = argparse.ArgumentParser(description="Kill the controller, and count lost locks.")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tally = kill_many(Path(folder), arguments.kills, arguments.seed)
    moments = ", ".join(f"{count} {moment}" for moment, count in tally.kills.items())
    met = tally.lost == 0 and tally.owed > 0 and tally.replays
    print(f"Kills: {tally.kills.total()} ({moments})")
    print(f"Restarts at which a lock was owed: {tally.owed}")
    print(f"The journal replays to the same outputs: {'yes' if tally.replays else 'NO'}")
    print(f"Locks lost: {tally.lost}. Target: 0, {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
