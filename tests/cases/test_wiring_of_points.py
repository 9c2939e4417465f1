"""Points as people wire them. Each case stands for a kind."""

from itertools import pairwise

import pytest

from autocombinator import Simulation
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.proof.claims import Property
from controller.proof.prover import Prover
from hal.channels import Channel
from hal.wiring import Orders
from simulators.bench import Bench
from tests.cases.wired import SCAN, Wired, coil, contact, files, load, warned
from tests.support import CASES

THROW = 2
CONTRARY = {
    "coupled": [{"1a": "normal", "1b": "reverse"}],
    "links": [
        *(["up-w.b", "1a.toe"], ["1a.normal", "up-e.a"], ["1a.reverse", "1b.normal"]),
        *(["down-w.b", "1b.reverse"], ["1b.toe", "down-e.a"]),
    ],
}
CROSSED = {"1b.normal": coil(1), "1b.reverse": coil(0)}
PROVED = {"points": {"1a": {"length": 30}, "1b": {"length": 30}}}


def test_a_pulse_lasts_its_time_though_the_point_is_proved_sooner(tmp_path):
    rig = Wired("push-buttons", tmp_path, drives={"points": "pulse", "pulse": "1s"}).start()
    rig.open("H-Siding")
    assert 1 in rig.on
    rig.run(2)
    [(began, ended)] = rig.spells(1)
    assert 1 <= ended - began <= 1 + 3 * SCAN


def test_a_pulse_is_cut_with_a_throw_that_has_not_arrived(tmp_path):
    rig = Wired("push-buttons", tmp_path, drives={"points": "pulse", "pulse": "1s"}).start()
    rig.instruct("fault lost-contact 1")
    rig.run(0.1)
    rig.request("set H-Siding")
    rig.until(lambda: 1 in rig.on)
    rig.instruct("force 1.clear false")
    assert rig.until(lambda: 1 not in rig.on) < 0.1


@pytest.mark.parametrize("drive", ["until-proved", "pulse", "held", "one-coil"])
def test_a_frog_relay_is_switched_with_the_motor_or_follows_the_point(tmp_path, drive):
    outputs = {"1.reverse": [coil(1), coil(7)], "1.lies-reverse": coil(8)}
    outputs |= {"1.normal": None} if drive == "one-coil" else {}
    rig = Wired("push-buttons", tmp_path, outputs=outputs, drives={"points": drive}).start()
    rig.open("H-Siding")
    rig.run(1)
    assert any({1, 7} <= on for _, on in rig.history)
    assert rig.on == {2, 8} | ({1, 7} if drive in ("held", "one-coil") else set())
    rig.close("H-Siding")
    rig.open("H-Platform")
    assert not rig.on & {1, 7, 8}


@pytest.mark.parametrize("drive", ["until-proved", "pulse", "held", "one-coil"])
def test_one_contact_is_believed_only_after_a_whole_throw(tmp_path, drive):
    outputs = {"1.normal": None} if drive == "one-coil" else {}
    rig = Wired("one-contact-point", tmp_path, drives={"points": drive}, outputs=outputs).start()
    for route, position in (("H-Platform", "normal"), ("H-Siding", "reverse")) * 2:
        began = rig.now
        rig.open(route)
        assert rig.now - began > THROW and rig.shows("1") == position
        rig.close(route)
    began = rig.now
    rig.open("H-Siding")
    assert rig.now - began < 0.5 and rig.alarms == []


def test_one_contact_with_a_broken_wire_proves_neither_position(tmp_path):
    rig = Wired("one-contact-point", tmp_path).start()
    rig.instruct("crank 1 reverse")
    rig.instruct("force 1.reverse false")
    rig.run(2 * THROW)
    assert rig.controller.view().devices["1"].detected is None
    rig.instruct("unforce")
    rig.open("H-Siding")
    rig.instruct("force 1.reverse false")
    rig.run(2 * THROW)
    assert rig.shows("H") == "stop" and rig.controller.view().devices["1"].detected is None


