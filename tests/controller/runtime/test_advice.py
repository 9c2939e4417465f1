"""An answer that leaves the signaller waiting says for how long, or what to type."""

import re

import pytest

from autocombinator.files.station import load_station
from controller.runtime.controller import Controller
from simulators.bench import Bench
from simulators.instructions import is_instruction
from simulators.railway.railway import Railway


def after(station, *steps):
    bench = Bench(load_station(station))
    bench.run(3)
    for step in steps:
        if step == "restart":
            bench.restart()
        elif isinstance(step, str):
            assert (bench.instruct if is_instruction(step) else bench.request)(step).accepted
        else:
            bench.run(step)
    return bench


@pytest.mark.parametrize(
    ("station", "steps", "line", "verb"),
    [
        ("passing-loop", ["set M-N-main", 5, "restart", 3], "set M-N-loop", "release"),
        ("passing-loop", ["set M-N-main", 5, "restart", 3], "set M-N-main", "release"),
        ("passing-loop", ["set M-N-main", 5, "stop", 3], "move 1 reverse", "cancel"),
        ("passing-loop", ["block section main"], "set M-N-main", "unblock"),
        ("passing-loop", ["block point 1"], "move 1 reverse", "unblock"),
        (
            "one-way-loop",
            ["set H-L", 5, "send T from West", 200, "remove T", 40],
            "set H-L",
            "clear",
        ),
        ("branch-terminus", ["place T on platform", 5, "remove T", 5], "set H-Q", "ack"),
        ("aston", ["reset E", 3], "set out-one", "offer"),
    ],
)
def test_what_a_refusal_says_to_type_ends_it(station, steps, line, verb):
    bench = after(station, *steps)
    refusal = bench.request(line)
    advised = re.search(rf"type ({verb} [^;]+)$", refusal.text)
    assert not refusal.accepted and advised, refusal.text
    assert bench.request(advised[1]).accepted
    bench.run(35)
    assert bench.request(line).accepted


@pytest.mark.parametrize(
    ("station", "steps", "line"),
    [
        ("passing-loop", ["set M-N-main", 5, "release M-N-main", 9], "set M-N-loop"),
        ("passing-loop", ["send from M", "set M-N-main", 5, "cancel M-N-main", 9], "set M-N-loop"),
        ("passing-loop", ["place T on main", 3, "remove T", 0.2], "set M-N-main"),
    ],
)
def test_the_time_that_a_refusal_gives_is_the_time_that_it_takes(station, steps, line):
    bench = after(station, *steps)
    seconds = int(re.search(r"in (\d+) s$", bench.request(line).text)[1])
    bench.run(seconds - 1.3)
    assert not bench.request(line).accepted
    bench.run(1.4)
    assert bench.request(line).accepted


def test_a_request_queued_at_start_up_is_told_how_long_the_wait_is():
    station = load_station("passing-loop")
    railway = Railway(station)
    railway.open()
    controller = Controller(station, railway)
    for tenths in range(1, 106):
        controller.scan(tenths / 10)
    answer = controller.submit("queue M-N-main")
    controller.scan(10.6)
    assert answer.result(0).text.endswith("no record of earlier locks; that takes 20 s more")


def test_a_lock_from_before_a_restart_names_the_request_that_frees_it():
    bench = after("passing-loop", "set M-N-main", 5, "restart", 3)
    assert any(e.text.endswith("type release M-N-main") for e in bench.controller.events)
    assert bench.controller.why("D1")[0].endswith("type release M-N-main")


def test_no_time_is_promised_once_a_vehicle_has_outlasted_the_wait():
    steps = ["set M-N-main", 5, "place T on main", 1, "cancel M-N-main", 40]
    refusal = after("passing-loop", *steps).request("set M-N-loop")
    assert refusal.text.endswith("type release M-N-main")
