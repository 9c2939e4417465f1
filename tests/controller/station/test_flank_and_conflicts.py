"""Flank protection and conflicts: worked cases, then their definitions held against many plans."""

from functools import cache
from itertools import permutations, product

import pytest

from controller.station.build import build_station
from controller.station.conflicts import conflicts
from controller.station.plan import Port
from controller.station.plan_builder import SIDES
from testbed.layouts import generate, main_line
from tests.controller.station.plans import LOOP, bundled, sections, station, tangle

CROSSOVER = "a.b-P1.t P1.n-b.a c.b-P2.n P2.t-d.a P1.r-P2.r"
SCISSORS = "a.b-P1.t P1.n-P2.n c.b-P3.t P3.n-P4.n P1.r-X.a1 X.b1-P4.r P3.r-X.a2 X.b2-P2.r"
PLANS = {
    "junction": bundled("junction", routes={}),
    "terminus": bundled("terminus"),
    "through-station": bundled("through-station", overlap=60),
    "main-line": main_line(1) | {"overlap": 100},
    **{f"seed-{seed}": generate(seed, size=5) | {"flank": True} for seed in range(15)},
    **{f"tangle-{seed}": tangle(seed) for seed in range(40)},
}


@cache
def built(name, flank=True):
    return build_station(PLANS[name] | {"flank": flank})


def guards(route):
    steps = route.moves[0].steps
    stopped = {step.section: step.flank_signals for step in steps if step.flank_signals}
    return route.flank, stopped, {name for step in steps for name in step.flank_watched}


def test_points_that_can_turn_a_train_away_guard_the_flank():
    routes = station(CROSSOVER, "A@a.b C@c.b").routes
    assert guards(routes["A-b_b"]) == ({"P2": "normal"}, {}, set())
    assert routes["A-b_b"].off_path == {"P2": "normal"}
    assert guards(routes["A-d_b"]) == ({}, {"P2": ("C",)}, set())
    assert guards(station(CROSSOVER, "A@a.b C@c.b", flank=False).routes["A-b_b"]) == ({}, {}, set())


def test_a_flank_point_brings_its_coupled_partner():
    route = station(f"{CROSSOVER} d.b-P3.t", "A@a.b", coupled=[["P2", "P3"]]).routes["A-b_b"]
    assert (route.flank, route.off_path) == ({"P2": "normal"}, {"P2": "normal", "P3": "normal"})


def test_the_search_goes_on_through_points_that_cannot():
    found = station("a.b-P1.n P1.t-b.a P2.t-P1.r c.b-P2.n d.b-P3.t P3.r-P2.r", "A@a.b C@c.b")
    assert guards(found.routes["A-b_b"]) == ({"P3": "normal"}, {"P1": ("C",)}, set())


def test_a_point_that_is_wanted_both_ways_gives_way_to_the_signal_behind_it():
    route = station(SCISSORS, "A@a.b C@c.b").routes["A-P4_toe"]
    assert "P3" not in route.positions
    assert guards(route)[1] == {"X": ("C",), "P4": ("C",)}


def test_so_does_one_that_contradicts_the_path():
    links = "a.b-P1.r P1.t-b.a c.b-P2.t P2.n-P1.n"
    assert station(links, "A@a.b C@c.b").routes["A-b_b"].flank == {"P2": "reverse"}
    links = "a.b-P1.r P1.t-b.a c.b-P2.t P2.r-P1.n"
    route = station(links, "A@a.b C@c.b", coupled=[["P1", "P2"]]).routes["A-b_b"]
    assert guards(route) == ({}, {"P1": ("C",)}, set())


def test_a_train_may_enter_one_track_while_another_leaves_the_next():
    found = station(LOOP, "A@w.b M@m.b L@l.b")
    assert "L-e_b" not in conflicts(found)["A-M"]
    assert guards(found.routes["M-e_b"]) == ({}, {"P2": ("L",)}, set())


def test_a_siding_between_two_lines_makes_neither_wait():
    found = station("a.b-P1.n c.b-P2.n s.b-P3.t P3.n-P1.r P3.r-P2.r", "A@a.b C@c.b S@s.b")
    assert conflicts(found)["A-P1_toe"] == ("S-P1_toe",)
    assert guards(found.routes["A-P1_toe"]) == ({}, {}, {"S"})


def test_an_overlap_is_shared_with_the_route_that_carries_on_and_no_other():
    against = conflicts(station(LOOP, "A@w.b M@m.b L@l.b B@e.a", overlap=50))
    assert against["A-M"] == ("A-L", "L-e_b", "B-w_a")


