"""Journals of release 0.1.0, each from a run on the simulator that was killed with routes held."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from autocombinator.files.station import load_station
from tests.controller.runtime.journal.signal_box import SignalBox, replayed
from tests.support import cli

STORED = Path(__file__).parent / "format-1"
# What that release itself holds when it opens them.
HELD = {
    # A train has entered S2-S4, and S3-S5 is set. Both have overlaps.
    "junction": {
        "S2-S4": {
            "sections": {"up-2"},
            "overlap": {"up-3", "diamond", "2", "up-4"},
            "points": {"2"},
        },
        "S3-S5": {"sections": {"down-3", "1", "down-4"}, "overlap": {"down-5"}, "points": {"1"}},
    },
    # One train has taken its hand signal, and the other has not.
    "passing-loop": {
        "cross-a-leave": {"sections": {"west", "1", "2", "east"}, "points": {"1", "2"}},
    },
    # H-Siding is set. The train of U-Up has freed up-near, and stands beyond the tunnel.
    "yard": {
        "H-Siding": {"sections": {"plain", "1", "siding"}, "points": {"1"}},
        "U-Up": {"sections": {"tunnel", "up-far"}},
    },
}


def stored_journal(folder, name):
    path = folder / f"{name}.journal"
    with closing(sqlite3.connect(path)) as db:
        db.executescript((STORED / f"journal-{name}.sql").read_text(encoding="utf-8"))
    return path


@contextmanager
def restarted(path):
    with SignalBox(path, load_station(STORED / f"{path.stem}.yaml")) as box:
        box.run(3)
        yield box


def locks(box):
    view = box.controller.view()
    held = {name: {} for name, route in view.routes.items() if route.state != "free"}
    for kind, owners in (
        ("sections", {name: each.locked_by for name, each in view.sections.items()}),
        ("overlap", {name: each.overlap_of for name, each in view.sections.items()}),
        ("points", {name: each.locked_by for name, each in view.devices.items()}),
    ):
        for name, routes in owners.items():
            for route in routes:
                held[route].setdefault(kind, set()).add(name)
    return held


def remembered(box):
    return {name for name, each in box.controller.view().sections.items() if each.remembered}


def release(box, *routes):
    assert all(box.request(f"release {route}").accepted for route in routes)
    assert box.run(60, until=lambda: locks(box).keys().isdisjoint(routes))
    box.run(1)


@pytest.mark.parametrize("name", HELD)
def test_it_opens_with_exactly_its_locks_held_until_they_are_released(tmp_path, name):
    path = stored_journal(tmp_path, name)
    with restarted(path) as box:
        assert box.journal.notices == ["The last run did not shut down"]
    # By now today's code has written to it too.
    with restarted(path) as box:
        view = box.controller.view()
        assert locks(box) == HELD[name]
        assert {view.routes[route].state for route in HELD[name]} == {"held"}
        assert all(signal.closed for signal in view.signals.values())
        blocked = [each for each, signal in view.signals.items() if signal.blocked]
        assert blocked == (["S8"] if name == "junction" else [])
        assert not (box.waiting or box.alarms or view.hand_ends or view.hand_signals)
        release(box, *HELD[name])
        assert locks(box) == {}


@pytest.mark.parametrize(
    ("name", "event"),
    [
        ("junction", "S3-S7 refused: point 2 is locked by S2-S4"),
        ("passing-loop", "a train has entered cross-a-leave (from main)"),
        ("yard", "a train has entered U-Up"),
    ],
)
def test_log_reads_it(tmp_path, name, event):
    done = cli("log", stored_journal(tmp_path, name), "--kind", "all")
    assert done.returncode == 0, done.stderr
    assert event in done.stdout


@pytest.mark.parametrize("name", ["junction", "passing-loop", "yard"])
def test_a_later_release_replays_it_to_the_same_outputs(tmp_path, monkeypatch, name):
    monkeypatch.setattr("controller.runtime.journal.replay.release", lambda: "a later one")
    outcome = replayed(stored_journal(tmp_path, name))
    assert outcome.difference is None
    assert outcome.outputs > 0


def test_a_released_route_leaves_its_undetected_track_remembered(tmp_path):
    with restarted(stored_journal(tmp_path, "yard")) as box:
        release(box, "H-Siding")
        # U-Up is still held, and its train may be anywhere on it.
        assert remembered(box) == {"plain", "siding", "tunnel"}
        refusal = box.request("set H-Main")
        assert not refusal.accepted and "plain" in refusal.text
        # This train was seen across, but before the crash, and that is not kept.
        release(box, "U-Up")
        assert remembered(box) == {"plain", "siding", "tunnel"}
        assert box.request("clear plain").accepted
        assert box.request("set H-Main").accepted
