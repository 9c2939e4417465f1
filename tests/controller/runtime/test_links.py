"""A lost link is one alarm, and hides no other for longer than it lasts."""

from dataclasses import replace

from hal.driver import Readings
from tests.controller.logic.box import Box, bundled

LOOP = bundled("passing-loop")
LOST = "I/O module simulator: the link to the field is lost"


def raised(box):
    return [e.text.partition(": ")[2] for e in box.controller.events if e.kind == "alarm"]


def states(box):
    return {section.state for section in box.controller.view().sections.values()}


def test_a_lost_link_is_one_alarm_and_no_section_is_called_occupied():
    box = Box(LOOP)
    box.open("M-N-main")
    box.field("fault link")
    box.run(30, always=lambda: states(box) == {"unknown"})
    told = [event.text for event in box.controller.events]
    assert "M-N-main stopped: I/O module simulator was lost" in told
    assert [text for text in told if "still be open" in text] == [
        "signal D1 is out of reach, and may still be open"
    ]
    box.field("mend")
    box.run(30, always=lambda: "occupied" not in states(box))
    assert (raised(box), states(box)) == ([LOST], {"clear"})


def test_so_is_a_link_that_is_lost_during_a_throw():
    box = Box(LOOP)
    box.do("set M-N-loop")
    box.run(0.5)
    box.field("fault link")
    box.run(30)
    assert raised(box) == [LOST]


def test_what_went_wrong_meanwhile_has_its_alarm_once_it_can_be_seen():
    box = Box(LOOP)
    box.open("M-N-main")
    box.field("fault link", "fault lost-contact 1", "fault stuck D1")
    box.run(30)
    box.field("mend link")
    box.run(30)
    assert raised(box) == [
        LOST,
        "point 1 is no longer proved normal; look at it, and to throw it again, type move 1 normal",
        "signal D1 is not proved at stop; routes near it wait until it closes",
    ]


def test_a_further_cause_does_not_raise_an_acknowledged_alarm_again():
    box = Box(LOOP)
    box.field("fault link")
    box.run(1)
    box.do("ack")
    box.railway.read = lambda now: Readings(troubles={"simulator": "cannot connect"})
    box.run(1)
    [alarm] = box.controller.view().alarms
    assert (alarm.text, alarm.acknowledged) == ("I/O module simulator: cannot connect", True)
    assert raised(box) == [LOST]


def test_a_device_that_is_still_starting_raises_no_alarm_and_a_request_waits_for_it():
    box = Box(replace(LOOP, timers=replace(LOOP.timers, throw=1)), settle=False)
    read = box.railway.read
    box.railway.read = lambda now: Readings(repeats={"simulator": 0}, starting={"simulator"})
    assert "links: simulator starting" in box.ask("status").text
    reply = box.controller.submit("set M-N-main")
    box.run(6)
    box.railway.read = lambda now: replace(read(now), repeats={"simulator": 2})
    box.run(5)
    assert (reply.result(0).accepted, raised(box)) == (True, [])
    assert "links: simulator ok (2 repeats)" in box.ask("status").text
