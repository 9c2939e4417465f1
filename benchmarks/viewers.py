"""The controller's reaction time with 30 viewers of its panel, against that with none.

    python benchmarks/viewers.py [--trials 500] [--seed 1]

Two controllers serve a panel each and are measured in turn, as in reaction.py. One has 29 viewers
that read its stream, and one that has stopped reading. The server drops such a viewer in the end,
so another joins every 20 seconds. The viewers are sockets in a process of their own, not browsers.
"""

import argparse
import multiprocessing
import selectors
import socket
import time

from reaction import controller, measure, p99

VIEWERS = 30
TARGET = 1.25
REQUEST = b"GET /api/stream HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"


def join(port: int, *, deaf: bool = False) -> socket.socket:
    deadline = time.monotonic() + 60
    while True:
        viewer = socket.socket()
        if deaf:
            viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        if viewer.connect_ex(("127.0.0.1", port)) == 0:
            viewer.sendall(REQUEST)
            return viewer
        viewer.close()
        if time.monotonic() > deadline:
            raise SystemExit("The panel does not answer")
        time.sleep(0.1)


def watch(port: int, frames, seated) -> None:
    readers = selectors.DefaultSelector()
    for number in range(len(frames)):
        readers.register(join(port), selectors.EVENT_READ, number)
    deaf, due = [], 0.0
    while True:
        if time.monotonic() > due:
            deaf.append(join(port, deaf=True))
            due = time.monotonic() + 20
        for key, _ in readers.select(1):
            data = key.fileobj.recv(1 << 20)
            if not data:
                return
            frames[key.data] += data.count(b"event: change")
        if all(frames):
            seated.set()


def free_ports() -> tuple[int, int]:
    address = ("127.0.0.1", 0)
    with socket.create_server(address) as one, socket.create_server(address) as other:
        return one.getsockname()[1], other.getsockname()[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    busy, quiet = free_ports()
    processes = multiprocessing.get_context("spawn")
    frames, seated = processes.RawArray("q", VIEWERS - 1), processes.Event()
    hall = processes.Process(target=watch, args=(busy, frames, seated), daemon=True)
    with (
        controller("--listen", f"127.0.0.1:{busy}") as watched,
        controller("--listen", f"127.0.0.1:{quiet}") as alone,
    ):
        hall.start()
        if not seated.wait(90):
            raise SystemExit("Not every viewer was served")
        began, before = time.monotonic(), list(frames)
        results = measure([watched, alone], options.trials, options.seed)
        fewest = min(after - earlier for after, earlier in zip(frames, before, strict=True))
        rate = fewest / (time.monotonic() - began)
        if not hall.is_alive():
            raise SystemExit("A viewer that was reading was dropped")
        hall.terminate()

    print(f"{options.trials} trials each, in ms      median     p99   worst")
    for name, times in zip((f"{VIEWERS} viewers", "no viewer"), results, strict=True):
        figures = sorted(times)[len(times) // 2], p99(times), max(times)
        print(f"{name:<26}", *(f"{1000 * figure:7.1f}" for figure in figures))
    print(f"Each viewer that was reading got at least {rate:.1f} frames a second.")
    ratio = p99(results[0]) / p99(results[1])
    verdict = "met" if ratio <= TARGET else "missed"
    print(f"Ratio of the p99s: {ratio:.2f}. Target: at most {TARGET}, {verdict}.")


if __name__ == "__main__":
    main()
