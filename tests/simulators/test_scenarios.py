"""Scenario files: the bundled ones play, and wrong ones say what is wrong."""

import os
import re
from textwrap import dedent

import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st

from autocombinator.cli.simulate import simulate
from autocombinator.files import bundled as bundle
from autocombinator.files.problems import InputError
from autocombinator.files.scenario import bundled_scenarios, load_scenario
from autocombinator.files.station import load_station
from controller.runtime.requests import USAGE as REQUESTS
from simulators.bench import Bench
from simulators.instructions import USAGE
from simulators.scenario.player import play
from testbed.trial import still_locked
from tests.simulators.monitor import Monitor
from tests.simulators.stations import Yard, bundled
from tests.support import ROOT, cli

PLAYED_ON = {
    scenario: station
    for station in bundle.names("stations")
    for scenario in bundled_scenarios(bundled(station))
}
# Those that show one safety rule are played by test_rules.py, and may end with trains standing.
LESSONS = [name for name in PLAYED_ON if not name.startswith("rule-")]


@pytest.fixture
def write(tmp_path):
    def write(steps, head="format: 1\nsteps:\n"):
        path = tmp_path / "lesson.yaml"
        path.write_text(head + dedent(steps).lstrip("\n"), encoding="utf-8")
        return path

    return write


def played(path, tell=lambda _: None):
    station = bundled("passing-loop")
    scenario = load_scenario(path, station)
    bench = Bench(station, period=scenario.period)
    return play(scenario, bench, tell), bench


def test_each_bundled_station_has_a_scenario_and_each_scenario_a_station():
    assert sorted(PLAYED_ON) == bundle.names("scenarios")
    sound = {name for name in bundle.names("stations") if not bundled(name).omissions}
    with_neighbours = {name for name in sound if bundled(name).plan.neighbours}
    assert sound - with_neighbours <= set(PLAYED_ON.values())


@pytest.mark.parametrize("name", LESSONS)
def test_a_bundled_scenario_runs_to_the_end_within_the_rules(name):
    bench = Bench(bundled(PLAYED_ON[name]))
    monitor = Monitor(bench)
    assert play(load_scenario(name, bench.station), bench) == []
    bench.run(5)
    assert monitor.openings and not bench.railway.trains and not still_locked(bench)


@pytest.mark.parametrize(
    ("name", "eastbound", "westbound"),
    [("passing-loop", "main", "loop"), ("passing-loop-b", "loop", "main")],
)
def test_both_crossings(name, eastbound, westbound):
    bench, told = Bench(bundled("passing-loop")), []
    bench.follow(lambda line: told.append(line.text))
    play(load_scenario(name, bench.station), bench)
    inside = [f"train Eastbound enters {eastbound}", f"train Westbound enters {westbound}"]
    leaving = ["train Eastbound enters east", "train Westbound enters west"]
    assert max(map(told.index, inside)) < min(map(told.index, leaving))
    assert {"train Eastbound leaves at N", "train Westbound leaves at M"} <= set(told)


@pytest.mark.parametrize(
    ("steps", "failure"),
    [
        ("- expect: signal D1 is open", "expected 'signal D1 is open', but signal D1 is stop"),
        ("- until: point 1 is reverse\n  within: 2s", "waited 2 s for 'point 1 is reverse'"),
        ("- request: [set M-N-main, set N-M-main]", "'set N-M-main' to be accepted, but"),
        ("- request: set M-N-main\n  refused: yes", "to be refused, but it was accepted"),
        ("- request: [cancel M-N-main]\n  refused: banana", "a reason with 'banana'"),
        ("- do: [send from M, send from M]", "train T1 is on west"),
        ("- do: [send from M, remove T1]\n- expect: train T1 is at N", "so write 'is gone'"),
        ("- request: set M-N-main\n- expect: signal D1 is stop\n  during: 9s", "but signal D1"),
    ],
)
def test_a_failed_step_ends_the_play_and_is_told_with_its_line(write, steps, failure):
    told = []
    (found,), _ = played(write(f"{steps}\n- say: never"), told.append)
    assert failure in found and re.search(r"lesson\.yaml:[34]: ", found)
    assert told[-1].voice == "FAILED"


def test_scan_by_scan(write):
    failures, bench = played(
        write("""
        - wait: 2s
        - request: set M-N-main
        - scans: 1
        - expect: [output D1.proceed is on, section east is locked, point 2 is locked]
        - do: force 2.normal unknown
        - expect: output D1.proceed is on
        - scans: 1
        - expect: [output D1.proceed is off, point 2 is not proved, route M-N-main is stopped]
        - do: unforce 2.normal
        - restart: true
        - scans: 3
        - request: release M-N-main
        - wait: 2s
        - expect: [signal D1 is closed, route M-N-main is releasing]
        - jump: 30s
        - expect: route M-N-main is releasing
        - scans: 1
        - expect: route M-N-main is free
        """)
    )
    assert failures == []
    assert bench.now - bench.scans * bench.period == pytest.approx(30)


