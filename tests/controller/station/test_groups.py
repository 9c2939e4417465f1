"""Groups: what the walk finds, and which groups are refused."""

import pytest

from autocombinator.files.station import load_station
from controller.station.build import build_station
from controller.station.conflicts import conflicts
from controller.station.plan import Port
from tests.controller.station.plans import LOOP, bundled, faults, plan, sections, station

DISCS = "A@w.b B@e.a"
CROSSING = {"A": "proceed", "B": "proceed", "P1": "normal", "P2": "reverse"}
BARRIER = {"gate": {"positions": ["up", "down"], "section": "e", "passable": "down"}}


def ways(group):
    return [
        (move.signal or str(move.start), sections(move.steps), move.exit) for move in group.moves
    ]


def test_the_passing_loop():
    routes = load_station("passing-loop").routes
    assert len(routes) == 10
    assert ways(routes["M-N-loop"]) == [("D1", ["1", "loop", "2", "east"], "N")]
    assert ways(routes["N-M-main"]) == [("D2", ["2", "main", "1", "west"], "M")]
    entering = routes["cross-a-from-M"]
    assert ways(entering) == [("D1", ["1", "main"], None)]
    assert entering.positions == {"1": "normal", "2": "reverse"}
    assert (entering.off_path, entering.at_stop, entering.flank) == ({"2": "reverse"}, ("D2",), {})
    leaving = routes["cross-a-leave"]
    assert ways(leaving) == [("loop.a", ["1", "west"], "M"), ("main.b", ["2", "east"], "N")]
    assert [move.approach for move in leaving.moves] == [("loop",), ("main",)]


def test_the_order_of_the_file_does_not_number_the_moves():
    description = bundled("through-station")
    description["groups"] = {n: dict(reversed(g.items())) for n, g in description["groups"].items()}
    assert build_station(description).routes["down-through"].signals == ("D1", "D2")
    loop = bundled("passing-loop")
    turned = build_station(loop | {"links": loop["links"][::-1]})
    assert turned.routes == build_station(loop).routes


def test_each_direction_of_the_through_station_has_its_own_commutator():
    found = conflicts(load_station("through-station"))
    for name, against in found.items():
        side = name.split("-")[0]
        same = {other for other in found if side == "turn" or other.startswith((side, "turn"))}
        assert set(against) == same - {name}


def test_opposing_signals_need_leave_and_different_tracks():
    both = {"both": CROSSING}
    assert "opens both A and B, which oppose" in faults(plan(LOOP, DISCS, groups=both))
    assert len(station(LOOP, DISCS, groups=both, simultaneous=True).routes["both"].moves) == 2
    head_on = plan(LOOP, DISCS, groups={"g": CROSSING | {"P2": "normal"}}, simultaneous=True)
    assert "both A and B, which would let two trains into P2, m and P1" in faults(head_on)


def test_home_signals_oppose_though_starters_stand_between():
    signals = f"{DISCS} C@m.b D@l.b E@m.a F@l.a"
    assert "oppose" in faults(plan(LOOP, signals, groups={"g": CROSSING}))
    leaving = {"C": "proceed", "F": "proceed", "P1": "reverse", "P2": "normal"}
    assert len(station(LOOP, signals, groups={"g": leaving}).routes["g"].moves) == 2


