"""`io` and `commission` as processes, against an emulated Modbus TCP box."""

import os
import re
import shlex
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from autocombinator import Signalbox
from autocombinator.files.rig import load_rig
from autocombinator.rig_lock import RigHeld, hold
from autocombinator.terminal.watch import watch
from hal.channels import Channel
from hal.drivers import connect
from simulators.boxes import serve
from simulators.railway.railway import Railway
from tests.controller.runtime.journal.signal_box import STATION_TEXT, passing_loop
from tests.support import COMMAND, ROOT, cli, free_port

FILES = ["station.yaml", "--rig", "rig.yaml"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals or a pseudo-terminal")


class Lab(Railway):
    def __init__(self, folder, edit=("", "")):
        text = (ROOT / "config/rigs/passing-loop.yaml").read_text(encoding="utf-8")
        text = text.replace("5020", str(free_port())).replace("200ms", "3s").replace(*edit)
        (folder / "rig.yaml").write_text(text, encoding="utf-8")
        (folder / "station.yaml").write_text(STATION_TEXT + "timers: {clear: 20ms}\n")
        self.folder = folder
        self.rig = load_rig(folder / "rig.yaml", passing_loop())
        super().__init__(passing_loop(), inputs=self.rig.inputs, outputs=self.rig.outputs)
        self.ever_on = set()

    def write(self, changes, now):
        self.ever_on |= {str(channel) for channel, on in changes.items() if on}
        super().write(changes, now)

    @property
    def on(self):
        return {str(channel) for channel in self.outputs if self.lineside.is_on(channel)}

    @contextmanager
    def started(self, *words, stdin=subprocess.PIPE):
        pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([*COMMAND, *words], cwd=self.folder, text=True, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    with serve(lab.rig, lab, speed=15) as lab.server:
        yield lab


def read_until(stream, wanted):
    text = ""
    while wanted not in text:
        character = stream.read(1)
        assert character, text
        text += character
    return text


def shown(page, command):
    """The command that the manual shows, as arguments."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return shlex.split(re.search(rf"^ *autocombinator ({command} .*)", text, re.MULTILINE)[1])


@posix
def test_io_follows_the_wires_beside_a_controller_and_writes_nothing(lab):
    with hold(lab.rig.endpoints), lab.started(*shown("wiring-a-rig.md", "io")) as io:
        table = read_until(io.stdout, "loop.hand")
        assert re.search(r"input +main.clear +ON +box input 6", table)
        assert re.search(r"output +D1.proceed +off +box coil 4", table)
        with lab.server.lock:
            lab.lineside.force(Channel("main", "clear"), False)
        assert re.search(r"main.clear +off", read_until(io.stdout, "box input 6"))
        io.send_signal(signal.SIGINT)
        assert io.wait(60) == 0
    assert lab.ever_on == set()


def test_io_leaves_the_outputs_as_it_finds_them(lab, capsys):
    driver = connect(lab.rig)
    driver.open()
    while not lab.on:
        driver.read(0)
        driver.write({Channel("D1", "proceed"): True}, 0)
        time.sleep(0.02)
    driver.close()
    assert watch(lab.rig, once=True)
    assert re.search(r"output +D1.proceed +ON", capsys.readouterr().out)
    assert lab.on == {"D1.proceed"}


def test_io_names_a_silent_device(tmp_path, capsys):
    assert not watch(Lab(tmp_path).rig, once=True)
    table = capsys.readouterr().out
    assert re.search(r"module +box +FAILED +modbus-tcp 127.0.0.1:\d+: \w", table)
    assert re.search(r"input +main.clear +\?", table)


@pytest.mark.parametrize(
    "edit", [("modbus-tcp", "modbus-rtu-tcp"), ("unit: 1,", "unit: 1, watchdog: {timeout: 1s},")]
)
def test_io_keeps_off_a_held_device_that_it_could_disturb(tmp_path, edit):
    rig = Lab(tmp_path, edit).rig
    with hold(rig.endpoints), pytest.raises(RigHeld):
        watch(rig, once=True)


@pytest.mark.parametrize("words", [["commission", "--yes"], ["run", "--journal", "second"]])
def test_a_held_rig_is_not_driven(lab, words):
    with hold(lab.rig.endpoints):
        result = cli(*words, *FILES, cwd=lab.folder, input="quit\n")
    assert result.returncode == 2
    assert "is held by another autocombinator" in result.stderr
    assert lab.ever_on == set()


def test_commission_works_only_what_is_agreed(lab):
    result = cli(
        *shown("wiring-a-rig.md", "commission"), cwd=lab.folder, input="n\nwhat\nY\nn\nn\n"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "point 1: not tested\npoint 2: ok; reverse in " in result.stdout
    # A signal that is not seen at stop, as when a reading comes late, is driven there unasked.
    worked = lab.ever_on - {"D1.stop", "D2.stop"}
    assert (worked, lab.on) == ({"2.normal", "2.reverse"}, set())


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGQUIT", "SIGTSTP"])
@pytest.mark.slow
def test_commission_stopped_at_a_question_closes_the_signal(lab, name):
    ours, theirs = os.openpty()
    with lab.started("commission", *FILES, "--only", "D1", stdin=theirs) as process:
        read_until(process.stderr, "with no route set? [y/n/q]")
        os.write(ours, b"y\n")
        read_until(process.stderr, "Is it at proceed?")
        assert lab.position("D1") == "proceed"
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == 1
        assert "Stopped early" in process.stdout.read()
    os.close(ours)
    os.close(theirs)
    assert (lab.position("D1"), lab.on) == ("stop", set())


def test_io_counts_the_repeats(lab, capsys):
    board = lab.server.boards["box"]
    answer, refusals = board.answer, [b"\x81\x06"]
    board.answer = lambda r: refusals.pop() if refusals and r[0] == 1 else answer(r)
    assert watch(lab.rig, once=True)
    assert re.search(r"module +box +ok +modbus-tcp \S+ \(1 repeat\)", capsys.readouterr().out)


@pytest.mark.slow
def test_status_counts_the_repeats_as_the_manual_shows(lab):
    page = (ROOT / "docs/drivers.md").read_text(encoding="utf-8")
    line, count = re.search(r"^(links: .*\((\d+) repeats\))$", page, re.MULTILINE).groups()
    board = lab.server.boards["box"]
    answer, refusals = board.answer, []
    board.answer = lambda r: refusals.pop() if refusals and r[0] == 2 else answer(r)
    with Signalbox(lab.folder / "station.yaml", lab.folder / "rig.yaml") as box:
        for repeats in range(int(count)):
            box.wait_until(lambda state: state["sections"]["main"]["state"] == "clear", 60)
            refusals.append(b"\x82\x06")
            box.wait_until(lambda state, n=repeats: state["repeats"].get("box", 0) > n, 60)
        assert line in box.request("status").text.splitlines()
