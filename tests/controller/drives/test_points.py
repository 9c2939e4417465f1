import pytest

from hal.drives import Drive
from tests.controller.drives.parts import (
    ASPECTS,
    AT_REST,
    COILS,
    Rigged,
    SlowDriver,
    channels,
    orders,
)

THROW = orders("loop", motors="1.reverse")
BACK = orders("main", motors="1.normal")
ALL = orders("loop", motors="1.reverse 2.reverse 3.reverse")


def one_coil(**options):
    return Rigged(without="1.normal", devices={"1": Drive("one-coil")}, **options).started()


@pytest.mark.parametrize("kind", ["until-proved", "pulse", "held"])
def test_at_start_every_output_is_written_off(kind):
    rig = Rigged(default=Drive(kind))
    rig.scan()
    assert rig.driver.coils == dict.fromkeys(channels(f"{COILS} {ASPECTS}"), False)
    rig.scan(times=30)
    assert rig.on == set()
    assert rig.reachable == dict.fromkeys(["1", "2", "3", "A", "B", "dA"], True)


def test_a_missing_output_is_refused():
    with pytest.raises(ValueError, match=r"no output is wired for 2\.normal"):
        Rigged(without="2.normal")
    with pytest.raises(ValueError, match="two positions and one output"):
        Rigged(devices={"1": Drive("one-coil")})


def test_fed_waits_for_the_device_and_ends_with_the_order():
    rig = Rigged(driver=SlowDriver).started()
    rig.driver.slow = True
    rig.scan(THROW, times=5)
    assert not rig.fed.get("1")
    rig.driver.deliver()
    rig.scan()
    assert rig.fed["1"]
    assert rig.on == {"1.reverse"}
    rig.scan(AT_REST, times=2)
    assert not rig.fed["1"]
    assert not rig.field.idle
    rig.driver.deliver()
    rig.scan()
    assert rig.on == set()
    assert rig.field.idle


def test_one_motor_is_seen_off_before_the_other_is_fed():
    rig = Rigged(driver=SlowDriver).started()
    rig.scan(THROW, times=2)
    rig.driver.slow = True
    rig.scan(BACK, times=3)
    assert rig.driver.in_flight == dict.fromkeys(channels("1.reverse"), False)
    assert not rig.fed["1"]
    rig.driver.slow = False
    rig.scan(times=3)
    assert rig.on == {"1.normal"}
    assert rig.fed["1"]


def test_a_throw_cut_by_a_lost_link_is_not_fed_and_starts_afresh():
    rig = Rigged().started()
    rig.scan(THROW, times=2)
    rig.driver.cut()
    rig.scan()
    assert (rig.fed["1"], rig.reachable["1"]) == (False, False)
    rig.driver.mend()
    assert rig.on == set()
    rig.scan(times=2)
    assert rig.on == {"1.reverse"}
    assert rig.fed["1"]


def test_a_pulse_is_timed_from_its_delivery_and_is_not_repeated():
    rig = Rigged(driver=SlowDriver, default=Drive("pulse", 0.5)).started()
    rig.driver.slow = True
    rig.scan(THROW, times=10)
    rig.driver.slow = False
    rig.driver.deliver()
    rig.scan(times=4)
    assert rig.on == {"1.reverse"}
    for _ in range(20):
        rig.scan()
        assert rig.on == set()
        assert rig.fed["1"]


def held_at_reverse():
    rig = Rigged(default=Drive("held")).started()
    rig.scan(THROW, times=3)
    rig.lay("1", "reverse")
    rig.scan(AT_REST, times=30)
    return rig


def test_a_held_point_is_fed_where_it_lies_until_it_is_thrown_again():
    rig = held_at_reverse()
    assert rig.on == {"1.reverse"}
    assert not rig.fed["1"]
    rig.scan(BACK)
    assert rig.on == set()
    rig.scan()
    assert rig.on == {"1.normal"}


def test_a_hold_outlasts_a_bad_contact_but_never_moves_the_point():
    rig = held_at_reverse()
    rig.lay("1", None)
    rig.scan()
    assert rig.on == {"1.reverse"}
    rig.lay("1", "normal")
    rig.scan()
    assert rig.on == set()


