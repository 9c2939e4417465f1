"""A short run of what benchmarks/traffic.py does at length."""

import pytest

from autocombinator.files.station import load_station
from controller.station.build import build_station
from simulators.bench import Bench
from simulators.layouts import generate
from simulators.traffic import Traffic
from simulators.trial import try_route
from tests.simulator.monitor import Monitor
from tests.simulator.stations import bundled
from tests.support import PUBLISHED, published_layout

OURS = ("passing-loop", "through-station", "junction", "terminus")


def station(name):
    if name == "generated":
        return build_station(generate(1, size=10))
    return load_station(published_layout(name)) if name in PUBLISHED else bundled(name)


@pytest.mark.parametrize("name", [*OURS, "generated", *PUBLISHED])
def test_random_traffic_with_faults_has_no_accident_and_leaves_nothing_locked(name):
    bench = Bench(station(name), period=0.5, warned=True)
    if name in OURS:
        Monitor(bench)
    trains = min(12, 2 + len(bench.station.plan.signals) // 4)
    traffic = Traffic(bench, seed=1, trains=trains, faults=trains / 2, meddling=trains / 2)
    assert traffic.run(60) is None
    assert traffic.tally["fault"] >= 10
    assert traffic.clear_away() == []


def test_random_traffic_finds_a_wrong_table():
    bench = Bench(bundled("faulty-table"), period=0.5)
    outcome = Traffic(bench, seed=1, trains=4).run(2000)
    assert "collides" in outcome and "diamond" in outcome


@pytest.mark.parametrize("name", [*OURS, "generated", *PUBLISHED])
def test_every_route_can_be_set_run_and_freed(name):
    bench = Bench(station(name), period=1.0)
    for route in bench.station.routes.values():
        assert try_route(bench, route) is None, route.name


@pytest.mark.parametrize(
    ("fault", "trouble"), [("jammed 1", "did not arrive"), ("blind loop", "stayed locked")]
)
def test_a_trial_notices_a_route_that_does_not_work(fault, trouble):
    bench = Bench(bundled("passing-loop"), period=1.0)
    bench.instruct(f"fault {fault}")
    assert trouble in try_route(bench, bench.station.routes["M-N-loop"])
