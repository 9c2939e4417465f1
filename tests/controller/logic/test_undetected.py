"""Rule 13: undetected track is remembered."""

import pytest

from tests.controller.logic.box import Box, bundled, case, drawn, guards

# line -H>- 1 -<S- siding ]        The siding has no detector.
#            \---- main
SIDING = drawn("""
timers: {gap: 20s}
tracks: {line: {length: 600}, siding: {length: 300, section: none}, main: {length: 300}}
points: {1: {length: 30}}
links: [[line.b, 1.toe], [1.normal, main.a], [1.reverse, siding.a]]
ends: {West: {at: line.a}, Main: {at: main.b}, Siding: {at: siding.b, buffer: true}}
signals: {H: {at: line.b}, S: {at: siding.a}}
""")

# A train that comes in is seen on far, and then waits unseen at H.
UNSEEN_NEAR = case(
    "head-on-entry",
    tracks={
        name: {"length": 400, "section": "none" if name == "near" else name}
        for name in ("far", "near", "main", "bay")
    },
)

# line -H>- 1 -<P- plat - stub ]        The end of the platform has no detector.
STUB = case(
    "turn-back-locked",
    tracks={
        name: {"length": 300, "section": "none" if name == "stop" else name}
        for name in ("line", "plat", "stop", "bay")
    },
)


UNSEEN_BLOCK = drawn("""
tracks: {w: {length: 300}, u: {length: 300, section: none}, e: {length: 300}}
links: [[w.b, u.a], [u.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, B: {at: u.b}}
""")


def into_the_siding(box):
    box.open("H-Siding")
    box.drive("line", "1")
    box.vacate("1", wait=18)
    assert box.locked() == {"1", "siding"}
    box.run(3)
    assert (box.locked(), box.remembered()) == (set(), {"siding"})


@guards("section-clear-in-memory", "gap-time-up", "seen-to-leave")
def test_a_train_in_a_siding_is_remembered_through_a_crash_until_it_is_seen_to_leave(build):
    box = build(SIDING)
    into_the_siding(box)
    box = box.restarted()
    assert "section siding may hold a train" in box.refusal("set H-Siding")
    box.open("S-West")
    box.drive("1", "line")
    box.run(30)
    assert (box.locked(), box.remembered()) == (set(), set())


@guards("out-of-berth")
def test_a_flicker_beyond_the_signal_is_not_the_remembered_train(build):
    box = build(SIDING)
    into_the_siding(box)
    box.open("S-West")
    box.occupy("1")
    box.run(60, always=lambda: box.remembered() == {"siding"})


@guards("clear-unlocked")
def test_the_signaller_clears_a_memory_but_not_under_a_route(build):
    box = build(SIDING)
    into_the_siding(box)
    box.do("clear siding")
    box.open("H-Siding")
    assert box.refusal("clear siding").endswith("section siding is locked by H-Siding")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("clear line", "section line has a detector"),
        ("clear sidng", "Did you mean siding?"),
        ("clear", "write it as"),
    ],
)
def test_only_undetected_track_can_be_cleared(line, complaint):
    answer = Box(SIDING).controller.submit(line).result()
    assert not answer.understood and complaint in answer.text


@guards("train-still-waits")
def test_a_signal_goes_back_when_its_train_leaves_the_berth(build):
    box = build(case("undetected-follow"))
    box.open("H-Main")
    box.occupy("west")
    box.vacate("west", wait=0.1)
    assert (box.aspects("H"), box.state("H-Main")) == (["stop"], "entered")


@guards("berth-read")
def test_such_a_signal_must_be_able_to_read_its_berth(build):
    box = build(case("undetected-follow"))
    box.open("H-Main")
    box.field("force west.clear unknown")
    box.scan()
    assert box.aspects("H") == ["stop"]


@guards("nothing-hidden")
def test_cancel_frees_nothing_if_the_head_of_a_train_may_be_on_undetected_track(build):
    box = build(case("undetected-cancel"))
    box.open("H-Main")
    box.occupy("west")
    assert "a train may be on its undetected track" in box.ask("cancel H-Main").text
    box.run(120, always=lambda: box.locked() == {"plain", "1", "main"})


def test_a_cancel_remembers_a_siding_into_which_the_head_of_a_train_may_have_run():
    box = Box(case("home-layout"))
    box.open("S3-Coal")
    box.occupy("platform-3")
    box.do("cancel S3-Coal")
    box.run(30)
    assert (box.locked(), box.remembered()) == (set(), {"coal"})


def test_so_does_a_train_that_seems_to_go_back_for_a_failed_detector_behind_it():
    box = Box(SIDING)
    box.open("H-Siding")
    box.occupy("line")
    box.occupy("1")
    box.run(5)
    box.vacate("1", wait=60)
    assert (box.locked(), box.remembered()) == (set(), {"siding"})


@guards("watched-throughout")
def test_a_route_is_not_set_again_if_a_train_may_have_passed_while_the_link_was_lost(build):
    box = build(SIDING)
    box.open("H-Siding")
    box.field("fault link")
    box.run(5)
    box.field("mend")
    box.run(5)
    assert "a train may have run onto its undetected track" in box.refusal("set H-Siding")


def test_nor_is_one_whose_signal_no_detector_watches():
    box = Box(case("no-detection"))
    box.open("H-Platform")
    box.do("stop")
    box.run(2)
    assert "a train may have run onto its undetected track" in box.refusal("set H-Platform")


