"""What one scan costs, how that grows with the station, and the memory that it takes.

    python benchmarks/scan.py [--scans 50000] [--soak 1000000]

Scans are 20 ms of virtual time, under random traffic. The baseline is a bare pymodbus client that
reads 64 inputs and writes 64 coils, back to back, from a server in another process on loopback.
"""

import argparse
import asyncio
import gc
import multiprocessing
import resource
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from pathlib import Path
from statistics import mean, median
from time import perf_counter

from autocombinator.files.station import load_station
from controller.station.build import build_station
from controller.station.model import Station
from simulators.bench import Bench
from testbed.layouts import GRETZ_SIZE, main_line
from testbed.traffic import Traffic

PERIOD = 0.02
TRAINS = 20
WARM_UP = 5_000
ROUNDS = 10
SOAK = 1_000_000
MOST_MEGABYTES = 150
FLAT_MEGABYTES = 2
GRETZ = Path(__file__).resolve().parents[2] / "shared" / "stations" / "gretz-armainvilliers.yaml"
SPAWN = multiprocessing.get_context("spawn")


class Stopwatch:
    """Adds up the time spent in some methods of an object."""

    def __init__(self, owner: object, *methods: str) -> None:
        self.seconds = 0.0
        self.result: object = None
        for name in methods:
            setattr(owner, name, self._timed(getattr(owner, name)))

    def take(self) -> float:
        seconds, self.seconds = self.seconds, 0.0
        return seconds

    def _timed(self, method: Callable[..., object]) -> Callable[..., object]:
        def timed(*arguments: object) -> object:
            start = perf_counter()
            self.result = method(*arguments)
            self.seconds += perf_counter() - start
            return self.result

        return timed


class Run:
    def __init__(self, station: Station) -> None:
        self.traffic = busy(station)
        bench = self.traffic.bench
        self._logic = Stopwatch(bench.controller.logic, "step")
        self._scan = Stopwatch(bench.controller, "scan")
        self._railway = Stopwatch(bench.railway, "read", "write")
        self.logic: list[float] = []
        self.eventful: list[float] = []
        """The logic's time, in the scans in which any bit changed."""
        self.whole: list[float] = []
        """The whole scan, with the combinator and the book-keeping but not the simulator."""
        self.trains: list[int] = []
        self.moving: list[int] = []

    def go_on(self, scans: int) -> None:
        trains = self.traffic.bench.railway.trains
        for number in range(scans):
            self.traffic.step()
            self.logic.append(self._logic.take())
            self.whole.append(self._scan.take() - self._railway.take())
            if self._logic.result:
                self.eventful.append(self.logic[-1])
            if number % 50 == 0:
                self.trains.append(len(trains))
                self.moving.append(sum(train.speed > 0 for train in trains.values()))

    def activity(self) -> str:
        return (
            f"{mean(self.trains):.1f} trains, {mean(self.moving):.1f} moving, "
            f"{len(self.eventful) / len(self.logic):.1%} of scans eventful"
        )


def busy(station: Station) -> Traffic:
    traffic = Traffic(Bench(station, period=PERIOD), seed=1, trains=TRAINS)
    for _ in range(WARM_UP):
        traffic.step()
    # As `run` does.
    gc.collect()
    gc.freeze()
    return traffic


def p99(times: list[float]) -> float:
    return sorted(times)[int(len(times) * 0.99)]