def test_one_contact_shows_a_point_that_never_left(tmp_path):
    rig = Wired("one-contact-point", tmp_path).start()
    rig.instruct("fault jammed 1")
    rig.request("set H-Siding")
    rig.run(2 * THROW)
    assert not rig.spells(2) and 2 not in rig.on
    assert "point 1 did not reach reverse in 2 s" in " ".join(rig.alarms)


@pytest.mark.parametrize("contrary", [False, True], ids=["alike", "contrary"])
@pytest.mark.parametrize("drive", ["until-proved", "pulse", "held"])
def test_a_crossover_on_one_pair_of_relays(tmp_path, drive, contrary):
    rig = Wired(
        "crossover-one-output",
        tmp_path,
        station=CONTRARY if contrary else {},
        outputs=CROSSED if contrary else {},
        drives={"points": drive, "at_once": 1},
    ).start()
    for route, lies in (("U-DE", "reverse"), ("U-UE", "normal"), ("U-DE", "reverse")):
        rig.open(route, "U")
        assert rig.shows("1a") == lies and (rig.shows("1b") == lies) != contrary
        rig.close(route)
    assert not any({0, 1} <= on for _, on in rig.history) and rig.alarms == []
    rig.instruct("force 1b.clear false")
    rig.run(0.2)
    assert "section 1b is occupied" in rig.request("move 1a normal").text


def test_shared_relays_feed_neither_way_if_the_points_are_ordered_apart(tmp_path):
    rig = Wired("crossover-one-output", tmp_path).start()
    motors = {Channel("1a", "normal"), Channel("1b", "reverse")}
    for _ in range(5):
        rig.controller.field.sense(rig.now)
        rig.controller.field.command(Orders(keyed=motors, motors=motors), rig.now)
    assert rig.on == set()


def test_shared_relays_bring_back_the_one_point_that_was_moved(tmp_path):
    names = [f"{point}.{p}" for point in ("1a", "1b") for p in ("normal", "reverse")]
    inputs = {name: contact(number) for number, name in enumerate(names, 10)}
    rig = Wired("crossover-one-output", tmp_path, station=PROVED, inputs=inputs).start()
    rig.instruct("crank 1b reverse")
    rig.run(0.2)
    rig.open("U-UE", "U")
    assert rig.shows("1b") == "normal"


def test_contacts_in_series_prove_both_points_or_neither(tmp_path):
    inputs = {f"{p}.normal": contact(10) for p in ("1a", "1b")}
    inputs |= {f"{p}.reverse": contact(11) for p in ("1a", "1b")}
    changes = {"station": PROVED, "inputs": inputs}
    assert "1a and 1b share their contacts" in warned("crossover-one-output", tmp_path, **changes)
    rig = Wired("crossover-one-output", tmp_path, **changes).start()
    rig.open("U-DE", "U")
    rig.close("U-DE")
    rig.instruct("fault jammed 1b")
    rig.request("set U-UE")
    rig.run(2 * THROW)
    assert rig.shows("U") == "stop" and rig.state("U-UE") == "free"


def test_points_coupled_normal_with_reverse_are_moved_tabled_and_proved_so(tmp_path):
    path, _ = files("crossover-one-output", tmp_path, station=CONTRARY | PROVED)
    station = load_station(path)
    assert station.routes["U-UE"].positions == {"1a": "normal", "1b": "reverse"}
    assert station.routes["D-UW"].positions == {"1a": "reverse", "1b": "normal"}
    bench = Bench(station)
    assert bench.request("move 1b normal").accepted
    bench.run(THROW)
    assert [bench.railway.position(name) for name in ("1a", "1b")] == ["reverse", "normal"]


