"""The exported text does what the controller does, in every scan."""

import re
from dataclasses import replace
from itertools import groupby

import pytest

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.logic import life_cycles
from hal.channels import Channel
from hal.drives import Drive
from simulators.instructor import Instructor
from simulators.railway.railway import Railway
from tests.controller.export.lockstep import PERIOD, DisagreementError, Lockstep
from tests.controller.export.stations import odd_yard
from tests.controller.export.traffic import JAM, Day, full_rig, hurried, random_rig
from tests.controller.proof.stations import SMALL, small

pytestmark = pytest.mark.xdist_group("plc")


def station_called(name):
    return hurried(odd_yard() if name == "odd-yard" else load_station(name))


@pytest.mark.parametrize(
    ("name", "seeds"),
    [("passing-loop", 3), ("odd-yard", 3), ("junction", 2), ("through-station", 1)],
)
@pytest.mark.slow
def test_random_days_on_random_rigs(name, seeds):
    station, states, answers = station_called(name), set(), set()
    for seed in range(seeds):
        pair = Lockstep(station, random_rig(station, seed))
        seen = Day(station, pair, seed).run(1500)
        assert seen["opened"] >= 15 and seen["passed"] >= 3
        answers.update(seen)
        states.update(bit.of[-1] for bit in pair.shadow.ever_true if bit.kind == "route")
    assert states >= set(life_cycles.ROUTE.states) - {life_cycles.HELD}
    verbs = ("set", "cancel", "release", "move")
    assert answers >= {(verb, accepted) for verb in verbs for accepted in (True, False)}


@pytest.mark.parametrize("name", ["branch-terminus", "automatic", "diverging"])
@pytest.mark.slow
def test_a_day_of_shunting_crossings_automatic_signals_and_supervision(name):
    station = hurried(small(name)) if name in SMALL else station_called(name)
    devices = {n: replace(d, warning=d.warning and 0.5) for n, d in station.plan.devices.items()}
    station = replace(station, plan=replace(station.plan, devices=devices))
    pair = Lockstep(station, full_rig(station))
    day = Day(station, pair, other_verbs={"call-on": 6, "auto": 3, "ack": 4})
    day.wait(32)
    for section in ("line", "road") if name == "branch-terminus" else ():
        # A train that passes its signal at stop.
        day.trains[section] = day.stand(section, 5)
        day.run(1)
    assert day.run(2000)["opened"] >= 15
    shown = {bit.of[-1] if bit.kind == "aspect" else bit.kind for bit in pair.shadow.ever_true}
    assert (
        shown
        >= {
            "branch-terminus": {"call-on", "road_lights", "vanished", "passed_at_stop", "rolling"},
            "automatic": {"auto_due", "auto_off"},
            "diverging": {"slow"},
        }[name]
    )


@pytest.mark.parametrize("name", ["passing-loop", "junction"])
@pytest.mark.slow
def test_without_a_rig_every_wire_is_there(name):
    station = station_called(name)
    pair = Lockstep(station, full_rig(station), located=False)
    assert not pair.plc.located
    assert Day(station, pair).run(600)["passed"] >= 3


@pytest.mark.parametrize(
    ("pattern", "instead"),
    [
        pytest.param(r"AND p\d+\.clear_main(?=  \(\* rule 4)", "AND TRUE", id="a term dropped"),
        pytest.param(r"PT := T#250ms", "PT := T#375ms", id="a timer too long"),
        pytest.param(r"next_route_state := 5;", "next_route_state := 0;", id="a wrong row"),
        pytest.param(r"(out_D1_proceed := p\d+\.feed_)D1", r"\1D2", id="a wrong wire"),
        pytest.param(r"(?<=track_read_1 := )healthy_box", "TRUE", id="a stale input believed"),
    ],
)
@pytest.mark.slow
def test_a_tampered_text_is_caught(pattern, instead):
    def tamper(text):
        text, changes = re.subn(pattern, instead, text)
        assert changes
        return text

    station = station_called("passing-loop")
    pair = Lockstep(station, full_rig(station), tamper=tamper)
    with pytest.raises(DisagreementError):
        Day(station, pair).run(5000)


