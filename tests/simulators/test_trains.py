"""How trains run, and how accidents are judged, with no controller."""

from dataclasses import replace
from itertools import pairwise

import pytest

from calculators.resistance import coasting_deceleration
from controller.station.build import build_station
from controller.station.model import Timers
from simulators.railway.railway import Railway
from tests.simulators.stations import Yard, bundled


def line(*lengths, buffer=False, signal_after=0, **more):
    names = [f"t{number}" for number in range(len(lengths))]
    return build_station(
        {
            "tracks": {name: {"length": n} for name, n in zip(names, lengths, strict=True)},
            "links": [[f"{a}.b", f"{b}.a"] for a, b in pairwise(names)],
            "ends": {"A": {"at": "t0.a"}, "B": {"at": f"{names[-1]}.b", "buffer": buffer}},
            "signals": {"S": {"at": f"t{signal_after}.b"}},
            **more,
        }
    )


def near_d1(yard):
    """A train at full speed, too close to the open disc to stop."""
    yard.work("D1.proceed")
    yard.do("send from M")
    yard.run_until(lambda: yard.train().head > 760)


@pytest.mark.parametrize("period", [0.02, 0.1, 1.0])
def test_a_train_brakes_for_a_signal_and_goes_when_it_opens(period):
    yard = Yard(period=period)
    yard.do("send from M")
    train, speeds = yard.train(), []
    yard.run_until(lambda: speeds.append(train.speed) or train.speed == 0)
    assert yard.where() == "train T1 stands on west, at signal D1"
    assert 790 < train.head < 800
    drops = [before - after for before, after in pairwise(speeds)]
    assert max(drops) <= train.stock.brake * period + 1e-9
    yard.work("D1.proceed")
    yard.run_until(lambda: not yard.railway.trains)
    assert not yard.accidents


def test_authority_ends_at_points_that_lay_against_it_when_it_was_given():
    yard = Yard()
    yard.work("2.reverse")
    near_d1(yard)
    yard.run(5)
    yard.work("2.normal")
    yard.run(120)
    assert yard.where() == "train T1 stands on main, at point 2"
    yard.feed("main.hand")
    yard.run_until(lambda: not yard.railway.trains)


def test_a_hand_lamp_is_not_for_a_train_that_faces_the_other_way():
    yard = Yard()
    yard.work("1.reverse")
    yard.do("place on main facing 1")
    yard.feed("main.hand")
    yard.run(30)
    assert yard.train().run == 0
    assert "do not lie" in yard.instruct("hand main").text
    yard.do("reverse T1")
    yard.run_until(lambda: not yard.railway.trains)


def test_the_instructor_can_give_the_hand_signal_but_not_past_a_signal():
    yard = Yard()
    yard.do("place on main", "place on west facing D1", "hand main")
    assert "must wait for its signal" in yard.instruct("hand west").text
    yard.run_until(lambda: "T1" not in yard.railway.trains)
    assert yard.train("T2").run == 0


def test_a_signal_dropped_in_its_face_is_overrun_and_that_is_no_accident():
    yard = Yard()
    near_d1(yard)
    yard.work("D1.stop")
    yard.run(60)
    assert yard.where() == "train T1 stands after an overrun on main"
    assert not yard.accidents
    yard.do("go T1")
    yard.run_until(lambda: not yard.railway.trains)


def test_after_an_overrun_it_can_set_back_behind_the_signal():
    yard = Yard()
    near_d1(yard)
    yard.work("D1.stop")
    yard.run(20)
    yard.do("back T1")
    yard.run(60)
    assert yard.where() == "train T1 stands on west, at signal D1"
    assert yard.inputs["1.clear"]
    yard.work("D1.proceed")
    yard.run_until(lambda: not yard.railway.trains)


def test_a_halted_train_stays_until_it_is_told_to_go():
    yard = Yard()
    yard.do("send from M", "halt T1")
    yard.work("D1.proceed")
    yard.run(100)
    assert yard.where() == "train T1 is halted on west"
    yard.do("go T1")
    yard.run_until(lambda: not yard.railway.trains)


def test_the_end_of_a_halt_gives_no_new_authority():
    yard = Yard()
    yard.do("place on main", "halt T1", "go T1")
    yard.run(30)
    assert yard.train().run == 0


def test_a_coasting_train_slows_by_lundies_formula():
    yard = Yard(line(9000, 100))
    yard.do("send from A speed 20m/s weight 100t", "coast T1")
    yard.run(10)
    expected = 10 * coasting_deceleration(19.5, 100_000)
    assert 20 - yard.train().speed == pytest.approx(expected, rel=0.02)


def test_a_train_stops_at_the_buffers_inside_a_last_section_of_one_metre():
    yard = Yard(line(300, 300, 1, buffer=True))
    yard.do("send from A")
    yard.work("S.proceed")
    yard.run(120)
    assert yard.where() == "train T1 stands on t2, at the buffers B"
    assert not yard.accidents