@pytest.mark.slow
def test_contrary_points_and_a_three_way_are_proved(tmp_path):
    contrary, _ = files("crossover-one-output", tmp_path, station=CONTRARY | PROVED)
    three_way = load_station(CASES / "three-way-order" / "station.yaml")
    stations = [load_station(contrary), three_way]
    half = {"length": 15, "section": "1", "proved": False}
    timed, _ = files("three-way-order", tmp_path, station={"points": {"1a": half, "1b": half}})
    for station in (*stations, load_station(timed)):
        assert {
            finding.status for finding in Prover(station, build_program(station)).findings()
        } == {"proved"}
    broken = build_program(three_way).without("other-half-normal")
    assert Prover(three_way, broken).finding(Property.MOTORS).status == "refuted"


@pytest.mark.parametrize("drives", [{}, {"each": {"1": "hand"}}, {"points": "one-coil"}])
def test_a_hand_point_is_used_where_it_lies(tmp_path, drives):
    assert "1 can be worked only by hand" in warned("hand-points", tmp_path, drives=drives)
    rig = Wired("hand-points", tmp_path, drives=drives).start()
    for line in ("set H-Siding", "move 1 reverse"):
        assert "refused: point 1 is worked by hand" in rig.request(line).text
    assert rig.now < 1.2
    rig.open("H-Platform")
    assert rig.controller.field.circuit("H-Platform").branches[0].contact
    rig.instruct("crank 1 reverse")
    assert rig.until(lambda: 2 not in rig.on) < 0.1
    rig.close("H-Platform")
    assert rig.open("H-Siding") == "proceed"
    (alarm,) = rig.alarms
    assert alarm.startswith("H-Platform stopped: point 1 is not proved normal;")


def test_a_hand_point_with_one_contact_is_believed_once_it_has_lain_still(tmp_path):
    rig = Wired("hand-points", tmp_path, inputs={"1.normal": contact(1, invert=True)}).start()
    rig.instruct("crank 1 reverse")
    rig.run(THROW - 0.2)
    assert not rig.request("set H-Siding").accepted
    rig.run(0.4)
    assert rig.open("H-Siding") == "proceed"


def test_the_halves_of_a_three_way_never_leave_normal_together(tmp_path):
    bench = Bench(load_station(CASES / "three-way-order" / "station.yaml"))

    def settle():
        for _ in range(80):
            bench.step()
            assert "normal" in (bench.railway.position("1a"), bench.railway.position("1b"))

    for route in ("H-R", "H-L", "H-R", "H-M", "H-L"):
        assert bench.request(f"set {route}").accepted
        settle()
        assert bench.railway.position("H") == "proceed"
        bench.request(f"cancel {route}")
        settle()
    assert "point 1a, its other half, is not normal" in bench.request("move 1b reverse").text
    assert bench.request("move 1a normal").accepted
    settle()
    assert bench.request("move 1b reverse").accepted
    assert not bench.request("move 1a reverse").accepted
    settle()


def test_a_three_way_needs_no_declared_routes_and_waits_for_a_jammed_half(tmp_path):
    path = tmp_path / "station.yaml"
    path.write_text((CASES / "three-way-order" / "station.yaml").read_text().split("routes:")[0])
    assert load_station(path).routes["H-L"].positions == {"1a": "reverse", "1b": "normal"}
    simulation = Simulation(path)
    for line in ("crank 1b reverse", "fault jammed 1b"):
        simulation.instruct(line)
    simulation.request("set H-L")
    simulation.wait(20)
    state = simulation.state()
    assert (state["routes"]["H-L"]["state"], state["devices"]["1a"]["detected"]) == (
        "free",
        "normal",
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("needs: {1b: normal}", "needs: {1a: reverse, 1b: reverse}", "both given reverse"),
        ("needs: {1b: normal}", "needs: {1b: reverse}", "has no path"),
        ("[[1a, 1b]]", "[[1a, 1a]]", "do not make a three-way"),
        ("[[1a, 1b]]", "[[1a, 1c]]", "'1c' is not a point"),
        ("three_way", "coupled: [[1a, 1b]]\nthree_way", "is coupled"),
        ("three_way: [[1a, 1b]]", "coupled: [[1a, 1b], {1a: normal, 1b: reverse}]", "both to lie"),
        ("three_way: [[1a, 1b]]", "coupled: [{1a: normal, 1b: left}]", "not a position of 1b"),
    ],
)
def test_partners_that_cannot_be(tmp_path, old, new, words):
    path = tmp_path / "station.yaml"
    path.write_text((CASES / "three-way-order" / "station.yaml").read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load_station(path)


@pytest.mark.parametrize("seed", [None, 1, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"drives": {"points": "until-proved"}},
        {"drives": {"points": "held"}, "outputs": {"1.normal": coil(9)}},
    ],
    ids=["as given", "a motor", "two direction pins"],
)
def test_the_direction_is_set_before_the_enable_and_kept_until_after(tmp_path, changes, seed):
    rig = Wired("direction-and-enable", tmp_path, seed, **changes).start()
    for route, lies in (("H-Siding", "reverse"), ("H-Platform", "normal")) * 2:
        rig.open(route)
        assert rig.shows("1") == lies
        rig.close(route)
    for (_, before), (_, after) in pairwise(rig.history):
        assert 0 not in before or before & {1, 9} == after & {1, 9}
    if not changes:
        rig.run(1)
        assert len(rig.spells(0)) == 4 and rig.on == set()
        assert all(0.25 <= ended - began < 0.6 for began, ended in rig.spells(0))


