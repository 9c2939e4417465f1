"""The time from a contact opening to the proceed coil falling, measured at the emulated device.

    python benchmarks/reaction.py [--trials 500] [--seed 1] [--mqtt]

Two programs work an emulated box each, over loopback Modbus TCP at a 20 ms scan: `run` on the
passing loop, with its journal, and a bare pymodbus loop that copies one input to one coil. Their
trials alternate, so that both meet the same load. A contact opens at a random moment of the scan.

With `--mqtt` each works an emulated node through a broker of its own, and the bare loop is paho's.
The node publishes a change at once.

Other benchmarks can use `controller`, `bare_loop`, `measure` and `p99`.
"""

import argparse
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from autocombinator.files.bundled import locate
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from hal.channels import Channel
from hal.rig import Rig
from simulators.boxes import serve
from testbed.memory_driver import MemoryDriver

SCAN = 0.02
TARGET = 1.05
MQTT_TARGET = 1.25
CONTACT, PROCEED = Channel("1", "normal"), Channel("D1", "proceed")

BARE_LOOP = f"""
import sys, time
from pymodbus.client import ModbusTcpClient

client = ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]))
client.connect()
due = time.monotonic()
while True:
    client.write_coil(4, client.read_discrete_inputs(0, count=1).bits[0])
    due = max(due + {SCAN}, time.monotonic())
    time.sleep(max(0, due - time.monotonic()))
"""

BARE_MQTT_LOOP = f"""
import select, socket, sys, time
from paho.mqtt.client import CallbackAPIVersion, Client

heard, sent = [None], None
client = Client(CallbackAPIVersion.VERSION2)
client.on_message = lambda client, data, message: heard.__setitem__(0, message.payload)
client.connect("127.0.0.1", int(sys.argv[1]))
client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
client.subscribe("loop/1/normal/input")
due = time.monotonic()
while True:
    while select.select([client.socket()], [], [], 0)[0]:
        client.loop_read()
    if heard[0] != sent:
        client.publish("loop/D1/proceed/set", sent := heard[0])
    client.loop_misc()
    due = max(due + {SCAN}, time.monotonic())
    time.sleep(max(0, due - time.monotonic()))
"""


class Wires(MemoryDriver):
    """An empty station, with points that lie normal and discs that turn at once."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig.inputs, rig.outputs)
        self.is_open, self.has_fallen = threading.Event(), threading.Event()
        self.fell_at = 0.0
        for contact in rig.inputs:
            self.set(contact, contact.position in ("normal", "clear", "stop"))

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        if PROCEED in changes:
            self.fell_at, is_open = time.perf_counter(), changes[PROCEED]
            if PROCEED in self.inputs:
                self.set(PROCEED, is_open)
                self.set(Channel("D1", "stop"), not is_open)
            (self.has_fallen if is_open else self.is_open).clear()
            (self.is_open if is_open else self.has_fallen).set()


Trial = Callable[[random.Random], float]


@contextmanager
def _subject(
    command: Callable[[Path, int], list[str]], request: str, mqtt: bool
) -> Iterator[Trial]:
    """`command` is given a folder with `station.yaml` and `rig.yaml`, and the box's port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        station = locate("stations", "passing-loop").read_text()
        (folder / "station.yaml").write_text(f"{station}timers: {{release: 1s, clear: 20ms}}\n")
        text = locate("rigs", "passing-loop").read_text().replace("5020", str(port))
        if mqtt:
            text = locate("rigs", "mqtt").read_text()
            text = text.replace("192.0.2.20, port: 1883", f"127.0.0.1, port: {port}")
        (folder / "rig.yaml").write_text(text)
        rig = load_rig(folder / "rig.yaml", load_station(folder / "station.yaml"))
        wires = Wires(rig)
        with (
            (folder / "output").open("w") as output,
            serve(rig, wires) as server,
            subprocess.Popen(
                command(folder, port),
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                text=True,
            ) as process,
        ):

            def set_contact(made: bool) -> float:
                with server.lock:
                    wires.set(CONTACT, made)
                    server.boards["node" if mqtt else "box"].sense({CONTACT: made})
                    changed_at = time.perf_counter()
                    if mqtt:
                        server.buses["node"].work(cut_off=False)
                    return changed_at

            def trial(chance: random.Random) -> float:
                deadline = time.monotonic() + 60
                while process.poll() is None and time.monotonic() < deadline:
                    print(request, file=process.stdin, end="", flush=True)
                    if not wires.is_open.wait(0.2):
                        continue
                    time.sleep(SCAN + chance.uniform(0, SCAN))
                    opened_at = set_contact(False)
                    if not wires.has_fallen.wait(10):
                        break
                    seconds = wires.fell_at - opened_at
                    set_contact(True)
                    time.sleep(1.5 * SCAN)
                    if seconds > 0:  # Else a lost link had dropped it first.
                        return seconds
                raise SystemExit(f"The coil does not follow:\n{(folder / 'output').read_text()}")

            try:
                yield trial
            finally:
                process.kill()


def controller(*options: str, mqtt: bool = False):
    """`autocombinator run`, with any further options, as a context that gives a `Trial`."""

    def command(folder: Path, port: int) -> list[str]:
        files = [folder / "station.yaml", "--rig", folder / "rig.yaml"]
        files += ["--journal", folder / "journal.db"]
        return [sys.executable, "-m", "autocombinator", "run", *map(str, files), *options]

    return _subject(command, "set M-N-main\n", mqtt)


def bare_loop(mqtt: bool = False):
    code = BARE_MQTT_LOOP if mqtt else BARE_LOOP
    return _subject(lambda folder, port: [sys.executable, "-c", code, str(port)], "", mqtt)


def measure(subjects: Sequence[Trial], trials: int, seed: int = 1) -> list[list[float]]:
    """The reaction times of each, in seconds, taken in turn."""
    chance = random.Random(seed)
    rounds = [[trial(chance) for trial in subjects] for _ in range(trials + 3)]
    return [list(times) for times in zip(*rounds[3:], strict=True)]


def p99(times: Sequence[float]) -> float:
    return sorted(times)[(len(times) * 99 - 1) // 100]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--mqtt", action="store_true")
    options = parser.parse_args()
    library, target = ("paho", MQTT_TARGET) if options.mqtt else ("pymodbus", TARGET)
    with controller(mqtt=options.mqtt) as ours, bare_loop(options.mqtt) as bare:
        results = measure([ours, bare], options.trials, options.seed)

    print(f"{options.trials} trials each, in ms      median     p99   worst")
    for name, times in zip(("autocombinator run", f"bare {library} loop"), results, strict=True):
        figures = sorted(times)[len(times) // 2], p99(times), max(times)
        print(f"{name:<26}", *(f"{1000 * figure:7.1f}" for figure in figures))
    ratio = p99(results[0]) / p99(results[1])
    verdict = "met" if ratio <= target else "missed"
    print(f"Ratio of the p99s: {ratio:.2f}. Target: at most {target}, {verdict}.")


if __name__ == "__main__":
    main()
