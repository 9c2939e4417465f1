"""Devices that lack a function, are slow, or do not do what they acknowledge."""

import pytest

from hal.drivers import modbus
from hal.drivers.modbus import ModbusProtocol
from hal.drivers.transport import LinkError
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, ROUTE, channel, rig_data


@pytest.fixture
def data(tmp_path):
    return rig_data("modbus-tcp", tmp_path)


def answer_with(board, function, reply):
    """The result is the list of such requests, as it grows."""
    answer, seen = board.answer, []

    def instead(request):
        if request[0] != function:
            return answer(request)
        seen.append(request)
        return reply

    board.answer = instead
    return seen


def slow_down(board, seconds):
    """It works on one request at a time."""
    answer = board.answer
    board.answer = lambda request: (answer(request), clock.pause(seconds))[0]


def test_a_stop_is_not_delivered_while_its_coil_is_known_to_be_stuck_on(make_lab, data):
    lab = make_lab(data).control().open_signal()
    obey = lab.board.set
    lab.board.set = lambda at, level: obey(at, level or at == ("coil", 4, None))
    lab.request("stop")
    lab.until_trouble("coil 4 is not as it was written")
    lab.request(f"release {ROUTE}")
    lab.run(0.3)  # Three times the release timer.
    assert ROUTE in lab.controller.locked_by("main")
    lab.board.set = obey
    lab.until(lambda: lab.controller.route_state(ROUTE) == "free")
    assert not lab.wires.coils[PROCEED]


def test_a_stop_that_is_acknowledged_but_not_obeyed_is_never_delivered(make_lab, data):
    lab = make_lab(data).connect()
    lab.deliver({"D1.proceed": True})
    lab.board.set = lambda at, level: None
    lab.scan({PROCEED: False})
    lab.until(lambda: PROCEED in lab.delivered)
    assert lab.delivered[PROCEED] is None


def test_a_board_that_takes_only_single_writes_needs_no_option(make_lab, data):
    data["devices"]["box"]["watchdog"] = {"timeout": "9s", "setup": [{"coil": 20, "value": 1}]}
    data["outputs"]["D2.proceed"] = {"device": "box", "holding_register": 0, "bit": 0}
    lab = make_lab(data)
    answer_with(lab.board, 15, b"\x8f\x01")
    answer_with(lab.board, 16, b"\x90\x01")
    lab.control().open_signal()
    assert lab.board.latches["coil", 20, None]


@pytest.mark.parametrize("reply", [b"\x81\x04", b""])
def test_a_board_that_fails_every_read_back_is_rewritten_instead(make_lab, data, reply):
    lab = make_lab(data)
    seen = answer_with(lab.board, 1, reply)
    lab.connect().deliver({"D1.stop": True})
    lab.until(lambda: len(seen) >= 3)
    lab.until_working()
    with lab.lock:
        lab.board.latches = {}
    lab.causes.clear()
    lab.until(lambda: lab.board.latches)
    assert (len(seen), lab.causes) == (3, [])


def test_a_read_back_that_has_worked_is_never_given_up(make_lab, data):
    lab = make_lab(data).control().open_signal()
    seen = answer_with(lab.board, 1, b"\x81\x04")
    lab.until_trouble("exception 4")
    lab.until(lambda: len(seen) >= 4 or not lab.troubles["box"])
    assert lab.troubles["box"]


def test_a_slow_device_that_keeps_within_its_timeout_keeps_its_link(make_lab, data):
    data["devices"]["box"] |= {"timeout": "150ms", "single_writes": True}
    lab = make_lab(data).connect()
    lab.until_working()
    slow_down(lab.board, 0.09)
    lab.deliver({"1.normal": False, "1.reverse": True, "D1.stop": True})
    assert lab.causes == []


def test_a_long_run_of_writes_does_not_starve_the_watchdog(make_lab, data):
    watchdog = {"timeout": "400ms", "heartbeat": {"coil": 20}}
    data["devices"]["box"] |= {"timeout": "100ms", "single_writes": True, "watchdog": watchdog}
    lab = make_lab(data).connect()
    lab.deliver({"D1.stop": True})
    slow_down(lab.board, 0.02)
    flips = iter(range(10**6))
    lab.scan = lambda scan=lab.scan: scan({channel("1.normal"): next(flips) % 2 == 0})
    lab.run(0.7)
    assert lab.causes == []


def test_closing_delivers_all_that_was_written_to_a_slow_device(make_lab, data):
    data["devices"]["box"] |= {"timeout": "200ms", "single_writes": True}
    lab = make_lab(data).connect()
    lab.deliver(dict.fromkeys(map(str, lab.rig.outputs), True))
    slow_down(lab.board, 0.04)
    lab.driver.write(dict.fromkeys(lab.rig.outputs, False), 0)
    lab.driver.close()
    assert not any(lab.board.latches.values())


def test_a_link_that_is_lost_while_its_heartbeat_is_rewritten_comes_back(
    make_lab, data, monkeypatch
):
    monkeypatch.setattr(modbus, "REFRESH", 0)
    watchdog = {"timeout": "60s", "heartbeat": {"coil": 20}}
    data["devices"]["box"] |= {"readback": "none", "watchdog": watchdog}
    write, beats = ModbusProtocol.write, []

    def failing(self, due, levels):
        if due[0].number == 20:
            beats.append(due)
            if len(beats) == 2:
                raise LinkError("a glitch")
        return write(self, due, levels)

    monkeypatch.setattr(ModbusProtocol, "write", failing)
    lab = make_lab(data).control()
    lab.until_trouble("a glitch")
    lab.until(lambda: "a glitch" not in str(lab.troubles))
    assert lab.troubles == {"box": None}


def test_an_rtu_device_that_is_always_late_is_never_believed(make_lab, tmp_path):
    lab = make_lab(rig_data("modbus-rtu", tmp_path, timeout="100ms")).connect()
    lab.until_working()
    slow_down(lab.board, 0.15)
    lab.until_trouble("no reply")
    believed = []
    lab.scan = lambda scan=lab.scan: (scan(), believed.append(not lab.troubles["box"]))
    lab.run(0.6)
    assert not any(believed)


def test_a_cmri_node_is_set_up_again_on_a_line_with_stray_bytes(make_lab, tmp_path):
    """An RS-485 line without bias gives one whenever the adapter lets go of it."""
    lab = make_lab(rig_data("cmri", tmp_path)).connect()
    lab.until_working()
    send = lab.bus._send
    with lab.lock:
        lab.bus.echoes = True
        lab.bus._send = lambda peer, data: send(peer, data if b"AR" in data else b"\x00")
        lab.board.restart()
    lab.until_trouble("garbled")
    lab.until_working()


def test_one_damaged_echo_does_not_make_the_next_an_acknowledgement(make_lab, tmp_path):
    lab = make_lab(rig_data("modbus-rtu", tmp_path, single_writes=True, readback="none"))
    lab.bus.echoes = True
    lab.connect().until_working()
    send = lab.bus._send

    def damage_the_echo_of_a_read(peer, data):
        is_that = data[1] == 2 and len(data) == 8
        send(peer, b"\x00" + data[1:] if is_that else data)

    lab.bus._send = damage_the_echo_of_a_read
    lab.set_contact("main.clear", False)
    lab.until(lambda: lab.inputs[channel("main.clear")] is False)
    answer_with(lab.board, 5, b"\x85\x04")
    lab.scan({PROCEED: False})
    lab.until(lambda: PROCEED in lab.delivered)
    assert "refused to write coil 4" in str(lab.causes)
