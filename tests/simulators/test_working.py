"""Shunting, automatic signals, level crossings and supervision, with trains."""

import random
import re
from itertools import pairwise

import pytest
import yaml

from autocombinator.files.station import load_station
from autocombinator.table.rows import ControlTable
from controller.logic.build import build_program
from controller.station.build import build_station
from controller.station.faults import StationError
from hal.channels import Channel
from simulators.bench import Bench
from simulators.railway.lineside import all_outputs
from tests.controller.proof.stations import description, small
from tests.support import CASES, ROOT

# w -A>- 1 -<P- p - q -Q>- 2 -<B- e, and a loop
THROUGH = """
working: parallel
tracks: {w: {length: 600}, p: {length: 200}, q: {length: 200}, e: {length: 600}, l: {length: 400}}
points: {"1": {length: 30}, "2": {length: 30}}
links: [[w.b, 1.toe], [1.normal, p.a], [p.b, q.a], [q.b, 2.normal], [2.toe, e.a],
        [1.reverse, l.a], [l.b, 2.reverse]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, P: {at: p.a}, Q: {at: q.b}, B: {at: e.a}, L: {at: l.a}, M: {at: l.b}}
"""


def station_of(text, **changes):
    return build_station(yaml.safe_load(text) | changes)


def case(name):
    return load_station(CASES / name / "station.yaml")


def start(station, *lines, **options):
    bench = Bench(station, **options)
    do(bench, *lines)
    return bench


def do(bench, *lines):
    for line in lines:
        if isinstance(line, int):
            bench.run(line)
            continue
        answer = bench.instruct(line)
        answer = answer if answer.understood else bench.request(line)
        assert answer.accepted, answer.text


def aspect(bench, signal):
    return bench.railway.position(signal)


def alarms(bench):
    return [alarm.text for alarm in bench.controller.view().alarms]


def call_on_against_an_arriving_train(program=None, speed="12m/s"):
    station = station_of(THROUGH)
    lines = ("place Engine on e facing B length 20m", f"send T from W length 50m speed {speed}")
    bench = start(station, *lines, "set A-Q", "move 2 normal", program=program)
    assert bench.run_until(lambda: bench.controller.route_state("A-Q") == "free")
    assert bench.railway.trains["T"].speed > 0
    return bench, bench.request("call-on B-P")


def test_a_call_on_waits_until_the_train_before_must_have_stopped():
    bench, answer = call_on_against_an_arriving_train()
    assert answer.text.startswith("B-P queued: a train may still be running on q; it must have")
    assert bench.run_until(lambda: aspect(bench, "B") == "call-on")
    assert bench.railway.trains["T"].speed == 0
    # The engine stops on the points, and so the two leave as a train that is too long does.
    do(bench, 60, "couple Engine to T", "release B-P", 35, "call-on Q-E", 200)
    assert not (bench.railway.accidents or bench.railway.trains or alarms(bench))


def test_without_that_wait_the_two_collide():
    bench, _ = call_on_against_an_arriving_train(
        build_program(station_of(THROUGH)).without("stands-still")
    )
    assert bench.run_until(lambda: bench.railway.accidents, 120)


def test_the_wait_is_long_enough_for_a_slow_goods_train():
    bench, _ = call_on_against_an_arriving_train(speed="16km/h")
    assert bench.run_until(lambda: aspect(bench, "B") == "call-on")
    assert bench.railway.trains["T"].speed == 0
    assert "so slow" in bench.instruct("send U from W speed 10km/h").text


def test_a_cancel_ends_a_call_on_that_is_waiting():
    bench, _ = call_on_against_an_arriving_train()
    do(bench, "cancel B-P")
    assert not bench.run_until(lambda: aspect(bench, "B") != "stop", 200)


