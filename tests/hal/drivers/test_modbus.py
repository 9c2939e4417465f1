"""Modbus on the wire: which requests are made, and what other implementations make of them."""

import asyncio
import re
import socket
import struct
import subprocess
import threading
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from autocombinator.files.rig import load_rig
from controller.runtime.controller import Controller
from hal.channels import Channel
from hal.drivers import connect, modbus, modbus_frames
from hal.rig import Address, Socket
from simulators.boxes import serve
from testbed.memory_driver import MemoryDriver
from tests.hal.drivers.lab import (
    OUTPUTS,
    PROCEED,
    ROUTE,
    STOP_LAMP,
    Wires,
    device,
    load,
    rig_data,
    station,
    wait_until,
)
from tests.support import free_port, need_tool


def spy(board):
    """Each request as (function, address, count or value)."""
    seen, answer = [], board.answer

    def noting(request):
        seen.append(struct.unpack_from(">BHH", request))
        return answer(request)

    board.answer = noting
    return seen


@pytest.fixture
def data(tmp_path):
    return rig_data("modbus-tcp", tmp_path, timeout="2s")


@contextmanager
def pymodbus_server(port, inputs):
    """Yields a function that reads its coils."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(20)

    async def start():
        areas = [
            [SimData(0, values=bits, datatype=DataType.BITS)] for bits in ([False] * 16, inputs)
        ]
        areas += [[SimData(0, values=[0], datatype=DataType.REGISTERS)] for _ in range(2)]
        server = ModbusTcpServer(SimDevice(1, simdata=tuple(areas)), address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        return server

    server = run(start())
    try:
        yield lambda: run(server.async_getValues(1, 1, 0, 8))
    finally:
        run(server.shutdown())
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def test_a_plain_rig_on_a_plain_pymodbus_server(data, tmp_path):
    del data["drives"], data["outputs"]["D1.stop"]
    rig = load(data, tmp_path)
    inputs = [True, False, True, False] + [True] * 12
    with pymodbus_server(rig.devices["box"].link.port, inputs) as coils:
        driver = connect(rig)
        driver.open()
        controller = Controller(station(), driver, simulated=True)
        controller.submit(f"set {ROUTE}")
        wait_until(lambda: coils()[4], each=lambda: controller.scan(time.monotonic()))
        assert coils() == [False] * 4 + [True] + [False] * 3
        driver.close()


@pytest.mark.parametrize("driver", ["modbus-tcp", "modbus-rtu"])
def test_mbpoll_reads_and_writes_the_emulated_box(driver, tmp_path):
    rig = load(rig_data(driver, tmp_path), tmp_path)
    wires, link = Wires(rig), rig.devices["box"].link
    if isinstance(link, Socket):
        options, place = ["-p", str(link.port)], link.host
    else:
        options, place = ["-m", "rtu", "-P", "none"], link.path

    def mbpoll(*arguments, values=()):
        command = [need_tool("mbpoll"), "-0", "-1", "-o", "5", *options, *arguments, place, *values]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        return "".join(re.findall(r"^\[\d+\]:\s+(\d)", done.stdout, re.MULTILINE))

    with serve(rig, wires):
        assert mbpoll("-t", "1", "-r", "0", "-c", "12") == "101011111100"
        mbpoll("-t", "0", "-r", "4", values=["1"])
        mbpoll("-t", "0", "-r", "0", values=["0", "1"])
        assert mbpoll("-t", "0", "-r", "0", "-c", "8") == "01001000"
        assert wires.coils[PROCEED]


def test_only_named_addresses_are_touched(make_lab, data):
    data["inputs"]["east.clear"]["input"] = 40
    data["outputs"]["D1.stop"]["coil"] = 9
    lab = make_lab(data)
    seen = spy(lab.board)
    lab.connect().deliver(dict.fromkeys(["1.normal", "2.normal", "2.reverse", "D1.stop"], False))
    lab.until(lambda: (1, 9, 1) in seen)
    assert set(seen) == {
        *[(2, 0, 9), (2, 40, 1), (1, 0, 6), (1, 9, 1)],
        # Coils 1, 4 and 5 are wired, but were never named: not even padding may lie over them.
        *[(5, 0, 0), (5, 2, 0), (5, 3, 0), (15, 9, 1)],
    }


def test_a_stop_goes_first_and_off_before_on(make_lab, data):
    data["devices"]["box"]["single_writes"] = True
    lab = make_lab(data).connect()
    lab.deliver({"1.normal": True, "1.reverse": False, "D1.proceed": True, "D1.stop": False})
    seen = spy(lab.board)
    lab.deliver({"1.reverse": True, "1.normal": False, "D1.stop": True, "D1.proceed": False})
    writes = [(coil, bool(value)) for function, coil, value in seen if function > 4]
    assert writes == [(4, False), (6, True), (0, False), (1, True)]


def test_one_motor_is_off_before_the_other_is_on_even_where_one_request_would_do(make_lab, data):
    lab = make_lab(data).connect()
    lab.deliver(dict.fromkeys(OUTPUTS, False) | {"1.normal": True})
    seen = spy(lab.board)
    lab.deliver({"1.reverse": True, "1.normal": False})
    assert [request for request in seen if request[0] == 15] == [(15, 0, 1), (15, 1, 1)]


def test_requests_keep_within_the_limits_of_the_protocol(data, tmp_path):
    coils = {Channel(f"p{n}", "normal"): Address("box", "coil", n) for n in range(2100)}
    inputs = {c: replace(address, area="input") for c, address in coils.items()}
    inputs |= {
        Channel(f"r{n}", "clear"): Address("box", "input_register", n, 9) for n in range(130)
    }
    rig = replace(load(data, tmp_path), inputs=inputs, outputs=coils)
    wires, got = MemoryDriver(inputs, coils), {}
    expected = {contact: n % 3 == 0 for n, contact in enumerate(inputs)}
    for contact, value in expected.items():
        wires.set(contact, value)
    with serve(rig, wires) as server:
        seen, driver = spy(server.boards["box"]), connect(rig)
        driver.open()
        driver.write(dict.fromkeys(coils, True), 0)

        def scan():
            got.update(driver.read(0).inputs)
            driver.write({}, 0)

        wait_until(lambda: got == expected and all(wires.coils.values()), each=scan)
        driver.close()
    reads = {(2, 0, 2000), (2, 2000, 100), (4, 0, 125), (4, 125, 5)}
    assert {request for request in seen if request[0] in (2, 4)} == reads
    assert max(count for function, _, count in seen if function == 15) == 1968


def test_a_board_that_takes_only_one_read_count(make_lab, data):
    data["devices"]["box"]["read_count"] = 8
    lab = make_lab(data)
    seen = spy(lab.board)
    lab.control().open_signal()
    assert {request for request in seen if request[0] <= 4} == {(2, 0, 8), (2, 8, 8), (1, 0, 8)}


@pytest.mark.parametrize("single", [False, True])
def test_register_bits_leave_the_other_bits_alone(make_lab, data, single):
    data["devices"]["box"]["single_writes"] = single
    data["outputs"]["D1.proceed"] = {"device": "box", "holding_register": 3, "bit": 9}
    data["inputs"]["main.clear"] = {"device": "box", "holding_register": 5, "bit": 15}
    data["inputs"]["west.clear"] = {"device": "box", "coil": 30}
    lab = make_lab(data)
    lab.board.answer(struct.pack(">BHH", 6, 3, 0x8001))
    lab.control().open_signal()
    with lab.lock:
        assert lab.board.answer(struct.pack(">BHH", 3, 3, 3)) == bytes.fromhex("0306820100008000")


def test_outputs_are_rewritten_where_they_cannot_be_read_back(make_lab, data):
    lab = make_lab(data)
    answer = lab.board.answer
    lab.board.answer = lambda request: b"\x81\x01" if request[0] == 1 else answer(request)
    lab.connect().deliver({"D1.stop": True, "D2.proceed": False})
    with lab.lock:
        lab.board.latches = {("coil", 5, None): True}
    lab.until(lambda: lab.board.latches == {("coil", 5, None): False, ("coil", 6, None): True})
    assert lab.causes == []


def test_a_coil_that_something_else_switches_on_is_an_alarm_and_is_put_right(make_lab, data):
    lab = make_lab(data).control()
    lab.until(lambda: lab.wires.coils[STOP_LAMP])
    with lab.lock:
        lab.board.set(("coil", 4, None), True)
    lab.until_trouble("coil 4 is not as it was written")
    lab.until(lambda: not lab.wires.coils[PROCEED])


def test_a_device_that_is_slow_to_show_a_write_has_not_restarted(make_lab, data, monkeypatch):
    monkeypatch.setattr(modbus, "_SETTLING", 60)
    lab = make_lab(data).connect()
    lab.deliver({"D1.stop": True})
    with lab.lock:
        lab.board.latches, seen = {}, spy(lab.board)
    lab.until(lambda: seen.count((1, 0, 7)) >= 2)
    assert lab.causes == []


def test_a_heartbeat_starts_again_after_a_restart(make_lab, tmp_path, monkeypatch):
    monkeypatch.setattr(modbus, "REFRESH", 0)
    monkeypatch.setattr(modbus, "_SETTLING", 0)
    watchdog = {"timeout": "2s", "heartbeat": {"coil": 7}}
    lab = make_lab(rig_data("modbus-tcp", tmp_path, watchdog=watchdog)).control().open_signal()
    lab.until(lambda: lab.board.latches.get(("coil", 7, None)))
    with lab.lock:
        lab.board.restart()
        seen = spy(lab.board)
    lab.until_trouble("restarted")
    seen.clear()
    lab.until(lambda: any(function in (5, 15) and start == 7 for function, start, _ in seen))
    lab.until_working()


def test_the_wago_example_sets_up_its_watchdog_before_any_output(make_lab, data):
    lab = make_lab(data)
    example = load_rig("wago-750", station())
    # Only its settings are used. The address is that of the emulated box.
    box = replace(example.devices["wago"], name="box", link=lab.bus.link, timeout=2)
    lab.rig, lab.board.box = replace(lab.rig, devices={"box": box}), box
    seen = spy(lab.board)
    lab.connect().deliver({"D1.proceed": True})
    lab.until(lambda: (1, 512, 7) in seen)
    setup = [(0x1008, 0xAA55), (0x1000, 10), (0x100A, 1), (0x1003, 1)]
    writes = [request[1:] for request in seen if request[0] > 4]
    assert writes == [*setup, (4, 0xFF00)]
    assert {request[1] for request in seen if request[0] == 1} == {512}


def test_watching_writes_nothing_and_reads_the_outputs_back(make_lab, tmp_path):
    watchdog = {"timeout": "1s", "heartbeat": {"coil": 9}, "setup": [{"coil": 20, "value": 1}]}
    lab = make_lab(rig_data("modbus-tcp", tmp_path, watchdog=watchdog))
    seen = spy(lab.board)
    lab.board.set(("coil", 6, None), True)
    lab.connect(watch=True).until(lambda: lab.delivered.get(STOP_LAMP))
    assert lab.delivered[PROCEED] is False
    with pytest.raises(RuntimeError, match="only watches"):
        lab.driver.write({PROCEED: True}, 0)
    assert {function for function, *_ in seen} == {1, 2}


@pytest.mark.parametrize("declared", [False, True])
def test_a_device_that_writes_the_padding_of_function_15(make_lab, data, declared):
    data["devices"]["box"]["writes_padding"] = declared
    lab = make_lab(data)
    lab.board.writes_padding = True
    lab.board.answer(struct.pack(">BHH", 5, 7, 0xFF00))  # Of the device's own program.
    lab.connect().deliver(dict.fromkeys(OUTPUTS, False))
    on = set()
    for name in reversed(OUTPUTS):
        lab.deliver({name: True})
        on.add(name)
        with lab.lock:
            assert {str(c) for c, is_on in lab.board.fed().items() if is_on} == on
    assert lab.board.latches["coil", 7, None] is declared


def test_a_device_that_lacks_function_5_is_written_with_15(make_lab, data):
    lab = make_lab(data)
    answer = lab.board.answer
    lab.board.answer = lambda request: b"\x85\x01" if request[0] == 5 else answer(request)
    lab.connect().deliver({"1.normal": True})
    assert lab.causes == []


def test_the_echo_of_a_single_write_is_no_acknowledgement(make_lab, tmp_path):
    data = rig_data("modbus-rtu", tmp_path, single_writes=True, readback="none")
    data["devices"]["sensors"] = device("modbus-tcp", tmp_path)
    for address in data["inputs"].values():
        address["device"] = "sensors"
    lab = make_lab(data)
    lab.bus.echoes, lab.board.fault = True, "silent"
    lab.connect().scan({PROCEED: False})
    lab.until_trouble("only the echo")
    lab.run(0.4)
    assert lab.delivered.get(PROCEED) is None
    lab.board.fault = None
    lab.deliver({"D1.proceed": True})
    assert lab.wires.coils[PROCEED]

    answer = lab.board.answer
    # Only the new order is refused: a refused refresh of the old one could lose the link first.
    stop = b"\x05\x00\x04\x00\x00"
    lab.board.answer = lambda request: b"\x85\x04" if request == stop else answer(request)
    lab.scan({PROCEED: False})
    lab.until_trouble("refused to write coil 4")
    assert lab.delivered[PROCEED] is None


def test_rtu_frames_are_a_gap_apart(make_lab, tmp_path, monkeypatch):
    rests = []
    stopped = type("Clock", (), {"monotonic": lambda: 0.0, "sleep": rests.append})
    monkeypatch.setattr(modbus_frames, "time", stopped)
    make_lab(rig_data("modbus-rtu", tmp_path, baud=9600, parity="even")).connect().until_working()
    assert min(rests) == pytest.approx(3.5 * 11 / 9600)


def test_an_old_request_cannot_follow_once_the_link_is_given_up(data, tmp_path):
    """A reset, unlike a close, makes the system forget what it has not yet delivered."""
    port = free_port()
    data["devices"]["box"] |= {"port": port, "timeout": "100ms"}
    driver = connect(load(data, tmp_path))
    with socket.create_server(("127.0.0.1", port)) as listener:
        driver.open()
        with listener.accept()[0] as connection, pytest.raises(ConnectionResetError):
            while connection.recv(100):
                pass
    driver.close()
