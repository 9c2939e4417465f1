"""Motors, contacts, track circuits and their faults, with no controller."""

import pytest

from hal.drives import Drive, Drives
from simulators.railway.lineside import all_inputs, all_outputs
from tests.simulators.stations import Yard, bundled, channel

NEITHER = {"normal": False, "reverse": False}


def without(*names, of=all_outputs):
    return [wire for wire in of(bundled("passing-loop").plan) if str(wire) not in names]


def test_a_motor_takes_time_and_loses_its_contacts_meanwhile():
    yard = Yard()
    assert yard.contacts("1") == {"normal": True, "reverse": False}
    yard.feed("1.reverse")
    yard.run(1)
    assert yard.contacts("1") == NEITHER
    yard.run(2)
    assert yard.contacts("1") == {"normal": False, "reverse": True}


def test_a_motor_cut_in_mid_throw_stays_in_the_middle():
    yard = Yard()
    yard.feed("1.reverse")
    yard.run(1)
    yard.feed("1.reverse", on=False)
    yard.run(60)
    assert yard.contacts("1") == NEITHER
    yard.work("1.normal")
    assert yard.railway.position("1") == "normal"


def test_two_motors_that_fight_move_nothing():
    yard = Yard()
    yard.work("1.normal", "1.reverse")
    assert yard.railway.position("1") == "normal"


def test_a_disc_stays_open_until_its_stop_motor_is_fed():
    yard = Yard()
    yard.work("D1.proceed")
    yard.run(10)
    assert yard.contacts("D1") == {"stop": False, "proceed": True}
    yard.work("D1.stop")
    assert yard.contacts("D1") == {"stop": True, "proceed": False}


def test_a_signal_with_no_stop_output_falls_by_itself():
    yard = Yard(outputs=without("D1.stop"))
    yard.work("D1.proceed")
    assert yard.railway.position("D1") == "proceed"
    yard.run(1)
    assert yard.railway.position("D1") == "stop"


def test_lamps_show_what_is_lit_and_a_dark_signal_holds_a_train():
    yard = Yard(drives=Drives(lamps={"D1"}))
    yard.do("send from M")
    yard.run(60)
    assert yard.railway.position("D1") is None
    assert yard.where() == "train T1 stands on west, at signal D1"
    yard.feed("D1.proceed")
    yard.run(0.1)
    assert yard.railway.position("D1") == "proceed"


def test_a_pulse_is_enough_for_a_solenoid():
    yard = Yard(period=0.02, drives=Drives(Drive("pulse", 0.04)))
    yard.feed("1.reverse")
    yard.run(0.04)
    yard.feed("1.reverse", on=False)
    yard.run(0.5)
    assert yard.railway.position("1") == "reverse"


def test_a_lost_link_throws_a_one_coil_point_back():
    yard = Yard(outputs=without("1.normal"), drives=Drives(devices={"1": Drive("one-coil")}))
    yard.feed("1.reverse")
    yard.run(3)
    assert yard.railway.position("1") == "reverse"
    yard.do("fault link")
    yard.run(3)
    assert yard.railway.position("1") == "normal"


def test_only_wired_inputs_are_reported():
    yard = Yard(inputs=without("D1.stop", "D1.proceed", of=all_inputs))
    yard.work("D1.proceed")
    assert yard.contacts("D1") == {}
    assert not yard.instruct("force D1.stop true").accepted


def test_a_write_is_acknowledged_even_if_it_changes_nothing():
    yard = Yard()
    yard.feed("D1.proceed", on=False)
    assert yard.railway.read(1).delivered == {channel("D1.proceed"): False}


@pytest.mark.parametrize(
    ("fault", "contacts"),
    [
        ("jammed", {"normal": True, "reverse": False}),
        ("lost-contact", NEITHER),
        ("both-contacts", {"normal": True, "reverse": True}),
        ("link", {"normal": None, "reverse": None}),
    ],
)
def test_faults_of_a_point_and_their_mending(fault, contacts):
    yard = Yard()
    yard.do(f"fault {fault} 1")
    yard.work("1.reverse")
    assert yard.contacts("1") == contacts
    assert yard.contacts("2") == {"normal": True, "reverse": False}
    yard.do("mend 1")
    yard.work("1.reverse")
    assert yard.contacts("1") == {"normal": False, "reverse": True}


def test_a_stuck_signal_ignores_its_motors():
    yard = Yard()
    yard.do("fault stuck D1 proceed")
    yard.work("D1.stop")
    assert yard.contacts("D1") == {"stop": False, "proceed": True}


def test_dead_reads_occupied_and_blind_reads_clear():
    yard = Yard()
    yard.do("place on main", "fault blind main", "fault dead loop")
    yard.run(1)
    assert (yard.inputs["main.clear"], yard.inputs["loop.clear"]) == (True, False)


def test_a_bouncing_circuit_never_hides_a_train_for_long_enough_to_be_believed():
    yard = Yard()
    yard.do("place on main", "fault bouncing main", "fault bouncing loop")
    seen = {"main.clear": "", "loop.clear": ""}
    for _ in range(300):
        yard.run(0.1)
        for wire in seen:
            seen[wire] += "c" if yard.inputs[wire] else "o"
    assert "oc" in seen["main.clear"] and "co" in seen["loop.clear"]
    assert "c" * 5 not in seen["main.clear"]


def test_a_lost_link_makes_all_unknown_and_drops_the_outputs():
    yard = Yard(outputs=without("D1.stop"))
    yard.feed("D1.proceed")
    yard.run(1)
    yard.do("fault link")
    yard.run(1)
    assert set(yard.inputs.values()) == set(yard.delivered.values()) == {None}
    assert yard.troubles == {"simulator": "the link to the field is lost"}
    assert yard.railway.position("D1") == "stop"
    yard.do("mend")
    yard.run(1)
    assert None not in (*yard.inputs.values(), *yard.delivered.values())
    assert yard.troubles == {"simulator": None}


def test_forcing_and_freeing():
    yard = Yard()
    yard.do("force main.clear unknown", "force 1.REVERSE true", "force link 2 lost")
    yard.work("2.reverse")
    assert (yard.inputs["main.clear"], yard.inputs["1.reverse"]) == (None, True)
    assert (yard.delivered["2.reverse"], yard.inputs["2.normal"]) == (None, True)
    yard.do("unforce main.clear")
    yard.run(0.1)
    assert (yard.inputs["main.clear"], yard.inputs["1.reverse"]) == (True, True)
    yard.do("unforce")
    yard.run(0.1)
    assert (yard.inputs["1.reverse"], yard.delivered["2.reverse"]) == (False, False)
