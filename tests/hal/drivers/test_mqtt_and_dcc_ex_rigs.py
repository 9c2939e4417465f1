"""Their rig files, and the commands that take those."""

import re
import subprocess

import pytest
import yaml

from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.rig import load_rig
from controller.export.listing import ExportError
from controller.export.structured_text import structured_text
from controller.runtime.terminals import wiring_of
from hal.rig_warnings import warnings
from tests.hal.drivers.lab import load, rig_data, station, wait_until
from tests.support import COMMAND, ROOT, cli, free_port, need_tool


def changed(driver, folder, part, name, entry):
    data = rig_data(driver, folder)
    entry = yaml.load(entry, yaml.BaseLoader)
    data[part][name] = (data[part][name] if part == "devices" else {"device": "box"}) | entry
    return data


PROCEED, MAIN, BOX = ("outputs", "D1.proceed"), ("inputs", "main.clear"), ("devices", "box")


@pytest.mark.parametrize(
    ("driver", "place", "entry", "says"),
    [
        ("mqtt", PROCEED, "{topic: a}", "Nothing would confirm output D1.proceed"),
        ("mqtt", PROCEED, "{topic: a, payload: GO}", "Nothing would confirm output D1.proceed"),
        ("mqtt", PROCEED, "{topic: a, state: a}", "echo would confirm it"),
        ("mqtt", PROCEED, "{topic: a, state: D1.stop/state}", "D1.stop/state is used twice"),
        ("mqtt", PROCEED, "{topic: D2.proceed/set, state: b}", "used twice"),
        ("mqtt", PROCEED, "{topic: a, state: b, payload: GO}", "needs one for each position"),
        ("mqtt", PROCEED, "{topic: a, state: b, value: 1}", "cannot have value"),
        ("mqtt", PROCEED, "{coil: 1}", "outputs take topic"),
        ("mqtt", MAIN, "{topic: D1.stop/set}", "echo would be believed"),
        ("mqtt", MAIN, "{topic: D1.stop/state}", "The state of an output is no contact"),
        ("mqtt", MAIN, "{topic: loop.clear}", "used twice"),
        ("mqtt", MAIN, "{topic: a, poll: D1.stop/set}", "used twice"),
        ("mqtt", MAIN, "{topic: a/#}", "is not one topic"),
        ("mqtt", MAIN, "{topic: a, payload_on: OFF}", "both on and off"),
        ("mqtt", BOX, "{password: s3cret}", "password"),
        ("mqtt", BOX, "{user: a, password_env: s3cret}", "Keep the password itself out"),
        ("mqtt", BOX, "{password_env: A}", "no user"),
        ("mqtt", BOX, "{ca_file: a}", "TLS is off"),
        ("modbus-tcp", PROCEED, "{coil: 30, state: a}", "Only a topic can have state"),
        ("dcc-ex", MAIN, "{turnout: 1}", "memory of a turnout is no proof"),
        ("dcc-ex", MAIN, "{vpin: 2}", "used twice"),
        ("dcc-ex", PROCEED, "{accessory: 1}", "The value of box accessory 1 is missing"),
        ("dcc-ex", PROCEED, "{extended: 1, value: 32}", "from 0 to 31"),
        ("dcc-ex", PROCEED, "{extended: 1, value: 2}", "needs one for each position"),
        ("dcc-ex", PROCEED, "{vpin: 50, value: 1}", "takes no value"),
        ("dcc-ex", BOX, "{port: 2560}", "Give a host"),
        ("dcc-ex", BOX, "{host: a}", "is not a port of the host"),
    ],
)
def test_a_mistake_is_explained(tmp_path, driver, place, entry, says):
    with pytest.raises(InputError) as caught:
        load(changed(driver, tmp_path, *place, entry), tmp_path)
    assert says in str(caught.value)
    assert "s3cret" not in str(caught.value)


def test_a_watchdog_that_nothing_would_feed_is_refused(tmp_path):
    data = yaml.safe_load(bundled.locate("rigs", "mqtt-jmri").read_text())
    data["devices"]["node"]["watchdog"] = {"timeout": "1s"}
    with pytest.raises(InputError, match="Nothing would feed"):
        load(data, tmp_path)
    data["devices"]["node"]["watchdog"]["heartbeat"] = {"topic": "a", "state": "b"}
    assert load(data, tmp_path).devices["node"].watchdog.heartbeat.topic.state == "b"