def micro(seconds: float) -> str:
    return f"{seconds * 1e6:,.0f} µs"


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def serve_modbus(port: int, ready: Event) -> None:
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    async def serve() -> None:
        bits = [[SimData(0, values=[False] * 64, datatype=DataType.BITS)] for _ in range(2)]
        words = [[SimData(0, values=[0], datatype=DataType.REGISTERS)] for _ in range(2)]
        server = ModbusTcpServer(SimDevice(1, (*bits, *words)), address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        ready.set()
        await asyncio.Event().wait()

    asyncio.run(serve())


@contextmanager
def round_trips() -> Iterator[Callable[[], float]]:
    from pymodbus.client import ModbusTcpClient

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    ready = SPAWN.Event()
    server = SPAWN.Process(target=serve_modbus, args=(port, ready), daemon=True)
    server.start()
    try:
        if not ready.wait(60):
            raise RuntimeError("the Modbus server did not start")
        with ModbusTcpClient("127.0.0.1", port=port) as client:

            def round_trip() -> float:
                start = perf_counter()
                replies = (
                    client.read_discrete_inputs(0, count=64),
                    client.write_coils(0, [True] * 64),
                )
                seconds = perf_counter() - start
                if any(reply.isError() for reply in replies):
                    raise RuntimeError(f"the Modbus server refused: {replies}")
                return seconds

            yield round_trip
    finally:
        server.terminate()
        server.join()


def large_station() -> tuple[str, Station]:
    if GRETZ.exists():
        return "Gretz-Armainvilliers", load_station(GRETZ)
    return "A generated station in the place of Gretz", build_station(main_line(GRETZ_SIZE))


def scan_cost(scans: int) -> None:
    name, station = large_station()
    run, trips = Run(station), []
    with round_trips() as round_trip:
        # In turn, so that a change in the machine's load falls on both.
        for _ in range(ROUNDS):
            run.go_on(scans // ROUNDS)
            trips += [round_trip() for _ in range(200)]
    print(f"{name}: {run.activity()}")
    for title, times in (
        ("logic", run.logic),
        ("logic, eventful scans only", run.eventful),
        ("whole scan", run.whole),
        ("pymodbus round trip", trips),
    ):
        print(f"  {title}: median {micro(median(times))}, p99 {micro(p99(times))}")
    ratio = p99(run.logic) / median(trips)
    print(
        f"Target: the logic's p99 at most 1 median round trip: {ratio:.2f}, {verdict(ratio <= 1)}"
    )


def growth(scans: int) -> None:
    runs = [Run(build_station(main_line(size))) for size in (GRETZ_SIZE, 10 * GRETZ_SIZE)]
    for _ in range(ROUNDS):
        for run in runs:
            run.go_on(scans // ROUNDS)
    for run in runs:
        print(f"Generated, {len(run.traffic.bench.station.routes):,} routes: {run.activity()}")
        print(
            f"  mean: whole scan {mean(run.whole) * 1e6:.1f} µs, logic {mean(run.logic) * 1e6:.1f}"
            f" µs, logic in eventful scans {micro(mean(run.eventful))}"
        )
    ratio = mean(runs[1].whole) / mean(runs[0].whole)
    print(f"Target: ten times the size, at most twice the cost: {ratio:.2f}, {verdict(ratio <= 2)}")


def soak(scans: int) -> None:
    """In a process of its own, whose peak memory is the controller's and the simulator's alone."""
    name, station = large_station()
    traffic, peaks = busy(station), []
    for _ in range(ROUNDS):
        for _ in range(scans // ROUNDS):
            traffic.step()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        peaks.append(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
    print(f"{name}, peak MB over {scans:,} scans: {', '.join(f'{peak:.1f}' for peak in peaks)}")
    small, flat = peaks[-1] < MOST_MEGABYTES, peaks[-1] - peaks[0] <= FLAT_MEGABYTES
    print(f"Target: under {MOST_MEGABYTES} MB: {verdict(small)}")
    outcome = verdict(flat) if scans >= SOAK else "not judged (a short run)"
    print(f"Target: flat, to {FLAT_MEGABYTES} MB, over {SOAK:,} scans: {outcome}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scans", type=int, default=50_000)
    parser.add_argument("--soak", type=int, default=SOAK)
    options = parser.parse_args()
    # First, because a child inherits its parent's peak.
    process = SPAWN.Process(target=soak, args=(options.soak,))
    process.start()
    process.join()
    if process.exitcode:
        sys.exit("The memory run failed")
    scan_cost(options.scans)
    growth(options.scans)


if __name__ == "__main__":
    main()
