"""Rules 7 and 8: trains that cover several sections, turn back, or are badly detected."""

import pytest

from controller.station.build import build_station
from controller.station.faults import StationError
from tests.controller.logic.box import Box, bundled, case, drawn, guards

# The line crosses itself: w -A>- x - loop - x - e
FIGURE_OF_EIGHT = drawn("""
tracks: {w: {length: 300}, loop: {length: 100}, e: {length: 300}}
crossings: {x: {length: 20}}
links: [[w.b, x.a1], [x.b1, loop.a], [loop.b, x.a2], [x.b2, e.a]]
ends: {W: {at: w.a}, E: {at: e.b, buffer: true}}
signals: {A: {at: w.b}}
""")

# w -A>- a -<Y- b -X>- c -<B- e        Y faces the other way, in the middle of the route A-X.
STAGGERED = drawn("""
tracks: {w: {length: 300}, a: {length: 300}, b: {length: 50}, c: {length: 300}, e: {length: 300}}
links: [[w.b, a.a], [a.b, b.a], [b.b, c.a], [c.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, Y: {at: b.a}, X: {at: b.b}, B: {at: e.a}}
""")


@guards("finish-in-order")
def test_points_stay_locked_under_the_tail_and_no_longer(build):
    box = build(case("turn-back-locked"))
    box.open("H-Plat")
    box.drive("line", "1")
    box.occupy("plat")
    box.occupy("stop")
    box.run(60, always=lambda: box.locked() == {"1", "plat", "stop"})
    box.vacate("1")
    assert box.state("H-Plat") == "free"


@guards("head-arrived")
def test_the_track_ahead_of_a_train_stays_locked_until_it_has_arrived(build):
    box = build(STAGGERED)
    box.open("A-X")
    box.drive("w", "a")
    box.run(60, always=lambda: box.locked() == {"a", "b"})


@pytest.mark.parametrize("working", ["parallel", "one-at-a-time"])
def test_a_train_has_arrived_anywhere_in_a_platform_at_which_it_can_turn_back(working):
    box = Box(case("turn-back-locked", working=working))
    box.open("H-Plat")
    box.drive("line", "1", "plat")
    assert box.locked() == set()
    box.open("P1-West")


@guards("first-stays-empty")
def test_a_dropout_frees_no_points_under_a_train_that_is_seen_on_both_sides(build):
    box = build(case("detector-dropout"))
    box.open("H-Platform")
    for section in ("line", "1", "platform"):
        box.occupy(section)
    box.run(40)
    box.vacate("1", wait=3)
    assert box.locked() == {"1", "platform"}