def test_an_overlap_may_run_only_into_the_move_that_carries_on():
    signals = "A@w.b C@m.b D@l.b"
    through = {"A": "proceed", "C": "proceed", "P1": "normal", "P2": "normal"}
    first, second = station(LOOP, signals, groups={"g": through}, overlap=50).routes["g"].moves
    assert sections(first.overlap) == sections(second.steps) == ["P2", "e"]
    crossing = {"g": {"A": "proceed", "C": "proceed"}}
    description = plan("a.b-b.a b.b-X.a1 c.b-X.a2", "A@a.b B@b.b C@c.b", groups=crossing, overlap=9)
    assert "two trains into X" in faults(description)


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"A": "proceed", "P1": "normal"}, "opens A towards point P2, which it leaves out"),
        ({"C": "proceed", "P2": "reverse"}, "opens C onto point P2, which lies against it"),
        ({"Z": "proceed"}, "opens Z, which stands at an end"),
        ({"A": "green"}, "'green' is not a position of A"),
        ({"P1": "left"}, "'left' is not a position of point P1"),
        ({"P9": "normal"}, "'P9' is not a signal, point or device"),
        ({"C": "proceed", "P2": "normal", "gate": "up"}, "opens C over gate, which is up"),
        ({}, "is empty"),
    ],
)
def test_a_faulty_group_is_refused(group, message):
    signals = "A@w.b Z@e.b" + " C@m.b" * ("C" in group)
    assert message in faults(plan(LOOP, signals, groups={"g": group}, devices=BARRIER))


def test_one_at_a_time_a_group_lists_everything_but_coupled_partners():
    groups = {"g": {"A": "proceed", "P1": "normal"}}
    alone = plan(LOOP, DISCS, groups=groups, working="one-at-a-time", coupled=[["P1", "P2"]])
    assert "Group g leaves out B." in faults(alone)
    groups["g"] |= {"B": "stop"}
    assert build_station(alone).routes["g"].positions == {"P1": "normal", "P2": "normal"}
    groups["g"] |= {"P2": "reverse"}
    assert "P1 and P2 are coupled" in faults(alone)


def test_the_rest_group_opens_no_signal():
    assert "opens D1" in faults(bundled("passing-loop", rest="M-N-main"))


def test_a_group_needs_the_barrier_on_its_way_and_gives_no_hand_signal_over_an_open_one():
    lay = {"P1": "reverse", "P2": "normal"}
    routes = station(LOOP, groups={"go": lay, "up": lay | {"gate": "up"}}, devices=BARRIER).routes
    assert routes["go"].off_path == {"gate": "down"}
    assert [way[0] for way in ways(routes["go"])] == ["l.a", "m.b"]
    assert [way[0] for way in ways(routes["up"])] == ["l.a"]


def test_ways_out_are_unsignalled_ends_of_inner_tracks():
    yard = "w.b-P1.t P1.n-a.a a.b-b.a P1.r-c.a"
    groups = {"a": {"P1": "normal"}, "c": {"P1": "reverse"}}
    routes = station(yard, groups=groups, ends={"b_b": {"buffer": True}}).routes
    (move,) = routes["a"].moves
    assert (move.start, move.approach, move.exit) == (Port("a", "a"), ("a", "b"), "w_a")
    assert not routes["c"].moves, "c and w reach the open line"
    assert (
        not station(yard, "S@a.a", groups=groups, ends={"b_b": {"buffer": True}}).routes["a"].moves
    )
    behind = station(yard, "S@b.a", groups=groups, ends={"b_b": {"buffer": True}})
    assert behind.routes["a"].moves[0].approach == ("a",)


def test_a_way_out_holds_the_crossing_that_it_passes():
    links = "s.b-X.a1 X.b1-P1.n P1.t-e.a"
    group = station(links, groups={"g": {"P1": "normal"}}, ends={"s_a": {"buffer": True}}).routes[
        "g"
    ]
    assert ways(group) == [("s.b", ["X", "P1", "e"], "e_b")]


def test_a_way_out_must_not_meet_unlisted_points():
    description = plan(f"{LOOP} e.b-P3.t", groups={"g": {"P2": "normal"}})
    assert "lets a train out of m towards point P3" in faults(description)


def test_a_way_out_round_an_oval_comes_to_an_end():
    found = station("a.b-P1.t P1.n-a.a", groups={"g": {"P1": "normal"}})
    assert [way[1] for way in ways(found.routes["g"])] == [["P1", "a"], ["P1", "a"]]
    assert "cannot be set for that train" in found.warnings[0]
