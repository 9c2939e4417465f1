"""Many routes at once: conflicts, flanks, overlaps, barriers, aspects and blocking."""

import random

import pytest

from controller.station.build import build_station
from controller.station.conflicts import conflicts
from controller.station.stretches import Stretches
from testbed.layouts import generate
from tests.controller.logic.box import Box, bundled, guards


def plain_junction():
    return bundled("junction", flank="false", overlap="0")


@pytest.mark.parametrize("station", ["junction", "through-station", 1, 2, 3])
def test_the_logic_refuses_exactly_the_conflicts_and_oppositions_of_the_table(station):
    station = bundled(station) if isinstance(station, str) else build_station(generate(station))
    box, table, dice = Box(station), conflicts(station), random.Random(1)
    names = [name for name, route in station.routes.items() if route.signals]
    for first in dice.sample(names, min(len(names), 11)):
        box.disk.recorded = False
        box.do(f"set {first}")
        opposed = set(Stretches(station).opposes(station.routes[first]))
        for second in names:
            if second != first:
                accepted = box.ask(f"set {second}").accepted
                assert accepted == (second not in (*table[first], *opposed)), (first, second)
                box.ask(f"cancel {second}")
                box.scan()
        box.do(f"cancel {first}")
        box.scan()
        assert box.locked() == set()


@guards("section-free")
def test_two_routes_never_share_a_crossing(build):
    box = build(plain_junction())
    box.open("S3-S7")
    assert box.refusal("set S4-S10") == "S4-S10 refused: section diamond is locked by S3-S7"


@guards()
def test_a_section_freed_behind_a_train_can_be_used_at_once(build):
    box = build(bundled("junction", overlap="0"))
    box.open("S3-S5")
    box.drive("down-2", "down-3", "1", "down-4")
    box.open("S3-S7")
    box.vacate("down-4")
    assert box.locked() == {"down-3", "1", "diamond", "branch-out"}


@guards("devices-free")
def test_a_flank_point_is_locked_and_watched(build):
    box = build(bundled("junction", overlap="0"))
    box.open("S3-S7")
    assert box.lies("2") == ["reverse"]
    assert "point 2 is locked by S3-S7" in box.refusal("set S4-S10")
    box.field("fault lost-contact 2")
    box.scan()
    assert box.aspects("S3") == ["stop"]


@guards()
def test_cancelling_one_route_frees_nothing_that_another_holds(build):
    box = build("junction")
    box.open("S4-S10", "S3-S5")
    box.do("cancel S3-S5")
    box.run(2)
    assert box.controller.view().devices["1"].locked_by == ("S4-S10",)
    box.do("cancel S4-S10")
    box.run(2)
    assert not any(device.locked_by for device in box.controller.view().devices.values())


@guards("overlap-free", "overlap-time-up")
def test_an_overlap_is_held_until_the_train_has_had_time_to_stop(build):
    box = build(bundled("junction", flank="false"))
    box.open("S2-S4")
    assert "section diamond is the overlap of S2-S4" in box.refusal("set S3-S7")
    box.drive("up-1", "up-2")
    assert (box.state("S2-S4"), box.locked()) == ("arrived", set())
    # The release time, and 800 m at 36 km/h.
    box.run(30 + 80 - 2)
    box.refusal("set S3-S7")
    box.run(3)
    box.do("set S3-S7")


@guards()
def test_an_overlap_is_shared_with_the_route_ahead_and_ends_as_the_train_goes_on(build):
    box = build("junction")
    box.open("S2-S4", "S4-S10")
    box.drive("up-1", "up-2", "up-3")
    assert (box.state("S2-S4"), box.state("S4-S10")) == ("free", "entered")


@guards("overlap-clear")
def test_an_overlap_must_be_clear(build):
    box = build("junction")
    box.open("S1-S3")
    box.occupy("down-3")
    assert box.aspects("S1") == ["stop"]


@guards("point-proved")
def test_the_barrier_is_proved_down_before_the_signal_clears_and_rises_after_the_train(build):
    box = build("junction")
    box.do("set S7-Branch")
    box.run(9, always=lambda: box.aspects("S7") == ["stop"] or box.lies("barrier") == ["down"])
    assert box.aspects("S7") == ["proceed"]
    box.drive("branch-out", "3", "curve", "road")
    assert box.lies("barrier") == ["down"]
    box.drive("road", "near", "far")
    box.run(8)
    assert box.lies("barrier") == ["up"]


@guards("signal-ahead-open", "signal-ahead-clear")
def test_aspects_follow_the_signals_ahead(build):
    box, line = build("junction"), ("S1", "S3", "S5")
    box.open("S1-S3")
    assert box.aspects(*line) == ["caution", "stop", "stop"]
    box.open("S3-S5")
    assert box.aspects(*line) == ["preliminary", "caution", "stop"]
    box.open("S5-East-out")
    assert box.aspects(*line) == ["proceed", "proceed", "proceed"]
    box.do("cancel S5-East-out")
    assert box.aspects("S3", "S5") == ["caution", "stop"]
    assert box.aspects("S1") in (["preliminary"], ["caution"])


@guards("seen-open")
def test_a_signal_shows_no_more_than_a_failed_one_ahead_allows(build):
    box = build("junction")
    box.field("fault stuck S4", "fault stuck S8")
    box.do("set S2-S4", "set S4-S10")
    box.run(7, always=lambda: box.aspects("S2") in (["stop"], ["caution"]))
    assert box.aspects("S2", "S4") == ["caution", "caution"]


@guards("seen-open")
def test_a_distant_signal_follows_what_its_main_signal_is_seen_to_show(build):
    box = build("junction")
    box.do("set S8-S6")
    box.run(9, always=lambda: box.aspects("R8") == ["caution"] or box.lies("S8") == ["proceed"])
    assert box.aspects("R8") == ["proceed"]
    box.occupy("curve")
    assert box.aspects("S8", "R8") == ["stop", "caution"]


@guards("section-unblocked", "signal-unblocked", "point-unblocked")
def test_what_is_blocked_is_not_used(build):
    box = build()
    for what, route in [
        ("section main", "M-N-main"),
        ("signal D1", "M-N-main"),
        ("point 2", "M-N-loop"),
    ]:
        box.do(f"block {what}")
        assert box.refusal(f"set {route}").startswith(f"{route} refused: {what} is blocked;")
        box.do(f"unblock {what}")
    box.do("block point 2")
    box.open("M-N-main")
    box.do("block main")
    assert not box.on("D1.proceed")
