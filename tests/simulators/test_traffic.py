"""A short run of the random traffic that benchmarks/traffic.py runs at length."""

import pytest

from autocombinator.files.station import load_station
from controller.station.build import build_station
from simulators.bench import Bench
from testbed.layouts import generate
from testbed.traffic import Traffic
from tests.simulators.monitor import Monitor
from tests.simulators.stations import bundled
from tests.support import PUBLISHED, published_layout

OURS = ("passing-loop", "through-station", "junction", "terminus", "branch-terminus")


def station(name):
    if name == "generated":
        return build_station(generate(1, size=10))
    return load_station(published_layout(name)) if name in PUBLISHED else bundled(name)


@pytest.mark.parametrize("name", [*OURS, "generated", *PUBLISHED])
@pytest.mark.slow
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
