"""Rules 2 to 6: order, proof, watching, points under trains, and the unknown."""

import pytest

from tests.controller.logic.box import Box, bundled, guards


@guards("point-proved", "contact-made")
def test_the_signal_opens_only_after_the_points_are_proved(build):
    box = build()
    box.do("set M-N-loop")
    assert box.locked() == {"1", "loop", "2", "east"}
    box.run(5, always=lambda: not box.on("D1.proceed") or box.lies("1", "2") == ["reverse"] * 2)
    assert box.on("D1.proceed")


@guards("throw-in-time", "point-not-failed")
def test_a_jammed_point_times_out_however_often_it_is_asked_for(build):
    box = build()
    box.field("fault jammed 2")
    for _ in range(3):
        box.do("set M-N-loop", "set M-N-loop")
        box.run(9, always=lambda: not box.on("D1.proceed"))
        assert not box.on("2.reverse")
        assert box.state("M-N-loop") == "free"
    assert "point 2 did not reach reverse in 8 s" in box.alarms()
    box.field("mend")
    box.open("M-N-loop")


@guards("other-contacts-open")
def test_both_contacts_made_is_not_proved(build):
    box = build()
    box.field("fault both-contacts 1")
    box.do("set M-N-main")
    box.run(10, always=lambda: not box.on("D1.proceed"))


@guards("contacts-fresh", "always-watched")
def test_a_point_with_an_unknown_contact_is_no_longer_proved(build):
    box = build()
    box.open("M-N-main")
    box.field("force 2.reverse unknown")
    box.scan()
    assert not box.on("D1.proceed")
    assert box.controller.view().devices["2"].detected is None
    assert "M-N-main stopped: point 2 is not proved normal" in box.alarms()


@guards("not-sent-away")
def test_a_point_whose_throw_was_cut_short_is_sent_back_before_it_is_trusted(build):
    box = build()
    box.field("fault jammed 1", "force 1.normal true")
    box.do("set M-N-loop")
    box.run(1)
    box.do("cancel M-N-loop")
    box.run(1)
    box.do("set cross-a-from-M")
    assert box.on("1.normal")


@guards("throw-had-its-time")
def test_a_point_without_contacts_is_assumed_only_after_the_throw_time(build):
    box = build(bundled("passing-loop", points={"1": {"proved": "false"}, "2": {}}))
    box.do("set M-N-main")
    box.run(7.9, always=lambda: not box.on("D1.proceed"))
    box.run(1)
    assert box.on("D1.proceed")
    assert "1 normal (no contacts; locked)" in box.ask("status").text
    box.field("force link 1 lost")
    box.scan()
    box.field("unforce")
    box.run(1)
    assert not box.on("D1.proceed")
    assert box.controller.view().devices["1"].detected is None


@pytest.mark.parametrize(
    "fault",
    [
        "fault lost-contact 1",
        "fault both-contacts 2",
        "force main.clear false",
        "force east.clear unknown",
        "force D2.proceed true",
        "force D1.stop unknown",
        "force link D1 lost",
        "fault link",
    ],
)
def test_a_signal_drops_in_the_very_scan_and_stays_until_set_again(fault):
    box = Box(bundled("passing-loop"))
    box.open("M-N-main")
    box.field(fault)
    box.scan()
    assert box.aspects("D1") == ["stop"]
    box.field("mend" if fault.startswith("fault") else "unforce")
    box.run(40, always=lambda: not box.on("D1.proceed"))
    assert (box.state("M-N-main"), box.locked()) == ("stopped", {"1", "main", "2", "east"})
    assert "must be set again" in box.ask("why D1").text
    box.open("M-N-main")


@guards("section-clear", "always-watched")
def test_a_vehicle_that_appears_inside_a_route_drops_its_signal(build):
    box = build()
    box.open("M-N-loop")
    box.occupy("loop")
    assert not box.on("D1.proceed")


@guards("signal-in-touch")
def test_a_signal_does_not_open_again_when_its_own_link_returns(build):
    box = build()
    box.open("M-N-main")
    box.field("force link D1 lost")
    box.run(1)
    box.field("unforce")
    box.run(3, always=lambda: not box.on("D1.proceed"))


@guards("signal-opens")
def test_a_signal_that_does_not_open_is_put_back(build):
    box = build()
    box.field("fault stuck D1")
    box.do("set M-N-main")
    box.run(9)
    assert not box.on("D1.proceed")
    assert "M-N-main stopped: signal D1 did not open in time" in box.alarms()


