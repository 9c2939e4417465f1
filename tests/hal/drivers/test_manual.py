"""The files and commands that the manual shows."""

import re
import subprocess
import typing

import pytest
import yaml
from pydantic import BaseModel

from autocombinator.files import bundled, rig_schema
from hal.rig import DriverName
from tests.hal.drivers.lab import load, rig_data, wait_until
from tests.support import COMMAND, ROOT, cli

RIG_FILE, DRIVERS = ((ROOT / f"docs/{page}.md").read_text() for page in ("rig-file", "drivers"))
WHOLE, *PARTS = re.findall(r"```yaml\n(.*?)```", RIG_FILE + DRIVERS, re.DOTALL)


def test_the_whole_rig_passes_its_check(tmp_path):
    (tmp_path / "rig.yaml").write_text(WHOLE)
    [command] = re.findall(r"^    autocombinator (.*)", RIG_FILE, re.MULTILINE)
    done = cli(*command.split(), cwd=tmp_path)
    assert done.returncode == 0
    assert "box has no watchdog" in done.stdout + done.stderr


@pytest.mark.parametrize("part", PARTS, ids=range(len(PARTS)))
def test_each_part_fits_into_it(part, tmp_path):
    plain = load(yaml.safe_load(WHOLE), tmp_path)
    assert load(yaml.safe_load(WHOLE) | yaml.safe_load(part), tmp_path) != plain


def test_every_key_driver_and_bundled_rig_is_described():
    models = [m for m in vars(rig_schema).values() if isinstance(m, type(BaseModel))]
    words = {key for model in models if model is not BaseModel for key in model.model_fields}
    words |= {*typing.get_args(DriverName), *bundled.names("rigs")}
    assert {
        word for word in words if f"`{word}`" not in RIG_FILE and f"{word}:" not in RIG_FILE
    } == set()


def test_run_and_emulate_throw_a_point_over_every_protocol_at_once(tmp_path):
    """Each channel is on one of several devices, each with its own driver."""
    rigs = {name: rig_data(name, tmp_path, timeout="2s") for name in typing.get_args(DriverName)}
    rigs["modbus-rtu"]["devices"]["box"] |= {"port": "./line-1", "parity": "even"}
    rigs["mqtt"]["devices"]["box"]["timeout"] = "6s"  # It has no repeats.
    data = {"format": 1, "devices": {name: rig["devices"]["box"] for name, rig in rigs.items()}}
    for side in ("inputs", "outputs"):
        data[side] = {}
        for index, channel in enumerate(
            list(rigs["cmri"][side])[: 6 if side == "outputs" else None]
        ):
            name = list(rigs)[(index // 2 + (3 if side == "inputs" else 0)) % len(rigs)]
            data[side][channel] = rigs[name][side][channel] | {"device": name}
    load(data, tmp_path)
    station = bundled.locate("stations", "passing-loop").read_text()
    (tmp_path / "station.yaml").write_text(station + "timers: {release: 100ms, clear: 50ms}\n")

    def start(command, *options):
        with (tmp_path / command).open("w") as output:
            arguments = [*COMMAND, command, "station.yaml", "--rig", "rig.yaml", *options]
            streams = {"stdin": subprocess.PIPE, "stdout": output, "stderr": output}
            return subprocess.Popen(arguments, cwd=tmp_path, text=True, **streams)

    with start("emulate", "--speed", "10") as emulator, start("run") as controller:
        try:
            print("queue M-N-loop", file=controller.stdin, flush=True)
            wait_until(lambda: "D1 shows proceed" in (tmp_path / "emulate").read_text())
            assert "point 2 lies reverse" in (tmp_path / "emulate").read_text()
            for process in (controller, emulator):
                process.terminate()
                process.wait(60)
        finally:
            print((tmp_path / "run").read_text(), (tmp_path / "emulate").read_text())
            controller.kill()
            emulator.kill()
    assert not (tmp_path / "line-1").is_symlink()
