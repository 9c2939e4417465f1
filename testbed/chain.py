"""A chain of passing loops, each worked by a controller process on an emulated Modbus box.

It is a model railway in H0 scale, which runs in real time. It lives in this process, so that it
runs on while a controller is dead. The signallers work through the HTTP API, and look out of the
window before they give their word.
"""

import secrets
import socket
import time
from collections import Counter
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from autocombinator.neighbours import KEY
from autocombinator.two_stations.process import NoAnswerError, StationProcess
from simulators.boxes import serve
from simulators.boxes.broker import LocalBroker
from simulators.emulator import Emulator
from simulators.railway.state import Happening

_STOCK = "length 70cm speed 25cm/s brake 0.2"
"""An engine and two coaches, at a scale 80 km/h."""
_OTHER = {"W": "E", "E": "W"}
_PLATFORM = {"E": "up", "W": "down"}
"""By the end for which a train is bound. With one platform each way, the chain cannot jam."""
_STUCK = 5.0
"""Seconds after which a signaller sees that something will not put itself right."""

STATION = """
format: 1
working: parallel
tracks: {W: {length: 1}, up: {length: 1.2}, down: {length: 1.2}, E: {length: 1}}
points: {1: {length: 0.2}, 2: {length: 0.2}}
links: [[W.b, 1.toe], [1.normal, up.a], [1.reverse, down.a], [2.normal, up.b], [2.reverse, down.b],
        [2.toe, E.a]]
ends: {W: {at: W.a}, E: {at: E.b}}
signals: {HW: {at: W.b}, HE: {at: E.a}, XE: {at: up.b}, XW: {at: down.a}}
routes: {in-W: {from: HW, to: XE}, out-E: {from: XE, to: E},
         in-E: {from: HE, to: XW}, out-W: {from: XW, to: W}}
timers: {release: 5s}
"""


def _rig(port: int) -> dict[str, Any]:
    points = [f"{point}.{at}" for point in "12" for at in ("normal", "reverse")]
    outputs = [*points, *(f"{signal}.proceed" for signal in ("HW", "HE", "XW", "XE"))]
    inputs = [*points, *(f"{section}.clear" for section in ("W", "1", "up", "down", "2", "E"))]
    return {
        "format": 1,
        "scan": "50ms",
        "devices": {"box": {"driver": "modbus-tcp", "host": "127.0.0.1", "port": port}},
        "outputs": {name: {"device": "box", "coil": n} for n, name in enumerate(outputs)},
        "inputs": {name: {"device": "box", "input": n} for n, name in enumerate(inputs)},
    }


class Loop:
    def __init__(self, chain: "Chain", number: int, size: int, folder: Path) -> None:
        self.chain, self.number = chain, number
        self.beside = {e: n for e, n in (("W", number - 1), ("E", number + 1)) if 0 <= n < size}
        plan = yaml.safe_load(STATION) | {"name": f"S{number}"}
        for end, other in self.beside.items():
            plan["ends"][end]["block"] = {"station": f"S{other}", "end": _OTHER[end]}
        with socket.create_server(("127.0.0.1", 0)) as probe:
            wires = _rig(probe.getsockname()[1])
        file, rig, journal = (folder / f"{number}.{kind}" for kind in ("yaml", "rig", "journal"))
        file.write_text(yaml.safe_dump(plan))
        rig.write_text(yaml.safe_dump(wires))
        station = load_station(file)
        self.emulator = Emulator(station, load_rig(rig, station))
        self.railway = self.emulator.railway
        self.railway.subscribe(partial(chain.note, self))
        self.server = chain.stack.enter_context(serve(load_rig(rig, station), self.emulator))
        self._arguments = [str(file), "--rig", str(rig), "--journal", str(journal)]
        self._arguments += ["--broker", str(chain.broker.address)]
        self._since: dict[str, float] = {}
        self.start()
        chain.stack.callback(lambda: self.controller.end())

    def start(self) -> None:
        self.controller = StationProcess(self._arguments, self.chain.environment)

    def kill(self) -> None:
        self.controller.process.kill()
        self.controller.end()

    def trains_in(self, *sections: str) -> set[str]:
        with self.server.lock:
            return {train.name for each in sections for train in self.railway.trains_in(each)}

    def send(self, train: str, end: str) -> bool:
        with self.server.lock:
            return self.emulator.instruct(f"send {train} from {end} {_STOCK}").accepted

    def place(self, train: str) -> None:
        line = f"place {train} on {_PLATFORM[train[0]]} facing X{train[0]} {_STOCK}"
        with self.server.lock:
            answer = self.emulator.instruct(line)
        if not answer.accepted:
            raise RuntimeError(answer.text)

    def work(self) -> None:
        state = self.controller.state()
        with self.server.lock:
            still = all(train.speed == 0 for train in self.railway.trains.values())
        for name, route in state["routes"].items():
            if self._lasts(name, still and route["state"] in ("held", "entered")):
                self._recover(f"release {name}")
        for end in _OTHER:
            self._work_end(end, state)

    def _work_end(self, end: str, state: dict[str, Any]) -> None:
        line, ask = state["lines"].get(end), self.controller.request
        can, unset = line["requests"] if line else (), ("free", "stopped")
        has_room = not self.trains_in(_PLATFORM[_OTHER[end]])
        coming = any(train[0] != end for train in self.trains_in(end))
        if coming and has_room and state["routes"][f"in-{end}"]["state"] in unset:
            ask(f"set in-{end}")
        waits = self.trains_in(_PLATFORM[end]) and not self.trains_in("2" if end == "E" else "1")
        if waits and "offer" in can:
            ask(f"offer {end}")
        allowed = not line or line["state"] in ("clear", "taken")
        if waits and allowed and state["routes"][f"out-{end}"]["state"] in unset:
            ask(f"set out-{end}")
        if not line:
            return
        if "accept" in can and has_room and not self.trains_in("1" if end == "W" else "2"):
            ask(f"accept {end}")
        # An offer that the neighbour has no room for must not keep his own train waiting.
        if self._lasts(f"offer {end}", line["state"] == "offered"):
            ask(f"withdraw {end}")
        empty = not self.chain.on_line(self, end)
        if line["state"] == "unknown" and empty and "reset" in can:
            self._recover(f"reset {end}")
        # With no train on the line, either it came in unseen, or a restart has imagined it.
        if self._lasts(f"line {end}", line["state"] == "coming" and empty):
            self._recover(f"reset {end}" if has_room else f"arrived {end}")

    def _lasts(self, what: str, holds: bool) -> bool:
        now = time.monotonic()
        since = self._since.pop(what, now)
        if holds and now < since + _STUCK:
            self._since[what] = since
        return holds and now >= since + _STUCK

    def _recover(self, request: str) -> None:
        self.chain.counts[request.split()[0]] += self.controller.request(request)


