"""No collision and no derailment: proved where the rules hold, else refuted by an accident."""

import json
import subprocess
import sys
from functools import reduce

import pytest

from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.program.statements import Program
from controller.proof.aiger import aiger
from controller.station.build import build_station
from controller.station.hazards import hazards
from testbed.honest_run import run_honestly
from testbed.proof_run import verdict
from testbed.small_stations import small_station
from tests.controller.proof.stations import small
from tests.support import CASES, cli, need_tool

SECONDS = 60

DROPPED = [
    ("head-on-entry", ("no-train-runs-in", "no-train-ahead")),
    ("hand-signal-no-direction", ("either-way",)),
    ("undetected-follow", ("train-still-waits",)),
    ("undetected-cancel", ("nothing-hidden", "train-still-waits")),
]


def case(name):
    return load_station(str(CASES / name / "station.yaml"))


def without(station, terms):
    return reduce(Program.without, terms, build_program(station))


@pytest.mark.parametrize(("name", "terms"), DROPPED)
def test_a_case_is_proved_and_is_refuted_without_its_rule(name, terms):
    station = case(name)
    assert verdict(station, SECONDS) == "proved"
    assert verdict(station, SECONDS, without(station, terms)) == "refuted"


@pytest.mark.parametrize("term", ["section-clear", "point-section-clear", "approach-clear"])
def test_the_loss_of_an_older_rule_is_refuted_by_an_accident(term):
    station = small("fork")
    assert verdict(station, SECONDS, without(station, [term])) == "refuted"


@pytest.mark.parametrize("station", ["faulty-table", CASES / "undetected-berth" / "station.yaml"])
@pytest.mark.slow
def test_a_whole_journey_is_found_and_played_to_the_collision(station, tmp_path):
    report = json.loads(cli("prove", station, "--json", "--save-in", tmp_path).stdout)
    first, second = report["properties"][:2]
    assert (first["name"], first["status"]) == ("no-collision", "refuted")
    assert (second["name"], second["status"]) == ("no-derailment", "undecided")
    example = first["counter_example"]
    assert " collides with train " in example["run"][-1]
    played = cli("simulate", station, example["scenario"])
    assert played.returncode == 1
    assert f"Accident: {example['breach']}" in played.stdout + played.stderr


@pytest.mark.parametrize("name", ["home-layout", "undetected-points"])
def test_trains_may_wait_on_undetected_track(name):
    assert verdict(case(name), SECONDS) == "proved"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_random_station_that_is_proved_has_no_accident(seed):
    station = build_station(small_station(seed))
    found = verdict(station, 1)
    assert found in (["proved", "refuted", "undecided"] if hazards(station) else ["proved"])
    if found == "proved":
        assert run_honestly(station, seed).troubles == []


def abc(model, tmp_path):
    (tmp_path / "station.aig").write_bytes(model)
    command = [need_tool("berkeley-abc"), "-c", "read station.aig; scleanup; dc2; pdr"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    answers = {"Property proved": "proved", "was asserted in frame": "refuted"}
    (answer,) = (answer for words, answer in answers.items() if words in said)
    return answer


@pytest.mark.slow
@pytest.mark.parametrize(("name", "terms"), DROPPED)
def test_abc_agrees_with_and_without_a_rule(name, terms, tmp_path):
    station = case(name)
    assert abc(aiger(station, build_program(station)), tmp_path) == "proved"
    assert abc(aiger(station, without(station, terms)), tmp_path) == "refuted"


@pytest.mark.parametrize("station", ["faulty-table", CASES / "undetected-berth" / "station.yaml"])
def test_abc_finds_the_collision_in_what_export_writes(station, tmp_path):
    command = [sys.executable, "-m", "autocombinator", "export", str(station), "--aiger"]
    model = subprocess.run(command, capture_output=True, check=True).stdout
    assert model.endswith(b"o0 collision\no1 derailment\n")
    assert abc(model, tmp_path) == "refuted"


def test_aiger_takes_no_rig():
    done = cli("export", "passing-loop", "--aiger", "--rig", "modbus-tcp")
    assert (done.returncode, done.stdout) == (2, "")
    assert "Leave out --rig" in done.stderr


def test_a_tail_that_stops_in_a_gap_before_the_platform_is_not_forgotten():
    tracks = {name: {"length": 1.5} for name in ("platform", "east", "west")}
    oval = {
        "format": 1,
        "name": "Oval",
        "working": "parallel",
        "timers": {"gap": 20, "release": 10},
        "tracks": tracks | {"tunnel": {"length": 1, "section": "none"}},
        "links": [
            ["platform.b", "east.a"],
            ["east.b", "west.a"],
            ["west.b", "tunnel.a"],
            ["tunnel.b", "platform.a"],
        ],
        "signals": {"S": {"at": "platform.b"}, "W": {"at": "west.b"}},
    }
    assert verdict(build_station(oval), SECONDS) == "proved"
