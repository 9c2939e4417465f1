"""Trains of a real length free their routes, and turn back, with no `release`."""

from collections import Counter

import pytest

from autocombinator.files.station import load_station
from controller.station.build import build_station
from simulators.bench import Bench
from testbed.layouts import generate, main_line
from testbed.trial import MAIN_LINE_TRAIN, MODEL_TRAIN, try_buffers, try_route
from tests.simulators.stations import bundled
from tests.support import PUBLISHED, ROOT, published_layout

MODELS = ("swtbahn-lite", "home-layout")

# What is not a plain success is pinned, so that no route can drop out of the trial unnoticed.
OUTCOMES = {
    "passing-loop": ({}, {}),
    "through-station": ({}, {}),
    "junction": ({}, {}),
    "terminus": ({}, {}),
    "generated": ({}, {}),
    "home-layout": ({}, {"no way out": 2}),
    "drain": ({"too long": 17}, {"too long": 7}),
    "gretz-armainvilliers": ({"ran on": 3}, {"no way out": 3, "no way in": 2}),
    "swtbahn-lite": ({"too long": 1}, {"too long": 1}),
}


def station(name):
    if name == "generated":
        return build_station(generate(1, size=10))
    if name == "home-layout":
        return load_station(ROOT / "tests" / "cases" / name / "station.yaml")
    return load_station(published_layout(name)) if name in PUBLISHED else bundled(name)


def bay(length):
    """A train from West can run into a bay of that length, and turn back."""
    tracks = {"line": 800, "bay": length, "other": 400}
    return build_station(
        {
            "tracks": {name: {"length": metres} for name, metres in tracks.items()},
            "points": {"1": {"length": 30}},
            "links": [["line.b", "1.toe"], ["1.normal", "bay.a"], ["1.reverse", "other.a"]],
            "ends": {
                "West": {"at": "line.a"},
                "Bay": {"at": "bay.b", "buffer": True},
                "Other": {"at": "other.b", "buffer": True},
            },
            "signals": {"H": {"at": "line.b"}, "P": {"at": "bay.a"}},
        }
    )


@pytest.mark.parametrize("name", OUTCOMES)
@pytest.mark.slow
def test_every_route_frees_itself_and_every_train_turns_back(name):
    layout = station(name)
    bench = Bench(layout, period=layout.timers.throw / 8)
    length = MODEL_TRAIN if name in MODELS else MAIN_LINE_TRAIN
    routes = [try_route(bench, route, length) for route in layout.routes.values()]
    buffers = [try_buffers(bench, end, length) for end in layout.plan.ends.values() if end.buffer]
    assert [each.text for each in (*routes, *buffers) if each and each.kind == "failed"] == []
    kinds = tuple(Counter(each.kind for each in found if each) for found in (routes, buffers))
    assert kinds == OUTCOMES[name]


@pytest.mark.parametrize(("length", "kind"), [(215, None), (190, "too long")])
def test_a_train_is_not_shrunk_to_fit(length, kind):
    bench = Bench(bay(length), period=1.0)
    found = (
        try_route(bench, bench.station.routes["H-Bay"]),
        try_buffers(bench, bench.station.plan.ends["Bay"]),
    )
    assert [each and each.kind for each in found] == [kind, kind]


def test_a_buffer_stop_with_no_way_out_is_counted_as_such():
    bench = Bench(bay(300), period=1.0)
    assert try_buffers(bench, bench.station.plan.ends["Other"]).kind == "no way out"


def test_a_train_that_is_too_long_for_a_loop_runs_on():
    bench = Bench(build_station(main_line(1)), period=1.0)
    findings = [try_route(bench, route, 420) for route in bench.station.routes.values()]
    assert {each and each.kind for each in findings} == {None, "ran on"}


@pytest.mark.parametrize(
    ("fault", "trouble"), [("jammed 1", "did not arrive"), ("blind loop", "stayed locked")]
)
def test_a_trial_notices_a_route_that_does_not_work(fault, trouble):
    bench = Bench(bundled("passing-loop"), period=1.0)
    bench.instruct(f"fault {fault}")
    finding = try_route(bench, bench.station.routes["M-N-loop"])
    assert finding.kind == "failed" and trouble in finding.text