class Chain:
    """A train is named by the end for which it is bound, and a number."""

    def __init__(self, stack: ExitStack, size: int, folder: Path) -> None:
        self.stack, self.broker = stack, stack.enter_context(LocalBroker())
        self.environment = {KEY: secrets.token_hex(16), "XDG_STATE_HOME": str(folder)}
        self.counts: Counter[str] = Counter()
        self.accidents: set[str] = set()
        self.running: set[str] = set()
        self.moved_on: set[str] = set()
        """The trains that have left a station."""
        self._between: dict[str, Loop] = {}
        """Each train between two plans, with the station that it is nearing."""
        self.loops = [Loop(self, number, size, folder) for number in range(size)]

    def place_trains(self) -> None:
        """One at each station, bound east and west by turns."""
        for loop in self.loops:
            train = f"{'EW'[loop.number % 2]}{self.counts['sent']}"
            self.counts["sent"] += 1
            self.running.add(train)
            loop.place(train)

    def note(self, loop: Loop, happening: Happening) -> None:
        train = happening.subject
        if " leaves at " in happening.text:
            self.moved_on.add(train)
        if happening.kind == "accident":
            self.accidents.add(f"S{loop.number}: {happening.text}")
        elif " leaves at " in happening.text and train[0] in loop.beside:
            self._between[train] = self.loops[loop.beside[train[0]]]
        elif " leaves at " in happening.text:
            self.running.remove(train)

    def on_line(self, loop: Loop, end: str) -> set[str]:
        far = self.loops[loop.beside[end]]
        first, second = sorted((loop, far), key=lambda each: each.number)
        with first.server.lock, second.server.lock:
            nearing = self._between.copy().items()
            between = {t for t, to in nearing if to is (second if t[0] == "E" else first)}
            ends = (*first.railway.trains_in("E"), *second.railway.trains_in("W"))
            return between | {train.name for train in ends}

    def work(self, new_trains: bool) -> None:
        """With `new_trains`, one comes in for each that has run out of the chain."""
        most_trains = len(self.loops) // 2 if new_trains else 0
        for train, loop in list(self._between.items()):
            if loop.send(train, _OTHER[train[0]]):
                del self._between[train]
                self.counts["lines"] += 1
        for bound, loop in (("E", self.loops[0]), ("W", self.loops[-1])):
            train = f"{bound}{self.counts['sent']}"
            room = not loop.trains_in(
                _OTHER[bound], "1", "2", _PLATFORM[bound], _PLATFORM[_OTHER[bound]]
            )
            if room and sum(each[0] == bound for each in set(self.running)) < most_trains:
                self.running.add(train)
                if loop.send(train, _OTHER[bound]):
                    self.counts["sent"] += 1
                else:
                    self.running.remove(train)
        for loop in self.loops:
            with suppress(NoAnswerError):  # It has been killed.
                loop.work()
            if "E" in loop.beside and len(trains := self.on_line(loop, "E")) > 1:
                self.accidents.add(f"{sorted(trains)} are on the line east of S{loop.number}")