def warned(rig):
    return " ".join(warnings(rig, wiring_of(station())))


def test_what_check_says_of_a_stock_node_goes_with_its_cause(tmp_path):
    text = warned(load(rig_data("mqtt", tmp_path), tmp_path))
    assert all(words in text for words in ("no watchdog", "With no tick", "no password"))
    good = "{tick: t, user: a, password_env: B, watchdog: {timeout: 1s}}"
    assert warned(load(changed("mqtt", tmp_path, *BOX, good), tmp_path)) == ""
    assert "not its last command" in warned(load_rig("mqtt-jmri", station()))


def test_what_check_says_of_a_command_station(tmp_path):
    data = changed("dcc-ex", tmp_path, *MAIN, "{vpin: 50, invert: true}")
    for value, name in enumerate(("D1.stop", "D1.proceed")):
        data["outputs"][name] = {"device": "box", "extended": 1, "value": value}
    text = warned(load(data, tmp_path))
    for words in ("`autocombinator watchdog`", "main.clear would then read", "that D1 has closed"):
        assert words in text


def test_two_stations_on_one_broker_do_not_hold_each_other_up(tmp_path):
    data = rig_data("mqtt", tmp_path)
    first = load(data, tmp_path)
    for entry in data["outputs"].values():
        entry["topic"] = f"other/{entry['topic']}"
    assert set(load(data, tmp_path).endpoints).isdisjoint(first.endpoints)


@pytest.mark.parametrize(("rig", "device"), [("mqtt", "node"), ("dcc-ex", "dcc")])
def test_the_export_refuses_them_by_name(rig, device):
    with pytest.raises(ExportError) as caught:
        structured_text(station(), load_rig(rig, station()))
    assert f"the {rig} module {device}" in caught.value.faults[0][0]


@pytest.mark.parametrize(("page", "rig"), [("mqtt", "mqtt"), ("dcc-ex", "dcc-ex")])
def test_the_parts_in_the_manual_fit_into_the_bundled_rig(tmp_path, page, rig):
    text = (ROOT / f"docs/{page}.md").read_text()
    parts = [part for part in re.findall(r"```yaml\n(.*?)```", text, re.S) if "lambda" not in part]
    whole = yaml.safe_load(bundled.locate("rigs", rig).read_text())
    assert parts
    for part in map(yaml.safe_load, parts):
        merged = {key: whole[key] | each for key, each in part.items() if key != "scan"}
        assert load(whole | merged, tmp_path) != load(whole, tmp_path)


@pytest.mark.slow
def test_the_watchdog_command():
    done = cli("watchdog", "passing-loop", "--rig", "dcc-ex")
    assert (done.returncode, "ATTIMEOUT" in done.stdout) == (0, True)
    done = cli("watchdog", "passing-loop", "--rig", "mqtt")
    assert (done.returncode, "No module of this rig takes" in done.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("rig", ["mqtt-jmri", "dcc-ex"])
def test_a_bundled_rig_is_emulated_watched_and_commissioned(tmp_path, rig):
    need_tool("mosquitto")
    data, port = yaml.safe_load(bundled.locate("rigs", rig).read_text()), free_port()
    for box in data["devices"].values():
        box |= {"host": "127.0.0.1", "port": port, "timeout": "6s"}
        box |= {"watchdog": {"timeout": "20s"}} if "watchdog" in box else {}
    load(data, tmp_path)
    files = ["passing-loop", "--rig", "rig.yaml"]
    log = tmp_path / "log"
    with (
        log.open("w") as output,
        subprocess.Popen(
            [*COMMAND, "emulate", *files, "--speed", "10"],
            cwd=tmp_path,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
        ) as emulator,
    ):
        try:
            wait_until(lambda: "being emulated" in log.read_text())
            seen = cli("io", *files, "--once", cwd=tmp_path)
            assert re.search(r"1.normal +ON.*\n.*1.reverse +off", seen.stdout), seen
            done = cli("commission", *files, "--yes", "--only", "1", "--only", "D1", cwd=tmp_path)
            assert done.returncode == 0, done
            assert "point 1 lies reverse" in log.read_text()
            assert "D1 shows proceed" in log.read_text()
        finally:
            emulator.terminate()
