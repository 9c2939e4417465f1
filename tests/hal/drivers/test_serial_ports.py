"""Ports that need RTS, that lie on the network, or that Windows will not open."""

import select
import socket
import threading
from contextlib import contextmanager

import pytest
import serial
from serial import rfc2217

from autocombinator.files.problems import InputError
from hal.drivers import connect, serial_port
from hal.drivers.serial_port import serial_transport
from hal.drivers.transport import TransportError
from hal.rig import SerialPort
from simulators.boxes import ServeError, serve
from tests.hal.drivers.lab import PROCEED, Wires, load, rig_data, wait_until
from tests.support import free_port


class Adapter:
    """pyserial's port, noting what is done to it. No pseudo-terminal has an RTS line."""

    is_open = False

    def __init__(self, has_rs485_mode=False, error=None):
        vars(self).update(done=[], has_rs485_mode=has_rs485_mode, error=error)

    def __setattr__(self, name, value):
        if name == "rts":
            self.done.append(f"rts {value}")
        if name == "rs485_mode" and value and not self.has_rs485_mode:
            raise ValueError("Failed to set RS485 mode")
        vars(self)[name] = value

    def open(self):
        if self.error:
            raise serial.SerialException(self.error)
        self.done.append("open")

    def write(self, data):
        self.done.append("write")

    def flush(self):
        self.done.append("flush")


def opened(monkeypatch, adapter, **options):
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: adapter)
    clock = {"monotonic": lambda: 0.0, "sleep": lambda s: adapter.done.append(f"{s:.3f} s")}
    monkeypatch.setattr(serial_port, "time", type("Clock", (), clock))
    line = serial_transport(SerialPort("COM3", **options), 1)
    line.open()
    return line


@pytest.mark.parametrize(("rts", "on"), [("high", True), ("low", False)])
def test_rts_is_held_until_the_last_byte_has_left(monkeypatch, rts, on):
    adapter = Adapter()
    opened(monkeypatch, adapter, rts=rts, baud=10_000).send(bytes(8))
    idle = f"rts {not on}"
    assert adapter.done == [idle, "open", f"rts {on}", "write", "flush", "0.008 s", idle]


def test_the_system_switches_rts_where_it_can(monkeypatch):
    adapter = Adapter(has_rs485_mode=True)
    opened(monkeypatch, adapter, rts="high").send(bytes(8))
    assert adapter.done == ["rts False", "open", "write"]
    assert adapter.rs485_mode.rts_level_for_tx and not adapter.rs485_mode.rts_level_for_rx


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "another program is using it"),
        ("FileNotFoundError(2, 'The system cannot find it.', None, 2)", "there is no such port"),
    ],
)
def test_what_pyserial_says_on_windows(monkeypatch, error, words):
    with pytest.raises(TransportError, match=f"cannot open the port COM3: {words}"):
        opened(monkeypatch, Adapter(error=f"could not open port 'COM3': {error}"))


@pytest.mark.parametrize("driver", ["modbus-rtu", "cmri", "arduino"])
def test_a_raw_socket_is_a_port(make_lab, tmp_path, driver):
    number = free_port()
    lab = make_lab(rig_data(driver, tmp_path, port=f"socket://localhost:{number}"))
    assert lab.rig.endpoints == (f"127.0.0.1:{number}",)
    lab.control().open_signal()


@contextmanager
def rfc2217_server(behind):
    """pyserial's own server, in front of a raw socket. Yields its port and the line's settings."""
    line = serial.serial_for_url("loop://")
    stopping = threading.Event()

    def work(listener):
        with listener.accept()[0] as client, socket.create_connection(behind) as device:
            manager = rfc2217.PortManager(line, type("Client", (), {"write": client.sendall}))
            while not stopping.is_set():
                for ready in select.select([client, device], [], [], 0.05)[0]:
                    if not (data := ready.recv(4096)):
                        return
                    if ready is client:
                        device.sendall(b"".join(manager.filter(data)))
                    else:
                        client.sendall(b"".join(manager.escape(data)))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=work, args=[listener], daemon=True)
        thread.start()
        yield listener.getsockname()[1], line
        stopping.set()
        thread.join(20)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_an_rfc_2217_server_is_a_port(tmp_path):
    def rig(url):
        return load(rig_data("modbus-rtu", tmp_path, port=url, timeout="9s", baud=19200), tmp_path)

    behind = free_port()
    served = rig(f"socket://127.0.0.1:{behind}")
    wires = Wires(served)
    with serve(served, wires), rfc2217_server(("127.0.0.1", behind)) as (number, line):
        remote = rig(f"rfc2217://127.0.0.1:{number}")
        driver = connect(remote)
        driver.open()
        driver.write({PROCEED: True}, 0)
        wait_until(
            lambda: wires.coils.get(PROCEED), each=lambda: (driver.read(0), driver.write({}, 0))
        )
        driver.close()
        assert line.baudrate == 19200
    with pytest.raises(ServeError, match="write socket://"), serve(remote, wires):
        pass


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"port": "socket://127.0.0.1"}, "Write socket://HOST:PORT"),
        ({"port": "rfc2217://127.0.0.1:70000"}, "Write socket://HOST:PORT"),
        ({"port": "loop://"}, "not the URL of a serial port on the network"),
        ({"port": "socket://127.0.0.1:4001", "rts": "high"}, "RTS cannot be switched"),
    ],
)
def test_a_url_that_cannot_work_is_refused(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        load(rig_data("modbus-rtu", tmp_path, **options), tmp_path)
