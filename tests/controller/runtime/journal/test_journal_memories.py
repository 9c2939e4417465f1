"""Directions and remembered track outlast a crash, though no route is left to hold them."""

import shutil
from contextlib import contextmanager

import pytest

from autocombinator.files.station import load_station
from controller.station.build import build_station
from tests.controller.runtime.journal.signal_box import SignalBox, replayed
from tests.support import ROOT


def case(name):
    return load_station(ROOT / "tests/cases" / name / "station.yaml")


@contextmanager
def after_a_crash(box, path, station, *trains):
    """A new controller, on the files as they are on disk while the old one still has them open."""
    box.journal.flush()
    copy = path.with_name(f"after-{path.name}")
    for ending in ("", "-wal"):
        shutil.copy(f"{path}{ending}", f"{copy}{ending}")
    with SignalBox(copy, station) as restarted:
        assert all(restarted.instruct(line).accepted for line in trains)
        restarted.run(3)
        assert restarted.journal.notices == ["The last run did not shut down"]
        assert not restarted.waiting
        assert {route.state for route in restarted.controller.view().routes.values()} == {"free"}
        yield restarted


def see_through(box, route):
    assert box.request(f"set {route}").accepted
    assert box.run(600, until=lambda: box.controller.route_state(route) == "free")


def remembered(box):
    return {name for name, each in box.controller.view().sections.items() if each.remembered}


def test_a_train_on_a_single_line_still_holds_its_direction(tmp_path):
    path, station = tmp_path / "box.journal", case("no-direction-lock")
    with SignalBox(path, station) as box:
        box.waited().instruct("send Down from West")
        see_through(box, "A-C")
        with after_a_crash(box, path, station, "place Down on s1 facing C") as box:
            refusal = box.request("set B-D")
            assert not refusal.accepted and "s1 is held for the other direction" in refusal.text
            see_through(box, "C-East")
            assert box.run(600, until=lambda: box.controller.view().sections["e"].state == "clear")
            box.run(2)
            assert box.request("set B-D").accepted


def test_a_train_in_an_undetected_siding_is_remembered_until_it_is_cleared(tmp_path):
    path, station = tmp_path / "box.journal", case("home-layout")
    with SignalBox(path, station) as box:
        box.waited().instruct("place Goods on platform-3 length 50cm")
        box.run(2)
        see_through(box, "S3-Coal")
        with after_a_crash(box, path, station) as box:
            assert remembered(box) == {"coal"}
            refusal = box.request("set S3-Coal")
            assert not refusal.accepted and "coal" in refusal.text
            assert box.request("clear coal").accepted
            with after_a_crash(box, tmp_path / "after-box.journal", station) as box:
                assert remembered(box) == set()
                assert box.request("set S3-Coal").accepted


def test_a_train_that_ran_in_onto_undetected_track_is_remembered(tmp_path):
    path = tmp_path / "box.journal"
    station = build_station(
        {
            "format": 1,
            "name": "Branch",
            "timers": {"gap": "60s"},
            "tracks": {
                "west": {"length": 300},
                "cutting": {"length": 900, "section": "none"},
                "platform": {"length": 400},
            },
            "links": [["west.b", "cutting.a"], ["cutting.b", "platform.a"]],
            "ends": {"West": {"at": "west.a"}, "Stop": {"at": "platform.b", "buffer": True}},
            "signals": {"H": {"at": "cutting.b"}, "P": {"at": "platform.a"}},
        }
    )
    with SignalBox(path, station) as box:
        assert box.waited().instruct("send In from West length 100m").accepted
        box.run(300)
        assert box.controller.view().sections["west"].state == "clear"
        with after_a_crash(box, path, station, "place In on cutting facing H length 100m") as box:
            assert remembered(box) == {"cutting"}
            refusal = box.request("set P-West")
            assert not refusal.accepted and "cutting" in refusal.text
            see_through(box, "H-Stop")
            assert remembered(box) == set()


def edited(tmp_path, *edits):
    text = (ROOT / "config/stations/one-way-loop.yaml").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "station.yaml").write_text(text)
    return load_station(tmp_path / "station.yaml")


