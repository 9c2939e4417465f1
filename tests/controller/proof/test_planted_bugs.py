"""A bug planted in the engine, or in the derivation of the table, is not passed as proved."""

import pytest

from autocombinator.files.station import load_station
from controller.program import engine
from controller.proof.claims import Property
from controller.proof.prover import Prover
from controller.station import flank
from controller.station.build import build_station
from tests.controller.proof.stations import description

RUN_TIMER = engine._Timer.run


def timer_not_reset(timer, now, writes):
    since = timer.since
    RUN_TIMER(timer, now, writes)
    if timer.since is None:
        timer.since = since


def timer_at(pace):
    def run(timer, now, writes):
        if not hasattr(run, "lengths"):
            run.lengths = {}
        timer.length = round(run.lengths.setdefault(timer, timer.length) / pace)
        RUN_TIMER(timer, now, writes)

    return run


def wakes_only_on(edge):
    def commit(writes, changes):
        for cell, value in writes:
            cell.value = changes[cell.bit] = value
            if value == edge or cell.bit.kind != "track_clear":
                for reader in cell.readers:
                    reader.due.add(reader)
                cell.readers.clear()

    return staticmethod(commit)


@pytest.mark.parametrize("name", ["passing-loop", "junction"])
@pytest.mark.parametrize(
    ("owner", "member", "bug"),
    [
        (engine._Timer, "run", timer_not_reset),
        (engine._Timer, "run", timer_at(10)),
        (engine._Timer, "run", timer_at(1.01)),
        (engine._Timer, "run", timer_at(0.5)),
        (engine.Interlocking, "_commit", wakes_only_on(True)),
        (engine.Interlocking, "_commit", wakes_only_on(False)),
    ],
)
def test_a_faulty_engine_has_nothing_proved(name, owner, member, bug, monkeypatch):
    monkeypatch.setattr(owner, member, bug)
    findings = Prover(load_station(name)).findings()
    assert {finding.status for finding in findings} == {"undecided"}
    assert "engine differs from the proved logic" in findings[0].doubts[0]


def flank_breach(station):
    return Prover(station).finding(Property.FLANK).refutation.breach


def siding():
    """Points 2 can turn a wagon away from the main line, and nothing but buffers lie behind."""
    return build_station(
        {
            "format": 1,
            "name": "Trap",
            "tracks": {name: {"length": 300} for name in ("west", "east", "yard", "trap")},
            "points": {"1": {}, "2": {}},
            "links": [
                ["west.b", "1.toe"],
                ["1.normal", "east.a"],
                ["1.reverse", "2.reverse"],
                ["2.normal", "trap.a"],
                ["2.toe", "yard.a"],
            ],
            "ends": {
                "West": {"at": "west.a"},
                "East": {"at": "east.b"},
                "Yard": {"at": "yard.b", "buffer": True},
                "Trap": {"at": "trap.b", "buffer": True},
            },
            "signals": {"A": {"at": "west.b"}},
        }
    )


def test_a_flank_laid_towards_the_route_is_refuted(monkeypatch):
    assert Prover(siding()).finding(Property.FLANK).status == "proved"
    monkeypatch.setattr(flank, "_AWAY_FROM", {"normal": "normal", "reverse": "reverse"})
    assert "point 2 is not" in flank_breach(siding())


def test_a_flank_point_that_is_left_out_is_refuted(monkeypatch):
    monkeypatch.setattr(flank._Flank, "_wishes", lambda *_: {})
    assert "point 2 is not" in flank_breach(siding())


def test_a_flank_signal_that_is_only_watched_is_refuted(monkeypatch):
    protect = flank._Flank._protect
    monkeypatch.setattr(flank._Flank, "_protect", lambda s, route, by, _: protect(s, route, by, -1))
    assert "is not locked at stop" in flank_breach(build_station(description("fork")))
