"""`draft`, and the page on the ways of wiring."""

import re
import shlex
from dataclasses import replace

import pytest
import yaml

from autocombinator.drafting.draft import Draft
from autocombinator.drafting.modules import MODULES
from autocombinator.drafting.needs import Choices
from autocombinator.files import bundled
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.drives.fittings import fittings_of, unlit_crossings
from controller.runtime.controller import Controller
from testbed.memory_driver import MemoryDriver
from tests.cases.wired import load
from tests.support import CASES, ROOT, cli

WIRING, WAYS = (
    (ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("wiring-a-rig", "wirings")
)


def drafted(folder, station, module, choices):
    draft = Draft(station, module, choices, emulated=False)
    (folder / "rig.yaml").write_text(draft.rig_file(), "utf-8")
    return load_rig(folder / "rig.yaml", station), list(draft.wiring_list())


@pytest.mark.parametrize("kind", MODULES)
def test_each_kind_of_module_takes_a_large_station(tmp_path, kind):
    assert f"`{kind}`" in WIRING
    module, station = MODULES[kind], load_station("junction")
    if not module.fixed:
        module = replace(module, inputs=16, outputs=16 if module.pooled else 8)
    rig, lines = drafted(tmp_path, station, module, Choices("held", "lamps", desk=True))
    heartbeats = [b.watchdog.heartbeat for b in rig.devices.values() if b.watchdog]
    wires = [*rig.inputs.values(), *rig.outputs.values(), *filter(None, heartbeats)]
    assert len(lines) == 1 + len(wires) and len(rig.devices) > 1
    for at in wires:
        place = re.escape(at.topic.name) if at.topic else at.number
        assert any(re.match(rf"{at.device} .* {at.area} {place} ", line) for line in lines)
    for name in rig.devices:
        part = rig.only([name])
        assert len(part.outputs) <= module.outputs
        assert len(part.inputs) + module.pooled * len(part.outputs) <= module.inputs
    for name in (*station.plan.devices, *station.plan.signals):
        assert len({at.device for c, at in rig.outputs.items() if c.element == name}) == 1


@pytest.mark.parametrize(
    ("name", "points", "signals"),
    list(
        zip(
            [*bundled.names("stations"), CASES / "home-layout" / "station.yaml"],
            ["until-proved", "pulse", "held", "one-coil"] * 4,
            ["lamps", "relay", "motors", "pulse"] * 4,
            strict=False,
        )
    ),
)
def test_a_controller_starts_on_the_draft_of_any_station(tmp_path, name, points, signals):
    station = load_station(name)
    rig, _ = drafted(tmp_path, station, MODULES["modbus-tcp"], Choices(points, signals, desk=False))
    numbers = [at.number for at in rig.outputs.values()]
    assert numbers == list(range(len(numbers)))
    driver = MemoryDriver(rig.inputs, rig.outputs)
    Controller(station, driver, drives=rig.drives).scan(0)
    assert driver.coils.keys() == rig.outputs.keys() - rig.one_coil


@pytest.mark.parametrize("signals", ["lamps", "relay", "motors", "pulse"])
def test_a_draft_can_have_call_on_aspects_and_has_road_lights(tmp_path, signals):
    station = load_station("branch-terminus")
    choices = Choices("held", signals, desk=False, call_on=True)
    rig, _ = drafted(tmp_path, station, MODULES["modbus-tcp"], choices)
    Controller(station, MemoryDriver(rig.inputs, rig.outputs), drives=rig.drives).scan(0)
    assert ("H", "call-on") in rig.outputs
    assert not list(unlit_crossings(station, rig.output_channels))
    assert "barrier.lights is not wired" in next(unlit_crossings(station, ()))


def test_odd_names_stay_names(tmp_path):
    text = (CASES / "push-buttons" / "station.yaml").read_text()
    text = text.replace("  H:", "  'H: #\"ö\" [1], {x}':").replace("  P:", "  '- no':")
    (tmp_path / "station.yaml").write_text(text, "utf-8")
    station = load_station(tmp_path / "station.yaml")
    rig, _ = drafted(
        tmp_path, station, MODULES["modbus-tcp"], Choices("pulse", "motors", desk=True)
    )
    assert {(name, "proceed") for name in station.plan.signals} <= rig.outputs.keys()


@pytest.mark.slow
def test_the_command_prints_what_the_manual_shows_and_overwrites_nothing(tmp_path):
    first = (ROOT / "docs/first-station.md").read_text("utf-8")
    halt = re.search(r"```yaml\n(format: 1\nname: Halt.*?)```", first, re.DOTALL)[1]
    (tmp_path / "station.yaml").write_text(halt, "utf-8")
    drafts = re.findall(r"autocombinator (draft .*)\n[^`]*```text\n([^`]*)", WIRING)
    assert len(drafts) == 2
    for command, shown in drafts:
        done = cli(*shlex.split(command), cwd=tmp_path)
        assert done.returncode == 0 and done.stdout.startswith(shown)
    written = (tmp_path / "rig.yaml").read_text()
    again = cli("draft", "junction", cwd=tmp_path)
    assert (again.returncode, again.stdout) == (2, "") and "left alone" in again.stderr
    assert (tmp_path / "rig.yaml").read_text() == written


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--module cmri-smini --points one-coil", "One coil of a C/MRI node"),
        ("--module adam", "Choose from"),
        ("--module adam-6060 --inputs 8", "is fixed"),
        ("--outputs 1", "needs 2 outputs on one module"),
        ("nowhere/rig.yaml", "cannot be written"),
    ],
)
def test_a_draft_that_cannot_be_leaves_no_file(tmp_path, options, words):
    done = cli("draft", "passing-loop", *options.split(), cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("part", re.findall(r"```yaml\n(.*?)```", WAYS, re.DOTALL))
def test_each_way_of_wiring_in_the_manual_fits_into_a_plain_rig(tmp_path, part):
    changes = yaml.load(part, yaml.BaseLoader)
    outputs = {"H.caution": {"device": "box", "coil": 6}}
    _, plain = load("aspect-of-two-lamps", tmp_path, outputs=outputs)
    changes["outputs"] = outputs | changes.get("outputs", {})
    if "platform.enter" in part:
        changes["inputs"]["platform.clear"] = None
    assert load("aspect-of-two-lamps", tmp_path, **changes)[1] != plain


def test_the_coupled_points_in_the_manual_share_their_relays(tmp_path):
    shown = yaml.load(re.search(r"```text\n(outputs:.*?)```", WAYS, re.DOTALL)[1], yaml.BaseLoader)
    _, rig = load("crossover-one-output", tmp_path, **shown)
    first, second = (rig.output_channels[name, "reverse"][0].wire for name in ("1a", "1b"))
    assert first == second


def test_the_manual_names_every_button_and_lamp():
    for channels in fittings_of(load_station("junction")):
        for word in {re.sub("^lies-.*", "lies-POSITION", each.position) for each in channels}:
            assert re.search(rf"[`.]{word}`", WAYS), word
