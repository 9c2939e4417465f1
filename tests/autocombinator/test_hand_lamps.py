"""A lamp for each end of a track, with or without the track's own, through every command."""

import os
import re
import subprocess
from contextlib import contextmanager

import pytest
import yaml

from autocombinator.files.bundled import locate
from tests.autocombinator.panel.serving import eventually
from tests.simulators.test_emulate import started
from tests.support import COMMAND, ROOT, cli, free_port

CASE = ROOT / "tests/cases/hand-signal-no-direction/station.yaml"


@pytest.fixture(params=["hand-a hand-b", "hand hand-a hand-b"])
def lamps(request):
    return {f"main.{lamp}": 8 + number for number, lamp in enumerate(request.param.split())}


@pytest.fixture
def files(tmp_path, lamps):
    """The arguments that name the station and its rig."""
    # With a new journal nothing may be set for the release time, and that passes in real time.
    text = CASE.read_text(encoding="utf-8") + "timers: {release: 1s, clear: 200ms}\n"
    (tmp_path / "station.yaml").write_text(text, encoding="utf-8")
    rig = yaml.safe_load(locate("rigs", "passing-loop").read_text(encoding="utf-8"))
    rig["devices"]["box"] |= {"port": free_port(), "timeout": "3s"}
    rig["outputs"] = {name: at for name, at in rig["outputs"].items() if "hand" not in name}
    rig["outputs"] |= {name: {"device": "box", "coil": coil} for name, coil in lamps.items()}
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump(rig), encoding="utf-8")
    return tmp_path / "station.yaml", "--rig", tmp_path / "rig.yaml"


@contextmanager
def emulated(files):
    with started("emulate", *files, "--speed", 20) as field:
        field.wait_for("is being emulated")
        yield field


def lit(files):
    table = cli("io", *files, "--once")
    assert table.returncode == 0, table.stderr
    return set(re.findall(r"output (\S+\.hand\S*) +ON", table.stdout))


def test_check_takes_them_and_refuses_an_end_that_no_group_opens(files, lamps):
    done = cli("check", *files)
    assert done.returncode == 0 and f"{8 + len(lamps)} outputs" in done.stdout
    rig = files[-1]
    rig.write_text(rig.read_text("utf-8").replace("main.hand-b", "loop.hand-b"), "utf-8")
    refused = cli("check", *files)
    assert refused.returncode == 2 and "no output 'loop.hand-b'" in refused.stderr


def test_export_gives_each_its_own_output(files, lamps):
    text = cli("export", *files).stdout
    for lamp, coil in lamps.items():
        name = re.sub(r"\W", "_", lamp)
        assert f"out_{name} AT %QX1.{coil - 8} : BOOL;" in text
        assert re.search(rf"out_{name} := p\d+\.feed_{name};", text)
    assert ("out_main_hand AT" in text) == ("main.hand" in lamps)


@pytest.mark.slow
def test_a_train_takes_only_the_lamp_of_the_end_that_it_faces(tmp_path, files):
    with emulated(files) as field, started("run", *files, "--journal", tmp_path / "j") as box:
        field.type("place Up on main facing b")
        box.wait_for("section main is occupied")
        box.type("queue main-west")
        assert eventually(lambda: lit(files)) == {"main.hand-a"}
        box.type("cancel main-west")
        box.wait_for("main-west (from main) free")
        assert "moves off" not in "".join(field.said)

        field.type("halt Up")
        field.wait_for("Up is told to stop")
        box.type("set main-east")
        assert eventually(lambda: lit(files)) == {"main.hand-b"}
        field.type("go Up")
        field.wait_for("Up takes the hand signal", "Up leaves at N")
        box.wait_for("main-east (from main) free")
        assert lit(files) == set()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="it asks about lamps only at a terminal")
@pytest.mark.slow
def test_commission_lights_each_alone_and_names_the_one_that_fails(files, lamps):
    keyboard, terminal = os.openpty()
    command = [*COMMAND, "commission", *map(str, files), "--only", "main"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with emulated(files), subprocess.Popen(command, stdin=terminal, text=True, **pipes) as process:

        def question():
            text = ""
            while not text.endswith("[y/n/q] "):
                text += (letter := process.stderr.read(1))
                assert letter, text
            return text

        try:
            assert "Test section main?" in question()
            os.write(keyboard, b"n\n")
            assert "Light the hand signal on main?" in question()
            os.write(keyboard, b"y\n")
            for lamp in lamps:
                end = lamp.partition("-")[2]
                assert (f"at the end {end}" if end else "Is it lit?") in question()
                assert lit(files) == {lamp}
                os.write(keyboard, b"n\n" if end == "b" else b"y\n")
            report, _ = process.communicate(timeout=60)
            assert process.returncode == 1
            assert re.findall(r"output (\S+) .* does not light it", report) == ["main.hand-b"]
            assert lit(files) == set()
        finally:
            process.kill()
            os.close(keyboard)
            os.close(terminal)
