"""What release 0.2.0 added: its keys, its journals, and the routes of the HTTP API."""

import json
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.request import urlopen

import pytest

from autocombinator import Simulation
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.runtime.journal.writer import Journal
from tests.autocombinator.panel.serving import running
from tests.controller.block.pair import Box, Wire
from tests.controller.runtime.journal.signal_box import SignalBox, replayed

STORED = Path(__file__).parent / "0.2.0"


def stored_journal(folder, name):
    path = folder / f"{name}.journal"
    with closing(sqlite3.connect(path)) as db:
        db.executescript((STORED / f"journal-{name}.sql").read_text(encoding="utf-8"))
    return path


@contextmanager
def restarted(folder, name):
    with SignalBox(stored_journal(folder, name), load_station(STORED / f"{name}.yaml")) as box:
        box.run(10)
        assert box.journal.notices == ["The last run did not shut down"]
        yield box


def test_a_stored_station_shows_its_own_aspect():
    fan = Simulation(STORED / "fan.yaml")
    assert fan.request("set H-L").accepted
    fan.wait_until(lambda state: state["signals"]["H"]["aspect"] == "slow")


@pytest.mark.parametrize("rig", sorted(STORED.glob("rig-*.yaml")), ids=lambda path: path.stem)
def test_stored_rigs_open(rig):
    station = load_station(STORED.with_name("format-1") / "passing-loop.yaml")
    assert ("D1", "proceed") in load_rig(rig, station).output_channels


def test_a_stored_scenario_plays():
    terminus = Simulation(STORED / "branch-terminus.yaml")
    assert terminus.play(STORED / "scenario-branch-terminus.yaml") == []


def test_a_call_on_is_held_and_a_vanished_train_is_not_forgotten(tmp_path):
    with restarted(tmp_path, "branch-terminus") as box:
        view = box.controller.view()
        held = {name: route.state for name, route in view.routes.items() if route.state != "free"}
        assert held == {"H-Q": "held"}
        assert view.sections["platform"].locked_by == ("H-Q",)
        assert view.sections["goods"].state == "occupied"
        assert view.track_power is False


def test_a_loop_stays_remembered_and_an_automatic_signal_stays_at_stop(tmp_path):
    with restarted(tmp_path, "one-way-loop") as box:
        view = box.controller.view()
        assert [name for name, each in view.sections.items() if each.remembered] == ["loop"]
        assert view.signals["A"].aspect == "stop"
        assert box.request("auto A-H").accepted
        assert box.run(20, until=lambda: box.controller.view().signals["A"].aspect != "stop")


def test_a_train_stays_on_the_line(tmp_path):
    station, wire = load_station(STORED / "aston.yaml"), Wire()
    wire.cut = True
    journal = Journal(stored_journal(tmp_path, "aston"), station)
    try:
        box = Box(STORED / "aston.yaml", wire, lambda: 0.0, recorder=journal)
        box.bench.run(3)
        assert box.line.state == "sent"
    finally:
        journal.close(30)


@pytest.mark.parametrize("name", ["branch-terminus", "one-way-loop", "aston"])
def test_a_later_release_replays_it_to_the_same_outputs(tmp_path, monkeypatch, name):
    monkeypatch.setattr("controller.runtime.journal.replay.release", lambda: "a later one")
    outcome = replayed(stored_journal(tmp_path, name))
    assert outcome.difference is None
    assert outcome.outputs > 0


def test_the_http_routes_are_still_served():
    with running() as (_, links), urlopen(f"http://127.0.0.1:{links.port}/openapi.json") as reply:
        paths = json.load(reply)["paths"]
    assert {f"{method} {path}" for path, methods in paths.items() for method in methods} >= {
        "get /api/state",
        "get /api/stream",
        "get /api/why",
        "post /api/commands",
        "post /api/simulator",
    }