@pytest.mark.parametrize("occupied", ["1", "line"])
def test_a_call_on_excuses_only_the_last_track(occupied):
    route = "H-Platform" if occupied == "1" else "P-Main"
    trains = ("place on platform facing P length 50m", "place on line facing H length 50m")
    bench = start(case("call-on"), *trains, f"fault dead {occupied}")
    assert f"section {occupied} is occupied" in bench.request(f"call-on {route}").text


def test_a_train_that_was_told_the_line_is_clear_is_not_called_on():
    bench = start(case("call-on"), "send T from Main", "set H-Platform", 5, "place on platform", 2)
    assert "still holds its locks" in bench.request("call-on H-Platform").text


def test_a_call_on_needs_its_output():
    station = case("call-on")
    outputs = [each for each in all_outputs(station.plan) if each != Channel("H", "call-on")]
    bench = start(station, "place on platform", outputs=outputs)
    assert "the rig has no output H.call-on" in bench.request("call-on H-Platform").text
    do(bench, "set H-Siding")
    assert bench.run_until(lambda: aspect(bench, "H") == "proceed", 10)


@pytest.mark.parametrize(
    ("station", "route", "says"),
    [
        (load_station("passing-loop"), "M-N-main", "it is a group"),
        (small("fork"), "A-N", None),
        (small("kept"), "upper", "it is a group"),
        (small("line"), "C-E", None),
        (small("automatic"), "A-B", "automatic signal"),
        (small("gaps"), "in", "no detector would see one of two trains leave m"),
        (small("diverging"), "on", "open end"),
    ],
)
def test_a_route_that_cannot_be_called_on_says_why(station, route, says):
    answer = start(station).request(f"call-on {route}")
    assert answer.accepted if says is None else says in answer.text


@pytest.mark.parametrize("length", [305, 315, 420])
def test_a_train_that_is_too_long_is_called_out(length):
    lines = (f"send T from Main length {length}m", "set H-Platform", 90, "reverse T")
    bench = start(case("overlong-train"), *lines, "release H-Platform", 35, "call-on P-Main", 200)
    assert not (bench.railway.trains or bench.railway.accidents or alarms(bench))
    assert bench.controller.route_state("P-Main") == "free"


def test_what_came_onto_the_points_later_is_not_taken_for_its_tail():
    lines = ("send T from Main length 305m", "set H-Platform", 90, "release H-Platform", 35)
    bench = start(case("overlong-train"), *lines, "force 1.clear true", 2, "unforce", 2)
    assert "section 1 is occupied" in bench.request("call-on P-Main").text


def test_a_main_signal_falls_with_the_shunt_signal_on_its_way():
    bench = start(small("shunt"), "set A-E", 5)
    assert (aspect(bench, "A"), aspect(bench, "G")) == ("proceed", "proceed")
    do(bench, "block signal G", 1)
    assert (aspect(bench, "A"), aspect(bench, "G")) == ("stop", "stop")
    do(bench, "unblock G", "set A-E", 3)
    assert aspect(bench, "A") == "proceed"


def test_a_main_signal_waits_for_a_shunt_signal_that_is_stuck():
    bench = start(small("shunt"), 2, "fault stuck G", "set A-E")
    assert not bench.run_until(lambda: aspect(bench, "A") != "stop", 20)


def test_a_main_train_runs_past_a_shunt_signal_at_speed_and_a_shunt_move_slowly():
    speeds = []
    for where, route in (("w", "A-E"), ("a", "G-E")):
        file = description("shunt") | {"tracks": {name: {"length": 600} for name in "wab"}}
        bench = start(build_station(file), f"place T on {where} length 20m", f"set {route}")
        train = bench.railway.trains["T"]
        assert bench.run_until(lambda t=train: t.front.element == "b" and t.head > 100)
        speeds.append(train.speed / train.stock.speed)
    assert speeds == pytest.approx([1, 0.4])


