from hypothesis import given, settings
from hypothesis import strategies as st

from controller.program import engine
from hal.channels import Channel
from tests.controller.drives.parts import AT_REST, Rigged, SlowDriver, orders

OPEN = orders("main", aspects="A.proceed")


def disc(**options):
    rig = Rigged(inputs="A.stop A.proceed", outputs="A.stop", **options)
    rig.lay("A", "stop")
    return rig.started()


def test_a_bare_coil_is_closed_one_scan_after_its_write():
    rig = Rigged()
    rig.scan()
    assert not rig.stop_delivered
    rig.scan()
    assert rig.stop_delivered["A"]
    assert (rig.contact("A.stop"), rig.contact("A.proceed")) == (True, False)
    rig.scan(OPEN, times=40)
    assert rig.on == {"A.proceed"}
    assert (rig.contact("A.stop"), rig.contact("A.proceed")) == (False, True)
    rig.scan(AT_REST)
    assert rig.on == set()
    rig.scan()
    assert rig.stop_delivered["A"]


def test_an_acknowledgement_from_before_an_opening_is_no_stop():
    rig = Rigged(driver=SlowDriver).started()
    rig.driver.slow = True
    rig.scan(OPEN)
    for _ in range(5):
        rig.scan(AT_REST)
        assert not rig.stop_delivered["A"]
    rig.driver.deliver()
    rig.scan()
    assert rig.stop_delivered["A"]


def test_a_stop_that_cannot_be_delivered_is_not_reported():
    rig = Rigged().started()
    rig.scan(OPEN, times=2)
    rig.driver.cut()
    rig.scan()
    rig.field.reset()
    rig.scan(AT_REST, times=40)
    assert rig.on == {"A.proceed"}
    assert not rig.stop_delivered["A"]
    assert not rig.reachable["A"]
    assert rig.contact("A.stop") is None
    assert "A" in rig.field.closing
    rig.driver.mend()
    rig.scan()
    assert rig.on == set()
    assert rig.stop_delivered["A"]
    assert rig.field.closing == ()


def test_lamps_show_one_aspect_and_the_stop_lamp_outlasts_the_exit():
    rig = Rigged(outputs="B.stop", lamps={"B"}).started()
    assert (rig.on, rig.stop_delivered["B"]) == ({"B.stop"}, True)
    for aspect in ("B.caution", "B.proceed"):
        rig.scan(orders("out", aspects=aspect))
        assert rig.on == {aspect}
    rig.field.motors_off(rig.now)
    rig.scan(times=40)
    assert rig.on == {"B.stop"}
    assert rig.field.idle


def test_a_stop_motor_is_fed_until_proved_and_again_if_the_proof_is_lost():
    rig = disc()
    assert rig.on == set()
    rig.scan(OPEN)
    rig.lay("A", "proceed")
    rig.scan(times=40)
    assert rig.on == {"A.proceed"}
    for _ in range(2):
        rig.scan(AT_REST, times=10)
        assert rig.on == {"A.stop"}
        assert rig.field.closing == ("A",)
        rig.lay("A", "stop")
        rig.scan()
        assert rig.on == set()
        rig.lay("A", None)


def test_the_stop_motor_of_a_stuck_disc_times_out_rests_and_tries_again():
    rig = disc()
    rig.lay("A", "proceed")
    rig.scan(times=17)
    assert rig.on == {"A.stop"}
    for _ in range(32):
        rig.scan()
        assert (rig.on, rig.field.closing) == (set(), ())
    rig.scan()
    assert rig.on == {"A.stop"}
    rig.field.motors_off(rig.now)
    for _ in range(60):
        rig.scan()
        assert rig.on == set()


def test_a_welded_stop_contact_does_not_keep_the_stop_motor_from_running():
    rig = disc()
    rig.scan(OPEN, times=10)
    rig.scan(AT_REST, times=16)
    assert rig.on == {"A.stop"}
    rig.scan(times=2)
    assert rig.on == set()


def test_a_stop_motor_without_contacts_must_have_all_its_time():
    rig = Rigged(outputs="A.stop")
    rig.scan(times=10)
    rig.driver.cut()
    rig.scan(times=40)
    rig.driver.mend()
    rig.scan(times=16)
    assert rig.on == {"A.stop"}
    assert not rig.stop_delivered.get("A")
    assert rig.contact("A.stop") is False
    rig.scan()
    assert rig.on == set()
    assert rig.stop_delivered["A"]
    assert rig.contact("A.stop") is True


def test_a_stop_motor_never_waits_its_turn():
    rig = disc(at_once=1, spacing=5.0)
    rig.scan(orders("loop", motors="2.reverse"))
    rig.lay("A", None)
    rig.scan()
    assert rig.on == {"2.reverse", "A.stop"}


def test_an_unwired_contact_follows_the_delivery_and_a_wired_one_does_not():
    rig = Rigged(inputs="A.stop")
    rig.lay("A", "stop")
    rig.started().scan(OPEN, times=2)
    assert (rig.contact("A.stop"), rig.contact("A.proceed")) == (True, True)


def test_a_quiet_scan_touches_no_signal(monkeypatch):
    rig = Rigged().started()
    rig.scan(OPEN, times=3)
    touched = []
    monkeypatch.setattr(engine._Equation, "run", lambda self, *_: touched.append(self.cell.bit))
    monkeypatch.setattr(
        "controller.runtime.field.disagreement", lambda *_: touched.append("combinator")
    )
    rig.scan(times=5)
    assert touched == []


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(["open", "close", "deliver", "cut", "mend", "wait"]), max_size=30))
def test_a_reported_stop_is_on_the_wire_with_nothing_behind_it(steps):
    rig = Rigged(driver=SlowDriver).started()
    rig.driver.slow = True
    proceed = Channel("A", "proceed")
    for step in steps:
        if step in ("deliver", "cut", "mend"):
            getattr(rig.driver, step)()
        lit = rig.driver.coils[proceed] or proceed in rig.driver.in_flight
        rig.field.reset()
        rig.scan({"open": OPEN, "close": AT_REST}.get(step))
        assert not (rig.stop_delivered["A"] and lit)


def test_a_stop_motor_runs_though_nothing_has_been_read_since_the_signal_opened():
    rig = disc()
    rig.scan(OPEN)
    rig.field.command(AT_REST, rig.now)
    assert rig.on == {"A.stop"}