def test_a_request_takes_exactly_one_scan(write):
    _, bench = played(
        write("- wait: 2s\n- request: [set M-N-main, stop]", "format: 1\nscan: 50ms\nsteps:\n")
    )
    assert bench.scans == 42


@pytest.mark.parametrize("expected", [False, True])
def test_an_accident_fails_even_if_it_is_expected_but_then_the_play_goes_on(write, expected):
    told = []
    steps = """
        - do: [place on main length 410, crank 1 reverse]
        - wait: 1s
        - say: afterwards
        """
    failures, _ = played(write(steps + "- expect: moved-under" * expected), told.append)
    assert failures == ["Accident: train T1 has point 1 move under it"]
    assert (told[-1].text == "afterwards") is expected


def test_all_mistakes_are_reported_together_before_anything_is_played(write):
    path = write("""
        - do: send Up from Q
        - do: fault jamed 1
        - request: set M-N-mian
        - request: send from M
        - do: set M-N-main
        - expect:
            - signal D3 is stop
            - point 1 is sideways
            - train Ghost is gone
        - until: the cows come home
        - wait: 3s
          say: two things
        - wait: 1s
          within: 2s
        - do: send from M speed 50
        - wait: 25h
        """)
    with pytest.raises(InputError) as caught:
        load_scenario(path, bundled("passing-loop"))
    expected = {
        3: "no open end 'Q'",
        4: "Did you mean jammed?",
        5: "Did you mean M-N-main?",
        6: "Write 'do:'",
        7: "Write 'request:'",
        9: "no signal 'D3'",
        10: "normal, reverse",
        11: "no train 'Ghost'",
        12: "no condition on 'the'",
        13: "say and wait",
        16: "'within' does not go with 'wait'",
        17: "5km/h",
        18: "at most 24h",
    }
    problems = {problem.line: str(problem) for problem in caught.value.problems}
    assert problems.keys() == expected.keys()
    for line, words in expected.items():
        assert words in problems[line]


YARD = """
format: 1
name: Yard
timers: {gap: 10s}
tracks:
  côté Caen: {length: 400}
  quai: {length: 400}
  quai d'Or: {length: 400}
  cour à bois: {length: 400, section: none}
points: {n° 1: {}}
links:
  - [côté Caen.b, n° 1.toe]
  - [n° 1.normal, quai.a]
  - [quai.b, quai d'Or.a]
  - [n° 1.reverse, cour à bois.a]
ends:
  Le Havre: {at: côté Caen.a}
  Quai: {at: quai d'Or.b, buffer: true}
  Cour: {at: cour à bois.b, buffer: true}
signals: {Entrée O: {at: côté Caen.b}}
"""


@pytest.fixture
def yard(tmp_path):
    (tmp_path / "yard.yaml").write_text(YARD, encoding="utf-8")
    return load_station(tmp_path / "yard.yaml")


def test_a_known_name_needs_no_quotes(write, yard):
    path = write("""
        - do: [send "Train de bois" from Le Havre, place Wagons on quai d'Or]
        - until: train Train de bois is standing at Entrée O
        - expect:
            - section quai d'Or is occupied
            - section quai is clear
            - section "côté Caen" is not clear
            - train "Train de bois" is on côté Caen
            - output Entrée O.proceed is off
            - no alarm n° 1
        - do: [remove Train de bois, fault jammed n° 1, force quai d'Or.clear true]
        - request: set Entrée O-Cour
        - until: [alarm n° 1, route Entrée O-Cour is not set, section quai d'Or is clear]
        """)
    assert play(load_scenario(path, yard), Bench(yard)) == []


