"""`export` as a user meets it, and its pages."""

import re
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest

from autocombinator.files.bundled import locate
from autocombinator.files.station import load_station
from controller.export.listing import ExportError
from controller.export.structured_text import cautions, structured_text
from controller.logic import life_cycles
from hal.channels import Channel
from hal.rig import Address, Watchdog
from testbed import life_cycle_page
from tests.controller.export.stations import odd_yard
from tests.controller.export.traffic import full_rig
from tests.support import ROOT, cli

PAGE = (ROOT / "docs" / "plc.md").read_text(encoding="utf-8")


def test_the_page_shows_what_the_command_prints_and_it_needs_no_solver():
    (command,) = re.findall(r"^    autocombinator (export .*) > \S+$", PAGE, re.M)
    script = (
        "import sys; sys.modules['pysat'] = None; import autocombinator.__main__ as m; m.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *shlex.split(command)], capture_output=True, text=True
    )
    assert done.returncode == 0 and done.stderr.startswith("Warning: A motor is needed to close D1")
    printed = {" ".join(line.split()) for line in done.stdout.splitlines()}
    shown = "".join(re.findall(r"```iecst\n(.*?)```", PAGE, re.S)).splitlines()
    assert len(shown) > 10 and {" ".join(line.split()) for line in shown} <= printed


def test_the_page_numbers_every_state():
    for table in (life_cycles.ROUTE, life_cycles.POINT):
        states = ", ".join(f"{number} {state}" for number, state in enumerate(table.states))
        assert f"| a {table.name} | {states} |" in PAGE


def test_a_table_that_leaves_out_a_section_is_exported_only_on_demand():
    refused = cli("export", "faulty-table")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--allow-unsafe" in refused.stderr and "diamond" in refused.stderr
    allowed = cli("export", "faulty-table", "--allow-unsafe")
    assert allowed.returncode == 0
    assert "WARNING. UNSAFE" in allowed.stdout and "UNSAFE" in allowed.stderr


def test_a_point_with_one_coil_is_refused(tmp_path):
    rig = tmp_path / "rig.yaml"
    text = re.sub(r"  1\.normal: .*coil.*\n", "", locate("rigs", "passing-loop").read_text())
    rig.write_text(text + "drives: {each: {1: one-coil}}\n")
    done = cli("export", "passing-loop", "--rig", rig)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"{rig}: One coil cannot work point 1 from a PLC")


def rewired(station, inputs=(), outputs=()):
    """The first channels are moved to these addresses."""
    rig = full_rig(station)
    return replace(
        rig,
        devices={**rig.devices, "far": replace(rig.devices["box"], name="far")},
        inputs={**rig.inputs, **dict(zip(rig.inputs, inputs, strict=False))},
        outputs={**rig.outputs, **dict(zip(rig.outputs, outputs, strict=False))},
    )


def test_each_area_of_each_device_follows_the_one_before():
    station = load_station("passing-loop")
    inputs = {
        Address("far", "input", 1): "%IX3.1",
        Address("box", "coil", 1): "%IX2.1",
        Address("box", "holding_register", 1, bit=3): "%IW4",
        Address("box", "input_register", 2, bit=15): "%IW2",
    }
    outputs = {
        Address("far", "coil", 9): "%QX3.1",
        Address("far", "holding_register", 5, 0): "%QW5",
    }
    text = structured_text(station, rewired(station, inputs, outputs))
    rows = {words: at for at, words in re.findall(r"^\(\*   (%\S+) .*: (.*) \*\)", text, re.M)}
    assert rows.items() >= {
        *((str(address), at) for address, at in (inputs | outputs).items()),
        ("box input 13", "%IX1.5"),
        ("box coil 9", "%QX1.1"),
        ("TRUE while I/O module box works", "%IX4.0"),
        ("TRUE while I/O module far works", "%IX4.1"),
    }


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        (Address("box", "input", 8192), "box input 8192 would lie at %IX1024"),
        (Address("box", "input", 8191), "the health inputs would lie at %IX1024"),
        (Address("box", "input_register", 1024, 0), "would lie at %IW1024"),
    ],
)
def test_an_address_beyond_the_plc_is_refused(address, cause):
    station = load_station("passing-loop")
    with pytest.raises(ExportError, match=cause):
        structured_text(station, rewired(station, [address]))


def rig_with_health(tmp_path, place):
    rig = tmp_path / "rig.yaml"
    text = locate("rigs", "passing-loop").read_text()
    rig.write_text(text.replace("timeout: 200ms", f"timeout: 200ms, plc_health: {place}"))
    return rig


def test_the_rig_file_may_place_the_health_input(tmp_path):
    done = cli("export", "passing-loop", "--rig", rig_with_health(tmp_path, "{input: 14}"))
    assert "healthy_box AT %IX1.6 : BOOL;" in done.stdout and "%IX2.0" not in done.stdout


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("{input: 13}", "used twice: by input D2.proceed and by the health input"),
        ("{pin: 5}", ":10: The health input cannot be at pin"),
        ("{}", ":10: The health input has no address"),
    ],
)
def test_a_health_input_needs_an_address_of_its_own(tmp_path, place, cause):
    done = cli("export", "passing-loop", "--rig", rig_with_health(tmp_path, place))
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr


def test_a_health_input_that_is_not_placed_follows_those_that_are():
    station = load_station("passing-loop")
    rig = rewired(station, outputs=[Address("far", "coil", 0)])
    far = replace(rig.devices["far"], plc_health=Address("far", "input", 2))
    text = structured_text(station, replace(rig, devices={**rig.devices, "far": far}))
    assert "healthy_far AT %IX2.2 " in text and "healthy_box AT %IX3.0 " in text


@pytest.mark.parametrize(
    ("inputs", "outputs", "taken"),
    [
        ([Address("box", "input", 791)], [Address("box", "coil", 1200)], None),
        ([Address("box", "input", 799)], [], "%IX100.0"),
        ([Address("box", "input", 1199)], [], "%IX149.7"),
        ([Address("box", "input_register", 499, 0)], [], "%IW499"),
        ([], [Address("box", "coil", 800)], "%QX100.0"),
    ],
)
def test_an_address_among_the_slave_devices_is_warned_of(inputs, outputs, taken):
    station = load_station("passing-loop")
    said = " ".join(cautions(station, rewired(station, inputs, outputs)))
    assert re.findall(r"keeps (.*) for its slave devices", said) == ([taken] if taken else [])


def test_what_is_unsafe_on_a_plc_is_said():
    station = odd_yard()
    rig = full_rig(station)
    proceed = Channel("A", "proceed")
    rig = replace(
        rig,
        devices={"box": replace(rig.devices["box"], watchdog=Watchdog(1))},
        outputs={**rig.outputs, proceed: replace(rig.outputs[proceed], invert=True)},
        drives=replace(rig.drives, lamps={"A", "B"}),
    )
    subjects = ("point 1 is only assumed", "close C:", "A.proceed would", "watchdog of box")
    assert all(s in said for s, said in zip(subjects, cautions(station, rig), strict=True))


def test_the_page_of_life_cycles_is_current():
    page = (ROOT / "docs" / "life-cycles.md").read_text(encoding="utf-8")
    assert page == life_cycle_page.page(), (
        "run: python -m testbed.life_cycle_page > docs/life-cycles.md"
    )
    for table in (life_cycles.ROUTE, life_cycles.POINT):
        for number, row in enumerate(table.rows, 1):
            assert f" --> {row.target}: {number} " in page and row.words in page
