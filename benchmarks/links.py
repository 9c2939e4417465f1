"""What a poor link costs: signals dropped when some replies are lost, and the stop when all are.

    python benchmarks/links.py [--requests 30000] [--trials 30] [--seed 1]

`run` holds a signal of the passing loop open, on an emulated box with a 200 ms timeout and a 20 ms
scan, over Modbus TCP and over RTU on a pseudo-terminal. The box obeys every request, but each reply
is lost with a chance of 1 in 100. The baseline is the same rig with `repeat: false`, for a tenth of
the requests. Then all replies are lost, from a random moment on, and the time is taken from the
last reading that was answered until the stop reaches the box. It takes 13 minutes, of waiting.
"""

import argparse
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from reaction import SCAN, Wires

from autocombinator.files.bundled import locate
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from simulators.boxes import serve
from simulators.boxes.board import Board

LOSS = 0.01
AGE_LIMIT = 2 * SCAN + 3 * 0.2
MOST_DROPS = 1 / 30_000
BUNDLED = "driver: modbus-tcp, host: 127.0.0.1, port: 5020"


class Subject(NamedTuple):
    board: Board
    wires: Wires
    open_signal: Callable[[], None]


@contextmanager
def running(driver: str, repeat: bool) -> Iterator[Subject]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            place = f"host: 127.0.0.1, port: {probe.getsockname()[1]}"
        if driver == "modbus-rtu":
            place = f"port: {folder / 'line'}, baud: 115200"
        station = locate("stations", "passing-loop").read_text()
        (folder / "station.yaml").write_text(f"{station}timers: {{release: 1s, clear: 20ms}}\n")
        text = locate("rigs", "passing-loop").read_text()
        device = f"driver: {driver}, {place}, repeat: {repeat}"
        (folder / "rig.yaml").write_text(text.replace(BUNDLED, device))
        rig = load_rig(folder / "rig.yaml", load_station(folder / "station.yaml"))
        wires = Wires(rig)
        files = [folder / "station.yaml", "--rig", folder / "rig.yaml", "--journal", folder / "db"]
        command = [sys.executable, "-m", "autocombinator", "run", *map(str, files)]
        with (
            (folder / "output").open("w") as output,
            serve(rig, wires) as server,
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=output, text=True
            ) as process,
        ):

            def open_signal() -> None:
                for _ in range(300):
                    print("set M-N-main", file=process.stdin, flush=True)
                    if wires.is_open.wait(0.2):
                        return
                raise SystemExit(f"The signal does not open:\n{(folder / 'output').read_text()}")

            try:
                open_signal()
                yield Subject(server.boards["box"], wires, open_signal)
            finally:
                process.kill()


def some_lost(driver: str, repeat: bool, requests: int, seed: int) -> tuple[int, int, int]:
    """The requests made, the replies lost, and the signals dropped."""
    chance, fates, drops = random.Random(f"{seed} {driver}"), [], 0

    def loses_reply() -> bool:
        fates.append(chance.random() < LOSS)
        return fates[-1]

    with running(driver, repeat) as subject:
        subject.board.loses_reply = loses_reply
        while len(fates) < requests:
            if subject.wires.has_fallen.wait(0.1):
                drops += 1
                subject.open_signal()
    return len(fates), sum(fates), drops


def all_lost(driver: str, trials: int, seed: int) -> list[float]:
    """The seconds from the last reading that was answered until the proceed coil fell."""
    chance, times, read_at = random.Random(seed), [], 0.0
    with running(driver, repeat=True) as (board, wires, open_signal):
        answer = board.answer

        def noting(request: bytes) -> bytes:
            nonlocal read_at
            if request[0] == 2 and board.fault is None:
                read_at = time.perf_counter()
            return answer(request)

        board.answer = noting
        for _ in range(trials):
            time.sleep(chance.uniform(0.3, 0.55))
            board.fault = "unheard"
            if not wires.has_fallen.wait(10):
                raise SystemExit("No stop was sent")
            times.append(wires.fell_at - read_at)
            board.fault = None
            open_signal()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--requests", type=int, default=30_000)
    parser.add_argument("--trials", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    drivers = ("modbus-tcp", "modbus-rtu")
    cases = [(driver, repeat) for driver in drivers for repeat in (True, False)]

    def count(case: tuple[str, bool]) -> tuple[int, int, int]:
        return some_lost(*case, options.requests // (1 if case[1] else 10), options.seed)

    with ThreadPoolExecutor(len(cases)) as pool:
        counts = dict(zip(cases, pool.map(count, cases), strict=True))
    print("One reply in 100 lost        requests    lost  signals dropped")
    for (driver, repeat), (requests, lost, drops) in counts.items():
        print(f"{driver + ('' if repeat else ', repeat: false'):<28}{requests:9}{lost:8}{drops:17}")
    met = all(drops <= MOST_DROPS * n for (_, repeat), (n, _, drops) in counts.items() if repeat)
    verdict = "missed" if not met else "met" if options.requests >= 30_000 else "not judged"
    print(f"Target: at most 1 in 30,000 requests, {verdict}.\n", flush=True)

    print(f"All replies lost, {options.trials} trials, in ms   median   worst")
    worst = 0.0
    for driver in drivers:
        times = sorted(all_lost(driver, options.trials, options.seed))
        worst = max(worst, times[-1])
        print(f"{driver:<34}{1000 * times[len(times) // 2]:8.0f}{1000 * times[-1]:8.0f}")
    verdict = "met" if worst <= AGE_LIMIT else "missed"
    print(f"Target: the stop within the age limit of {1000 * AGE_LIMIT:.0f} ms, {verdict}.")


if __name__ == "__main__":
    main()
