"""The tutorial and the exercises, done as a reader would, and the commands of the guides."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from autocombinator.files.scenario import load_scenario
from autocombinator.files.station import load_station
from simulators.bench import Bench
from simulators.scenario.player import play
from tests.autocombinator.jmri.panels import passing_loop
from tests.autocombinator.test_commands import APP
from tests.simulators.test_emulate import started
from tests.support import ROOT

PAGES = {
    name: (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    for name in ("first-station", "exercises", "answers", "editor", "jmri", "panel", "working")
}
EXERCISES, ANSWERS = PAGES["exercises"], " ".join(PAGES["answers"].split())
SHOWN = {
    command: printed
    for page in PAGES.values()
    for command, printed in re.findall(r"^\$ autocombinator (.*)\n((?:[^$`].*\n)*)", page, re.M)
}
SERVING = [command for command in SHOWN if command.startswith(("run", "edit"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def save(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def typed(command, status=0):
    """Runs a command of the manual, which must print whatever the manual shows under it."""
    command, _, file = (shown := command).partition(" > ")
    result = CliRunner().invoke(APP, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == status, result.output
    if file:
        save(file, result.stdout)
    printed = " ".join(result.output.split())
    for line in SHOWN.get(shown, "").splitlines():
        assert " ".join(line.removesuffix("...").split()) in printed
    return result.stdout


def played(station, text):
    """The failures, and when each thing was said."""
    station = load_station(station)
    scenario = load_scenario(save("played.yaml", text), station)
    bench, lines = Bench(station, period=scenario.period), []
    bench.follow(lambda line: lines.append((bench.now, str(line))))
    failures = play(scenario, bench, lambda line: lines.append((bench.now, str(line))))
    return failures, lambda words: [time for time, line in lines if words in line]


@pytest.fixture(autouse=True)
def _readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("halt.yaml", blocks("first-station", "yaml")[0])
    for page in PAGES.values():
        for found in re.findall(r"Save this as\s`(.*?)`:\s+```yaml\n(.*?)```", page, re.DOTALL):
            save(*found)
    Path("my-layout.xml").write_bytes(bytes(passing_loop()))


def test_exercise_1():
    failures, when = played(
        "passing-loop",
        """
format: 1
steps:
  - do: [send from M, send from N]
  - until: [train T1 is at D1, train T2 is at D2]
  - request: set cross-a-from-M
  - expect: [point 2 is locked, point 2 is not reverse, signal D1 is stop]
  - {request: set cross-a-from-N, refused: cross-a-from-M}
  - until: route cross-a-from-M is free
  - request: set cross-a-from-N
  - until: route cross-a-from-N is free
  - request: set cross-a-leave
  - until: [no trains, section east is clear, section west is clear]
  - do: send from M
  - request: set M-N-main
  - until: signal D1 is proceed
  - request: cancel M-N-main
  - wait: 29s
  - {request: set M-N-loop, refused: M-N-main}
  - wait: 2s
  - request: set M-N-loop
