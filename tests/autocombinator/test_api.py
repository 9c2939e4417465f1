"""The public Python interface."""

import re

import pytest

from autocombinator import Emulation, InputError, Signalbox, Simulation
from tests.controller.runtime.rigs import quick_station, rig_on_a_free_port
from tests.support import ROOT


def test_a_simulation_runs_a_train_through():
    loop = Simulation("passing-loop")
    loop.instruct("send from M")
    assert loop.request("set M-N-loop").accepted
    loop.wait_until(lambda state: state["sections"]["loop"]["state"] == "occupied")
    assert loop.state()["devices"]["2"]["locked_by"] == ("M-N-loop",)
    loop.wait(200)
    assert (loop.state()["routes"]["M-N-loop"]["state"], loop.accidents()) == ("free", [])
    with pytest.raises(TimeoutError):
        loop.wait_until(lambda state: state["alarms"], timeout=1)


def test_a_simulation_plays_a_scenario():
    assert Simulation("passing-loop").play("passing-loop") == []


def test_bad_input_raises():
    with pytest.raises(InputError, match="Did you mean passing-loop"):
        Simulation("pasing-loop")
    with pytest.raises(InputError, match="Did you mean M-N-loop"):
        Simulation("passing-loop").request("set M-N-lop")


def test_a_signalbox_works_a_rig_and_leaves_it_safe(tmp_path):
    station_file, rig_file = quick_station(tmp_path), rig_on_a_free_port(tmp_path)
    with Emulation(station_file, rig_file) as field:
        with pytest.raises(InputError), Emulation(station_file, rig_file):
            pytest.fail("its port is taken")
        with pytest.raises(KeyError), Signalbox(station_file, rig_file) as box:
            box.wait_until(lambda state: state["waiting"] is None, timeout=60)
            assert box.request("set M-N-loop").accepted
            box.wait_until(lambda state: state["signals"]["D1"]["detected"] == "proceed", 60)
            with pytest.raises(InputError), Signalbox(station_file, rig_file):
                pytest.fail("two controllers must not drive one rig")
            raise KeyError("a mistake in the user's script")
        field.instruct("place on loop")
        with Signalbox(station_file, rig_file) as box:
            assert box.state()["routes"]["M-N-loop"]["state"] == "held"
            box.wait_until(lambda state: state["sections"]["loop"]["state"] == "occupied", 60)
            assert box.state()["signals"]["D1"]["detected"] == "stop"
        assert field.accidents() == []


@pytest.mark.slow
def test_the_manuals_rehearsal_lets_a_train_through(tmp_path):
    page = (ROOT / "docs" / "python-api.md").read_text("utf-8")
    script = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)[1:]), script)
    # An emulation runs in real time, so the tracks are short.
    station = quick_station(tmp_path)
    station.write_text(re.sub(r"length: \d+", "length: 120", station.read_text()))
    assert script["rehearse"](station, rig_on_a_free_port(tmp_path)) == []
