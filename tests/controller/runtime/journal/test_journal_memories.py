"""Directions and remembered track outlast a crash, though no route is left to hold them."""

import shutil
from contextlib import contextmanager

from autocombinator.files.station import load_station
from controller.station.build import build_station
from tests.controller.runtime.journal.signal_box import SignalBox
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