@pytest.mark.parametrize("period", [0.1, 1.0])
def test_every_joint_is_seen_to_be_passed_however_short_the_sections(period):
    yard = Yard(line(500, 1, 1, 1, 1, 200, 1, 1), period=period)
    yard.work("S.proceed")
    yard.history.clear()
    yard.do("send from A")
    yard.run_until(lambda: not yard.railway.trains)
    for value in (False, True):
        order = [[k for k, v in each.items() if v is value] for each in yard.history]
        assert [names for names in order if names] == [[f"t{n}.clear"] for n in range(8)]


@pytest.mark.parametrize("scale", [0.001, 1, 100])
@pytest.mark.parametrize("release", [2, 30])
def test_the_usual_train_fits_the_layout_and_stops_well_within_the_release_time(scale, release):
    station = replace(line(300 * scale, 400 * scale), timers=Timers(release=release))
    stock = Railway(station).ground.stock
    assert stock.length < 300 * scale and stock.speed <= 25
    assert stock.stopping_time <= release / 3 + 1e-9


def test_a_train_that_cannot_stop_in_the_release_time_is_warned_of():
    assert "timers.release" in Yard().do("send from M brake 0.5")


def test_a_train_is_admitted_only_onto_a_clear_end_track():
    yard = Yard()
    yard.do("send from M")
    assert yard.instruct("send from M").text == "send from M refused: train T1 is on west"
    assert (
        "does not fit"
        in Yard(line(50, buffer=True)).instruct("place on t0 facing a length 60").text
    )
    yard.do("place on main")
    assert "in the way" in yard.instruct("place on main").text


def test_a_train_with_no_authority_waits_for_a_clear_way_to_its_signal():
    yard = Yard(line(300, 300, 300, signal_after=1))
    yard.do("place Rear on t0", "place Front on t1", "halt Front")
    yard.work("S.proceed")
    yard.run(30)
    assert yard.train("Rear").run == 0
    yard.do("remove Front")
    yard.run_until(lambda: not yard.railway.trains)


def test_on_sight_it_stops_short_of_a_train():
    yard = Yard(line(300, 300, 300, signal_after=1))
    yard.do("place Rear on t0", "place Front on t1", "go Rear")
    yard.run(60)
    assert yard.where("Rear") == "train Rear stands on t1"
    assert not yard.accidents


@pytest.mark.parametrize("start", ["send from M", "place on west facing D1"])
def test_under_a_signal_the_driver_sees_a_train_too_late(start):
    yard = Yard()
    yard.do("place Wagons on main facing 1", start)
    yard.work("D1.proceed")
    yard.run(90)
    assert yard.accidents == [("collision", "main")]
    assert yard.railway.accidents[0].unguardable is None
    assert {train.state for train in yard.railway.view().trains} == {"wrecked"}


def test_running_onto_moving_points_is_a_derailment():
    yard = Yard()
    near_d1(yard)
    yard.feed("1.reverse")
    yard.run(10)
    assert yard.accidents == [("derailment", "1")]


def test_trailing_through_points_is_a_derailment():
    yard = Yard()
    near_d1(yard)
    yard.run(5)
    yard.work("2.reverse")
    yard.run(60)
    assert str(yard.railway.accidents[0]).endswith("point 2, which lies reverse against it")


def test_points_moved_under_a_train():
    yard = Yard()
    near_d1(yard)
    yard.run_until(lambda: yard.railway.is_occupied("1"))
    yard.work("1.reverse")
    assert yard.accidents == [("moved-under", "1")]


def test_a_train_with_failing_brakes_hits_the_buffers():
    yard = Yard(line(500, 500, buffer=True))
    yard.work("S.proceed")
    yard.do("send from A")
    yard.run_until(lambda: yard.railway.is_occupied("t1"))
    yard.train().stock = replace(yard.train().stock, brake=0.1)
    yard.run(60)
    assert str(yard.railway.accidents[0]) == "train T1 runs into the buffers B"


@pytest.mark.parametrize(("lowered", "raised_again"), [(False, False), (True, True), (True, False)])
def test_a_barrier_must_be_down_and_stay_down(lowered, raised_again):
    yard = Yard(bundled("junction"))
    yard.work("S8.proceed", *["barrier.down"] * lowered)
    yard.do("send from Branch")
    yard.run_until(lambda: yard.railway.is_occupied("road"))
    yard.work(*["barrier.up"] * raised_again)
    kinds = ["moved-under"] if raised_again else [] if lowered else ["derailment"]
    assert [kind for kind, _ in yard.accidents] == kinds


def test_the_view_says_where_a_train_lies():
    yard = Yard()
    near_d1(yard)
    yard.run_until(lambda: yard.railway.is_occupied("main"))
    (train,) = yard.railway.view().trains
    assert [str(part.exit) for part in train.lies] == ["west.b", "1.normal", "main.b"]
    metres = [(p.end - p.start) * yard.railway.ground.length(p.exit.element) for p in train.lies]
    assert sum(metres) == pytest.approx(train.length)
