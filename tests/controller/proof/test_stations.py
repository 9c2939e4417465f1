"""Sound stations are proved, and a wrong control table is not."""

from dataclasses import replace

import pytest
import yaml

from autocombinator.counter_examples import script_of
from autocombinator.files import bundled
from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.program.expr import Term, all_of, no, parts
from controller.proof.assumptions import assumptions
from controller.proof.claims import Property
from controller.proof.prover import Prover
from controller.station.build import build_station
from controller.station.hazards import hazards
from testbed.layouts import generate, main_line
from tests.controller.proof.stations import SMALL, description, small, tangle
from tests.support import published_layout


def not_proved(station):
    return {f.property.key: f.status for f in Prover(station).findings() if f.status != "proved"}


@pytest.mark.parametrize("name", sorted(set(bundled.names("stations")) - {"faulty-table"}))
def test_bundled_stations_are_proved(name):
    assert not_proved(load_station(name)) == {}


@pytest.mark.parametrize("name", ["drain", "swtbahn-lite"])
@pytest.mark.slow
def test_published_layouts_are_proved(name):
    assert not_proved(load_station(published_layout(name))) == {}


def test_a_station_that_is_worked_by_groups_and_hand_signals_is_proved_with_block_ends():
    plain = yaml.safe_load(bundled.path("stations", "passing-loop").read_text("utf-8"))
    for name, end in plain["ends"].items():
        end["block"] = {"station": name, "end": "W"}
    station = build_station(plain)
    assert {finding.status for finding in Prover(station).findings()} == {"proved"}
    assert any(each.startswith("Beyond M, M keeps") for each in assumptions(station))


@pytest.mark.parametrize("name", SMALL)
def test_small_stations_are_proved(name):
    assert not_proved(small(name)) == {}


@pytest.mark.slow
def test_a_station_with_every_feature_has_claims_for_every_property():
    layout = generate(1, size=10)
    layout["exclusive"] = [list(build_station(layout).routes)[:3]]
    layout["overlap"] = 50
    findings = Prover(build_station(layout)).findings()
    assert [(f.property, f.status) for f in findings] == [(each, "proved") for each in Property]
    workings = Prover(load_station("branch-terminus")).findings()
    assert {finding.status for finding in workings} == {"proved"}
    line = Prover(load_station("aston")).findings()
    for alike in zip(findings, workings, line, strict=True):
        assert any(each.claims for each in alike)


# In the last three, the overlap of one hand signal lies in the way of another.
@pytest.mark.parametrize("seed", [*range(5), 10, 38, 73, 270, 512])
@pytest.mark.slow
def test_tangled_layouts_are_proved(seed):
    # A group may be unusable there, as undetected track always counts as holding a train.
    station, allowed = tangle(seed), {"routes-open"}
    refuted = {"open-end": "direction", "open-signal": "signals"}
    allowed |= {refuted.get(hazard.kind) for hazard in hazards(station)}
    if not all(station.plan.sections.values()):
        allowed |= {"no-collision", "no-derailment"}
    assert set(not_proved(station)) <= allowed


def refutation(station, what):
    finding = Prover(station).finding(what)
    assert finding.status == "refuted"
    assert script_of(station, finding.refutation).plays
    return finding.refutation


def fork_with(sections):
    routes = {
        "main": {"from": "A", "to": "N", "sections": sections},
        "out": {"from": "S", "to": "W"},
    }
    layout = description("fork") | {"routes": routes}
    # At an open end, the watch for trains that run in would make up for leaving out n.
    layout["ends"]["N"]["buffer"] = True
    return build_station(layout)


@pytest.mark.parametrize("omitted", ["1", "m", "n"])
def test_a_section_left_out_is_refuted(omitted):
    station = fork_with([section for section in ("1", "m", "n") if section != omitted])
    breach = refutation(station, Property.WAY_CLEAR).breach
    assert breach == f"signal A is open for main, but section {omitted} is occupied"


def test_sections_out_of_order_are_refuted():
    assert "is not locked" in refutation(fork_with(["1", "n", "m"]), Property.LOCKS_STAY).breach


