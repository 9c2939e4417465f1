"""Aston and Brook on the simulator, with a network between them that a test can break."""

from autocombinator.files.station import load_station
from controller.runtime.block.neighbours import Neighbours
from simulators.bench import Bench

KEY = "a key for the tests only"


class Wire:
    trouble = None

    def __init__(self):
        self.inbox, self.sent, self.far, self.cut = [], [], None, False

    def send(self, topic, payload):
        self.sent.append((topic, payload))
        if not self.cut:
            self.far.inbox.append((topic, payload))

    def take(self):
        taken, self.inbox = self.inbox, []
        return taken


class Box:
    def __init__(self, name, carrier, clock, key=KEY, recorder=None):
        self.station, self.carrier = load_station(name), carrier
        (self.end,) = self.station.plan.neighbours
        neighbours = Neighbours(self.station, carrier, key, clock)
        self.bench = Bench(self.station, neighbours=neighbours, recorder=recorder)

    @property
    def line(self):
        return self.bench.controller.view().lines[self.end]

    @property
    def alarms(self):
        return [alarm.text for alarm in self.bench.controller.view().alarms if alarm.active]

    @property
    def is_open(self):
        return self.bench.controller.view().signals["X1"].aspect != "stop"

    def ask(self, line):
        return self.bench.request(line if " " in line else f"{line} {self.end}")


class Pair:
    def __init__(self, brook_key=KEY):
        self.now, wires = 0.0, (Wire(), Wire())
        wires[0].far, wires[1].far = wires[::-1]
        self.aston = Box("aston", wires[0], self.clock)
        self.brook = Box("brook", wires[1], self.clock, brook_key)

    def clock(self):
        return self.now

    def step(self):
        self.now += 0.1
        self.aston.bench.step()
        self.brook.bench.step()

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            self.step()

    def until(self, condition):
        for _ in range(6000):
            if condition():
                return
            self.step()
        raise AssertionError((self.states, self.aston.alarms, self.brook.alarms))

    @property
    def states(self):
        return self.aston.line.state, self.brook.line.state

    def work(self, box, verb):
        self.until(lambda: verb in box.line.requests)
        assert box.ask(verb).accepted

    def reset(self):
        self.work(self.aston, "reset")
        self.work(self.brook, "reset")
        self.until(lambda: self.aston.line.heard == self.brook.line.heard == "normal")
        return self

    def accepted(self):
        self.work(self.aston, "offer")
        self.work(self.brook, "accept")
        self.until(lambda: self.aston.line.state == "clear")
        return self

    def opened(self):
        assert self.accepted().aston.ask("set out-one").accepted
        self.until(lambda: self.aston.is_open)
        return self

    def sent(self):
        assert self.aston.bench.instruct("place T on one facing b").accepted
        self.opened().until(lambda: not self.aston.bench.railway.trains)
        self.until(lambda: self.states == ("sent", "coming"))
        return self