@pytest.mark.parametrize(
    ("step", "advice"),
    [
        ("expect: section cour a bois is clear", "in double quotes"),
        ("do: send Train de bois from Le Havre", "in double quotes"),
        ("expect: section quai d'Or is ocupied", "Did you mean occupied?"),
    ],
)
def test_a_mistake_beside_a_name_with_spaces_is_given_its_cure(write, yard, step, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        load_scenario(write(f"- {step}"), yard)


def test_undetected_track_is_judged_as_it_really_is(write, yard):
    path = write("""
        - do: send Up from Le Havre
        - request: set Entrée O-Cour
        - until: [train Up is at Cour, route Entrée O-Cour is free]
        - expect: section cour à bois is occupied
        - do: remove Up
        - expect: section cour à bois is clear
        - request: set Entrée O-Cour
          refused: may hold a train
        """)
    assert play(load_scenario(path, yard), Bench(yard)) == []


@pytest.mark.parametrize(
    ("steps", "status", "verdict"),
    [
        ("- do: [place on main length 410, crank 1 reverse]\n- until: accident", 1, "and reached"),
        ("- do: [place on main length 410, crank 1 reverse]\n- wait: 1s", 1, "failed after"),
        ("- until: accident\n  within: 1s", 1, "failed after"),
        ("- say: 'The breach: x.'\n- expect: trains", 1, "and reached what it was written"),
        ("- say: 'The breach: x.'\n- expect: no trains", 0, "did not reach what"),
        ("- expect: alarm\n- say: 'The breach: x.'\n- expect: trains", 1, "failed after"),
        ("- say: Look.\n- expect: trains", 1, "failed after"),
    ],
)
def test_the_verdict_says_whether_it_showed_what_it_was_to(write, capsys, steps, status, verdict):
    try:
        simulate("passing-loop", str(write(steps)))
    except typer.Exit as ended:
        assert ended.exit_code == status
    else:
        assert status == 0
    said = capsys.readouterr().out
    assert verdict in said and (verdict == "failed after" or "FAILED" not in said)


def test_a_scenario_for_another_station_says_so():
    with pytest.raises(InputError, match="meant for the station 'Junction'"):
        load_scenario("junction", bundled("passing-loop"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_people_save_it(tmp_path, encoding):
    text = """Format: 1\r\n\r\nSTEPS:\r\n- Do:  SEND "Étoile d'Or"  From M  Speed 72,5KM/H\r\n"""
    text += """- UNTIL: Train "Étoile d'Or" IS Standing AT D1 \r\n"""
    (tmp_path / "a.yaml").write_bytes(text.encode(encoding))
    failures, bench = played(tmp_path / "a.yaml")
    assert not failures
    assert bench.railway.trains["Étoile d'Or"].stock.speed == pytest.approx(72.5 / 3.6)


LIKELY = """from on facing length speed link jammed stuck true lost all is not no at signal train
    point output alarm M 1 D1 main T1 a stop 1.normal 0 9 1km/h '' " """
KEYS = "say do request until expect wait scans restart jump"
WORDS = st.sampled_from([*USAGE, *LIKELY.split()])
SENTENCES = st.lists(WORDS | st.text(max_size=3), max_size=7).map(" ".join)


@given(st.lists(SENTENCES, max_size=10))
def test_any_instruction_gets_an_answer(lines):
    yard = Yard()
    for line in ["place on main", *lines]:
        assert yard.instruct(line).text
        yard.run(0.2)


@settings(max_examples=150)
@given(
    st.binary(max_size=200)
    | st.builds(
        lambda key, words: f"format: 1\nsteps:\n- {key}: {words}".encode(errors="replace"),
        st.sampled_from(KEYS.split()),
        SENTENCES,
    )
)
def test_any_bytes_give_a_scenario_or_a_clear_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any-scenario.yaml"
    path.write_bytes(data)
    try:
        assert load_scenario(path, bundled("passing-loop")).title == "any-scenario"
    except InputError as error:
        assert all(problem.cause and problem.file for problem in error.problems)


def test_the_instructor_and_the_signaller_share_no_verb():
    assert not USAGE.keys() & REQUESTS.keys()


def test_exit_statuses(write):
    passed = cli("simulate", "passing-loop", "passing-loop")
    assert (passed.returncode, passed.stderr) == (0, "")
    assert "train Eastbound leaves at N" in passed.stdout
    failed = cli("simulate", "passing-loop", write("- expect: signal D1 is open"), "--quiet")
    assert failed.returncode == 1 and "but signal D1 is stop" in failed.stdout
    bad = cli("simulate", "passing-loop", write("- wiat: 3s"))
    assert (bad.returncode, bad.stdout) == (2, "") and "Did you mean wait?" in bad.stderr


def test_narration_that_the_terminal_cannot_show_is_no_crash(write):
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    result = cli("simulate", "passing-loop", write("- say: Zoë waits"), env=ascii_only)
    assert result.returncode == 0 and "waits" in result.stdout


def test_the_examples_in_the_manual(tmp_path):
    page = (ROOT / "docs" / "scenario-file.md").read_text(encoding="utf-8")
    lesson, accident, scans = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    path = tmp_path / "lesson.yaml"
    path.write_text(scans, encoding="utf-8")
    assert played(path)[0] == []
    path.write_text(accident, encoding="utf-8")
    (failure,), _ = played(path)
    assert failure in " ".join(page.split())
    path.write_text(lesson, encoding="utf-8")
    shown = re.search(r"\$ autocombinator (.*)\n((?s:.*?))```", page)
    result = cli(*shown[1].split(), cwd=tmp_path)
    assert result.returncode == 0
    assert {line for line in shown[2].splitlines() if line != "..."} <= set(
        result.stdout.splitlines()
    )


def test_the_manual_has_every_instruction_and_bundled_scenario():
    page = (ROOT / "docs" / "simulator.md").read_text(encoding="utf-8")
    assert [word for word in (*USAGE, *LESSONS) if f"`{word}" not in page] == []
