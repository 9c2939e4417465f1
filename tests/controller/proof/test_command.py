"""`prove`, as a user runs it."""

import json
import re
import shlex

import pytest
import yaml

from autocombinator.cli import prove
from autocombinator.counter_examples import save, script_of
from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from controller.proof.assumptions import assumptions
from controller.proof.claims import Property
from controller.proof.counter_example import story
from controller.proof.prover import Prover
from tests.controller.proof.stations import small
from tests.support import ROOT, cli

PAGE = (ROOT / "docs" / "proof.md").read_text("utf-8")


def test_a_sound_station_is_proved_and_nothing_is_written(tmp_path):
    done = cli("prove", "passing-loop", cwd=tmp_path)
    assert done.returncode == 0
    assert done.stdout.endswith(f"Proved safe: {len(Property)} proved.\n")
    assert "Trains obey signals" in done.stdout
    assert not list(tmp_path.iterdir())


def test_the_exercise_is_refuted_as_the_manual_shows(tmp_path):
    done = cli("prove", "faulty-table", cwd=tmp_path)
    assert done.returncode == 1
    shown = re.search(r"```text\n(Counter-example.*?)```", PAGE, re.DOTALL)[1]
    for line in shown.splitlines():
        assert line == "  ..." or line in done.stdout
    assert "Breach: two open signals lead into section diamond." in done.stdout
    assert "does not play" not in done.stdout

    command = shlex.split(re.search(r"Play it: autocombinator (.*way-clear.*)", done.stdout)[1])
    played = cli(*command, cwd=tmp_path)
    assert played.returncode == 1
    assert "reached what it was written to show" in played.stdout
    assert "expected 'output C.proceed is off', but output C.proceed is on" in played.stdout


CROSSING = """
format: 1
name: Crossing
supervision: true
tracks:
  far: {length: 400, section: none}
  near: {length: 100}
  road: {length: 20}
  platform: {length: 400}
devices:
  gate: {positions: [up, down], section: road, passable: down, rest: up, warning: 3s}
links: [[far.b, near.a], [near.b, road.a], [road.b, platform.a]]
ends: {West: {at: far.a}, Stop: {at: platform.b, buffer: true}}
signals: {H: {at: far.b}, S: {at: platform.a}}
"""


def test_a_story_waits_no_longer_than_it_must(tmp_path):
    (tmp_path / "crossing.yaml").write_text(CROSSING)
    station = load_station(tmp_path / "crossing.yaml")
    refutation = Prover(station).finding(Property.DIRECTION).refutation
    waits = [line for line in story(station, refutation) if " s pass" in line]
    assert waits == ["1 s passes.", "3 s pass. Device gate is driven down."]
    assert script_of(station, refutation).plays


def test_json_and_names_that_need_quoting(tmp_path):
    text = bundled.locate("stations", "faulty-table").read_text("utf-8")
    layout = yaml.load(text.replace("out-of-loop:", '"l\'évitement: #1":'), yaml.BaseLoader)
    layout["name"] = "../Gare [b]: é"
    (tmp_path / "my station.yaml").write_text(yaml.safe_dump(layout), "utf-8")
    done = cli("prove", "my station.yaml", "--json", "--save-in", "found", cwd=tmp_path)
    report = json.loads(done.stdout)
    assert (done.returncode, report["format"], report["status"]) == (1, 1, "refuted")
    entries = {entry["name"]: entry for entry in report["properties"]}
    assert list(entries) == [each.key for each in Property]
    assert entries["points"]["status"] == "proved"
    example = entries["way-clear"]["counter_example"]
    assert example["plays"]
    assert example["breach"].startswith("signal C is open for l'évitement: #1")
    assert (tmp_path / example["scenario"]).parent == tmp_path / "found"


def test_a_bad_station_is_bad_input(tmp_path):
    (tmp_path / "bad.yaml").write_text("format: 1\nname: Bad\ntraks: {}\n")
    done = cli("prove", tmp_path / "bad.yaml")
    assert (done.returncode, done.stdout) == (2, "")
    assert "bad.yaml:3" in done.stderr


def test_no_file_is_overwritten_and_none_written_twice(tmp_path):
    (tmp_path / "loop-apart.yaml").write_text("mine")
    first = save("found", tmp_path, "Loop", "apart")
    assert first == save("found", tmp_path, "Loop", "apart") == tmp_path / "loop-apart-2.yaml"
    assert (tmp_path / "loop-apart.yaml").read_text() == "mine"
    with pytest.raises(InputError, match="--save-in"):
        save("found", first, "Loop", "apart")


def test_a_long_run_shows_progress(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(prove, "_QUIET", 0)
    prove.prove("junction", as_json=True, save_in=tmp_path)
    printed = capsys.readouterr()
    assert re.search(r"^Proving: 3 of \d+$", printed.err, re.MULTILINE)
    assert json.loads(printed.out)["status"] == "proved"


def test_the_assumptions_name_what_cannot_be_seen():
    said = " ".join(assumptions(small("apart")))
    assert "('proved: false'), device table cannot be proved" in said
    assert "Undetected track (gap and z) is empty" in said
    assert "No signal protects the way in from X" in said
    assert "proved: false" not in " ".join(assumptions(small("fork")))


def test_the_manual_lists_every_property():
    listed = re.findall(r"^\| `([a-z-]+)` \|", PAGE.split("## What is assumed")[0], re.MULTILINE)
    assert listed == [each.key for each in Property]
