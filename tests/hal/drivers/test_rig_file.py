"""Reading a rig file: what it means, what is refused, and what is warned of."""

import codecs
import ipaddress
from contextlib import suppress

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.runtime.terminals import wiring_of
from hal.channels import Channel
from hal.drives import Drive, Drives
from hal.rig import Address, Socket
from hal.rig_warnings import warnings
from tests.hal.drivers.lab import PROCEED, load, rig_data, station

TEXT = bundled.locate("rigs", "passing-loop").read_text()
BOX = "{driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 1, timeout: 200ms}"
D1 = "D1.proceed: {device: box, coil: 4}"


@pytest.fixture
def read(tmp_path):
    def read(text, of=None):
        path = tmp_path / "rig.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_rig(path, of or station())

    return read


def test_the_bundled_rig():
    rig = load_rig("passing-loop", station())
    assert (rig.scan, rig.drives, rig.endpoints) == (0.02, Drives(), ("127.0.0.1:5020",))
    assert (rig.devices["box"].unit, rig.devices["box"].timeout) == (1, 0.2)
    assert rig.outputs[PROCEED] == Address("box", "coil", 4)
    assert str(rig.inputs[Channel("main", "clear")]) == "box input 6"


@pytest.mark.parametrize("name", sorted(set(bundled.names("rigs")) - {"passing-loop"}))
def test_an_example_is_valid_names_nothing_real_and_says_that_it_is_untried(name):
    for box in load_rig(name, station()).devices.values():
        if isinstance(box.link, Socket):
            assert ipaddress.ip_address(box.link.host) in ipaddress.ip_network("192.0.2.0/24")
        else:
            assert "YOUR-" in box.link.path
    assert "has not been tried on the real hardware" in bundled.locate("rigs", name).read_text()


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", " \r\n"),
        (TEXT + "# Aiguille à gauche\n").encode("cp1252"),
        TEXT.replace("device:", "Device:").replace("modbus-tcp", "Modbus-TCP"),
        TEXT.replace(".normal", ".Normal").replace(".clear:", " . CLEAR :"),
        TEXT.replace("coil: 9", "coil: 0x09").replace("input: 10", "input: 010"),
        TEXT.replace("20ms", "0,02"),
    ],
    ids=range(8),
)
def test_as_people_save_it(read, saved):
    assert read(saved) == read(TEXT)


REFUSED = [
    (D1, "D1.procede: {device: box, coil: 4}", "no output 'D1.procede'. Did you mean D1.proceed?"),
    (D1, "d1.proceed: {device: box, coil: 4}", "Did you mean D1.proceed?"),
    (D1, "D1.proceed: {device: bax, coil: 4}", "no module 'bax'. Did you mean box?"),
    (D1, "D1.proceed: {device: box, coil: 3}", "coil 3 is used twice: by output D1.proceed and by"),
    (D1, "D1.proceed: {device: box, coils: 4}", "Did you mean coil?"),
    (D1, "D1.proceed: {device: box, input: 40}", "outputs take coil or holding_register"),
    (D1, "D1.proceed: {device: box}", "Output D1.proceed has no address"),
    (D1, "D1.proceed: {device: box, coil: 65536}", "from 0 to 65535"),
    (D1, "D1.proceed: {device: box, coil: 4.5}", "a whole number"),
    (D1, "D1.proceed: {device: box, coil: 4, bit: 1}", "Only a register has bits"),
    (D1, "D1.proceed: {device: box, holding_register: 4}", "Give bit: 0 to 15"),
    (D1, "D1.proceed: {device: box, coil: 4, invert: maybe}", "true or false"),
    ("D1.stop:    {device: box, coil: 6}", "D1.PROCEED: {device: box, coil: 6}", "given twice"),
    ("main.hand: ", "west.hand: ", "no output 'west.hand'"),
    (
        "{device: box, input: 0}",
        "{device: box, coil: 0}",
        "by input 1.normal and by output 1.normal",
    ),
    ("scan: 20ms", "scan: 20", "write 20ms for milliseconds"),
    ("modbus-tcp", "modbus-tpc", "Did you mean modbus-tcp?"),
    ("127.0.0.1,", "'127.0.0.1:502',", "The port has a key of its own"),
    (
        "modbus-tcp, host: 127.0.0.1, port: 5020, unit: 1",
        "modbus-rtu, port: x, unit: 0",
        "broadcast",
    ),
    ("200ms}", "200ms, watchdog: {timeout: 50ms}}", "would trip between scans"),
    ("200ms}", "200ms, watchdog: {timeout: 1s, feed: [{coil: 20, value: 2}]}}", "only be 0 or 1"),
    ("200ms}", "200ms, watchdog: {timeout: 1s, feed: [{value: 2}]}}", "needs one address"),
    ("200ms}", "200ms, readback: yes}", "auto, none or an offset"),
    ("scan: 20ms", "drives: {each: {D3: lamps}}", "no point, device or signal 'D3'"),
    ("scan: 20ms", "drives: {each: {D1: held}}", "D1 is a signal"),
    ("scan: 20ms", "drives: {each: {1: lamps}}", "1 is not a signal"),
    ("scan: 20ms", "drives: {each: {1: helt}}", "Did you mean held?"),
    ("scan: 20ms", "drives: {each: {1: {drive: held, pulse: 1s}}}", "has a pulse, but"),
]