@guards("no-stop-request")
def test_stop_closes_every_signal_and_keeps_the_locks(build):
    box = build("junction")
    box.open("S1-S3", "S2-S4")
    box.do("stop")
    assert box.aspects("S1", "S2") == ["stop", "stop"]
    box.run(40)
    assert (box.locked(), box.alarms()) == ({"down-2", "up-2"}, [])


@guards("stop-proved", "cancel-after-closing")
def test_with_d1_stuck_open_d2_never_opens(build):
    box = build()
    box.open("M-N-main")
    box.field("fault stuck D1")
    box.do("cancel M-N-main", "queue N-M-loop")
    box.run(70, always=lambda: box.lies("1", "2") == ["normal"] * 2 and not box.on("D2.proceed"))
    assert box.state("M-N-main") == "cancelled"
    assert "signal D1 is not proved at stop" in box.alarms()
    box.field("mend")
    box.run(35)
    assert box.on("D2.proceed")


@guards("conflicts-closed")
def test_a_signal_that_falls_open_stops_and_refuses_routes_in_conflict(build):
    box = build("junction")
    box.open("S6-S10", "S1-S3")
    box.field("force S2.proceed true")
    box.scan()
    assert box.aspects("S6", "S1") == ["stop", "caution"]
    assert "stop is not proved at signal S2" in box.refusal("set S6-S10")


@guards("point-signals-closed")
def test_no_point_moves_beyond_a_signal_that_has_fallen_open(build):
    box = build()
    box.field("force D1.proceed true")
    box.scan()
    assert "signal D1 is not proved closed" in box.refusal("move 1 reverse")


@guards("point-section-clear")
def test_no_point_moves_in_an_occupied_or_unknown_section(build):
    box = build()
    box.occupy("1")
    assert "section 1 is occupied" in box.refusal("move 1 reverse")
    box.field("force 1.clear unknown")
    box.run(3)
    assert "section 1 cannot be read" in box.refusal("move 1 reverse")
    assert box.lies("1") == ["normal"]


@guards("point-section-clear")
def test_a_motor_is_cut_when_a_vehicle_comes_onto_its_point(build):
    box = build()
    box.do("move 1 reverse")
    box.run(0.5)
    assert box.on("1.reverse")
    box.occupy("1")
    assert not box.on("1.reverse")


@guards("key-unlocked")
def test_a_locked_point_cannot_be_moved_singly(build):
    box = build()
    box.open("cross-a-from-M")
    assert "point 2 is locked by cross-a-from-M" in box.refusal("move 2 normal")


@guards("point-reachable")
def test_a_point_out_of_reach_is_refused(build):
    box = build()
    box.field("force link 1 lost")
    box.scan()
    assert "the motors of point 1 cannot be reached" in box.refusal("set M-N-loop")


@guards()
def test_occupied_is_believed_at_once_and_clear_only_after_its_time(build):
    box = build()
    box.occupy("main")
    assert box.controller.view().sections["main"].state == "occupied"
    box.vacate("main", wait=0.8)
    assert "section main is occupied" in box.refusal("set M-N-main")
    box.run(0.3)
    box.do("set M-N-main")


@guards()
def test_no_input_keeps_its_value_when_the_link_is_lost(build):
    box = build()
    box.field("fault link")
    box.scan()
    view = box.controller.view()
    assert {section.state for section in view.sections.values()} == {"unknown"}
    assert {each.detected for each in [*view.devices.values(), *view.signals.values()]} == {None}
    assert not any(signal.closed for signal in view.signals.values())


@guards()
def test_a_crossover_moves_as_one_and_is_not_proved_with_one_motor_failed(build):
    box = build("through-station")
    box.occupy("6")
    assert "section 6 is occupied" in box.refusal("move 5 reverse")
    box.vacate("6")
    box.do("move 5 reverse")
    box.run(4)
    assert box.lies("5", "6") == ["reverse", "reverse"]
    box.field("fault jammed 6")
    box.do("set up-arrive-main")
    box.run(10, always=lambda: not box.on("U1.proceed"))
    assert box.lies("5") == ["normal"]
    assert "point 6 did not reach normal in 8 s" in box.alarms()


@guards()
def test_a_device_may_have_many_positions(build):
    roads = ["north", "east", "south", "west"]
    listed = {"D1": "proceed", "1": "normal", "2": "normal", "D2": "stop"}
    groups = {road: listed | {"table": road} for road in roads}
    devices = {"table": {"positions": roads}}
    box = build(bundled("passing-loop", devices=devices, groups=groups, rest=None))
    for road in reversed(roads):
        box.do(f"set {road}")
        box.run(9, always=lambda: sum(box.on(f"table.{each}") for each in roads) <= 1)
        assert box.lies("table", "D1") == [road, "proceed"]
        box.do(f"cancel {road}")
        box.run(2)