@guards("back-time-up")
def test_a_train_that_goes_back_from_half_way_frees_the_rest(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1", "main")
    box.drive("main", "1", "west")
    box.run(25, always=lambda: box.locked() == {"main", "2", "east"})
    box.run(6)
    assert box.locked() == set()


@guards()
def test_an_engine_that_sets_back_behind_the_signal_frees_the_route(build):
    box = build(case("set-back"))
    box.open("H-Platform")
    box.occupy("line")
    box.occupy("1")
    box.run(5)
    box.vacate("1", wait=32)
    assert box.state("H-Platform") == "free"


@guards("seen-going-back")
def test_a_train_that_vanishes_has_not_gone_back(build):
    box = build(case("set-back"))
    box.open("H-Platform")
    box.drive("line", "1")
    box.vacate("1")
    box.run(60, always=lambda: box.locked() == {"1", "platform"})


@guards("nothing-left-in")
def test_a_train_that_comes_forward_again_keeps_its_route(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    box.occupy("1")
    box.run(5)
    box.vacate("1")
    box.occupy("1")
    box.run(60, always=lambda: box.locked() == {"1", "main", "2", "east"})


@pytest.mark.parametrize("dropped", ["west", "1", "main", "2"])
@pytest.mark.parametrize("moment", range(7))
def test_no_dropout_in_mid_train_strands_the_route(dropped, moment):
    box, way = Box(bundled("passing-loop")), ["west", "1", "main", "2", "east"]
    box.open("M-N-main")
    box.occupy("west")
    covered = ["west"]
    # The head takes three sections before the tail leaves one.
    for number, head_moves in enumerate((True, True, False, True, False, True, False, False)):
        drops = number == moment and dropped in covered
        if drops:
            box.vacate(dropped)
        if head_moves:
            covered.append(way[way.index(covered[-1]) + 1])
            box.occupy(covered[-1])
        else:
            box.vacate(covered.pop(0), wait=0.2)
        box.occupy(*covered)
        box.run(2)
    box.run(32)
    assert box.state("M-N-main") == "free"


@pytest.mark.parametrize("long", [False, True])
def test_a_route_that_meets_one_section_twice_is_freed(long):
    box = Box(FIGURE_OF_EIGHT)
    box.open("A-E")
    if long:
        box.drive("w", "x")
        box.occupy("loop")
        box.run(2)
        box.occupy("e")
        box.vacate("loop")
        assert box.locked() == {"x", "e"}
        box.vacate("x")
    else:
        box.drive("w", "x", "loop")
        assert box.locked() == {"loop", "x", "e"}
        box.drive("loop", "x", "e")
    assert box.state("A-E") == "free"


def test_a_train_may_arrive_with_its_tail_on_plain_track_of_a_section_met_twice():
    box = Box(
        drawn("""
tracks: {w: {length: 500}, x1: {length: 60, section: X}, mid: {length: 500},
         x2: {length: 60, section: X}, end: {length: 60}}
links: [[w.b, x1.a], [x1.b, mid.a], [mid.b, x2.a], [x2.b, end.a]]
ends: {W: {at: w.a}, E: {at: end.b, buffer: true}}
signals: {A: {at: w.b}}
""")
    )
    box.open("A-E")
    box.drive("w", "X", "mid", "X")
    box.occupy("end")
    box.run(1)
    assert box.state("A-E") == "free"


@guards("direction-free")
def test_a_flicker_that_ends_a_route_early_lets_no_train_in_against_it(build):
    box = build(STAGGERED)
    box.open("A-X")
    box.drive("w", "a")
    box.occupy("b")
    box.run(1)
    box.vacate("b")
    assert box.state("A-X") == "free"
    assert "section a is held for the other direction" in box.refusal("set B-Y")


def test_a_section_can_have_its_own_clear_time():
    box = Box(case("set-back", points={"1": {"length": 30, "clear": "20s"}}))
    box.run(20)
    box.open("H-Platform")
    box.drive("line", "1", "platform")
    box.run(18, always=lambda: "1" in box.locked())
    box.run(2)
    assert box.state("H-Platform") == "free"


def test_undetected_track_can_have_no_clear_time():
    with pytest.raises(StationError, match="t has no detection, so it can have no clear time"):
        build_station(
            {
                "tracks": {"t": {"length": 1, "section": "none", "clear": 3}},
                "ends": {"A": {"at": "t.a"}, "B": {"at": "t.b"}},
            }
        )


def cancelled_with_a_train_in(box, section, *routes):
    box.open(*routes, "S3-Main")
    box.occupy(section)
    box.do("cancel S3-Main")
    box.run(2)
    return box.state("S3-Main")


@guards("earlier-approach-clear")
def test_approach_locking_reaches_back_as_far_as_the_aspects_change(build):
    box = build(case("four-aspect-approach"))
    assert cancelled_with_a_train_in(box, "t0", "S1-S2", "S2-S3") == "cancelled"


@pytest.mark.parametrize(
    ("aspects", "section", "routes", "state"),
    [
        (3, "t1", ["S2-S3"], "cancelled"),
        (3, "t0", ["S1-S2", "S2-S3"], "free"),
        (2, "t1", ["S2-S3"], "free"),
        (4, "t1", [], "free"),
        (4, "t0", ["S1-S2"], "free"),
    ],
)
def test_and_no_further(aspects, section, routes, state):
    signals = {f"S{n + 1}": {"at": f"t{n}.b", "aspects": aspects} for n in range(3)}
    box = Box(case("four-aspect-approach", signals=signals))
    assert cancelled_with_a_train_in(box, section, *routes) == state