@pytest.mark.parametrize("ends_at", ["normal", None])
def test_a_failed_throw_is_not_held(ends_at):
    rig = Rigged(default=Drive("held")).started()
    rig.lay("1", ends_at)
    rig.scan(THROW, times=20)
    rig.scan(AT_REST)
    assert rig.on == set()


@pytest.mark.parametrize(("scans", "held"), [(5, set()), (17, {"3.reverse"})])
def test_a_point_without_contacts_is_held_only_after_a_full_throw(scans, held):
    rig = Rigged(default=Drive("held")).started()
    rig.scan(orders("loop", motors="3.reverse"), times=scans)
    rig.scan(AT_REST)
    assert rig.on == held


def test_the_exit_lets_go_of_a_hold_for_good():
    rig = held_at_reverse()
    assert not rig.field.idle
    rig.field.motors_off(rig.now)
    rig.scan(THROW, times=3)
    assert rig.on == set()
    assert rig.field.idle


def test_one_coil_is_not_written_by_a_start_or_an_exit():
    rig = one_coil()
    assert rig.reachable["1"]
    rig.field.motors_off(rig.now)
    rig.scan()
    assert not rig.driver.coils.keys() & channels("1.reverse")
    assert rig.field.idle


def test_one_coil_stays_as_it_was_thrown():
    rig = one_coil()
    rig.scan(THROW, times=2)
    assert rig.fed["1"]
    rig.scan(AT_REST, times=2)
    assert (rig.on, rig.fed["1"]) == ({"1.reverse"}, False)
    rig.scan(BACK, times=2)
    assert (rig.on, rig.fed["1"]) == (set(), True)
    rig.scan(THROW, times=2)
    rig.driver.cut()
    rig.scan(AT_REST)
    rig.field.motors_off(rig.now)
    rig.driver.mend()
    rig.scan()
    assert rig.on == {"1.reverse"}
    assert rig.field.idle


@pytest.mark.parametrize("thrown_before", [False, True])
def test_a_throw_that_never_arrived_does_not_happen_when_the_link_returns(thrown_before):
    rig = one_coil(driver=SlowDriver)
    if thrown_before:
        rig.scan(BACK, times=2)
    rig.driver.slow = True
    rig.scan(THROW, times=2)
    rig.driver.cut()
    rig.driver.slow = False
    rig.scan(AT_REST, times=2)
    rig.driver.mend()
    rig.scan(times=2)
    assert rig.on == set()
    assert rig.reachable["1"]


def test_motors_take_turns_and_are_not_fed_while_they_wait():
    rig = Rigged(at_once=2).started()
    rig.scan(ALL, times=30)
    assert rig.on == {"1.reverse", "2.reverse"}
    assert rig.fed == {"1": True, "2": True}
    rig.scan(orders("loop", motors="2.reverse 3.reverse"))
    assert rig.on == {"2.reverse"}
    rig.scan(times=2)
    assert rig.on == {"2.reverse", "3.reverse"}
    assert rig.fed == {"1": False, "2": True, "3": True}


def test_a_throw_dropped_while_it_waits_never_starts():
    rig = Rigged(at_once=1).started()
    rig.scan(ALL, times=3)
    rig.scan(AT_REST, times=5)
    assert rig.on == set()
    assert rig.fed == {"1": False}


def test_starts_are_spaced():
    rig = Rigged(spacing=0.5).started()
    running = []
    for _ in range(9):
        rig.scan(ALL)
        running.append(len(rig.on))
    assert running == [1, 1, 1, 1, 2, 2, 2, 2, 3]


def test_neither_a_hold_nor_a_spent_pulse_uses_up_a_turn():
    rig = Rigged(at_once=1, devices={"1": Drive("held"), "2": Drive("pulse")}).started()
    rig.scan(ALL, times=2)
    rig.lay("1", "reverse")
    rig.scan(orders("loop", motors="2.reverse 3.reverse"), times=8)
    assert rig.on == {"1.reverse", "3.reverse"}


def test_throws_that_wait_start_in_the_order_of_their_names():
    rig = Rigged(at_once=1).started()
    rig.scan(orders("loop", motors="2.reverse"))
    rig.scan(orders("loop", motors="2.reverse 3.reverse"))
    rig.scan(ALL)
    rig.scan(orders("loop", motors="1.reverse 3.reverse"), times=2)
    assert rig.on == {"1.reverse"}