""",
    )
    assert failures == []
    assert when("point 2 lies reverse")[0] < when("D1 shows proceed")[0]
    assert len(when("takes the hand signal")) == 2
    assert "30 s after the disc has closed" in ANSWERS
    assert re.search(r"In the frame +16 +10 +4 +2\n", typed("locking passing-loop"))
    assert re.search("Ten are useful. Four are dangerous.* Two are useless", ANSWERS)


def mended():
    (sections,) = re.findall(r"Its sections should be `(.*?)`", ANSWERS)
    return blocks("exercises", "yaml")[0].replace("[1, loop]", sections)


def test_exercise_2_shows_the_table_of_its_file():
    rows = re.findall(r"^\| (\S+) \| (\d) (\w+) \| (.*) \|$", EXERCISES, re.M)
    routes = re.findall(r"(\S+): {from.*{(\d): (\w+)}, sections: \[(.*)\]", EXERCISES)
    assert rows == routes and len(rows) == 4
    (omission,) = load_station("valley.yaml").omissions
    assert "A-C runs over section bridge" in str(omission)


@pytest.mark.slow
def test_exercise_2():
    assert "collides with train Goods on bridge" in typed("prove valley.yaml", 1)
    assert "collides" in typed("simulate valley.yaml valley-no-collision.yaml", 1)
    assert "Proved safe" in typed(f"prove {save('mended.yaml', mended())}")


def test_exercise_3():
    faults = blocks("exercises", "yaml")[1]
    assert not re.search("expect|until|refused", faults), "these would give the answers away"
    failures, when = played("passing-loop", faults)
    jam_mended, contact_back, disc_mended = when("mended")
    first, second = when("D1 shows proceed")
    assert failures == []
    assert when("did not reach reverse in 8 s")[0] < when("M-N-loop free")[0] < jam_mended < first
    assert when("D1 shows stop")[0] < contact_back + 1 and second > contact_back + 60
    assert disc_mended < when("D1 shows stop")[1] < when("D2 shows proceed")[0]


def test_a_stuck_disc_lets_a_second_train_in():
    (failure,), when = played("passing-loop", blocks("answers", "yaml")[0])
    assert "collides" in failure and "wrong-side failure" in failure
    assert when("D1 is not proved at stop")


def test_exercise_4():
    answer = blocks("answers", "yaml")[1]
    scene = next(text for text in blocks("exercises", "text") if text.startswith("place"))
    assert all(f"- {line}\n" in answer for line in scene.splitlines())
    failures, when = played("branch-terminus", answer)
    assert failures == []
    assert when("H shows call-on") and when("train Coaches leaves at Branch")
    _, leaving = when("barrier is down")
    assert when("barrier is up")[0] < when("set G5-S")[0] < when("set P Branch")[0] < leaving


@pytest.mark.slow
def test_exercise_5():
    def without(*changes):
        text = mended()
        for change in changes:
            text = text.replace(change.replace(", section: none", ""), change)
        return save("changed.yaml", text)

    west, bridge = re.findall(r"\w+: {length: \d+, section: none}", ANSWERS)
    assert blocks("exercises", "text")[-1] in typed(f"prove {without(west, bridge)}", 1)
    for one in west, bridge:
        assert "Proved safe" in typed(f"prove {without(one)}")


def test_the_first_lesson_plays():
    assert "as expected" in typed("simulate halt.yaml arrival.yaml")


def test_the_simulators_examples():
    page = (ROOT / "docs" / "simulator.md").read_text("utf-8")
    (command,) = re.findall(r"`autocombinator (.*?)`", page)
    assert "as expected" in typed(command)
    lines = re.findall(r"^send .*|(?<=`)(?:fault|mend|force) [a-z0-9. ]+(?=`)", page, re.M)
    bench = Bench(load_station("passing-loop"))
    assert len(lines) == 5
    for line in lines:
        if line.startswith("mend"):
            bench.instruct("fault jammed 2")
        assert bench.instruct(line).accepted, line


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_commands_that_end_by_themselves(page):
    commands = re.findall(r"^\$ autocombinator (.*)", PAGES[page], re.M)
    assert commands
    for command in commands:
        if command not in (*SERVING, "prove valley.yaml"):
            typed(command)


@pytest.mark.slow
@pytest.mark.parametrize("command", SERVING)
def test_the_commands_that_serve_a_page(command):
    if "station.yaml" in command:
        typed("import my-layout.xml > station.yaml")
    if "no-collision" in command:
        typed("prove valley.yaml", 1)
    arguments = re.sub(r" --listen \S+", "", command).split()
    quiet = [] if arguments[0] == "run" else ["--no-browser"]
    with started(*arguments, *quiet, "--listen", "127.0.0.1:0") as program:
        program.wait_for(": http://127.0.0.1:")