def test_wagons_left_in_an_undetected_siding_are_not_forgotten():
    file = yaml.safe_load((CASES / "call-on" / "station.yaml").read_text())
    file["tracks"]["siding"]["section"] = "none"
    lines = ("send T from Main length 100m", "call-on H-Siding", 150, "reverse T")
    station = build_station(file | {"timers": {"gap": 40}})
    bench = start(station, *lines, "uncouple E from T", "set S-Main", 200)
    assert list(bench.railway.trains) == ["T"]
    bench.restart()
    assert "siding may hold a train" in bench.request("set H-Siding").text
    do(bench, "send U from Main length 20m", "call-on H-Siding", 200, "couple U to T")
    assert not bench.railway.accidents


@pytest.mark.parametrize("shunt", [True, False])
def test_coaches_left_by_a_train_that_came_by_a_main_route(shunt):
    file = yaml.safe_load((CASES / "call-on" / "station.yaml").read_text())
    file["tracks"]["siding"]["section"] = "none"
    file["signals"]["S"]["shunt"] = shunt
    lines = ("send T from Main length 100m", "set H-Siding", 100, "reverse T")
    bench = start(build_station(file | {"timers": {"gap": 40}}), *lines)
    assert "No detector sees it on siding" in bench.instruct("uncouple E from T").text
    do(bench, "set S-Main", 200)
    assert list(bench.railway.trains) == ["T"]
    # Nothing tells an engine that leaves by a main route from a whole train.
    assert bench.request("set H-Siding").accepted != shunt


def test_coupling_keeps_the_length_and_needs_the_two_to_stand_together():
    bench = start(case("call-on"), "place T on platform length 100m", "place U on siding")
    assert "has not closed up" in bench.instruct("couple U to T").text
    assert "only 100 m long" in bench.instruct("uncouple E from T length 100m").text
    do(bench, "uncouple E from T length 30m", "reverse T", "couple E to T")
    train = bench.railway.trains["T"]
    assert sum(end - begin for _, begin, end in train.spans()) == pytest.approx(100)
    assert train.front.exit.side == "b" and "E" not in bench.railway.trains


def oval(blocks, sections=1):
    names = [f"t{n}" for n in range(blocks * sections)]
    return build_station(
        {
            "working": "parallel",
            "supervision": True,
            "tracks": {name: {"length": 400 / sections} for name in names},
            "links": [[f"{a}.b", f"{b}.a"] for a, b in zip(names, [*names[1:], "t0"], strict=True)],
            "signals": {
                f"S{n}": {"at": f"{name}.b", "aspects": 3, "automatic": True}
                for n, name in enumerate(names[sections - 1 :: sections])
            },
        }
    )