def test_a_servo_is_sent_its_value_only_by_a_throw(tmp_path):
    assert "holds the position of 1" in warned("servo-register", tmp_path)
    rig = Wired("servo-register", tmp_path).start()
    assert rig.on == set()
    rig.open("H-Siding")
    assert rig.shows("1") == "reverse"


REGISTER = {"device": "box", "holding_register": 0}


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        ("one-contact-point", {"inputs": {"1.normal": contact(1)}}, "give invert: true"),
        ("one-contact-point", {"inputs": {"1.normal": None}}, "give it to both, and invert one"),
        ("one-contact-point", {"outputs": {"1.normal": coil(1)}}, "used twice"),
        ("one-contact-point", {"outputs": {"1.normal": coil(0, flash=1)}}, "cannot flash"),
        ("one-contact-point", {"outputs": {"1.normal": [coil(0), coil(0)]}}, "one address twice"),
        ("one-contact-point", {"outputs": {"1.normal": []}}, "at least 1 item"),
        ("one-contact-point", {"drives": {"points": "hand"}}, "has outputs"),
        ("crossover-one-output", {"station": {"coupled": []}}, "used twice"),
        ("crossover-one-output", {"outputs": CROSSED}, "do not lie so together"),
        ("crossover-one-output", {"outputs": {"1b.normal": coil(9)}}, "not one for each position"),
        ("crossover-one-output", {"outputs": {"1b.normal": coil(0, invert=True)}}, "only one is"),
        ("crossover-one-output", {"drives": {"each": {"1b": "held"}}}, "the same drive"),
        ("crossover-one-output", {"outputs": dict.fromkeys(CROSSED)}, "name the same addresses"),
        ("hand-points", {"station": {"points": {"1": {"proved": False}}}}, "are missing"),
        ("direction-and-enable", {"outputs": {"1.reverse": None}}, "1.reverse is missing"),
        ("servo-register", {"outputs": {"1.normal": coil(0)}}, "one for each position"),
        ("servo-register", {"outputs": {"1.normal": REGISTER | {"value": 1900}}}, "used twice"),
        ("servo-register", {"outputs": {"1.normal": coil(0, value=1)}}, "whole holding register"),
        ("servo-register", {"outputs": {"H.proceed": REGISTER | {"bit": 3}}}, "used twice"),
        ("servo-register", {"outputs": {"H.proceed": REGISTER | {"value": 3}}}, "same register"),
        ("servo-register", {"outputs": {"alarm": REGISTER | {"value": 3}}}, "take it back"),
    ],
)
def test_wiring_that_cannot_work_is_refused_by_name(tmp_path, case, changes, words):
    with pytest.raises(InputError, match=words) as caught:
        load(case, tmp_path, **changes)
    assert all(problem.line for problem in caught.value.problems)
