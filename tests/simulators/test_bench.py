"""The controller on the railway. With a guard broken, the monitor and the physics must notice."""

import pytest

from controller.logic.build import build_program
from hal.drives import Drive, Drives
from simulators.bench import Bench
from simulators.railway.lineside import all_inputs, all_outputs
from testbed.trial import still_locked, try_route
from tests.simulators.monitor import BreachError, Monitor
from tests.simulators.stations import bundled


def loop(*broken, **options):
    station = bundled("passing-loop")
    program = build_program(station)
    for term in broken:
        program = program.without(term)
    return Bench(station, program=program, **options)


def do(bench, *lines):
    for line in lines:
        answer = bench.instruct(line)
        assert answer.accepted, answer.text


def approach(bench, group, metres):
    assert bench.request(f"set {group}").accepted
    do(bench, "send from M")
    assert bench.run_until(lambda: bench.railway.trains["T1"].head > 800 - metres)


def cancel_in_its_face(bench):
    approach(bench, "M-N-main", 60)
    bench.request("cancel M-N-main")
    bench.run(1)
    bench.request("set cross-b-from-N")


def set_into_a_standing_train(bench):
    do(bench, "place on main", "send from M")
    bench.request("set M-N-main")


def move_under_a_train(bench):
    do(bench, "place on main length 410")
    bench.request("move 1 reverse")


def move_ahead_of_a_train(bench):
    approach(bench, "M-N-main", 10)
    bench.run(10)
    bench.request("move 2 reverse")


def vehicle_in_a_set_route(bench):
    approach(bench, "M-N-main", 400)
    do(bench, "place on main")


def open_against_a_stuck_disc(bench):
    do(bench, "fault stuck D1 proceed", "send from M")
    bench.run(30.5)
    bench.request("set cross-b-from-N")


CLOSED_FIRST = ["conflicts-closed", "kept-signal-closed", "point-signals-closed"]
CASES = [
    (cancel_in_its_face, ["approach-clear"], 7, "derailment"),
    (set_into_a_standing_train, ["section-clear"], 4, "collision"),
    (move_under_a_train, ["point-section-clear"], 5, "moved-under"),
    (move_ahead_of_a_train, ["point-unlocked", "key-unlocked"], 8, "derailment"),
    (vehicle_in_a_set_route, ["always-watched"], 4, "collision"),
    (open_against_a_stuck_disc, CLOSED_FIRST, 2, "derailment"),
]


@pytest.mark.parametrize(("story", "terms", "rule", "accident"), CASES)
def test_with_a_guard_broken_there_is_a_breach_and_a_real_accident(story, terms, rule, accident):
    sound = loop(warned=True)
    Monitor(sound)
    story(sound)
    sound.run(90)
    assert not sound.railway.accidents

    watched = loop(*terms)
    Monitor(watched)
    with pytest.raises(BreachError) as breach:
        story(watched)
        watched.run(90)
    assert breach.value.rule == rule, breach.value

    broken = loop(*terms)
    story(broken)
    broken.run(90)
    assert [each.kind for each in broken.railway.accidents] == [accident]


def test_a_release_is_an_order_to_stop():
    bench = loop()
    Monitor(bench)
    assert bench.request("set M-N-main").accepted
    do(bench, "send from M speed 20km/h")
    assert bench.run_until(lambda: bench.railway.is_occupied("main"))
    bench.controller.submit("release M-N-main")
    assert bench.run_until(lambda: not still_locked(bench), 40)
    assert bench.request("move 2 reverse").accepted
    bench.run(200)
    assert bench.railway.describe(bench.railway.trains["T1"]) == "train T1 stands on main"
    assert not bench.railway.accidents


def test_no_train_is_admitted_onto_an_end_track_that_a_route_holds():
    bench = loop()
    bench.request("set M-N-main")
    assert bench.instruct("send from N").text == "send from N refused: east is held by M-N-main"
    bench.restart()
    assert bench.instruct("send from N").text == "send from N refused: east is held by M-N-main"


@pytest.mark.parametrize("warned", [False, True])
def test_a_disc_stuck_open_admits_a_second_train_unless_drivers_are_warned(warned):
    bench = loop(warned=warned)
    approach(bench, "cross-a-from-M", 100)
    do(bench, "fault stuck D1")
    bench.run(30)
    do(bench, "send from M")
    bench.run(90)
    causes = [accident.unguardable for accident in bench.railway.accidents]
    assert causes == ([] if warned else ["signal D1 had failed open"])


def test_a_blind_track_circuit_is_named_as_the_cause():
    bench = loop()
    do(bench, "fault blind main")
    set_into_a_standing_train(bench)
    bench.run(90)
    assert bench.railway.accidents[0].unguardable == "the track circuit of main is blind"


def test_locks_outlive_a_restart():
    bench = loop()
    approach(bench, "M-N-main", 700)
    bench.restart()
    bench.run(5)
    assert bench.controller.route_state("M-N-main") == "held"
    assert bench.railway.position("D1") == "stop"
    assert bench.controller.view().sections["west"].state == "occupied"


@pytest.mark.parametrize(
    ("drives", "unwired_outputs", "unwired_inputs"),
    [
        (Drives(Drive("pulse")), "D1.stop D2.stop", ""),
        (Drives(Drive("held"), lamps={"D1", "D2"}), "", "D1.stop D1.proceed D2.stop D2.proceed"),
        (Drives(Drive("one-coil"), at_once=1), "1.normal 2.reverse", ""),
    ],
)
def test_every_group_works_behind_other_rigs(drives, unwired_outputs, unwired_inputs):
    plan = bundled("passing-loop").plan
    bench = loop(
        drives=drives,
        inputs=[wire for wire in all_inputs(plan) if str(wire) not in unwired_inputs.split()],
        outputs=[wire for wire in all_outputs(plan) if str(wire) not in unwired_outputs.split()],
    )
    for route in bench.station.routes.values():
        assert try_route(bench, route) is None, route.name
