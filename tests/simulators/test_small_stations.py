"""A short run of what benchmarks/stations.py does at length, and what excuses an accident."""

from collections import Counter

import pytest

from controller.logic.build import build_program
from controller.station.build import build_station
from controller.station.hazards import hazards
from simulators.bench import Bench
from testbed.blame import Blame
from testbed.honest_run import detection_of, run_honestly
from testbed.small_stations import small_station


def test_honest_traffic_has_no_accident_that_check_does_not_warn_of():
    sorts, tally = Counter(), Counter()
    for seed in range(20):
        station = build_station(small_station(seed))
        outcome = run_honestly(station, seed)
        assert outcome.troubles == [], f"seed {seed}"
        sorts[detection_of(station)] += 1
        tally += outcome.tally
    assert len(sorts) == 3 and min(sorts.values()) >= 3
    assert tally["movements"] > 300
    assert all(tally[verb] > 5 for verb in ("cancel", "halt", "reverse", "move", "restart"))


@pytest.mark.parametrize("term", ["section-clear", "approach-clear"])
@pytest.mark.slow
def test_the_traffic_finds_an_accident_when_a_guard_is_dropped(term):
    stations = ((seed, build_station(small_station(seed))) for seed in range(100))
    outcomes = (
        run_honestly(station, seed, build_program(station).without(term))
        for seed, station in stations
        if not hazards(station)
    )
    assert any("train" in trouble for outcome in outcomes for trouble in outcome.troubles)


def test_the_stations_are_varied_and_follow_from_the_seed():
    files = [small_station(seed) for seed in range(60)]
    assert files[7] == small_station(7)
    assert {key for file in files for key in file} >= {"groups", "crossings", "slips", "timers"}
    assert {file["working"] for file in files} == {"parallel", "one-at-a-time"}
    stations = list(map(build_station, files))
    kinds = {hazard.kind for station in stations for hazard in hazards(station)}
    assert kinds == {"open-end", "open-signal", "one-section", "gap", "left-behind"}
    moves = [move for s in stations for route in s.routes.values() for move in route.moves]
    assert any(move.signal is None for move in moves) and any(move.overlap for move in moves)
    assert any(len({step.section for step in move.steps}) < len(move.steps) for move in moves)


def terminus(undetected, **timers):
    """A line, points and two platforms, each with a signal."""
    lengths = {"line": 600, "main": 400, "bay": 400, "1": 30}
    parts = {
        name: {"length": metres} | ({"section": "none"} if name in undetected else {})
        for name, metres in lengths.items()
    }
    return build_station(
        {
            "working": "parallel",
            "timers": timers,
            "points": {"1": parts.pop("1")},
            "tracks": parts,
            "links": [["line.b", "1.toe"], ["1.normal", "main.a"], ["1.reverse", "bay.a"]],
            "ends": {
                "West": {"at": "line.a"},
                "Main": {"at": "main.b", "buffer": True},
                "Bay": {"at": "bay.b", "buffer": True},
            },
            "signals": {"H": {"at": "line.b"}, "P": {"at": "main.a"}, "Q": {"at": "bay.a"}},
        }
    )


def blamed_on(station, *story):
    """Each line is an instruction, a request, seconds to wait, or a section to wait for."""
    bench = Bench(station, period=0.5)
    blame = Blame(bench)

    def run_until(predicate, limit):
        return bench.run_until(lambda: blame.look() or predicate(), limit)

    for line in story:
        if isinstance(line, int):
            run_until(lambda: False, line)
        elif line in station.plan.sections:
            assert run_until(lambda section=line: bench.railway.is_occupied(section), 120)
        else:
            answer = (bench.request if line.startswith(("set", "move")) else bench.instruct)(line)
            assert answer.accepted, answer.text
    assert run_until(lambda: bench.railway.accidents, 120)
    hazard = blame.hazard_of(bench.railway.accidents[0])
    return hazard and hazard.kind


STOPS_ON_THE_POINTS = ("send T from West length 10 speed 2m/s", "set H-Main", 290, "1", 5, "halt T")


def test_a_route_set_into_an_unseen_train_is_put_down_to_the_open_end():
    story = ("place on main facing P", "send from West", 60, "set P-West")
    assert blamed_on(terminus({"line"}), *story) == "open-end"


def test_a_second_train_past_a_signal_that_stays_open_is_put_down_to_that():
    story = ("set H-Main", "send from West", 90, "send from West")
    assert blamed_on(terminus({"line", "1", "main"}), *story) == "open-signal"


@pytest.mark.parametrize(("stands", "kind"), [(10, None), (70, "gap")])
def test_the_gap_is_blamed_only_if_the_train_outstayed_it(stands, kind):
    story = (*STOPS_ON_THE_POINTS, stands, "crank 1 reverse")
    assert blamed_on(terminus({"1"}, gap=60), *story) == kind


@pytest.mark.parametrize(("halted", "kind"), [(10, None), (60, "open-signal")])
def test_a_signal_put_back_by_time_is_blamed_only_if_its_train_missed_it(halted, kind):
    station = terminus({"line", "1", "main"}, open=45)
    story = ("place T on line facing H length 20", "halt T", "set H-Main", halted, "go T")
    by_hand = ("crank H proceed", "fault stuck H", "1", "crank 1 reverse")
    assert blamed_on(station, *story, *by_hand) == kind


@pytest.mark.parametrize(("turn", "kind"), [((), None), (("reverse T",), "one-section")])
def test_a_single_section_is_blamed_only_if_the_train_turned_back(turn, kind):
    story = ("place T on main facing P length 200", "set P-West", "1", "halt T", 10, *turn, 1)
    station = terminus({"main", "line"})
    assert blamed_on(station, *story, "crank 1 reverse") == kind


def test_a_warning_alone_excuses_nothing():
    station = terminus({"line", "1", "main"}, gap=60)
    assert {hazard.kind for hazard in hazards(station)} >= {"open-end", "open-signal", "gap"}
    assert blamed_on(station, "set H-Bay", "send from West", "1", "crank 1 normal") is None
