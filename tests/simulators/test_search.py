"""The search finds the accident that a mistake allows, and none on a sound station."""

from dataclasses import replace

import pytest

from autocombinator.files.scenario import load_scenario
from autocombinator.files.station import load_station
from controller.station.model import Timers
from simulators.bench import Bench
from simulators.scenario.player import play
from simulators.search.finder import find_accident
from tests.support import CASES, cli

AMPLE = 100
"""Seconds. A search that succeeds ends long before."""


def case(name):
    return load_station(CASES / name / "station.yaml" if (CASES / name).exists() else name)


@pytest.fixture
def refute(tmp_path):
    """Search, and play the scenario as `simulate` would: to that accident, with no step failing."""

    def search(station, suspects=(), program=None, **options):
        found = find_accident(station, suspects, AMPLE, program=program, **options)
        assert found is not None
        path = tmp_path / "accident.yaml"
        path.write_text(found.scenario, encoding="utf-8")
        scenario = load_scenario(path, station)
        failures = play(scenario, Bench(station, period=scenario.period, program=program))
        assert failures[0] == f"Accident: {found.accident}"
        assert all(failure.startswith("Accident: ") for failure in failures)
        return found

    return search


def test_simulate_plays_the_faulty_table_to_its_collision(tmp_path):
    found = find_accident(case("faulty-table"), ["out-of-loop"], AMPLE)
    (tmp_path / "accident.yaml").write_text(found.scenario)
    result = cli("simulate", "faulty-table", tmp_path / "accident.yaml")
    assert (found.kind, result.returncode) == ("collision", 1)
    assert "on crossing diamond" in found.accident
    assert f"Accident: {found.accident}" in result.stdout + result.stderr
    assert found.story[-1].lower() == f"{found.accident}.".lower()
    assert (found.scenario.count("request:"), found.scenario.count("wait:")) == (2, 0)


def test_the_same_search_tells_the_same_story():
    station = case("faulty-table")
    assert find_accident(station, [], AMPLE) == find_accident(station, [], 2 * AMPLE)


def test_a_train_that_waits_on_undetected_track_is_run_into(refute):
    assert refute(case("undetected-berth")).accident.endswith("on west")


def test_a_train_follows_past_a_signal_that_nothing_puts_back(refute):
    assert refute(replace(case("no-detection"), timers=Timers())).kind == "collision"
