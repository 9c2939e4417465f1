"""Small stations and short cuts for the simulator's tests."""

from functools import cache

from autocombinator.files.station import load_station
from hal.channels import Channel
from simulators.instructor import Instructor
from simulators.railway.railway import Railway

bundled = cache(load_station)


def channel(text):
    return Channel(*text.rsplit(".", 1))


class Yard:
    """A railway with no controller at all: the test itself feeds the wires."""

    def __init__(self, station=None, period=0.1, **options):
        self.railway = Railway(station or bundled("passing-loop"), **options)
        self.instruct = Instructor(self.railway).instruct
        self.period, self.now = period, 0.0
        self.inputs, self.delivered, self.troubles, self.history = {}, {}, {}, []
        self.run(period)

    def do(self, *lines):
        for line in lines:
            answer = self.instruct(line)
            assert answer.accepted, answer.text
        return answer.text

    def feed(self, *outputs, on=True):
        self.railway.write({channel(output): on for output in outputs}, self.now)

    def work(self, *outputs):
        """Feed motors until they have done."""
        self.feed(*outputs)
        self.run(3)
        self.feed(*outputs, on=False)

    def run(self, seconds):
        for _ in range(round(seconds / self.period)):
            self.now += self.period
            readings = self.railway.read(self.now)
            changes = {str(wire): value for wire, value in readings.inputs.items()}
            self.inputs |= changes
            self.history += [changes] if changes else []
            self.delivered |= {str(wire): value for wire, value in readings.delivered.items()}
            self.troubles |= readings.troubles

    def run_until(self, predicate, limit=300):
        deadline = self.now + limit
        while not predicate():
            assert self.now < deadline, self.instruct("trains").text
            self.run(self.period)

    def contacts(self, name):
        wires = {p: f"{name}.{p}" for p in self.railway.lineside.machines[name].positions}
        return {position: self.inputs[w] for position, w in wires.items() if w in self.inputs}

    def train(self, name="T1"):
        return self.railway.trains[name]

    def where(self, name="T1"):
        return self.railway.describe(self.train(name))

    @property
    def accidents(self):
        return [(accident.kind, accident.element) for accident in self.railway.accidents]
