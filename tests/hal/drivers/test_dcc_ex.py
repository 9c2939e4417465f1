"""What only a DCC-EX command station has: decoders, track power, and a script for a watchdog."""

import pytest

from hal.channels import TRACK_POWER
from hal.dcc_ex_script import Script
from hal.drivers.dcc_ex import ID
from tests.hal.drivers.lab import PROCEED, STOP_LAMP, channel, load, rig_data, wait_until

slow = pytest.mark.slow


@pytest.fixture
def data(tmp_path):
    return rig_data("dcc-ex", tmp_path, timeout="200ms", watchdog={"timeout": "600ms"})


def on_decoders(data):
    for name, place in {
        "1.normal": {"accessory": 7, "value": 0},
        "1.reverse": {"accessory": 7, "value": 1},
        "2.normal": {"turnout": 7, "value": 0},
        "2.reverse": {"turnout": 7, "value": 1},
        "D1.stop": {"extended": 7, "value": 0},
        "D1.proceed": {"extended": 7, "value": 3},
        "power": {"power": "main"},
    }.items():
        data["outputs"][name] = {"device": "box", **place}
    data["inputs"]["main.clear"] = {"device": "box", "sensor": 3}
    return data


@slow
def test_decoders_and_power_until_the_watchdog_trips(make_lab, data):
    lab = make_lab(on_decoders(data)).control()
    # The first stop went out before the track had power.
    lab.until(lambda: lab.wires.coils[STOP_LAMP])
    lab.open_signal()
    assert lab.wires.coils[TRACK_POWER]
    assert lab.board.values == {("extended", 7): 3}
    lab.driver.close()
    wait_until(lambda: not lab.wires.coils[TRACK_POWER])
    assert lab.board.values == {("extended", 7): 0}


@slow
def test_a_value_is_sent_when_it_goes_on_and_nothing_when_it_goes_off(make_lab, data):
    lab = make_lab(on_decoders(data)).connect()
    lab.until_working()
    lab.scan({TRACK_POWER: True})
    lab.until(lambda: lab.delivered.get(TRACK_POWER))
    lab.deliver({"1.reverse": True, "2.reverse": True})
    lab.deliver({"1.reverse": False, "2.reverse": False, "1.normal": False})
    assert lab.board.values == {("accessory", 7): 1, ("turnout", 7): 1}


@slow
def test_a_proceed_that_comes_after_a_trip_lights_nothing_even_when_it_is_armed_again(
    make_lab, data
):
    lab = make_lab(data).control().open_signal()
    lab.driver.close()
    wait_until(lambda: not lab.wires.coils[PROCEED])
    with lab.lock:
        openings = lab.wires.openings()
        assert lab.board.obey(["Z", str(ID + lab.rig.outputs[PROCEED].number), "1"]) != ["X"]
    lab.control().until_working()
    assert lab.wires.openings() == openings


@slow
def test_a_trip_is_noticed(make_lab, data):
    lab = make_lab(data).control().open_signal()
    with lab.lock:
        lab.board.trip()
    lab.until_trouble("its watchdog has tripped")


@slow
@pytest.mark.parametrize("script", ["none", "another"])
def test_without_its_own_script_the_link_stays_down(make_lab, data, script):
    data["outputs"]["power"] = {"device": "box", "power": "main"}
    lab = make_lab(data)
    if script == "none":
        lab.board.script = None
    else:
        lab.board.script.armed += 2
    lab.control().until_trouble("its watchdog script is missing")
    lab.until(lambda: lab.wires.coils[STOP_LAMP])
    assert lab.troubles["box"] and not lab.wires.coils[TRACK_POWER]


@slow
def test_a_sensor_that_is_on_the_pin_already_is_used_and_left_alone(make_lab, data):
    lab = make_lab(data)
    pin = lab.rig.inputs[channel("main.clear")].number
    lab.board.sensors[5] = pin
    lab.connect().until_working()
    assert [number for number, at in lab.board.sensors.items() if at == pin] == [5]
    assert lab.inputs[channel("main.clear")] is True


@slow
def test_a_restart_is_seen_with_only_stored_sensors_and_no_output(make_lab, data):
    for number, name in enumerate(data["inputs"]):
        data["inputs"][name] = {"device": "box", "sensor": number}
    lab = make_lab(data).connect()
    lab.until_working()
    with lab.lock:
        lab.board.restart()
    lab.until_trouble("has restarted")


def test_the_script_spares_stop_lamps_and_is_for_one_wiring_only(data, tmp_path):
    plain = Script(load(data, tmp_path), "box")
    assert "IF(10006) SET(6) ELSE RESET(6) ENDIF ELSE RESET(6)" in plain.text()
    assert "(8)" not in plain.text()
    data["outputs"]["D1.proceed"]["invert"] = True
    inverted = Script(load(data, tmp_path), "box")
    assert "IF(10006) RESET(6) ELSE SET(6) ENDIF ELSE SET(6)" in inverted.text()
    assert inverted.armed != plain.armed
    text = Script(load(on_decoders(data), tmp_path), "box").text()
    assert text.index("IFTIMEOUT") < text.index("ASPECT(7, 0)") < text.index("POWEROFF")
