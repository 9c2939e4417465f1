"""Requests beyond set and cancel: chains, queues, automatic routes, alarms and bad lines."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller.logic.build import build_program
from controller.runtime.desk.inbox import MOST_WAITING
from controller.runtime.requests import USAGE, Language, NotUnderstoodError
from simulators.bench import Bench
from tests.controller.logic.box import Box, bundled

JUNCTION, LOOP = bundled("junction"), bundled("passing-loop")
DOWN = ("S1-S3", "S3-S5", "S5-East-out")


def test_set_from_to_sets_every_route_between():
    box = Box(JUNCTION)
    assert box.ask("set S1 East-out").text == f"S1 to East-out accepted: {', '.join(DOWN)}"
    box.run(3)
    assert box.aspects("S1", "S3", "S5") == ["proceed"] * 3


def test_set_from_to_keeps_a_route_that_is_set_already():
    box = Box(JUNCTION)
    box.open("S3-S5")
    box.do("set S1 East-out")
    box.run(3, always=lambda: box.state("S3-S5") == "set")
    assert [box.state(route) for route in DOWN] == ["set"] * 3


def test_set_from_to_is_all_or_nothing():
    box = Box(JUNCTION)
    box.occupy("down-2")
    assert "for S1-S3, section down-2 is occupied" in box.refusal("set S1 Branch")
    assert "no routes lead from S5 to S1" in box.refusal("set S5 S1")
    assert box.locked() == set()


@pytest.mark.parametrize("section", ["down-2", "far"])
def test_a_chain_is_undone_if_the_field_changes_while_it_is_being_set(section):
    box = Box(JUNCTION)
    answer = box.controller.submit("set S1 Branch")
    box.scan()
    assert box.state("S7-Branch") == "setting"
    box.occupy(section)
    box.run(1)
    box.vacate(section, wait=5)
    assert not answer.result().accepted
    assert (box.locked(), box.lies("1", "3", "barrier")) == (set(), ["normal", "normal", "up"])
    assert not [event for event in box.controller.events if "goes to" in event.text]


def test_a_queued_route_waits_for_its_section():
    box = Box(LOOP)
    box.occupy("main")
    assert box.ask("queue M-N-main").text == "M-N-main queued: section main is occupied"
    box.run(5)
    assert box.controller.view().routes["M-N-main"].queued
    box.vacate("main", wait=3)
    assert box.on("D1.proceed")
    assert not box.controller.view().routes["M-N-main"].queued


def test_queued_routes_are_set_in_order_of_arrival():
    box = Box(LOOP)
    box.open("M-N-main")
    box.do("queue N-M-loop", "queue M-N-loop", "cancel M-N-main")
    box.run(6)
    assert (box.state("N-M-loop"), box.state("M-N-loop")) == ("set", "free")


@pytest.mark.parametrize("line", ["cancel M-N-main", "stop"])
def test_a_queued_route_can_be_withdrawn(line):
    box = Box(LOOP)
    box.occupy("main")
    box.do("queue M-N-main", line)
    box.vacate("main", wait=5)
    assert box.state("M-N-main") == "free"


def test_an_automatic_route_sets_itself_after_a_train_but_not_after_a_fault():
    box = Box(JUNCTION)
    box.do("auto S5-East-out")
    for _ in range(2):
        box.run(3)
        assert box.aspects("S5") == ["proceed"]
        box.drive("down-4", "down-5")
        assert box.aspects("S5") == ["stop"]
        box.vacate("down-5")
    box.occupy("down-5")
    box.vacate("down-5", wait=40)
    assert box.state("S5-East-out") == "stopped"
    box.do("auto S5-East-out off")
    box.open("S5-East-out")
    box.drive("down-4", "down-5")
    box.vacate("down-5", wait=5)
    assert box.state("S5-East-out") == "free"


def test_stop_overtakes_and_refuses_what_would_open_a_signal_after_it():
    box = Box(LOOP)
    asked = [box.controller.submit(line) for line in ("set M-N-main", "block loop", "stop")]
    box.run(3, always=lambda: not box.on("D1.proceed"))
    assert [answer.result().accepted for answer in asked] == [False, True, True]
    assert asked[0].result().text in [event.text for event in box.controller.events]


def test_one_request_is_taken_in_a_scan_and_a_withdrawn_one_never():
    box = Box(JUNCTION)
    first, withdrawn, third = (box.controller.submit(f"set {route}") for route in DOWN)
    withdrawn.cancel()
    box.scan()
    assert (first.done(), third.done()) == (True, False)
    box.run(1)
    assert [box.state(route) for route in DOWN] == ["set", "free", "set"]


def test_a_flood_of_requests_is_refused_but_stop_still_gets_through():
    box = Box(LOOP)
    asked = [box.controller.submit("status") for _ in range(MOST_WAITING + 1)]
    assert "waiting already" in asked[-1].result(0).text
    assert box.ask("stop").accepted


def test_a_request_sent_before_the_first_scan_waits_for_the_field_to_be_known():
    assert Box(LOOP, settle=False).ask("set M-N-main").accepted


def test_an_alarm_stays_until_it_is_both_acknowledged_and_over():
    box = Box(LOOP)
    box.field("fault lost-contact 1", "fault lost-contact 2")
    box.run(1)
    assert "there is no alarm 9" in box.refusal("ack 9")
    box.do("ack 1")
    assert len(box.alarms()) == 2
    box.field("mend")
    box.run(1)
    assert box.alarms() == ["point 2 is no longer proved normal"]
    box.do("ack")
    assert box.alarms() == []


def test_the_combinator_stops_a_logic_that_is_wrong_until_the_alarm_is_acknowledged():
    bench = Bench(JUNCTION, program=build_program(JUNCTION).without("point-proved"))
    assert bench.request("set S2-S4").accepted
    bench.run(2)
    assert bench.request("set S7-Branch").accepted
    assert not bench.run_until(lambda: bench.railway.position("S7") == "proceed", 20)
    assert bench.railway.position("S2") == "stop"
    assert "the combinator disagrees" in bench.controller.view().alarms[0].text
    assert "halted" in bench.request("set S1-S3").text
    bench.request("ack")
    bench.run(2)
    assert bench.railway.position("S2") == "stop"
    assert bench.request("set S1-S3").accepted


def test_why_lists_all_that_holds_a_signal():
    box = Box(JUNCTION)
    box.do("set S7-Branch")
    assert box.ask("why S7").text.splitlines() == [
        "signal S7 is at stop",
        "  S7-Branch is still being set",
        "  point 3 is not proved reverse",
        "  device barrier is not proved down",
    ]
    assert "S8-S6 cannot be set: point 3 is locked by S7-Branch" in box.ask("why S8").text
    assert "signal S8, which it announces" in box.ask("why R8").text


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("set M-N-lop", "Did you mean M-N-loop?"),
        ("st M-N-main", "Did you mean set?"),
        ("move 1 revers", "Did you mean reverse?"),
        ("why d1", "Did you mean D1?"),
        ("cancel", "write it as: cancel NAME"),
        ("set 'M-N", "left open"),
        ("set M-N-main\nstop", "one line"),
        ("set " + "x" * 2000, "at most 1000"),
    ],
)
def test_a_bad_line_gets_a_clear_complaint(line, complaint):
    answer = Bench(LOOP).submit(line).result(0)
    assert (answer.accepted, answer.understood) == (False, False)
    assert complaint in answer.text


def test_names_with_spaces_and_quotes_need_no_quoting_when_they_stand_alone():
    name = 'L\'été <b> "2"'
    listed = {"D1": "proceed", "1": "normal", "2": "normal", "D2": "stop"}
    box = Box(bundled("passing-loop", groups={name: listed}, rest=None))
    assert box.ask(f"  SET {name} \r").text == f"{name} accepted"


WORDS = st.sampled_from([*USAGE, "M-N-main", "D1", "N", "1", "reverse", "point", "off", "'", "²"])


@given(
    st.one_of(
        st.binary().map(lambda b: b.decode("utf-8", "replace")), st.lists(WORDS).map(" ".join)
    )
)
def test_any_line_is_either_a_request_or_a_complaint(line):
    try:
        request = Language(LOOP).parse(line)
    except NotUnderstoodError as complaint:
        assert str(complaint).isprintable()
    else:
        assert request.verb == line.split()[0].lower()


def test_a_group_of_which_one_signal_has_been_freed_is_not_called_set():
    box = Box(bundled("through-station"))
    box.do("set down-through")
    box.occupy("to-west")
    box.vacate("to-west", wait=3)
    assert box.aspects("D1", "D2") == ["proceed", "stop"]
    assert "a part of it is not set; cancel it first" in box.refusal("set down-through")


def test_a_throw_that_is_called_off_raises_no_alarm():
    box = Box(LOOP)
    box.do("set M-N-loop", "cancel M-N-loop")
    box.run(2)
    assert (box.lies("1"), box.alarms()) == ([None], [])


def test_no_signal_of_a_chain_opens_if_one_of_its_points_jams():
    box = Box(JUNCTION)
    box.field("fault jammed 1")
    box.do("set S1 Branch")
    box.open("S10-West-out")
    box.run(10, always=lambda: box.aspects("S1", "S3", "S7") == ["stop"] * 3)
    assert box.locked() == {"up-5"}
    assert "S3-S7 failed: point 1 did not reach reverse in time" in box.alarms()
    box.open("S1-S3")


def test_a_route_that_has_dropped_can_be_queued_but_one_that_drops_later_stays_at_stop():
    box = Box(LOOP)
    box.open("M-N-main")
    box.do("queue M-N-main")
    box.occupy("main")
    box.vacate("main", wait=5)
    assert box.state("M-N-main") == "stopped"
    box.occupy("main")
    assert box.ask("queue M-N-main").text == "M-N-main queued: section main is occupied"
    box.vacate("main", wait=3)
    assert box.state("M-N-main") == "set"
    box.occupy("main")
    box.vacate("main", wait=5)
    assert box.state("M-N-main") == "stopped"


def test_a_refused_release_leaves_the_queue_be():
    box = Box(LOOP)
    box.occupy("main")
    box.do("queue M-N-main")
    assert "it holds nothing" in box.refusal("release M-N-main")
    assert box.controller.view().routes["M-N-main"].queued


def test_a_release_may_be_the_very_first_request():
    box = Box(LOOP)
    box.open("M-N-main")
    assert box.restarted(settle=False).ask("release M-N-main").accepted


def test_a_leaving_group_is_not_called_set_for_a_train_that_it_does_not_see_out():
    box = Box(LOOP)
    box.occupy("main")
    box.open("cross-a-leave")
    assert box.ask("set cross-a-leave").text == "cross-a-leave is already set"
    box.occupy("loop")
    assert "cancel it first" in box.refusal("set cross-a-leave")


def test_a_throw_that_is_cut_short_raises_an_alarm():
    box = Box(LOOP)
    box.do("move 1 reverse")
    box.run(1)
    box.occupy("1")
    assert box.alarms() == ["the throw of point 1 was cut short: section 1 is occupied"]


def test_a_chain_waits_for_a_route_of_it_that_was_being_set_already():
    box = Box(JUNCTION)
    box.field("fault jammed 1")
    box.do("set S3-S7", "set S1 Branch")
    box.run(10, always=lambda: box.aspects("S1", "S3", "S7") == ["stop"] * 3)
    assert box.locked() == set()


def test_the_simulators_colour_lights_do_not_step_down_as_the_line_ahead_clears():
    bench = Bench(JUNCTION)
    bench.request("set S1 East-out")
    bench.run(5)
    shown = [
        e.text.split()[-1]
        for e in bench.controller.events
        if e.subject == "S1" and e.kind == "signal"
    ]
    assert shown == ["caution", "preliminary", "proceed"]
