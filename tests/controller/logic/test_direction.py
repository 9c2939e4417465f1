"""Rule 12, and the direction of a hand signal (rule 11)."""

from autocombinator.table.rows import ControlTable
from tests.controller.logic.box import Box, case, drawn, guards

# main -P>- 1 - s1 -C>-<D- s2 -F>-<G- s3 -J>-<B- e        A single line of three blocks.
# bay  -Q>-/    <H
SINGLE_LINE = drawn("""
tracks: {main: {length: 400}, bay: {length: 400}, s1: {length: 900}, s2: {length: 900},
         s3: {length: 900}, e: {length: 900}}
points: {1: {length: 30}}
links: [[main.b, 1.normal], [bay.b, 1.reverse], [1.toe, s1.a], [s1.b, s2.a], [s2.b, s3.a],
        [s3.b, e.a]]
ends: {Main: {at: main.a, buffer: true}, Bay: {at: bay.a, buffer: true}, East: {at: e.b}}
signals: {P: {at: main.b}, Q: {at: bay.b}, H: {at: s1.a}, C: {at: s1.b}, D: {at: s2.a},
          F: {at: s2.b}, G: {at: s3.a}, J: {at: s3.b}, B: {at: e.a}}
""")


def down_train_in_s1(box):
    box.open("P-C")
    box.drive("main", "1", "s1")
    assert box.state("P-C") == "free"


@guards("direction-free")
def test_a_route_holds_a_single_line_for_its_direction_until_it_is_cancelled(build):
    box = build(SINGLE_LINE)
    box.open("P-C")
    assert box.refusal("set B-G") == "B-G refused: section s1 is held for the other direction"
    box.do("cancel P-C")
    box.run(2)
    box.open("B-G")


@guards("line-empty")
def test_a_train_holds_the_line_through_a_flicker_and_a_crash_until_it_has_left(build):
    box = build(SINGLE_LINE)
    down_train_in_s1(box)
    box.vacate("s1", wait=0.5)
    box.occupy("s1")
    box = box.restarted(settle=False)
    box.occupy("s1")
    box.run(2)
    box.refusal("set B-G")
    box.vacate("s1")
    box.open("B-G")


def test_a_following_train_may_enter_and_a_lone_one_may_turn_back():
    box = Box(SINGLE_LINE)
    down_train_in_s1(box)
    for route, way in (("C-F", ("s1", "s2")), ("F-J", ("s2", "s3"))):
        box.open(route)
        box.drive(*way)
    box.open("Q-C")
    assert "other direction" in box.refusal("set G-D")
    box.do("cancel Q-C")
    box.run(2)
    box.open("G-D")


def test_a_lone_train_may_turn_back_on_an_oval():
    box = Box(
        drawn("""
tracks: {a: {length: 500}, b: {length: 500}, c: {length: 500}}
links: [[a.b, b.a], [b.b, c.a], [c.b, a.a]]
signals: {A: {at: a.b}, B: {at: b.b}, C: {at: c.b}, X: {at: a.a}, Y: {at: b.a}, Z: {at: c.a}}
""")
    )
    box.open("A-B")
    box.drive("a", "b")
    box.open("Y-X")


@guards("not-back-to-back")
def test_signals_back_to_back_do_not_open_together(build):
    box = build(SINGLE_LINE)
    box.open("J-East")
    assert "J-East is set the other way, back to back with it" in box.refusal("set B-G")


@guards("no-train-ahead")
def test_no_train_is_let_onto_a_line_that_another_has_entered_at_the_far_end(build):
    box = build(SINGLE_LINE)
    box.occupy("e")
    assert "a train in section e may be coming in from East" in box.refusal("set P-C")


@guards("no-train-runs-in")
def test_a_train_that_runs_in_puts_back_a_signal_that_is_open_against_it(build):
    box = build(case("head-on-entry"))
    box.open("P1-A")
    box.occupy("far")
    assert box.aspects("P1") == ["stop"]


@guards("same-train")
def test_a_train_may_follow_one_that_is_leaving_but_not_meet_the_next_to_come_in(build):
    box = build(case("head-on-entry"))
    box.open("P1-A", "A-West")
    box.drive("main", "1", "near", "far")
    box.open("P2-A")
    box.vacate("far", wait=0.3)
    assert box.aspects("P2") == ["proceed"]
    box.occupy("far")
    assert box.aspects("P2") == ["stop"]


def test_the_table_gives_opposing_routes_a_key_of_their_own():
    rows = {row["name"]: row for row in ControlTable(case("no-direction-lock")).rows()}
    assert (rows["A-C"]["conflicts"], rows["A-C"]["opposes"]) == (("D-West",), ["B-D"])
    assert rows["C-East"]["opposes"] == ["D-West"]


def lamps(box):
    return [lamp for lamp in ("hand", "hand-a", "hand-b") if box.on(f"main.{lamp}")]


@guards("either-way")
def test_the_single_hand_lamp_goes_out_with_either_of_its_ways(build):
    box = build(case("hand-signal-blocked-way"))
    box.occupy("main")
    box.open("leave-main")
    assert lamps(box) == ["hand", "hand-a", "hand-b"]
    box.occupy("east")
    assert lamps(box) == ["hand-a"]


@guards("either-way")
def test_the_single_hand_lamp_is_not_lit_towards_points_that_nothing_holds(build):
    box = build(case("hand-signal-no-direction"))
    box.occupy("main")
    box.open("main-west")
    view = box.controller.view()
    assert (lamps(box), view.hand_signals, view.hand_ends) == (["hand-a"], (), ("main.a",))


def test_the_single_hand_lamp_is_lit_where_the_other_end_is_laid_against_the_train():
    box = Box(case("hand-signal-blocked-way", groups={"g": {"D1": "stop", "D2": "stop", **WEST}}))
    box.occupy("main")
    box.open("g")
    assert lamps(box) == ["hand", "hand-a"]


WEST = {"1": "normal", "2": "reverse"}
