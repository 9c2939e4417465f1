"""Every command that the manual mentions is well formed, and those with no other test are run."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer
import yaml

from autocombinator.files import bundled
from simulators.boxes.broker import LocalBroker
from tests.autocombinator.test_commands import APP, run
from tests.simulators.test_emulate import started
from tests.support import ROOT, need_tool
from tests.test_manual import PAGES as BY_PATH

PAGES = {path.stem: text for path, text in BY_PATH.items()}
COMMAND = re.compile(
    r"^(?:\$ | {4,}|)autocombinator ([a-z-][^#>\n]*)|`autocombinator ([^`>]*)", re.MULTILINE
)


def commands(page):
    return [shlex.split(alone or inline) for alone, inline in COMMAND.findall(PAGES[page])]


def shown(page, *start):
    return next(words for words in commands(page) if tuple(words[: len(start)]) == start)


def on_a_free_port(words):
    return [re.sub(r"^127.0.0.1:8080$", "127.0.0.1:0", word) for word in words]


def shell(script):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | {"PATH": path, "no_proxy": "127.0.0.1"}
    done = subprocess.run(["sh", "-ec", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def _readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("BROWSER", "true")


@pytest.mark.parametrize("page", sorted(PAGES))
def test_each_command_exists_and_has_those_options(page):
    root = typer.main.get_command(APP)
    for words in commands(page):
        command = root
        while words and hasattr(command, "commands") and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= flags | {"--help"}


def test_the_sketch_is_written_where_the_page_says():
    (path,) = run(*shown("drivers", "sketch")).stdout.split()
    assert f"`{Path(path).as_posix()}`" in PAGES["drivers"] and Path(path).is_file()


def test_the_watchdog_script_uses_the_sequences_that_the_page_names():
    first, second = re.findall(r"SEQUENCE\((\d+)\)", run(*shown("dcc-ex", "watchdog")).stdout)
    assert f"sequences {first} and {second}" in PAGES["dcc-ex"]


@pytest.mark.parametrize("page", ["station-file", "rig-file", "scenario-file"])
def test_the_schemas_are_printed(page):
    assert "format" in json.loads(run(*shown(page, "schema")).stdout)["properties"]


def test_the_extras_that_are_named_exist():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    named = set(re.findall(r'(?:`|"\.)\[([a-z]+)\][`"]', "".join(PAGES.values())))
    assert {"all"} <= named <= project["optional-dependencies"].keys()


def test_the_line_block_example_is_part_of_the_bundled_station():
    part = yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGES["line-block"], re.DOTALL)[1])
    whole = yaml.safe_load(bundled.locate("stations", "aston").read_text("utf-8"))
    assert part["name"] == whole["name"] and part["ends"].items() <= whole["ends"].items()


def test_make_has_the_targets_of_the_readme():
    """Without running them: one is this very test, and .ci/run makes the environment."""
    targets = re.findall(r"^make (\S+)", PAGES["README"], re.MULTILINE)
    planned = shell(shlex.join([need_tool("make"), "--dry-run", "-C", str(ROOT), *targets]))
    assert "autocombinator demo" in planned and "pytest" in planned


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "name"),
    [("README", "demo"), ("README", "edit"), ("README", "run"), ("first-station", "edit")],
)
def test_the_commands_that_serve_a_page(page, name):
    run("init")
    with started(*on_a_free_port(shown(page, name))) as program:
        program.wait_for(": http://127.0.0.1:")


@pytest.mark.slow
def test_the_two_stations_get_a_panel_each():
    need_tool("mosquitto")
    with started(*shown("line-block", "demo")) as program:
        try:
            program.wait_for("Panel of Aston: http://", "Panel of Brook: http://")
        finally:
            program.process.send_signal(signal.SIGTERM)  # It has a broker and controllers to end.
            program.status()


@pytest.mark.slow
def test_a_station_joins_its_broker(monkeypatch):
    need_tool("mosquitto")
    (setting,) = shlex.split(re.search(r"^    export (.*)", PAGES["line-block"], re.MULTILINE)[1])
    monkeypatch.setenv(*setting.split("="))
    with LocalBroker() as broker:
        aston = [w.replace("1883", str(broker.address.port)) for w in shown("line-block", "run")]
        brook = [word.replace("aston", "brook") for word in aston]
        with started(*aston) as first, started(*brook) as second:
            first.type("reset E")
            second.type("reset W")
            first.wait_for("line E: free")


@pytest.mark.slow
def test_curl_gets_the_answers_that_are_shown():
    need_tool("curl")
    calls = re.findall(r"^\$ (curl .*)\n(\{.*\}$)?", PAGES["http-api"], re.MULTILINE)
    assert calls
    with started(*on_a_free_port(shown("http-api", "run"))) as program:
        program.wait_for("Panel: ")
        address = re.search(r"Panel: http://([\d.:]+)", "".join(program.said))[1]
        for call, answer in calls:
            got = shell(call.replace("127.0.0.1:8080", address) + ("" if answer else " --fail"))
            assert got == answer if answer else json.loads(got)


@pytest.mark.slow
def test_abc_finds_the_accident_of_the_faulty_table():
    need_tool("berkeley-abc")
    Path("station.yaml").write_bytes(bundled.locate("stations", "faulty-table").read_bytes())
    script = re.search(r"^autocombinator export .*\nberkeley-abc .*", PAGES["proof"], re.MULTILINE)
    assert "was asserted" in shell(script[0])


@pytest.mark.slow
def test_a_random_station_is_shown_as_a_file():
    (script,) = re.findall(r"`python (\S+)` makes[^`]*`--show SEED`", PAGES["simulator"])
    shell(f"python {shlex.quote(str(ROOT / script))} --show 1 > station.yaml")
    assert "No errors" in run("check", "station.yaml").stdout
