"""Between the scan and the bus threads: ages, flickers, acknowledgements and independence."""

import threading
import time

import pytest

from hal.drivers.modbus import ModbusProtocol
from hal.drivers.shared_state import SharedState
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, channel, device, rig_data, wait_until

CLEAR, CONTACT = channel("main.clear"), channel("1.reverse")


def collect(shared):
    inputs, delivered, troubles = {}, {}, {}
    shared.collect(inputs, delivered, troubles)
    return inputs, delivered, troubles


def working(contact=CLEAR, value=True):
    shared = SharedState("box", [contact], [PROCEED], stale=1000)
    shared.publish(0, [value], time.monotonic())
    assert collect(shared) == ({contact: value}, {PROCEED: False}, {"box": None})
    return shared


@pytest.mark.parametrize(
    ("contact", "before", "between", "seen"),
    [
        (CLEAR, True, [False, True], [False, True]),
        (CLEAR, True, [None, False, True], [None, True]),
        (CLEAR, False, [True, False], []),
        (CLEAR, False, [True], [True]),
        (CONTACT, True, [False, True], [False, True]),
        (CONTACT, False, [True, False], [None, False]),
    ],
)
def test_the_scan_sees_the_worst_of_what_happened_between_two_reads(contact, before, between, seen):
    shared = working(contact, before)
    for value in between:
        shared.publish(0, [value], time.monotonic())
    assert [value for _ in range(3) for value in collect(shared)[0].values()] == seen


def test_an_acknowledgement_counts_only_for_the_latest_order():
    shared = working()
    shared.order({PROCEED: False})
    early = shared.pending(0)
    shared.order({PROCEED: True})
    shared.order({PROCEED: False})
    shared.acknowledge(0, early)
    assert collect(shared)[1] == {}

    shared.acknowledge(0, shared.pending(0))
    shared.order({PROCEED: True})
    assert collect(shared)[1] == {}
    shared.acknowledge(0, shared.pending(0))
    assert collect(shared)[1] == {PROCEED: True}


def test_a_loss_is_answered_only_by_a_scan_that_has_seen_it():
    shared = working()
    shared.order({PROCEED: True})
    before = shared.pending(0)
    shared.lose("first")
    shared.lose("second")
    shared.order({})
    shared.acknowledge(0, before)
    shared.publish(0, [True], time.monotonic())
    assert not shared.may_talk
    assert collect(shared) == ({CLEAR: None}, {PROCEED: None}, {"box": "first"})
    assert not shared.may_talk
    shared.order({PROCEED: False})
    assert shared.may_talk
    assert shared.pending(0) is None


def test_a_reading_goes_unknown_by_its_age_when_the_bus_thread_hangs(
    make_lab, tmp_path, monkeypatch
):
    lab = make_lab(rig_data("modbus-tcp", tmp_path)).control().open_signal()
    go_on, read = threading.Event(), ModbusProtocol.read
    monkeypatch.setattr(ModbusProtocol, "read", lambda self: (read(self), go_on.wait(30))[0])
    lab.until_trouble("no fresh reading")
    assert {section.state for section in lab.controller.view().sections.values()} == {"unknown"}
    go_on.set()
    lab.until_working()
    assert not lab.wires.coils[PROCEED]
    assert lab.wires.openings() == 1


def test_a_fault_in_a_driver_is_a_trouble_and_not_the_end_of_its_bus(
    make_lab, tmp_path, monkeypatch
):
    lab = make_lab(rig_data("modbus-tcp", tmp_path)).connect()
    with monkeypatch.context() as patch:
        patch.setattr(ModbusProtocol, "read", lambda self: 1 / 0)
        lab.until_trouble("a fault in the driver: ZeroDivisionError")
    lab.until_working()


def test_a_dead_bus_stalls_neither_the_scan_nor_another_bus(make_lab, tmp_path):
    data = rig_data("modbus-tcp", tmp_path, timeout="2s")
    data["devices"]["slow"] = device("modbus-rtu", tmp_path, timeout="60s")
    data["inputs"]["loop.clear"]["device"] = "slow"
    lab = make_lab(data).control()
    lab.until_working()
    lab.server.boards["slow"].fault = "silent"
    lab.open_signal()
    lab.set_contact("main.clear", False)
    lab.until(lambda: not lab.wires.coils[PROCEED])
    assert lab.troubles == {"box": None, "slow": None}  # Its one request is still waiting.
    with lab.lock:
        lab.server.buses["slow"].unplug()


def test_a_pause_of_the_scan_is_no_loss_of_the_link(make_lab, tmp_path):
    lab = make_lab(rig_data("modbus-tcp", tmp_path, timeout="150ms")).connect()
    lab.until_working()
    lab.set_contact("main.clear", False)
    clock.pause(0.6)  # Longer than a reading may age.
    lab.scan()
    assert (lab.causes, lab.inputs[CLEAR]) == ([], False)


def test_closing_still_delivers_what_was_written(make_lab, tmp_path):
    lab = make_lab(rig_data("modbus-tcp", tmp_path, timeout="2s")).connect()
    lab.deliver({"D1.proceed": True, "D1.stop": True})
    lab.driver.write({PROCEED: False}, 0)
    lab.driver.close()
    wait_until(lambda: not lab.wires.coils[PROCEED])
    assert lab.wires.coils[channel("D1.stop")]
    assert f"bus {lab.bus.link}" not in [thread.name for thread in threading.enumerate()]
    assert lab.driver.read(0).inputs == dict.fromkeys(lab.rig.inputs)


def test_a_board_is_left_alone_while_it_starts(make_lab, tmp_path):
    lab = make_lab(rig_data("arduino", tmp_path, startup="1s", timeout="2s")).connect()
    lab.until_working()
    assert (lab.causes, lab.board.restarts) == ([], 1)


def test_a_port_that_another_program_has(make_lab, tmp_path):
    lab = make_lab(rig_data("arduino", tmp_path)).connect()
    lab.until_working()
    lab.connect().until_trouble("another program is using it")


@pytest.mark.parametrize("step", ["read", "keep", "feed"])
def test_a_watchdog_that_was_fed_too_late_is_a_lost_link(make_lab, tmp_path, monkeypatch, step):
    """The outputs may have fallen, and this device cannot be asked."""
    options = {"timeout": "5s", "readback": "none", "watchdog": {"timeout": "200ms"}}
    lab = make_lab(rig_data("modbus-tcp", tmp_path, **options)).connect()
    lab.deliver({"D1.proceed": True})
    usual = getattr(ModbusProtocol, step)

    def held_up_once(*arguments):
        monkeypatch.setattr(ModbusProtocol, step, usual)
        clock.pause(0.25)
        return usual(*arguments)

    lab.run(0.03)
    monkeypatch.setattr(ModbusProtocol, step, held_up_once)
    lab.until_trouble("not fed in time")