@pytest.mark.parametrize("sections", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_three_trains_circle_for_an_hour_with_blips_and_no_request(sections):
    station, chance = oval(6, sections), random.Random(1)
    trains = (f"place on t{sections * n + sections - 1}" for n in (0, 2, 4))
    bench = start(station, *trains, period=0.25)
    while bench.now < 3600:
        bench.run(chance.uniform(5, 40))
        do(bench, f"force {chance.choice(list(station.plan.sections))}.clear false")
        bench.step()
        do(bench, "unforce")
        for train in list(bench.railway.trains.values()):
            # A signal that drops in its face is passed at stop, and its driver asks what to do.
            if train.state == "overrun":
                do(bench, f"go {train.name}")
    assert not bench.railway.accidents
    laps = [train.run / 2400 for train in bench.railway.trains.values()]
    assert min(laps) > 15, laps
    assert not any("vanished" in text for text in alarms(bench))


def test_an_automatic_signal_recovers_from_an_engine_put_on_and_from_a_restart():
    bench = start(oval(4, 2), 5, "place E on t2 length 20m", "halt E", 3)
    assert aspect(bench, "S0") == "stop"
    do(bench, "remove E", 3, "ack", 3)
    assert aspect(bench, "S0") == "proceed"
    bench.restart()
    do(bench, 40)
    assert {aspect(bench, name) for name in bench.station.plan.signals} == {"proceed"}


def test_automatic_signals_stay_at_stop_for_the_signaller():
    bench = start(oval(4), 5, "stop", 60)
    bench.restart()
    do(bench, 100)
    assert {aspect(bench, name) for name in bench.station.plan.signals} == {"stop"}
    assert "type auto S0-S1" in bench.request("why S0").text
    do(bench, "auto", 5, "cancel S1-S2", 60)
    assert [aspect(bench, f"S{n}") for n in range(4)] == ["caution", "stop", "proceed", "proceed"]


def test_on_a_single_line_automatic_signals_open_only_the_way_that_it_runs():
    signals = {"A": {"at": "w.b"}, "B": {"at": "e.a"}}
    signals |= {"X": {"at": "a.b", "automatic": True}, "Y": {"at": "b.a", "automatic": True}}
    bench = start(build_station(description("block") | {"signals": signals}), 5)
    assert aspect(bench, "X") == aspect(bench, "Y") == "stop"
    do(bench, "set A-X", 3)
    assert (aspect(bench, "X"), aspect(bench, "Y")) == ("proceed", "stop")
    do(bench, "cancel A-X", 5)
    for end, route in (("E", "B-Y"), ("W", "A-X")):
        do(bench, f"send from {end}", f"set {route}", 120)
        assert not (bench.railway.trains or bench.railway.accidents)


def test_an_automatic_signal_does_not_open_behind_a_train_that_came_the_other_way():
    names = "wabcde"
    signals = {"A": {"at": "w.b"}, "D": {"at": "d.b"}, "B": {"at": "e.a"}, "V": {"at": "a.a"}}
    signals |= {"X": {"at": "b.b", "automatic": True}, "Y": {"at": "c.a", "automatic": True}}
    file = {
        "working": "parallel",
        "tracks": {name: {"length": 300} for name in names},
        "links": [[f"{a}.b", f"{b}.a"] for a, b in pairwise(names)],
        "ends": {"W": {"at": "w.a"}, "E": {"at": "e.b"}},
        "signals": signals,
    }
    bench = start(build_station(file), "send T from W", "set A-X")
    assert not bench.run_until(lambda: aspect(bench, "Y") != "stop", 120)
    assert bench.railway.is_occupied("d")


def test_the_signal_before_a_diverging_aspect_shows_caution():
    for route, shown in (("on", ("proceed", "proceed")), ("in", ("caution", "slow"))):
        bench = start(small("diverging"), "set up", f"set {route}", 10)
        assert (aspect(bench, "V"), aspect(bench, "A")) == shown


def test_a_road_is_closed_by_a_train_that_comes_and_not_by_one_that_goes_away():
    bench = start(load_station("branch-terminus"), "place T on lead facing S", "set S-Branch")
    assert bench.run_until(lambda: bench.railway.is_occupied("line"))
    assert bench.run_until(lambda: bench.railway.position("barrier") == "up")
    assert bench.railway.is_occupied("line")
    do(bench, 120, "send U from Branch", 10)
    assert bench.railway.position("barrier") == "down"
    assert "a train is coming" in bench.request("move barrier up").text


def road(*automatic, **barrier):
    names = ("w", "far", "near", "road", "beyond")
    signals = {name: {"at": f"{name}.b", "automatic": True} for name in automatic}
    return build_station(
        {
            "working": "parallel",
            "tracks": {name: {"length": 20 if name == "road" else 700} for name in names},
            "links": [[f"{a}.b", f"{b}.a"] for a, b in pairwise(names)],
            "ends": {"W": {"at": "w.a"}, "E": {"at": "beyond.b"}},
            "signals": signals or {"A": {"at": "near.b"}},
            "devices": {
                "barrier": {"positions": ["up", "down"], "section": "road", "passable": "down"}
                | {"warning": 5, **barrier}
            },
        }
    )


def barrier_leaves(bench, position, seconds):
    return bench.run_until(lambda: bench.railway.position("barrier") != position, seconds)


def test_the_barrier_stays_down_for_a_train_that_follows():
    bench = start(road("w", "far", "near", approach=["far", "near"]), 5, "send T from W")
    assert bench.run_until(lambda: bench.railway.is_occupied("far"))
    do(bench, 15, "send U from W")
    assert bench.run_until(lambda: bench.railway.trains["U"].front.element == "far")
    assert bench.railway.is_occupied("near") and not barrier_leaves(bench, "down", 50)


def test_the_barrier_stays_down_between_the_approach_and_the_road():
    bench = start(road(approach=["far"]), "send T from W")
    assert bench.run_until(lambda: bench.railway.is_occupied("near"))
    assert not barrier_leaves(bench, "down", 60)


def test_road_lights_show_through_a_restart_with_a_barrier_that_has_no_contacts():
    bench = start(road(proved=False), "set A-E", 20)
    bench.restart()
    do(bench, 2)
    assert bench.railway.position("barrier") == "down"
    assert bench.railway.lineside.is_on(Channel("barrier", "lights"))


@pytest.mark.parametrize("fault", ["force road.clear false", "fault jammed barrier"])
def test_a_barrier_goes_on_rising_after_a_blip_but_not_after_a_failure(fault):
    bench = start(road(), "set A-E", 20, "cancel A-E")
    assert barrier_leaves(bench, "down", 5)
    do(bench, fault, 1, "unforce", 15, "fault dead w", "mend", 15)
    assert (bench.railway.position("barrier") == "up") == fault.startswith("force")


def test_a_blip_on_the_approach_does_not_leave_the_road_closed():
    bench = start(small("road"), 3, "force w.clear false", 1, "unforce", 20)
    assert bench.railway.position("barrier") == "up"
    assert not bench.controller.view().devices["barrier"].road_lights


def test_no_signal_opens_while_the_barrier_or_its_lights_have_failed():
    bench = start(small("road"), 2, "fault jammed barrier", "send T from W", "set A-E")
    assert not bench.run_until(lambda: aspect(bench, "A") != "stop", 60)
    do(bench, "mend", "set A-E", 60)
    assert bench.railway.is_occupied("e") and not bench.railway.accidents


def test_an_automatic_signal_leaves_its_road_open_until_a_train_is_near():
    signals = {"A": {"at": "w.b", "automatic": True}}
    bench = start(build_station(description("road") | {"signals": signals}), 60)
    assert (bench.railway.position("barrier"), aspect(bench, "A")) == ("up", "stop")
    do(bench, "send T from W", 90)
    assert bench.railway.is_occupied("e") and bench.railway.position("barrier") == "up"


def test_a_supervision_alarm_outlasts_a_restart_and_goes_only_by_its_own_ack():
    lines = ("place T on platform", "place U on siding", 5, "remove T", "remove U", 3)
    bench = start(case("vanishing-train"), *lines)
    bench.restart()
    do(bench, 3, "ack section siding", 3)
    view = bench.controller.view()
    assert view.sections["platform"].state == "occupied"
    assert view.track_power is False and len(view.alarms) == 1
    do(bench, f"ack {view.alarms[0].number}", 3)
    assert bench.controller.view().track_power and not alarms(bench)
    assert {each.state for each in bench.controller.view().sections.values()} == {"clear"}


def test_a_train_that_vanishes_across_a_joint_is_missed():
    bench = start(oval(4), "place T on t0 length 100m")
    assert bench.run_until(lambda: bench.railway.is_occupied("t2"))
    do(bench, "halt T", 3, "fault blind t1", "fault blind t2", 3)
    assert any("vanished" in text for text in alarms(bench))
    assert aspect(bench, "S0") == aspect(bench, "S1") == "stop"


@pytest.mark.parametrize("guarded", [True, False])
def test_no_section_becomes_clear_because_its_detector_has_lost_the_power(guarded):
    station = case("vanishing-train")
    program = None if guarded else build_program(station).without("detector-has-power")
    lines = ("place T on platform", "place U on line", 5, "remove T", 3, "fault blind line", 5)
    bench = start(station, *lines, program=program)
    assert (bench.controller.view().sections["line"].state == "occupied") == guarded


def test_a_blip_beyond_a_signal_at_stop_does_not_cut_the_power():
    bench = start(case("signal-passed-at-stop"), "place T on line", 5, "force 1.clear false")
    bench.run(0.3)
    do(bench, "unforce", 5)
    assert not alarms(bench)


def test_a_detector_that_drops_out_under_a_train_raises_no_alarm():
    bench = start(case("vanishing-train"), "send T from Main", "set H-Platform", "fault bouncing 1")
    do(bench, "mend", 60, "fault bouncing platform", 60)
    assert not alarms(bench)


def test_a_train_that_cannot_stop_cuts_the_power():
    bench = start(case("signal-passed-at-stop"), "send T from Main", "set H-Platform")
    assert bench.run_until(lambda: bench.railway.trains["T"].head > 560)
    do(bench, "cancel H-Platform", 10)
    assert alarms(bench) == [
        "a train has passed signal H at stop; look, and then type ack signal H"
    ]
    assert not bench.railway.lineside.is_on(Channel("", "power"))


@pytest.mark.parametrize(
    ("name", "key", "change", "says"),
    [
        ("fork", "signals", {"A": {"at": "w.b", "automatic": True}}, "leads over point 1"),
        ("shunt", "signals", {"A": {"at": "w.b", "automatic": True}}, "no shunt signal on it"),
        ("shunt", "signals", {"G": {"at": "a.b", "shunt": True, "aspects": 3}}, "only stop and"),
        ("shunt", "tracks", {"b": {"length": 9, "section": "a"}}, "on both sides of G"),
        ("shunt", "routes", {"r": {"from": "A", "to": "G"}}, "runs past shunt signal G"),
        ("shunt", "routes", {"r": {"from": "A", "to": "E", "aspect": "stop"}}, "cannot be called"),
        ("shunt", "groups", {"g": {"A": "proceed"}}, "not shunt signal G on its way"),
        ("automatic", "tracks", {"a": {"length": 9, "section": "none"}}, "cannot know when a"),
        ("road", "tracks", {"w": {"length": 9, "section": "none"}}, "cannot close barrier"),
        ("road", "devices", {"b": {"positions": ["x", "y"], "warning": 1}}, "one is passable"),
    ],
)
def test_a_mistake_is_refused_in_words(name, key, change, says):
    file = description(name)
    with pytest.raises(StationError) as error:
        build_station(file | {key: file.get(key, {}) | change})
    assert any(says in f"{fault.cause}. {fault.advice}" for fault in error.value.faults)


def test_check_warns_of_a_crossing_that_nothing_closes():
    file, barrier = description("road"), {"positions": ["up", "down"], "section": "road"}
    for change, says in (
        ({"devices": {"barrier": barrier}}, "for A-E"),
        ({"devices": {"barrier": barrier | {"passable": "down"}}, "signals": {}}, "no route runs"),
    ):
        warnings = build_station(file | change).warnings
        assert any("Nothing closes" in each and says in each for each in warnings)


def test_the_table_shows_how_each_route_is_worked():
    rows = {row["name"]: row for row in ControlTable(load_station("branch-terminus")).rows()}
    assert (rows["H-Q"]["from"], rows["H-Q"]["to"]) == ("H", "Q")
    assert rows["H-Q"]["working"] == {
        "opens": ["G1"],
        "on_sight_into": ["platform"],
        "closes": ["barrier"],
        "waits_for_train": True,
    }
    assert rows["G1-Q"]["working"] == {"shunt": True, "on_sight_into": ["platform"]}
    assert not any("working" in row for row in ControlTable(load_station("junction")).rows())


def test_the_stations_in_the_manual_are_sound():
    files = re.findall(r"```yaml\n([^`]*)```", (ROOT / "docs" / "working.md").read_text("utf-8"))
    assert [station_of(text).warnings for text in files] == [()] * 3