@pytest.mark.slow
def test_a_section_left_out_is_found_among_many_routes():
    layout = main_line(1)
    routes = build_station(layout).routes
    layout["routes"] = {
        name: {"from": route.moves[0].signal, "to": route.moves[0].exit}
        for name, route in routes.items()
    }
    name = max(routes, key=lambda each: len(routes[each].moves[0].steps))
    first, omitted, *rest = (step.section for step in routes[name].moves[0].steps)
    layout["routes"][name]["sections"] = [first, *rest]
    breach = refutation(build_station(layout), Property.WAY_CLEAR).breach
    assert breach.endswith(f"is open for {name}, but section {omitted} is occupied")


def with_route(station, name, move=None, **changes):
    """As if the derivation had gone wrong."""
    route = station.routes[name]
    moves = (replace(route.moves[0], **(move or {})),)
    return replace(station, routes={**station.routes, name: replace(route, moves=moves, **changes)})


def without_device(station, name, device):
    route = station.routes[name]

    def less(positions):
        return {each: at for each, at in positions.items() if each != device}

    steps = tuple(replace(step, points=less(step.points)) for step in route.moves[0].steps)
    tables = {key: less(getattr(route, key)) for key in ("positions", "off_path", "flank")}
    return with_route(station, name, {"steps": steps}, **tables)


def test_a_forgotten_point_is_refuted():
    station = without_device(small("fork"), "A-N", "1")
    assert "leads to point 1" in refutation(station, Property.WAY_LOCKED).breach


def test_a_point_in_the_wrong_position_is_refuted():
    station = with_route(small("fork"), "A-N", positions={"1": "reverse"})
    assert "section s is occupied" in refutation(station, Property.WAY_CLEAR).breach


def test_a_forgotten_barrier_is_refuted():
    station = without_device(load_station("junction"), "S8-S6", "barrier")
    assert "barrier is not proved down" in refutation(station, Property.WAY_LOCKED).breach


def test_a_forgotten_flank_point_is_refuted():
    station = without_device(load_station("junction"), "S4-S10", "1")
    assert "but point 1 is not" in refutation(station, Property.FLANK).breach


def test_a_forgotten_flank_signal_is_refuted():
    steps = tuple(replace(s, flank_signals=()) for s in small("fork").routes["A-N"].moves[0].steps)
    station = with_route(small("fork"), "A-N", {"steps": steps})
    assert "signal S is not locked at stop" in refutation(station, Property.FLANK).breach


def test_a_forgotten_overlap_is_refuted():
    station = with_route(small("crossing"), "A-B", {"overlap": ()})
    assert "section diamond" in refutation(station, Property.OVERLAP).breach
    assert "section diamond" in refutation(station, Property.APART).breach


def test_a_short_approach_is_refuted():
    station = with_route(small("line"), "B-C", {"approach": ("c",)})
    assert "no train, cancel or timer" in refutation(station, Property.LOCKS_STAY).breach


def test_a_forgotten_protecting_signal_is_refuted():
    station = small("fork")
    station = replace(station, protectors=dict.fromkeys(station.protectors, ()))
    assert "is not closed" in refutation(station, Property.POINTS).breach


def test_a_short_timer_is_refuted():
    station = small("kept")
    hasty = build_program(replace(station, timers=replace(station.timers, release=29)))
    assert Prover(station, hasty).finding(Property.LOCKS_STAY).status == "refuted"


def test_a_station_with_no_route_is_not_passed():
    layout = description("fork")
    del layout["signals"]
    assert not_proved(build_station(layout)) == {"routes-open": "undecided"}


def test_logic_that_opens_nothing_is_safe_but_not_passed():
    def never(expr):
        recorded = [p for p in parts(expr) if isinstance(p, Term) and p.name == "recorded"]
        return all_of(expr, *map(no, recorded))

    station = small("kept")
    findings = Prover(station, build_program(station).rewritten(never)).findings()
    (doubted,) = (finding for finding in findings if finding.status != "proved")
    assert (doubted.property, doubted.status) == (Property.ROUTES_OPEN, "undecided")
    assert doubted.doubts[0] == "upper did not open its signal in an empty station"