def test_sections_are_cleared_in_any_order_and_only_if_it_lasts():
    box = Box(
        drawn("""
tracks: {far: {length: 9}, u1: {length: 9, section: none}, u2: {length: 9, section: none}}
links: [[far.b, u1.a], [u1.b, u2.a]]
ends: {W: {at: far.a}, Stop: {at: u2.b, buffer: true}}
""")
    )
    box.occupy("far")
    box.run(1)
    assert "may still run into it" in box.refusal("clear u1")
    box.vacate("far")
    box.do("clear u2 u1")
    box.run(1)
    assert box.remembered() == set()


@guards("no-flicker")
def test_one_flicker_does_not_take_a_train_out_of_an_undetected_berth(build):
    box = build(UNSEEN_BLOCK)
    box.open("A-B")
    box.occupy("w")
    box.vacate("w", wait=3)
    box.open("B-E")
    box.occupy("e")
    box.vacate("e", wait=60)
    assert "u" in box.remembered()
    assert "Only section e shows that a train has left u" in " ".join(box.station.warnings)


def test_a_train_that_leaves_the_other_way_does_not_strand_a_route():
    box = Box(case("undetected-points"))
    box.open("P-Main")
    box.drive("platform", "line")
    box.run(25)
    box.open("H-Siding")
    box.vacate("line", wait=55)
    assert (box.locked(), box.remembered()) == (set(), set())


def test_with_a_gap_time_such_a_train_would_have_shown_itself():
    box = Box(case("undetected-points"))
    box.open("H-Platform")
    box.occupy("line")
    box.do("cancel H-Platform")
    box.run(49, always=lambda: box.locked() == {"1", "platform"})
    box.run(3)
    assert (box.locked(), box.remembered()) == (set(), set())


def test_with_no_gap_time_a_train_frees_a_gap_by_passing_the_section_beyond():
    box = Box(case("undetected-cancel"))
    box.open("H-Main")
    box.occupy("west")
    box.vacate("west", wait=100)
    assert box.remembered() == {"plain"}
    box.drive("1", "main")
    assert (box.locked(), box.remembered()) == (set(), set())


@guards("seen-beyond")
def test_the_gap_time_counts_from_when_the_train_is_seen_beyond(build):
    box = build(case("undetected-points"))
    box.open("H-Platform")
    box.occupy("line")
    box.vacate("line", wait=60)
    box.occupy("platform")
    box.run(19, always=lambda: "1" in box.locked())
    box.run(2)
    assert box.locked() == set()


@guards("seen-across", "point-section-clear-in-memory")
def test_release_forgets_a_gap_only_if_the_train_was_seen_across_it(build):
    for seen_across in (True, False):
        box = build(case("undetected-points", timers={}))
        box.open("H-Platform")
        box.occupy("line", *["platform"] * seen_across)
        box.vacate("line")
        box.do("release H-Platform")
        box.run(32)
        assert box.locked() == set()
        assert box.ask("move 1 reverse").accepted == seen_across


@guards("left-at-far-end")
def test_with_no_gap_time_a_train_that_goes_on_frees_the_route_behind_it(build):
    box = build(case("home-layout", timers={"release": 10, "throw": 1}))
    box.open("OH-S1")
    box.drive("outer-west", "platform-1")
    box.vacate("platform-1")
    box.run(60, always=lambda: box.locked() == {"1", "platform-1"})
    box.occupy("platform-1")
    box.open("S1-OE")
    box.drive("platform-1", "outer-east")
    assert box.state("OH-S1") == "free"


def test_a_train_that_runs_in_onto_undetected_track_is_remembered_there():
    box = Box(UNSEEN_NEAR)
    box.occupy("far")
    box.vacate("far")
    assert "section near may hold a train" in box.refusal("set P1-A")
    box.open("H-Bay")
    box.drive("1", "bay")
    box.run(31)
    box.open("P1-A")


@guards("not-followed")
def test_the_first_train_does_not_take_away_the_memory_of_the_second(build):
    box = build(UNSEEN_NEAR)
    box.occupy("far")
    box.vacate("far")
    box.open("H-Bay")
    box.occupy("1")
    box.occupy("far")
    box.vacate("far")
    box.drive("1", "bay")
    box.run(31)
    assert (box.locked(), box.remembered()) == (set(), {"near"})


def test_an_undetected_stub_needs_no_gap_time():
    box = Box(STUB)
    box.open("H-Plat")
    box.drive("line", "1", "plat")
    box.vacate("plat")
    assert (box.locked(), box.remembered()) == (set(), {"stop"})
    box.open("P1-West")
    box.drive("plat", "1", "line")
    assert (box.locked(), box.remembered()) == (set(), set())


def test_with_no_detectors_a_signal_goes_back_and_its_route_frees_by_time():
    box = Box(case("no-detection"))
    box.open("H-Platform")
    box.run(55, always=lambda: box.aspects("H") == ["proceed"])
    box.run(2)
    assert box.aspects("H") == ["stop"]
    box.run(32)
    assert (box.locked(), box.remembered()) == (set(), {"platform"})


@pytest.mark.parametrize(("route", "remembered"), [("H-P", False), (None, True)])
def test_a_train_on_the_points_may_draw_up_unless_a_route_takes_it_elsewhere(route, remembered):
    box = Box(bundled("one-way-loop"))
    box.open("L-East", *filter(None, [route]))
    box.drive("block", "1")
    assert box.controller.view().sections["loop"].remembered == remembered
