"""The emulated boxes take nothing that is not theirs, and hide no error."""

import socket

import pytest

from hal.rig import SerialPort
from simulators.boxes import ServeError, ports, serve
from tests.hal.drivers.lab import PROCEED, Wires, device, load, rig_data, wait_until


def serving(data, folder, **options):
    rig = load(data, folder)
    return serve(rig, Wires(rig), **options)


@pytest.mark.parametrize("host", ["192.0.2.10", "plc.example"])
def test_only_loopback_is_served(host, tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "create_server", None)  # Whatever happens, nothing is opened.
    data = rig_data("modbus-tcp", tmp_path, host=host)
    with pytest.raises(ServeError, match=r"host: 127\.0\.0\.1"), serving(data, tmp_path):
        pass


def test_the_place_of_a_real_device_is_refused_even_while_it_is_unplugged():
    with pytest.raises(ServeError, match="a place for real hardware"):
        ports.check(SerialPort("/dev/serial/by-id/YOUR-ADAPTER"))


def test_a_busy_port_is_named_and_nothing_is_left_behind(tmp_path):
    data = rig_data("arduino", tmp_path)
    data["devices"]["second"] = device("modbus-tcp", tmp_path)
    data["inputs"]["loop.clear"] = {"device": "second", "input": 0}
    port = data["devices"]["second"]["port"]
    with (
        socket.create_server(("127.0.0.1", port)),
        pytest.raises(ServeError, match=f"{port}: address already in use"),
        serving(data, tmp_path),
    ):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["rig.yaml"]


def test_no_file_and_no_link_of_the_user_is_replaced(tmp_path):
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "link").symlink_to(tmp_path / "unplugged")
    for name in ("notes", "link"):
        data = rig_data("arduino", tmp_path, port=str(tmp_path / name))
        with pytest.raises(ServeError, match="exists already"), serving(data, tmp_path):
            pass
    assert (tmp_path / "notes").read_text() == "mine"
    assert (tmp_path / "link").readlink() == tmp_path / "unplugged"


def test_the_port_of_another_emulator_is_not_taken_but_that_of_a_dead_one_is(tmp_path):
    port = tmp_path / "line"
    data = rig_data("arduino", tmp_path, port=str(port))
    with serving(data, tmp_path):
        terminal = port.readlink()
        with pytest.raises(ServeError, match="exists already"), serving(data, tmp_path):
            pass
    assert not port.is_symlink()
    port.symlink_to(terminal.with_name("999999"))
    with serving(data, tmp_path):
        assert port.exists()


def test_an_error_in_the_field_stops_it_and_is_raised(tmp_path):
    def step(now):
        assert now < 0.05, "the field broke"

    with (
        pytest.raises(AssertionError, match="the field broke"),
        serving(rig_data("modbus-tcp", tmp_path), tmp_path, each_step=step) as server,
    ):
        assert server.wait(20)


def test_a_field_that_has_lost_its_link_silences_the_boxes(make_lab, tmp_path):
    lab = make_lab(rig_data("modbus-tcp", tmp_path)).connect()
    lab.until_working()
    with lab.lock:
        lab.wires.cut()
    lab.until_trouble("no reply")
    with lab.lock:
        lab.wires.mend()
    lab.until_working()


def test_an_inverted_output_is_on_until_it_is_written_as_the_warning_says(make_lab, tmp_path):
    data = rig_data("modbus-tcp", tmp_path)
    data["outputs"]["D1.proceed"]["invert"] = True
    lab = make_lab(data)
    wait_until(lambda: lab.wires.coils.get(PROCEED))
    lab.control().until(lambda: not lab.wires.coils[PROCEED])
