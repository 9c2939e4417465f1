"""The guides to a rig, followed step by step as their reader would."""

import configparser
import json
import os
import re
import shlex
import signal
import subprocess
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.hal.drivers.lab import wait_until
from tests.support import COMMAND, ROOT, cli, free_port, need_tool

pytestmark = pytest.mark.slow
GUIDE, MQTT, FIRST = (
    (ROOT / f"docs/{page}.md").read_text("utf-8")
    for page in ("wiring-a-rig", "mqtt", "first-station")
)
QUICK = "timers: {release: 100ms, clear: 50ms}\n"


def commands(page):
    return list(map(shlex.split, re.findall(r"^    autocombinator (.*)", page, re.MULTILINE)))


def edit(file, pattern, replacement):
    file.write_text(re.sub(pattern, replacement, file.read_text()))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    halt = re.search(r"```yaml\n(format: 1\nname: Halt.*?)```", FIRST, re.DOTALL)[1]
    (tmp_path / "station.yaml").write_text(halt + QUICK, "utf-8")
    return tmp_path


@contextmanager
def terminal(folder, words, ready):
    """A running command. What it prints goes to a file that is named after it."""
    log = folder / words[0]
    with log.open("w") as output:
        streams = {"stdin": subprocess.PIPE, "stdout": output, "stderr": output}
        with subprocess.Popen([*COMMAND, *words], cwd=folder, text=True, **streams) as process:
            try:
                wait_until(lambda: ready in log.read_text(), ready)
                yield process
            finally:
                print(log.read_text())
                process.kill()


def test_the_trial_goes_as_the_guide_says(folder):
    draft, emulate, run, *_ = commands(GUIDE)
    assert cli(*draft, cwd=folder).returncode == 0
    edit(folder / "trial.yaml", "5020", str(free_port()))
    edit(folder / "trial.yaml", "200ms", "1s")
    steps = re.findall(r"\d\. In the (\w+) terminal, type `(.*?)`.*?says\s+`(.*?)`", GUIDE, re.S)
    assert len(steps) == 4
    with (
        terminal(folder, emulate, "is being emulated") as first,
        terminal(folder, run, "is running") as second,
    ):
        said = (folder / "run").read_text
        assert "has no watchdog" in said()
        for which, line, answer in steps:
            seen = len(said())
            print(line, file=(first if which == "first" else second).stdin, flush=True)
            wait_until(lambda answer=answer, seen=seen: answer in said()[seen:], answer)
        for process in (second, first):
            print("quit", file=process.stdin, flush=True)
            assert process.wait(60) == 0


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_the_real_rig_is_checked_watched_commissioned_and_run_on_an_emulated_arduino(folder):
    draft, check, io, commission, run = commands(GUIDE)[3:]
    assert cli(*draft, cwd=folder).returncode == 0
    edit(folder / "rig.yaml", "port: .*", "port: ./arduino\n    startup: 0\n    timeout: 2s")
    edit(folder / "rig.yaml", "timeout: 1s", "timeout: 20s")
    edit(folder / "station.yaml", "timers: {", "timers: {throw: 4s, ")
    assert "No errors, no warnings" in cli(*check, cwd=folder).stdout
    with terminal(folder, ["emulate", *run[1:], "--speed", "10"], "is being emulated") as field:
        assert "box: arduino at ./arduino\n" in (folder / "emulate").read_text()
        shown = re.search(r"```text\n(input .*?)```", GUIDE, re.DOTALL)[1]
        assert shown in cli(*io, "--once", cwd=folder).stdout

        print("force 1.reverse false", file=field.stdin, flush=True)
        wait_until(lambda: "1.reverse reads false" in (folder / "emulate").read_text())
        shown = re.search(r"```text\n(point 1: FAULT.*?)```", GUIDE, re.DOTALL)[1]
        tested = cli(*commission, "--only", "1", cwd=folder, input="y\n")
        assert tested.returncode == 1 and f"\n{shown}Done: " in tested.stdout
        print("unforce", file=field.stdin, flush=True)

        with terminal(folder, run, "is running") as controller:
            print("queue H-P2", file=controller.stdin, flush=True)
            wait_until(lambda: "H shows proceed" in (folder / "emulate").read_text())


@contextmanager
def service(folder, unit):
    """As systemd starts it: no terminal, no input, little environment, and a session of its own."""
    program, *words = shlex.split(unit["ExecStart"].replace(":8080", ":0"))
    assert program.startswith("/") and program.endswith("/bin/autocombinator")
    kept = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    with (
        (folder / "messages").open("w") as output,
        subprocess.Popen(
            [*COMMAND, *words],
            cwd=folder,
            env=kept | {"HOME": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as process,
    ):
        try:
            yield process
        finally:
            print((folder / "messages").read_text())
            process.kill()


def on_the_panel(folder, request):
    said = (folder / "messages").read_text
    wait_until(lambda: re.search(r"Panel: \S+\n", said()), "the panel")
    address = re.search(r"Panel: (http://[\d.:]+)", said())[1]
    body = json.dumps({"command": request}).encode()
    with build_opener(ProxyHandler({})).open(f"{address}/api/commands", body, 60) as answer:
        return json.load(answer)["text"]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_the_systemd_unit_starts_comes_back_after_a_crash_and_stops(folder):
    file = configparser.ConfigParser()
    file.read_string(re.search(r"```ini\n(.*?)```", GUIDE, re.DOTALL)[1])
    unit, field = file["Service"], (folder / "emulate").read_text
    with service(folder, unit) as no_rig:
        assert no_rig.wait(60) == int(unit["RestartPreventExitStatus"])

    assert cli("draft", "station.yaml", "--emulated", cwd=folder).returncode == 0
    edit(folder / "rig.yaml", "5020", str(free_port()))
    edit(folder / "rig.yaml", "200ms", "3s")
    with terminal(folder, ["emulate", "station.yaml", "--rig", "rig.yaml"], "is being emulated"):
        with service(folder, unit) as crashing:
            on_the_panel(folder, "queue H-P1")
            wait_until(lambda: "H shows proceed" in field())
            crashing.kill()
        with service(folder, unit) as restarted:
            assert "H-P1 held" in on_the_panel(folder, "status")
            on_the_panel(folder, "release H-P1")
            on_the_panel(folder, "queue H-P1")
            wait_until(lambda: field().count("H shows proceed") == 2)
            os.killpg(restarted.pid, signal.SIGTERM)
            assert restarted.wait(int(unit["TimeoutStopSec"])) == 0
        wait_until(lambda: re.findall(r"H shows (\w+)", field())[-1] == "stop")


def test_the_mqtt_trial_connects(folder):
    need_tool("mosquitto")
    draft, emulate, run = commands(MQTT)
    assert cli(*draft, cwd=folder).returncode == 0
    edit(folder / "rig.yaml", r"port: \d+", f"port: {free_port()}")
    with (
        terminal(folder, emulate, "is being emulated") as emulator,
        terminal(folder, run, "is running") as controller,
    ):
        print("send from M", file=emulator.stdin, flush=True)
        wait_until(lambda: "section west is occupied" in (folder / "run").read_text())
        for process in (controller, emulator):
            process.terminate()
            process.wait(60)