def test_sets_and_one_at_a_time():
    lines = ("a.b-b.a c.b-d.a e.b-f.a", "A@a.b C@c.b E@e.b")
    assert not any(conflicts(station(*lines)).values())
    against = conflicts(station(*lines, exclusive=[["A-b_b", "E-f_b"]]))
    assert dict(against) == {"A-b_b": ("E-f_b",), "C-d_b": (), "E-f_b": ("A-b_b",)}
    assert conflicts(station(*lines, working="one-at-a-time"))["C-d_b"] == ("A-b_b", "E-f_b")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"A": "proceed", "C": "stop"}, {"C": "proceed"}),
        ({"A": "proceed", "key": "in"}, {"C": "proceed", "key": "out"}),
    ],
)
def test_groups_on_separate_lines_conflict_over_a_signal_or_a_device(one, other):
    settings = {"groups": {"1": one, "2": other}, "devices": {"key": {"positions": ["in", "out"]}}}
    found = station("a.b-b.a c.b-d.a", "A@a.b C@c.b", **settings)
    assert dict(conflicts(found)) == {"1": ("2",), "2": ("1",)}


def test_routes_conflict_over_undetected_track_and_over_their_signal():
    hidden = station(
        "a.b-X.a1 c.b-X.a2", "A@a.b C@c.b", crossings={"X": {"section": "none"}}, flank=False
    )
    assert conflicts(hidden)["A-X_b1"] == ("C-X_b2",)
    routes = {name: {"from": "A", "to": "c_b", "sections": [name]} for name in "bc"}
    assert conflicts(station("a.b-b.a b.b-c.a", "A@a.b", routes=routes))["b"] == ("c",)


def objects_to(found, one, other):
    """Half of the definition: it holds one way round or the other."""
    stopped = {
        *one.at_stop,
        *(s for m in one.moves for step in m.steps for s in step.flank_signals),
    }
    for ours, theirs in product(one.moves, other.moves):
        held = theirs.overlap + (theirs.steps if ours.exit != theirs.signal else ())
        if set(sections(ours.overlap)) & set(sections(held)):
            return True
        if set(sections(ours.steps)) & set(sections(theirs.steps)):
            return True
    return (
        any(other.positions.get(name, at) != at for name, at in one.positions.items())
        or bool((stopped | set(one.signals)) & set(other.signals))
        or any({one.name, other.name} <= set(members) for members in found.exclusive)
    )


@pytest.mark.parametrize("name", PLANS)
def test_conflicts_meet_their_definition_and_flank_adds_none(name):
    found = built(name)
    expected = {route: set() for route in found.routes}
    for one, other in permutations(found.routes.values(), 2):
        if objects_to(found, one, other):
            expected[one.name].add(other.name)
            expected[other.name].add(one.name)
    against = conflicts(found)
    assert {route: set(names) for route, names in against.items()} == expected
    assert all(against.count(route) == len(names) for route, names in expected.items())
    assert dict(conflicts(built(name, flank=False))) == dict(against)


def threats(layout, port, lying, seen):
    """The signals from which a train could leave by this port, with these points locked."""
    signal = next((s for s in layout.signals.values() if s.at == port and not s.distant_for), None)
    if signal is not None:
        yield signal.name
    elif port not in seen:
        seen.add(port)
        for entry, position in layout.ways_through(port):
            if entry in layout.links and position in (None, lying.get(port.element, position)):
                yield from threats(layout, layout.links[entry], lying, seen)


@pytest.mark.parametrize("name", PLANS)
def test_no_flank_is_left_open_and_all_that_is_needed_is_held(name):
    found = built(name)
    layout = found.plan
    for route in found.routes.values():
        steps = [step for move in route.moves for step in move.steps + move.overlap]
        in_steps = {point: at for step in steps for point, at in step.points.items()}
        assert route.positions == in_steps | route.off_path
        assert route.flank.items() <= route.off_path.items()
        for point, at in route.positions.items():
            assert all(route.positions[other] == at for other in layout.devices[point].coupled)
        if route.is_group:
            continue

        (move,) = route.moves
        used = {*move.path, *(layout.links[port] for port in (move.start, *move.path[:-1]))}
        for step in move.steps:
            assert move.signal not in step.flank_signals
            assert set(step.flank_watched) <= set(found.protectors[step.section])
            inside = (layout.elements[port.element] for port in move.path)
            ports = {
                Port(e.name, s) for e in inside if e.section == step.section for s in SIDES[e.kind]
            }
            for port in (ports - used) & set(layout.links):
                open_to = set(threats(layout, layout.links[port], route.positions, set()))
                assert open_to <= {move.signal, *step.flank_signals, *step.flank_watched}
