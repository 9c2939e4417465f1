"""Push-buttons, the lamps of a desk, and sections that count."""

import pytest

from autocombinator.files.problems import InputError
from controller.logic import bits
from controller.runtime.shutdown import shut_down
from tests.cases.wired import Wired, coil, contact, load

BUTTONS = {"H-Platform.cancel": contact(7), "stop": contact(8), "ack": contact(9)}
LAMPS = {"H-Platform.set": coil(10), "H-Platform.locked": coil(11), "alarm": coil(12)}
LAMPS |= {"1.held": coil(13), "siding.occupied": coil(14)}


def desk(folder, **more):
    return Wired("push-buttons", folder, inputs=BUTTONS, outputs=LAMPS | more)


def press(rig, *names, times=1):
    for _ in range(times):
        for value in ("true", "false"):
            for name in names:
                rig.instruct(f"force {name} {value}")
            rig.run(0.12)


def test_a_desk_of_buttons_and_lamps(tmp_path):
    rig = desk(tmp_path).start()
    assert rig.on == set()
    rig.instruct("press H-Platform.set")
    rig.run(1)
    assert rig.on == {2, 10, 11, 13} and "output H-Platform.set goes on" in rig.said
    press(rig, "stop")
    assert rig.on == {11, 13}
    press(rig, "H-Platform.cancel")
    assert rig.on == set()
    press(rig, "H-Platform.set")
    for line in ("force 1.clear false", "force siding.clear false", "unforce 1.clear"):
        rig.instruct(line)
        rig.run(0.3)
    assert rig.on == {11, 12, 13, 14}
    press(rig, "ack")
    assert rig.on == {11, 13, 14}
    assert shut_down(rig.controller, lambda: rig.now, rig._pace, sound=True) == []
    assert rig.on == set()


def test_a_button_acts_when_it_is_pressed_and_not_while_it_is_held(tmp_path):
    rig = desk(tmp_path).start()
    rig.instruct("force H-Platform.set true")
    rig.until(lambda: rig.state("H-Platform") == "set")
    rig.close("H-Platform")
    rig.run(1)
    rig.cut(0.5)
    rig.run(1)
    assert rig.state("H-Platform") == "free"


def test_a_button_that_is_held_at_start_up_does_nothing_and_hinders_no_other(tmp_path):
    rig = desk(tmp_path)
    for name in ("H-Platform.set", "stop"):
        rig.instruct(f"force {name} true")
    rig.start().run(2)
    assert rig.state("H-Platform") == "free"
    # Nor does a bounce as it is let go.
    for value in ("false", "true"):
        rig.instruct(f"force H-Platform.set {value}")
        rig.run(0.04)
    rig.run(0.2)
    assert rig.state("H-Platform") == "free"
    press(rig, "H-Platform.set", times=2)
    assert rig.state("H-Platform") == "set"


def test_stop_overrules_a_button_that_is_pressed_with_it(tmp_path):
    rig = desk(tmp_path).start()
    press(rig, "H-Platform.set", "stop")
    rig.run(1)
    assert rig.state("H-Platform") == "free" and not rig.spells(2)


def test_two_lamps_flash_in_turn(tmp_path):
    pair = [coil(14, flash="0.4s"), coil(15, flash="0.4s", alternate=True)]
    rig = desk(tmp_path, **{"siding.occupied": pair}).start()
    rig.instruct("force siding.clear false")
    rig.run(0.1)
    for _ in range(100):
        rig.scan()
        assert rig.on in ({14}, {15})
    assert len(rig.spells(15)) >= 4


def section(rig, name="platform"):
    logic = rig.controller.logic
    return next((b(name).kind for b in (bits.clear, bits.occupied) if logic[b(name)]), "unknown")


def counted(folder, **changes):
    rig = Wired("spot-detectors", folder, **changes).start()
    assert rig.request("clear platform").accepted
    rig.run(0.2)
    return rig


def test_a_counted_section_is_unknown_until_it_is_reset(tmp_path):
    rig = Wired("spot-detectors", tmp_path, inputs={"platform.reset": contact(7)}).start()
    assert "section platform is unknown until it is reset" in " ".join(rig.events)
    press(rig, "platform.enter")
    press(rig, "platform.leave")
    assert section(rig) == "unknown"
    assert "unknown until it is reset" in rig.request("set H-Platform").text
    rig.instruct("force platform.enter true")
    rig.run(0.1)
    assert "a vehicle is at one of its detectors" in rig.request("clear platform").text
    rig.instruct("unforce")
    press(rig, "platform.reset", times=2)
    assert section(rig) == "clear" and rig.open("H-Platform")
    assert "locked by H-Platform" in rig.request("clear platform").text