@pytest.mark.parametrize(("old", "new", "words"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_mistake_is_one_problem_at_its_line(read, old, new, words):
    with pytest.raises(InputError) as caught:
        read(TEXT.replace(old, new, 1))
    [problem] = caught.value.problems
    assert words in str(problem)
    assert problem.line == TEXT[: TEXT.index(old)].count("\n") + 1


@pytest.mark.parametrize(
    ("new", "words"),
    [
        (f"{BOX}\n  twin: {BOX.replace('127.0.0.1', 'localhost')}", "are the same module"),
        (f"{BOX}\n  rtu: {BOX.replace('-tcp', '-rtu-tcp')}", "is set up otherwise"),
        (f"{BOX[:-1]}, watchdog: {{timeout: 1s, heartbeat: {{coil: 4}}}}}}", "by the heartbeat"),
        (f"{BOX[:-1]}, watchdog: {{timeout: 1s, feed: [{{coil: 4, value: 1}}]}}}}", "the watchdog"),
        (f"{BOX[:-1]}, readback: 4}}", "by the readback of output 1.normal"),
        (f"{BOX}\n  n: {{driver: cmri, port: x, board: cpnode}}", "Give input_bytes"),
        (f"{BOX}\n  spare: {BOX.replace('5020', '5021')}", "No input or output is on spare"),
        (f"{BOX}\n  n: {{driver: cmri, port: x, watchdog: {{timeout: 1s}}}}", "no watchdog of its"),
        (
            f"{BOX}\n  a: {{driver: arduino, port: x}}\n  b: {{driver: arduino, port: ./x}}",
            "own port",
        ),
    ],
    ids=range(9),
)
def test_devices_that_cannot_work_so(read, new, words):
    with pytest.raises(InputError, match=words):
        read(TEXT.replace(BOX, new))


def test_all_that_is_missing_is_named_together(tmp_path):
    data = rig_data("cmri", tmp_path)
    del data["outputs"]["2.reverse"], data["outputs"]["D2.proceed"]
    del data["inputs"]["1.normal"], data["inputs"]["loop.clear"]
    data["inputs"]["east.clear"]["input"] = 24
    with pytest.raises(InputError) as caught:
        load(data, tmp_path)
    assert [problem.cause for problem in caught.value.problems] == [
        "The output 2.reverse is missing",
        "The output D2.proceed is missing",
        "The inputs 1.normal and loop.clear are missing",
        "There is no box input 24",
    ]


def test_names_with_dots_and_what_has_no_contacts(read, tmp_path):
    plain = yaml.load(bundled.locate("stations", "passing-loop").read_text(), yaml.BaseLoader)
    plain["points"]["2"] = {"proved": "false", "section": "none"}
    plain["tracks"]["main"]["section"] = "1.10"
    path = tmp_path / "station.yaml"
    path.write_text(yaml.safe_dump(plain))
    changed, text = load_station(path), TEXT.replace("main.clear", "1.10.clear")
    with pytest.raises(InputError) as caught:
        read(text, changed)
    advice = [problem.advice.rpartition(": ")[2] for problem in caught.value.problems]
    assert advice == ["false", "false", "none"]

    lines = [line for line in text.splitlines() if not ("input:" in line and " 2." in line)]
    assert read("\n".join(lines), changed).inputs[Channel("1.10", "clear")].number == 6


def test_drives(tmp_path):
    data = rig_data("modbus-tcp", tmp_path)
    each = {"2": "one-coil", "D2": "motors", "1": {"drive": "pulse", "pulse": "80ms"}}
    data["drives"] |= {"points": "held", "at_once": 1, "spacing": "100ms", "each": each}
    with pytest.raises(InputError, match="one-coil, but it has 2 outputs"):
        load(data, tmp_path)
    del data["outputs"]["2.normal"]
    devices = {"1": Drive("pulse", 0.08), "2": Drive("one-coil")}
    assert load(data, tmp_path).drives == Drives(Drive("held"), devices, {"D1"}, 1, 0.1)


def test_one_coil_is_refused_where_every_frame_would_write_it(tmp_path):
    data = rig_data("cmri", tmp_path)
    data["drives"]["each"] = {"2": "one-coil"}
    del data["outputs"]["2.normal"]
    with pytest.raises(InputError, match="starting the controller could throw it"):
        load(data, tmp_path)


@pytest.mark.parametrize("name", ["junction", "terminus", "through-station"])
def test_every_aspect_but_the_one_at_rest_needs_an_output(read, name):
    big = load_station(name)
    wiring = wiring_of(big)
    motors = [f"{device}.{p}" for device, positions in wiring.devices.items() for p in positions]
    outputs = motors + [f"{s}.{a}" for s, aspects in wiring.signals.items() for a in aspects[1:]]
    inputs = [m for m in motors if m.rpartition(".")[0] not in wiring.unproved]
    inputs += [f"{section}.clear" for section in wiring.sections]
    data = {"format": 1, "devices": {"box": yaml.safe_load(BOX)}}
    data["inputs"] = {name: {"device": "box", "input": n} for n, name in enumerate(inputs)}
    data["outputs"] = {name: {"device": "box", "coil": n} for n, name in enumerate(outputs)}
    lamps = {signal for signal, aspects in wiring.signals.items() if len(aspects) > 2}
    assert read(yaml.safe_dump(data), big).drives.lamps == lamps
    del data["outputs"][outputs[-1]]
    with pytest.raises(InputError, match=f"{outputs[-1]} is missing"):
        read(yaml.safe_dump(data), big)


def test_warnings(tmp_path):
    def warned(data):
        return "\n".join(warnings(load(data, tmp_path), wiring_of(station())))

    data = rig_data("modbus-tcp", tmp_path)
    assert "box has no watchdog" in warned(data)
    data["devices"]["box"]["watchdog"] = {"timeout": "1s"}
    data["outputs"]["D1.stop"]["invert"] = True  # A red lamp that lights when all else fails.
    assert warned(data) == ""

    data["outputs"]["D1.proceed"]["invert"] = True
    data["drives"] = {"each": {"2": "one-coil"}}
    data["devices"]["other"] = data["devices"]["box"] | {"unit": 2}
    data["outputs"]["1.normal"]["device"] = "other"
    del data["outputs"]["2.normal"]
    text = warned(data)
    assert "A motor is needed to close D1," in text
    assert "both positions of 2: a power cut or a watchdog throws" in text
    assert "D1.proceed and D1.stop would then open a signal" in text
    assert "The outputs of 1 are spread" in text
    assert "no checksum" in warned(rig_data("cmri", tmp_path))
    assert warned(rig_data("arduino", tmp_path)) == ""


WORDS = st.sampled_from(
    ["", "[]", "{}", "[[1]]", "{a: b}", "-1", "0", "1e999", "0x", "box", "1.", "."]
)


def test_any_bytes_and_any_value_give_only_clear_errors(read):
    text = bundled.locate("rigs", "wago-750").read_text() + "drives: {each: {1: held}, at_once: 1}"
    places = [n + 2 for n in range(len(text)) if text.startswith(": ", n)]

    @given(st.sampled_from(places), WORDS | st.text(max_size=6), st.binary(max_size=60))
    def check(start, value, raw):
        end = min(n for n in (*(text.find(mark, start) for mark in ",}\n"), len(text)) if n >= 0)
        for content in (raw, text[:start] + value + text[end:]):
            with suppress(InputError):
                assert read(content).scan > 0

    check()
