"""Scenarios played for people to watch: their pace, and opening them on the panel."""

import subprocess

import pytest

from autocombinator.files import bundled
from autocombinator.files.scenario import bundled_scenarios, load_scenario, parse_scenario
from autocombinator.files.station import load_station
from autocombinator.lesson import Lesson
from autocombinator.pace import Pace
from autocombinator.panel import limits
from autocombinator.panel.server import serve
from autocombinator.session import open_session
from simulators.bench import Bench
from simulators.scenario.player import play
from tests.autocombinator.panel.serving import eventually, scanning
from tests.autocombinator.panel.test_api import Client, panel, patient  # noqa: F401
from tests.support import COMMAND, cli

LOOP = load_station("passing-loop")
CRASH = """
format: 1
scan: 10ms
steps:
  - say: First.
  - say: Second, at the same moment.
  - request: set M-N-main
  - until: signal D1 is proceed
  - restart: true
  - say: Third.
  - scans: 2
  - expect: route M-N-main is free
"""


def test_a_line_stays_long_enough_to_be_read_and_no_scan_runs_meanwhile():
    bench = Bench(LOOP)
    lesson = Lesson(parse_scenario(CRASH, "crash.yaml", LOOP), bench, Pace(), lambda _: None)
    assert [lesson.advance(now) for now in (0, 0.1, 0.2)] == [False] * 3
    assert lesson.narration.text == "First."
    assert lesson.advance(1) and lesson.line == 2


@pytest.mark.parametrize("name", ["jammed-point", "approach-locking"])
def test_a_lesson_taken_line_by_line_tells_what_simulate_tells(name):
    assert name in bundled_scenarios(LOOP)
    scenario, wanted, told = load_scenario(name, LOOP), [], []
    assert not play(scenario, Bench(LOOP), wanted.append)
    bench, pace = Bench(LOOP), Pace()
    lesson, pauses = Lesson(scenario, bench, pace, told.append), 0
    lesson.last_line = 1
    while not lesson.player.finished:
        if lesson.advance(0):
            bench.step()
        else:
            assert pace.paused and lesson.line == (pauses := pauses + 1)
            lesson.last_line, pace.paused = lesson.line + 1, False
    assert told == wanted and pauses == lesson.lines - 1


def test_a_file_with_its_own_scan_and_a_crash_plays_and_pauses_at_its_breach():
    with panel(speed=50) as api:
        assert api.instruct("place on loop").status_code == 200
        assert api.post("/page/scenario?name=crash.yaml", content=CRASH).status_code == 200
        now = eventually(lambda: (s := api.state())["simulator"]["scenario"]["finished"] and s)
        assert now["simulator"]["paused"] and not now["simulator"]["trains"]
        assert now["simulator"]["scenario"]["failures"][0].startswith("crash.yaml:12: expected")
        assert now["routes"]["M-N-main"]["state"] == "held" and api.session.bench.period == 0.01
        # It is the new controller that takes requests.
        assert api.command("release M-N-main").status_code == 200
        assert api.state()["routes"]["M-N-main"]["state"] == "releasing"
        assert api.instruct("next").status_code == 409
        for line in ("play off", "reset", "play again"):
            assert api.instruct(line).status_code == 200
        assert api.state()["simulator"]["scenario"]["title"] == "crash"


def test_a_bad_file_changes_nothing_and_a_viewer_can_open_none():
    with panel(token="secret") as api:
        assert api.post("/page/scenario", content=CRASH).status_code == 401
        api.headers["Authorization"] = "Bearer secret"
        station = bundled.path("stations", "junction").read_bytes()
        for body in (b"", b"\xff\x00\x01", b"steps: 3", station, CRASH.replace("D1", "D9")):
            answer = api.post("/page/scenario?name=mine.yaml", content=body)
            assert answer.status_code == 409 and answer.json()["reason"].startswith("mine.yaml")
        large = CRASH + "#" * limits.SCENARIO_BYTES
        assert api.post("/page/scenario", content=large).status_code == 413
        assert api.instruct("play again").status_code == 409
        assert api.state()["simulator"]["restarts"] == 0
        assert api.post("/page/scenario", content=large[:20000]).status_code == 200


def test_nothing_cuts_a_journal_short(tmp_path):
    with (
        open_session(LOOP, journal=tmp_path / "journal.db") as session,
        serve(session) as links,
        scanning(session),
        Client(links) as api,
    ):
        assert "journal" in api.instruct("reset").json()["reason"]
        for text in (CRASH, CRASH.replace("scan: 10ms", "")):
            assert "journal" in api.post("/page/scenario", content=text).json()["reason"]
        assert api.instruct("play passing-loop afresh").status_code == 200
        assert session.restarts == 0


@pytest.mark.slow
def test_run_plays_a_scenario_on_a_panel(tmp_path):
    (file := tmp_path / "crash.yaml").write_text(CRASH)
    refused = cli("run", "passing-loop", "--rig", "passing-loop", "--scenario", file)
    assert refused.returncode == 2 and "on the simulator" in refused.stderr
    arguments = [*COMMAND, "run", "passing-loop", "--scenario", file, "--listen", "0"]
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen(arguments, text=True, **pipes) as run:
        try:
            assert run.stdout.readline().startswith("Panel: http://127.0.0.1:")
            for words in ("First.", "M-N-main accepted", "Third.", "expected"):
                assert any(words in line for line in run.stdout)
            run.communicate("quit\n")
        finally:
            run.kill()
    assert run.returncode == 0
