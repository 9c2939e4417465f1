"""The search finds the accident that a mistake allows, and none on a sound station."""

from dataclasses import replace
from functools import reduce
from itertools import islice

import pytest
import yaml

from autocombinator.files.scenario import load_scenario
from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.program.statements import Program
from controller.station.build import build_station
from controller.station.model import Timers
from simulators.bench import Bench
from simulators.scenario.player import play
from simulators.scenario.steps import Do, Request, Restart, Wait
from simulators.search import finder
from simulators.search.finder import find_accident
from simulators.search.run import Run
from testbed.layouts import main_line
from tests.support import CASES, cli, published_layout

AMPLE = 100
"""Seconds. A search that succeeds ends long before."""

# a - b - <D2 c U1>-<D1 d U2> - e - f
BACK_TO_BACK = """
working: parallel
tracks: {a: {length: 500}, b: {length: 500}, c: {length: 30}, d: {length: 30}, e: {length: 500},
         f: {length: 500}}
links: [[a.b, b.a], [b.b, c.a], [c.b, d.a], [d.b, e.a], [e.b, f.a]]
ends: {West: {at: a.a, buffer: true}, East: {at: f.b, buffer: true}}
signals: {U1: {at: c.b}, U2: {at: d.b}, D1: {at: d.a}, D2: {at: c.a}}
"""
FORK = """
working: parallel
tracks: {west: {length: 800}, main: {length: 400}, bay: {length: 400}}
points: {"1": {length: 30}}
links: [[west.b, 1.toe], [1.normal, main.a], [1.reverse, bay.a]]
ends: {West: {at: west.a}, Main: {at: main.b, buffer: true}, Bay: {at: bay.b, buffer: true}}
signals: {H: {at: west.b}}
"""
DRAWN = {
    "back-to-back": BACK_TO_BACK,
    "fork": FORK,
    "undetected-siding": FORK.replace("bay: {length: 400", "bay: {section: none, length: 400"),
    "unproved-point": FORK.replace("{length: 30", "{proved: false, length: 30"),
    "undetected-point": FORK.replace("{length: 30", "{section: none, length: 30")
    + "timers: {gap: 40}",
}


def case(name):
    if name in DRAWN:
        return build_station(yaml.safe_load(DRAWN[name]))
    if name == "mended-table":
        return load_station("faulty-table", derive=True)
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
        assert len(found.story) < 30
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


def test_with_no_time_nothing_is_tried():
    assert find_accident(case("faulty-table"), [], 0) is None


def test_a_train_that_waits_on_undetected_track_is_run_into(refute):
    assert refute(case("undetected-berth")).accident.endswith("on west")


def test_a_train_follows_past_a_signal_that_nothing_puts_back(refute):
    assert refute(replace(case("no-detection"), timers=Timers())).kind == "collision"


def test_names_stay_text(refute):
    station, name = case("faulty-table"), 'King\'s "loop": #1'
    routes = {**station.routes, name: replace(station.routes["out-of-loop"], name=name)}
    del routes["out-of-loop"]
    found = refute(replace(station, name="no: yes", routes=routes), [name])
    assert any(name in sentence for sentence in found.story)


@pytest.mark.parametrize(
    ("name", "terms", "kind"),
    [
        ("head-on-entry", "no-train-runs-in no-train-ahead", "collision"),
        ("hand-signal-no-direction", "either-way", "collision"),
        ("undetected-cancel", "train-still-waits", "collision"),
        ("undetected-cancel", "train-still-waits nothing-hidden", "derailment"),
        ("undetected-follow", "train-still-waits", "collision"),
        ("undetected-siding", "section-clear-in-memory", "collision"),
        ("back-to-back", "not-back-to-back", "collision"),
        ("fork", "section-clear", "collision"),
        ("mended-table", "section-free", "collision"),
        ("fork", "point-section-clear", "derailment"),
        # The combinator would keep the signal closed over a point that has contacts.
        ("unproved-point", "point-proved", "derailment"),
        ("fork", "approach-clear", "derailment"),
        ("fork", "approach-time-up", "derailment"),
    ],
)
@pytest.mark.slow
def test_a_dropped_rule_ends_in_an_accident(refute, name, terms, kind):
    station = case(name)
    program = reduce(Program.without, terms.split(), build_program(station))
    assert refute(station, program=program, kinds=[kind]).kind == kind


def without_section(route, left_out):
    (move,) = route.moves
    steps = tuple(step for step in move.steps if step is not left_out)
    off_path = {**route.off_path, **left_out.points}
    return replace(route, moves=(replace(move, steps=steps),), off_path=off_path)


def without_point(route, left_out):
    (move,) = route.moves
    steps = tuple(replace(step, points={}) if step is left_out else step for step in move.steps)
    positions = {name: at for name, at in route.positions.items() if name not in left_out.points}
    return replace(route, moves=(replace(move, steps=steps),), positions=positions)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["gretz-armainvilliers", "main line"])
@pytest.mark.parametrize(
    ("mistake", "on_points"),
    [(without_section, False), (without_section, True), (without_point, True)],
)
def test_one_mistake_in_a_large_table_is_found(refute, layout, mistake, on_points):
    if layout == "main line":
        station = build_station(main_line(25))
    else:
        station = load_station(published_layout(layout))
    long_routes = [route for route in station.routes.values() if len(route.moves[0].steps) > 4]
    route = long_routes[len(long_routes) // 2]
    step = next(step for step in route.moves[0].steps if bool(step.points) == on_points)
    routes = {**station.routes, route.name: mistake(route, step)}
    assert f'"set {route.name}"' in refute(replace(station, routes=routes), [route.name]).scenario


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("passing-loop", "junction", "mended-table", "head-on-entry", "undetected-cancel"),
        *("hand-signal-blocked-way", "hand-signal-no-direction", *DRAWN),
    ],
)
def test_nothing_is_found_on_a_sound_station(monkeypatch, name):
    trials = finder._trials
    monkeypatch.setattr(finder, "_trials", lambda *given: islice(trials(*given), 200))
    assert find_accident(case(name), [], AMPLE) is None


def started(name, *steps):
    return Run(Bench(case(name), period=1)).play(steps)


def test_no_train_is_placed_where_nothing_sees_it_or_in_the_way_of_another():
    run = started("undetected-siding")
    assert not run.take(Do("place A on bay"))
    assert run.take(Request("set H-Main"))
    assert not run.take(Do("place A on main"))
    assert run.take(Do("place A on west"))
    assert list(run.railway.trains) == ["A"]


def test_no_route_is_released_before_its_train_stands_and_none_then_goes_on_sight():
    run = started("fork", Do("send A from West"), Request("set H-Main"))
    assert not run.take(Request("release H-Main"))
    assert not run.take(Do("go A"))
    run.play([Do("halt A"), Wait(scans=15)])
    assert run.take(Request("release H-Main"))


def test_no_train_is_sent_against_a_route_that_outlived_a_restart():
    run = started("head-on-entry", Request("set A-West"), Wait(scans=5), Restart())
    assert not run.take(Do("send A from West"))
    run.scan()
    assert not run.take(Do("send A from West"))


def test_a_run_ends_when_a_train_outstays_the_gap_time():
    run = started("undetected-point", Do("place A on west"), Request("set H-Main"))
    while run.railway.trains["A"].front.element != "1":
        run.scan()
    run.play([Do("halt A"), Wait(scans=100)])
    assert 35 < run.bench.now < 50
