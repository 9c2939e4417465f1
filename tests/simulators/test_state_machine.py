"""Requests, trains and faults in any order: no accident, and no breach of a rule."""

import shlex
from functools import cache

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from autocombinator.files.station import load_station
from controller.logic.build import build_program
from simulators.bench import Bench
from simulators.railway.lineside import fault_targets
from testbed.traffic import Traffic
from tests.simulators.monitor import Monitor

PICK = st.integers(0, 999)
PAUSE = st.sampled_from([3, 0.25, 1, 8, 20, 35])


@cache
def built(name):
    station = load_station(name)
    return station, build_program(station)


def pick(number, choices):
    choices = list(choices)
    return choices[number % len(choices)] if choices else None


class Working(RuleBasedStateMachine):
    def __init__(self, name, totals):
        super().__init__()
        self.station, program = built(name)
        self.bench = Bench(self.station, period=0.25, program=program, warned=True)
        self.railway, self.plan = self.bench.railway, self.station.plan
        self.monitor = Monitor(self.bench)
        self.traffic = Traffic(self.bench, seed=0, trains=3)
        self.totals = totals

    def teardown(self):
        self.totals["movements"] += self.railway.movements
        self.totals["openings"] += self.monitor.openings

    def do(self, *words):
        return self.bench.instruct(shlex.join(words))

    def ask(self, *words):
        answer = self.bench.request(shlex.join(words))
        assert answer.understood, answer.text
        return answer

    def in_use(self):
        return [r for r in self.station.routes if self.bench.controller.route_state(r) != "free"]

    @rule(seconds=PAUSE)
    def time_passes(self, seconds):
        self.bench.run(seconds)

    @initialize(seconds=st.sampled_from([10, 26, 36]), choice=PICK)
    def trains_come(self, seconds, choice):
        for end in self.plan.ends:
            self.do("send", "from", end)
        self.bench.run(seconds)
        self.set_a_route_for_a_train(choice, 0)

    @rule(choice=PICK, seconds=PAUSE)
    def set_a_route_for_a_train(self, choice, seconds):
        """Left to chance, too few requests would be of use to any train."""
        fronts = {train.front.exit for train in self.railway.trains.values()}
        routes = self.station.routes.values()
        useful = [r.name for r in routes if any(move.start in fronts for move in r.moves)]
        for step in range(len(useful)):
            if self.ask("set", pick(choice + step, useful)).accepted:
                break
        self.bench.run(seconds)

    @rule(seconds=st.sampled_from([60, 30, 100]))
    def ordinary_working(self, seconds):
        """Gets the station out of whatever corner it is in."""
        self.do("mend")
        for _ in range(4 * seconds):
            self.traffic.step()
        self.bench.run(1)

    @rule(verb=st.sampled_from(["set", "queue"]), route=PICK)
    def set_any_route(self, verb, route):
        name = pick(route, self.station.routes)
        was = self.bench.controller.route_state(name)
        if not self.ask(verb, name).accepted and was == "free" and name != self.station.rest:
            assert self.bench.controller.route_state(name) == "free"

    @rule(verb=st.sampled_from(["cancel", "release", "set"]), route=PICK, seconds=PAUSE)
    def think_again(self, verb, route, seconds):
        self.ask(verb, pick(route, self.in_use() or self.station.routes))
        self.bench.run(seconds)
        self.try_every_point()

    @rule(choice=PICK, verb=st.sampled_from(["cancel", "release"]), before=PAUSE, after=PAUSE)
    def set_and_take_back(self, choice, verb, before, after):
        self.send_a_train(choice)
        self.set_a_route_for_a_train(choice, before)
        self.think_again(verb, choice, after)

    @rule(verb=st.sampled_from(["stop", "ack"]))
    def plain_request(self, verb):
        self.ask(verb)

    @rule()
    def try_every_point(self):
        """Whatever has been freed too early shows at once."""
        for device in self.plan.devices.values():
            at = self.railway.position(device.name)
            self.ask("move", device.name, next(p for p in device.positions if p != at))

    @rule(end=PICK)
    def send_a_train(self, end):
        self.do("send", "from", pick(end, self.plan.ends))

    @rule(verb=st.sampled_from(["halt", "go", "go", "reverse", "remove", "coast"]), train=PICK)
    def speak_to_a_driver(self, verb, train):
        train = pick(train, self.railway.trains.values())
        if train is None:
            return
        # To send a train on with no route held for it is the instructor's own accident.
        if verb != "go" or (train.held == "halted" and train.authority != "none"):
            self.do(verb, train.name)

    @rule(kind=PICK, place=PICK, seconds=PAUSE, mended=st.booleans())
    def something_fails(self, kind, place, seconds, mended):
        targets = fault_targets(self.plan)
        del targets["blind"]
        kind = pick(kind, targets)
        names = pick(place, [(name,) for name in targets[kind]] + [()] * 4 * (kind == "link"))
        self.do("fault", kind, *names)
        self.bench.run(seconds)
        self.try_every_point()
        if mended:
            self.do("mend", kind, *names)

    @rule()
    def all_is_mended(self):
        self.do("mend")

    @invariant()
    def no_accident(self):
        assert not self.railway.accidents, str(self.railway.accidents[0])


@pytest.mark.parametrize(("name", "runs"), [("passing-loop", 60), ("junction", 10)])
@pytest.mark.slow
def test_no_accident_and_no_breach(name, runs):
    totals = {"movements": 0, "openings": 0}
    chosen = settings(max_examples=runs, stateful_step_count=40)
    run_state_machine_as_test(lambda: Working(name, totals), settings=chosen)
    assert totals["movements"] >= runs, "too little happened for the test to mean anything"