def test_two_trains_cross_on_the_bundled_rig():
    station = load_station("passing-loop")
    rig = load_rig("passing-loop", station)
    pair = Lockstep(station, rig, every_bit=False)
    railway = Railway(station, inputs=rig.inputs, outputs=rig.outputs, drives=rig.drives)
    plc, instructor = pair.plc, Instructor(railway, pair.controller.locked_by)

    def scan(line=None):
        for channel, value in railway.read((pair.now + PERIOD) / 1000).inputs.items():
            pair.set(channel, value)
        accepted = pair.scan(line)
        # The railway is worked by the PLC's coils, at the rig's own numbers.
        coils = {c: plc[f"%QX{at.number // 8}.{at.number % 8}"] for c, at in rig.outputs.items()}
        railway.write(coils, pair.now / 1000)
        return accepted

    def until(happened):
        assert any(scan() or happened() for _ in range(4000))

    until(lambda: plc["%MW4"] == 0)
    for line in ("send Eastbound from M", "send Westbound from N"):
        assert instructor.instruct(line).accepted
    assert scan("set cross-a-from-M")
    until(lambda: railway.position("D1") == "proceed")
    assert not scan("set cross-a-from-N")
    until(lambda: plc["state_route_cross_a_from_M_1"] == 0)
    assert scan("set cross-a-from-N")
    until(lambda: plc["state_route_cross_a_from_N_1"] == 0)
    assert railway.is_occupied("main") and railway.is_occupied("loop")
    assert scan("set cross-a-leave")
    until(lambda: not railway.trains)
    assert not railway.accidents and plc["%MW5"] == 0


@pytest.mark.parametrize(
    ("supply", "most"), [({"at_once": 1}, 1), ({"at_once": 2}, 2), ({"spacing": 0.25}, 2)]
)
@pytest.mark.parametrize("drive", ["until-proved", "held"])
def test_motors_take_turns(supply, most, drive):
    station = station_called("odd-yard")
    both = replace(station.routes["two"], off_path={"2": "reverse", "table": "middle"})
    both = replace(both, positions={**both.positions, **both.off_path})
    station = replace(station, routes={**station.routes, "two": both})
    pair = Lockstep(station, full_rig(station, default=Drive(drive), **supply))
    day = Day(station, pair)
    day.wait(32)
    assert day.scan("set two")
    motors = [Channel(*motor) for motor in both.positions.items()]
    assert sum(pair.outputs[motor] for motor in motors) == supply.get("at_once", 1)
    running = []
    for _ in range(30):
        day.scan()
        running.append(sum(pair.outputs[motor] for motor in motors))
    assert max(running) == (len(motors) if drive == "held" else most)
    assert pair.outputs[Channel("A", "proceed")]


def loop_with_its_disc_open(**drives):
    station = station_called("passing-loop")
    pair = Lockstep(station, full_rig(station, **drives))
    day = Day(station, pair)
    day.wait(32)
    assert day.scan("set M-N-loop")
    day.wait(12)
    assert day.lies["D1"] == "proceed"
    return pair, day


def test_a_welded_stop_contact_does_not_keep_the_stop_motor_from_running():
    pair, day = loop_with_its_disc_open()
    day.troubles = dict.fromkeys([Channel("D1", "stop"), Channel("D1", "proceed")])
    day.scan("stop")
    assert pair.plc["in_D1_stop"] and pair.plc["out_D1_stop"]


def test_a_stuck_disc_is_tried_again_after_a_rest():
    pair, day = loop_with_its_disc_open()
    day.troubles[JAM, "D1"] = None
    day.scan("stop")
    fed = [day.scan() or pair.plc["out_D1_stop"] for _ in range(30)]
    assert [on for on, _ in groupby(fed)] == [True, False, True]


def test_a_held_point_is_let_go_once_it_lies_elsewhere():
    pair, day = loop_with_its_disc_open(default=Drive("held"))
    day.troubles[Channel("1", "reverse")] = None
    day.scan()
    assert pair.plc["out_1_reverse"]
    day.troubles[Channel("1", "normal")] = None
    day.scan()
    assert not pair.plc["out_1_reverse"]


@pytest.mark.slow
def test_a_group_of_which_a_part_has_been_freed_is_not_said_to_be_set():
    station = station_called("through-station")
    pair = Lockstep(station, full_rig(station))
    day = Day(station, pair)
    day.wait(32)
    assert day.scan("set down-through")
    day.wait(8)
    assert day.scan("set down-through")
    move = station.routes["down-through"].moves[1]
    for _ in day.journey(("down-through", "2"), move):
        day.scan()
    assert day.scan("set down-through")
    day.wait(8)
    assert [pair.plc[f"state_route_down_through_{number}"] for number in (1, 2)] == [2, 0]
    assert not day.scan("set down-through")
