"""A controller and the emulator on the two ends of a rig's wires, in virtual time."""

from concurrent.futures import Future
from random import Random

import yaml

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from autocombinator.terminal.commissioning import places_of
from controller.runtime.commissioning.probe import Probe
from controller.runtime.commissioning.procedure import Procedure
from controller.runtime.controller import Controller
from controller.runtime.terminals import wiring_of
from hal.driver import Readings
from hal.rig_warnings import warnings
from simulators.emulator import Emulator
from tests.support import CASES

SCAN = 0.02
TIMERS = {"release": 0.5, "throw": 2, "clear": 0.1}


def at(area, number, **more):
    return {"device": "box", area: number, **more}


def coil(number, **more):
    return at("coil", number, **more)


def contact(number, **more):
    return at("input", number, **more)


def files(case, folder, station=None, **changes):
    """A case's two files, with short timers. A change of None removes a key."""
    paths = []
    for name, source, given in (
        ("station.yaml", CASES / case / "station.yaml", {"timers": TIMERS, **(station or {})}),
        ("rig.yaml", CASES / case / "rig.yaml", changes),
    ):
        data = yaml.load(source.read_text(), yaml.BaseLoader)
        for key, value in given.items():
            merged = data.get(key, {}) | value if isinstance(value, dict) else value
            if isinstance(merged, dict):
                merged = {k: v for k, v in merged.items() if v is not None}
            data[key] = merged
        paths.append(folder / name)
        paths[-1].write_text(yaml.safe_dump(data, sort_keys=False))
    return paths


def load(case, folder, **changes):
    station_file, rig_file = files(case, folder, **changes)
    station = load_station(station_file)
    return station, load_rig(rig_file, station)


def warned(case, folder, **changes):
    station, rig = load(case, folder, **changes)
    return "\n".join(warnings(rig, wiring_of(station)))


class Wired:
    """With a `seed`, writes arrive one at a time, late, and in any order."""

    def __init__(self, case, folder, seed=None, **changes):
        self.station, self.rig = load(case, folder, **changes)
        self.inputs, self.outputs = self.rig.inputs.keys(), self.rig.outputs.keys()
        self.emulator = Emulator(self.station, self.rig)
        self.emulator.open()
        self.now, self.lost, self.repeats = 0.0, False, 0
        self.history = [(0.0, frozenset())]
        """The numbers of the outputs that were on, after each write."""
        self.said, self.events = [], []
        self.emulator.railway.subscribe(lambda happening: self.said.append(happening.text))
        self._random = seed is not None and Random(seed)
        self._levels, self._pending, self._delivered, self._contacts = {}, {}, {}, {}

    def start(self):
        self.controller = Controller(self.station, self, drives=self.rig.drives, simulated=True)
        self.controller.subscribe(lambda event: self.events.append(event.text))
        self.run(1)
        return self

    def read(self, now):
        self._contacts.update(self.emulator.read(now).inputs)
        if self.lost:
            return Readings(dict.fromkeys(self.inputs), dict.fromkeys(self.outputs))
        delivered, self._delivered = self._delivered, {}
        return Readings(dict(self._contacts), delivered, repeats={"box": self.repeats})

    def write(self, changes, now):
        self._pending.update(changes)
        for wire in changes:
            self._delivered.pop(wire, None)
        due = [] if self.lost else list(self._pending)
        if due and self._random:
            due = self._random.sample(due, self._random.randint(0, 1))
        for wire in due:
            self._levels[wire] = self._delivered[wire] = self._pending.pop(wire)
            self.emulator.write({wire: self._levels[wire]}, now)
            on = frozenset(self.rig.outputs[w].number for w, on in self._levels.items() if on)
            self.history.append((now, on))

    def cut(self, seconds):
        self.lost = True
        self.run(seconds)
        self.lost = False
        self._delivered = {
            w: self._levels.get(w, False) for w in self.outputs - self._pending.keys()
        }

    def scan(self):
        self.controller.scan(self._pace())

    def run(self, seconds):
        for _ in range(round(seconds / SCAN)):
            self.scan()

    def until(self, condition, limit=200):
        """Gives the seconds that it took."""
        began = self.now
        while not condition():
            assert self.now < began + limit, "\n".join([*self.events, *self.said])
            self.scan()
        return self.now - began

    def request(self, line):
        reply = self.controller.submit(line)
        self.until(reply.done)
        return reply.result()

    def instruct(self, line):
        answer = self.emulator.instruct(line)
        assert answer.accepted, answer.text

    def open(self, route, signal="H"):
        """Gives the aspect that the emulator sees."""
        assert (answer := self.request(f"set {route}")).accepted, answer.text
        self.until(lambda: self.shows(signal) not in ("stop", None), 10)
        return self.shows(signal)

    def close(self, route):
        assert self.request(f"cancel {route}").accepted
        self.until(lambda: self.state(route) == "free", 10)

    def shows(self, name):
        return self.emulator.railway.position(name)

    def state(self, route):
        return self.controller.route_state(route)

    @property
    def on(self):
        return self.history[-1][1]

    @property
    def alarms(self):
        return [alarm.text for alarm in self.controller.view().alarms]

    def spells(self, number):
        """When an output came on and went off again."""
        edges = [
            now
            for (_, before), (now, after) in zip(self.history, self.history[1:], strict=False)
            if (number in before) != (number in after)
        ]
        return list(zip(edges[::2], edges[1::2], strict=False))

    def commission(self, look=None):
        """`look` is given each question to the operator, and the probe, and does what it asks."""

        def asking(reply):
            def ask(question):
                answer = Future()
                answer.set_result(reply(question, probe) is not False)
                return answer

            return reply and ask

        probe = Probe(self.station, self, self.rig.drives, self._pace)
        probe.start()
        permit = asking(lambda *_: True)
        procedure = Procedure(self.station, probe, places_of(self.rig), permit, asking(look))
        results = {result.title: result for result in procedure.run()}
        assert probe.finish() == []
        return results

    def _pace(self):
        self.now += SCAN
        return self.now
