"""The passing loop's ten groups, and rules 1, 10 and 11."""

from itertools import permutations

import pytest
import yaml

from autocombinator.files.bundled import locate
from tests.controller.logic.box import Box, bundled, guards

LOOP = bundled("passing-loop")
GROUPS = yaml.load(locate("stations", "passing-loop").read_text("utf-8"), yaml.BaseLoader)["groups"]
LEAVING = ("cross-a-leave", "cross-b-leave")


def is_as_listed(box, group):
    return box.lies(*GROUPS[group]) == list(GROUPS[group].values())


@pytest.mark.parametrize("group", GROUPS)
def test_a_group_ends_in_exactly_its_positions(group):
    box = Box(LOOP)
    box.open(group)
    box.run(40)
    assert is_as_listed(box, group)
    assert not any(box.on(f"{point}.{to}") for point in "12" for to in ("normal", "reverse"))


@pytest.mark.parametrize(("first", "second"), list(permutations(GROUPS, 2)))
@pytest.mark.slow
def test_a_second_group_waits_for_the_first(first, second):
    box = Box(LOOP)
    if first in LEAVING:
        box.occupy("main")
    box.open(first)
    refusal = box.refusal(f"set {second}")
    assert refusal.startswith(f"{second} refused: ")
    assert refusal.endswith(f" by {first}")
    box.run(1)
    assert is_as_listed(box, first)

    if first in LEAVING:
        box.vacate("main")
    box.do(f"cancel {first}")
    box.run(1.5)
    box.open(second)
    assert is_as_listed(box, second)


@guards()
def test_a_refusal_names_the_point_and_its_holder(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1", "main")
    assert box.refusal("set M-N-loop") == "M-N-loop refused: point 2 is locked by M-N-main"


@guards("set-free")
def test_one_at_a_time_holds_even_for_routes_that_do_not_touch(build):
    box = build(bundled("junction", working="one-at-a-time"))
    box.open("S1-S3")
    assert "the station is held by S1-S3" in box.refusal("set S10-West-out")


@guards("set-free")
def test_an_exclusive_set_allows_one_and_two_sets_work_apart(build):
    box = build(bundled("junction", exclusive=[["S1-S3", "S5-East-out"], ["S2-S4", "S3-S5"]]))
    box.open("S1-S3", "S2-S4")
    assert "cannot be set along with S1-S3" in box.refusal("set S5-East-out")


@guards("section-clear")
def test_a_route_over_an_occupied_section_is_refused_and_changes_nothing(build):
    box = build()
    box.occupy("loop")
    assert box.refusal("set M-N-loop") == "M-N-loop refused: section loop is occupied"
    box.run(5)
    assert (box.lies("1", "2"), box.locked()) == (["normal", "normal"], set())


@guards("point-layable")
def test_a_route_is_refused_if_a_point_off_its_path_cannot_move(build):
    box = build()
    box.occupy("2")
    assert "section 2 is occupied" in box.refusal("set cross-a-from-M")


@guards()
def test_a_leaving_group_with_no_train_holds_nothing_and_yields(build):
    box = build()
    box.do("set cross-a-leave")
    box.run(1)
    assert box.on("1.reverse")
    assert box.locked() == set()
    box.open("M-N-main")
    assert box.state("cross-a-leave") == "free"
    assert is_as_listed(box, "M-N-main")


@guards("section-clear")
def test_a_leaving_group_is_refused_while_a_following_train_waits_on_the_way_out(build):
    box = build()
    box.occupy("loop", "west")
    assert box.refusal("set cross-a-leave") == "cross-a-leave refused: section west is occupied"
    box.vacate("loop")
    box.occupy("main")
    box.open("cross-a-leave")
    assert box.locked() == {"2", "east"}
    assert (box.on("main.hand"), box.on("loop.hand")) == (True, False)


@guards("approach-clear")
def test_a_leaving_group_holds_like_a_route_whose_signal_has_opened(build):
    box = build()
    box.occupy("loop")
    box.do("set cross-a-leave", "cancel cross-a-leave")
    box.run(29, always=lambda: box.locked() == {"1", "west"})
    box.run(2)
    assert box.locked() == set()


@guards()
def test_a_track_with_two_ways_out_is_freed_when_its_train_takes_one(build):
    straight = {"D1": "stop", "1": "normal", "2": "normal", "D2": "stop"}
    box = build(bundled("passing-loop", groups={"out": straight}, rest=None))
    box.occupy("main")
    box.open("out")
    assert box.locked() == {"1", "west", "2", "east"}
    box.drive("main", "2", "east")
    assert box.locked() == set()


@guards("rest-owed", "rest-all-clear")
def test_the_commutator_returns_to_rest_only_after_a_signal_and_an_empty_station(build):
    box = build()
    box.run(5)
    assert box.lies("1", "2") == ["normal", "normal"]
    box.open("M-N-main")
    box.drive("west", "1", "main", "2", "east")
    box.run(5)
    assert (box.state("M-N-main"), box.lies("1", "2")) == ("free", ["normal", "normal"])
    box.vacate("east", wait=5)
    assert is_as_listed(box, "cross-a-leave")
    box.open("cross-b-leave")
    box.run(10)
    assert is_as_listed(box, "cross-b-leave")


@guards()
def test_rest_follows_a_crossing_but_not_a_hand_signal_alone(build):
    for arrives_by_signal in (False, True):
        box = build()
        if arrives_by_signal:
            box.open("cross-b-from-M")
            box.drive("west", "1", "loop")
        box.occupy("loop")
        box.open("cross-b-leave")
        box.drive("loop", "2", "east")
        box.vacate("east", wait=6)
        assert is_as_listed(box, "cross-a-leave" if arrives_by_signal else "cross-b-leave")


@guards("lamp-in-touch", "lamp-out")
def test_a_hand_lamp_that_cannot_be_put_out_keeps_its_way_locked(build):
    box = build()
    box.occupy("main")
    box.open("cross-a-leave")
    box.railway.lineside.force_link("main", True)
    box.scan()
    assert box.state("cross-a-leave") == "stopped"
    box.do("cancel cross-a-leave")
    box.run(60, always=lambda: box.locked() == {"2", "east"})
    box.railway.lineside.force_link("main", False)
    box.run(31)
    assert box.locked() == set()


@guards("conflicts-closed", "point-signals-closed")
def test_nothing_is_set_while_a_hand_lamp_may_be_lit(build):
    box = build()
    box.railway.lineside.force_link("loop", True)
    box.scan()
    assert "loop" in box.refusal("set M-N-main")
    assert "the lamp of loop may be lit" in box.refusal("move 1 reverse")


@guards("rest-yields")
def test_rest_gives_way_to_a_request_in_the_same_scan(build):
    box = build()
    box.open("M-N-main")
    box.do("cancel M-N-main")
    while box.state("M-N-main") != "free":
        box.scan()
    box.do("set N-M-main")
    assert box.state("cross-a-leave") == "free"