LONGER_GAP = ("gap: 20s", "gap: 25s")


@pytest.mark.parametrize(
    ("train", "edit", "unseen"),
    [
        ("in the loop", LONGER_GAP, {"loop"}),
        ("on its way", LONGER_GAP, {"loop"}),
        ("in the loop", ("loop", "siding"), {"siding"}),
        (None, LONGER_GAP, set()),
        (None, ("main:  {length: 300", "main:  {section: none, length: 300"), {"main"}),
    ],
)
def test_an_edit_of_the_station_forgets_no_train_and_no_block(tmp_path, train, edit, unseen):
    path = tmp_path / "box.journal"
    with SignalBox(path, edited(tmp_path)) as box:
        assert box.waited().request("block section exit").accepted
        if train:
            box.instruct("send Goods from West")
            assert box.request("set H-L").accepted
            state = "free" if train == "in the loop" else "entered"
            assert box.run(600, until=lambda: box.controller.route_state("H-L") == state)
    with SignalBox(path, edited(tmp_path, edit)) as box:
        box.waited()
        assert remembered(box) == unseen
        assert box.controller.view().sections["exit"].blocked
        assert [name in box.journal.notices[1] for name in unseen] == [True] * len(unseen)
        assert all(box.request(f"clear {name}").accepted for name in unseen)
        box.run(1)
        assert remembered(box) == set()
    assert replayed(path).difference is None


def test_a_block_on_something_that_is_renamed_is_not_dropped_in_silence(tmp_path):
    path = tmp_path / "box.journal"
    with SignalBox(path, edited(tmp_path)) as box:
        assert box.waited().request("block section exit").accepted
    with SignalBox(path, edited(tmp_path, ("exit", "east"))) as box:
        assert "no longer has section exit, which was blocked" in box.journal.notices[1]


def test_after_damage_all_undetected_track_may_hold_a_train(tmp_path):
    path, station = tmp_path / "box.journal", edited(tmp_path)
    with SignalBox(path, station) as box:
        box.waited()
    path.write_bytes(path.read_bytes()[:5000])
    with SignalBox(path, station) as box:
        refusal = box.waited().request("set H-L")
        assert not refusal.accepted and "loop may hold a train" in refusal.text


@pytest.mark.parametrize("edits", [[], [LONGER_GAP]])
def test_so_it_may_after_a_run_that_the_journal_does_not_know(tmp_path, edits):
    path = tmp_path / "box.journal"
    with SignalBox(path, edited(tmp_path), rig="a rig") as first:
        assert remembered(first.waited()) == set()
    station = edited(tmp_path, *edits)
    with SignalBox(path, station, rig="a rig", last_run=first.journal.token) as box:
        assert remembered(box.waited()) == set()
    with SignalBox(path, station, rig="a rig", last_run="another") as box:
        assert remembered(box.waited()) == {"loop"}
    assert "A train may stand unseen on loop" in box.journal.notices[-1]


def test_what_was_cleared_on_the_simulator_is_not_clear_on_the_rig(tmp_path):
    path, station = tmp_path / "box.journal", edited(tmp_path)
    with SignalBox(path, station, rig="a rig") as first:
        first.waited()
    with SignalBox(path, station) as box:
        box.run(1)
    with SignalBox(path, station, rig="a rig", last_run=first.journal.token) as box:
        assert remembered(box.waited()) == {"loop"}
        assert any("Block again" in each for each in box.journal.notices)


def test_a_name_that_goes_to_another_track_is_not_known_to_be_empty(tmp_path):
    path = tmp_path / "box.journal"
    with SignalBox(path, edited(tmp_path)) as box:
        assert box.waited().request("cancel A-H").accepted
    swap = (("1.normal, main", "1.normal, loop"), ("1.reverse, loop", "1.reverse, main"))
    with SignalBox(path, edited(tmp_path, *swap, ("  H: {", "  Home: {"))) as box:
        assert remembered(box.waited()) == {"loop"}
        assert "route A-H, whose automatic signal was kept at stop" in box.journal.notices[1]