def test_a_route_may_be_asked_for_straight_after_a_reset(tmp_path):
    rig = Wired("spot-detectors", tmp_path).start()
    replies = [rig.controller.submit(line) for line in ("clear platform", "set H-Platform")]
    rig.until(replies[-1].done, 1)
    assert [reply.result().text for reply in replies] == ["platform cleared", "H-Platform accepted"]


def test_two_vehicles_that_enter_in_one_scan_are_not_counted_as_one(tmp_path):
    inputs = {"platform.enter": [contact(4), contact(7)]}
    inputs |= {"siding.clear": None, "siding.enter": contact(5), "siding.leave": contact(7)}
    rig = counted(tmp_path, inputs=inputs)
    press(rig, "platform.enter", "siding.leave")
    assert section(rig) == "unknown"


def test_a_train_runs_in_and_out_of_a_counted_section(tmp_path):
    rig = counted(
        tmp_path,
        station={
            "tracks": {"line": {"length": 2}, "platform": {"length": 2}},
            "points": {"1": {"length": 0.3}},
        },
    )
    rig.open("H-Platform")
    rig.instruct("send T from Main")
    rig.until(lambda: rig.state("H-Platform") == "free")
    rig.until(lambda: "stands on platform" in rig.said[-1])
    assert section(rig) == "occupied"
    rig.instruct("reverse T")
    rig.open("P-Main", "P")
    rig.until(lambda: not rig.emulator.railway.trains)
    rig.run(1)
    assert (section(rig), rig.state("P-Main"), rig.alarms) == ("clear", "free", [])


def test_it_is_clear_only_when_as_many_have_left_as_entered(tmp_path):
    rig = counted(tmp_path)
    press(rig, "platform.enter", times=9)
    for _ in range(8):
        press(rig, "platform.leave")
        assert section(rig) == "occupied"
    rig.instruct("force platform.leave true")
    rig.run(1)
    assert section(rig) == "occupied"
    rig.instruct("unforce")
    rig.run(0.3)
    assert section(rig) == "clear"


def test_pulses_within_a_hold_count_as_one(tmp_path):
    held = {"platform.enter": contact(4, hold="1s"), "platform.leave": contact(6, hold="1s")}
    rig = counted(tmp_path, inputs=held)
    press(rig, "platform.enter", times=5)
    press(rig, "platform.leave", times=3)
    assert section(rig) == "occupied"
    rig.run(1.2)
    assert section(rig) == "clear"


@pytest.mark.parametrize(
    "mishap", ["one too many out", "one too many in", "a lost link", "a missed reply"]
)
def test_a_count_that_may_be_wrong_is_unknown(tmp_path, mishap):
    rig = counted(tmp_path)
    if mishap == "a lost link":
        rig.cut(0.1)
    elif mishap == "a missed reply":
        rig.repeats += 1
    elif mishap == "one too many in":
        for value in ("true", "false") * 256:
            rig.instruct(f"force platform.enter {value}")
            rig.run(0.06)
    else:
        press(rig, "platform.leave")
        press(rig, "platform.enter")
    rig.run(1)
    assert section(rig) == "unknown"
    assert rig.request("clear platform").accepted
    rig.run(0.2)
    assert section(rig) == "clear"


def test_two_sections_share_the_detector_at_their_joint(tmp_path):
    inputs = {"1.clear": None, "1.enter": contact(3), "1.leave": [contact(4), contact(7)]}
    rig = counted(tmp_path, inputs=inputs)
    assert rig.request("clear 1").accepted
    rig.run(0.2)
    press(rig, "1.enter")
    rig.instruct("force platform.enter true")
    rig.run(0.3)
    assert (section(rig, "1"), section(rig)) == ("occupied", "occupied")
    rig.instruct("unforce")
    rig.run(0.3)
    assert (section(rig, "1"), section(rig)) == ("clear", "occupied")


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"platform.leave": None}, "platform.leave is missing"),
        ({"platform.leave": contact(4)}, "used twice"),
        ({"platform.clear": contact(9)}, "either clear, or enter and leave"),
        ({"siding.reset": contact(9)}, "alone can clear it"),
        ({"siding.clear": [contact(5), contact(9)]}, "several addresses"),
        ({"siding.clear": contact(5, hold=1)}, "Only enter and leave"),
        ({"H-Platfrom.set": contact(9)}, "Did you mean H-Platform.set"),
        ({"H-Platform.set": contact(9), "H-Siding.set": contact(9)}, "used twice"),
    ],
)
def test_inputs_that_cannot_work_are_refused_by_name(tmp_path, inputs, words):
    with pytest.raises(InputError, match=words):
        load("spot-detectors", tmp_path, inputs=inputs)
