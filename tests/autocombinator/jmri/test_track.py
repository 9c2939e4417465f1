"""Each kind of thing that a panel can hold."""

import pytest

from controller.station.plan import Port
from tests.autocombinator.jmri.panels import File, add, crossing, crossover, passing_loop

AGES = pytest.mark.parametrize("old", [True, False], ids=["old", "new"])


def ways(station):
    """For the routes between the legs of `four_ways`, the points on each path."""
    return {
        move.signal[-1] + move.exit[-1]: {p: at for s in move.steps for p, at in s.points.items()}
        for route in station.routes.values()
        for move in route.moves
    }


def both_ways(*names):
    return {way for name in names for way in (name, name[::-1])}


def line(station, track):
    return [*station.plan.diagram[Port(track, "a")], *station.plan.diagram[Port(track, "b")]]


@AGES
def test_a_passing_loop_keeps_its_names_and_its_drawing(imported, old):
    station, notes = imported(passing_loop(old))
    assert {name: dict(route.positions) for name, route in station.routes.items()} == {
        "Home-Main": {"West": "normal"},
        "Home-Loop": {"West": "reverse"},
        "Main-Stop": {"East": "normal"},
        "Loop-Stop": {"East": "reverse"},
    }
    assert station.plan.sections == dict.fromkeys(["west", "W", "main", "loop", "E", "east"], True)
    assert {end.name: end.buffer for end in station.plan.ends.values()} == {
        "EC1": False,
        "EB1": True,
    }
    assert sorted(line(station, "west")) == [(0, 100), (180, 100)]
    assert "all lengths are guessed" in notes and "not proved: East and West" in notes


def test_normal_is_closed_when_the_continuing_leg_is_thrown(imported):
    station, _ = imported(passing_loop(continuing=4))
    assert station.routes["Home-Main"].positions == {"West": "reverse"}


@AGES
@pytest.mark.parametrize(
    ("kind", "points", "over"),
    [
        ("RH_XOVER", "AC", ["AC"]),
        ("LH_XOVER", "BD", ["BD"]),
        ("DOUBLE_XOVER", "ABCD", ["AC", "BD"]),
    ],
)
def test_crossovers(imported, old, kind, points, over):
    station, _ = imported(crossover(kind, old))
    found = {way: set(positions.values()) for way, positions in ways(station).items()}
    straight = {way: {"normal"} for way in both_ways("AB", "CD")}
    assert found == straight | {way: {"reverse"} for way in both_ways(*over)}
    assert list(station.plan.devices) == [f"LT1-{leg}" for leg in points]
    assert all(len(point.coupled) == len(points) - 1 for point in station.plan.devices.values())


def test_each_leg_of_a_crossover_lies_in_its_own_block(imported):
    file = crossover("RH_XOVER", blockbname="Q", blockcname="R", blockdname="S")
    file.blocks(*"QRS")
    routes = imported(file)[0].routes
    sections = {n: "".join(s.section for s in r.moves[0].steps) for n, r in routes.items()}
    assert sections["from A-to B"] == "XQB"
    assert sections["from A-to C"] == "XRC"
    assert sections["from D-to C"] == "SRC"


@AGES
@pytest.mark.parametrize(
    ("slip", "joined"),
    [(None, "AC BD"), ("SINGLE_SLIP", "AC BD AD"), ("DOUBLE_SLIP", "AC BD AD BC")],
)
def test_no_route_crosses_where_there_are_no_rails(imported, old, slip, joined):
    assert set(ways(imported(crossing(slip, old))[0])) == both_ways(*joined.split())


def test_the_points_of_a_single_slip_follow_its_motors(imported):
    file = crossing("SINGLE_SLIP", _turnout="LT1", _turnoutB="LT2")
    found = ways(imported(file)[0])
    assert found["AD"] == {"LT2": "reverse", "LT1": "normal"}
    assert (found["AC"], found["BD"]) == ({"LT2": "normal"}, {"LT1": "reverse"})
    states = add(file.nodes["X1"], "states")
    for way, (one, other) in {"A-C": "24", "A-D": "44", "B-D": "42"}.items():
        add(states, way, _turnout=one, _turnoutB=other)
    found = ways(imported(file)[0])
    assert (found["AC"], found["BD"]) == ({"LT1": "normal"}, {"LT2": "normal"})


def test_a_double_slip_is_not_passed_off_as_its_two_motors(imported):
    station, notes = imported(crossing("DOUBLE_SLIP", _turnout="LT1", _turnoutB="LT2"))
    assert ways(station)["BC"] == {"LT1": "reverse"}
    assert "in four states" in notes and "(turnouts LT1 and LT2)" in notes


def test_a_diamond_in_two_blocks_is_not_trusted_to_either(imported):
    file = crossing(blocknamebd="Y")
    file.blocks("Y")
    station, notes = imported(file)
    steps = station.routes["from B-to D"].moves[0].steps
    assert [step.section for step in steps] == ["Y", "X1", "Y", "D"]
    assert not station.plan.sections["X1"] and "they are undetected: X1" in notes


@pytest.mark.parametrize(
    ("west", "to_main"),
    [
        ({"turnoutname": "LT2"}, "normal"),
        ({"secondturnoutname": "LT2"}, "normal"),
        ({"secondturnoutname": "East", "secondturnoutinverted": "true"}, "reverse"),
    ],
)
def test_points_that_move_together_are_coupled(imported, west, to_main):
    station, _ = imported(passing_loop(**west))
    assert list(station.routes["Home-Main"].positions.values()) == ["normal"] * 2
    assert list(station.routes["Main-Stop"].positions.values()) == [to_main] * 2


@pytest.mark.parametrize(
    ("feedback", "proved"),
    [
        ({"feedback": "TWOSENSOR", "sensor1": "LS8", "sensor2": "LS9"}, True),
        ({"feedback": "ONESENSOR", "sensor1": "LS8"}, True),
        ({"feedback": "TWOSENSOR", "sensor1": "LS8"}, False),
        ({"feedback": "DIRECT", "sensor1": "LS8", "sensor2": "LS9"}, False),
    ],
)
def test_only_sensors_prove_a_point(imported, feedback, proved):
    file = passing_loop(turnoutname="LT3")
    file.entry("turnout", "LT3", **feedback)
    assert imported(file)[0].plan.devices["LT3"].proved == proved


def straight(start=(0, 0), finish=(200, 0), **signals):
    file = File()
    file.blocks("first", "second")
    file.point("A1", *start)
    file.point("A2", (start[0] + finish[0]) / 2, (start[1] + finish[1]) / 2, **signals)
    file.point("A3", *finish)
    file.track("A2", "A1", "first")
    file.track("A2", "A3", "second")
    return file


@pytest.mark.parametrize(
    ("finish", "east_leaves"),
    [((200, 0), "first"), ((-200, 0), "second"), ((-40, 200), "first"), ((-120, 200), "second")],
)
def test_eastbound_is_east_or_south(imported, finish, east_leaves):
    file = straight(finish=finish, eastboundsignal="E", westboundsignalmast="W")
    signals = imported(file)[0].plan.signals
    assert signals["E"].at.element == east_leaves != signals["W"].at.element


def test_heads_at_one_place_are_one_signal_and_loose_ones_are_listed(imported):
    file = passing_loop(signala1name="IH1", signalb1name="IH2", signalb2name="IH3")
    for number in range(1, 5):
        file.entry("signalhead", f"IH{number}", f"head {number}")
    station, notes = imported(file)
    assert set(station.plan.signals) == {"Home", "head 2", "Main", "Loop", "Stop"}
    assert station.plan.signals["head 2"].at.element == "main"
    assert "head 1 with Home and head 3 with head 2" in notes
    assert "attached to no track here, and are left out: head 4" in notes


def test_a_signal_at_the_edge_gets_a_track_to_stand_on(imported):
    file = straight()
    file.nodes["A1"].set("eastboundsignalmast", "In")
    station, notes = imported(file)
    assert list(station.routes) == ["In-A3"] and "a short one is added: In" in notes


def test_detectors_and_lengths_in_every_place_that_they_have_been_kept(imported):
    file = straight()
    for table in file.root.findall("layoutblocks"):
        file.root.remove(table)
    station, notes = imported(file)
    assert not any(station.plan.sections.values()) and "undetected: first and second" in notes

    add(file.panel, "layoutblock", systemName="ILB1", userName="first", occupancysensor="LS1")
    file.entry("block", "IB2", "second")
    add(file.entry("block", "IB2", length="1500,0"), "sensor", systemName="LS2")
    station, _ = imported(file)
    assert station.plan.sections == {"first": True, "second": True}
    assert [element.length for element in station.plan.elements.values()] == [1.5, 1.5]

    file.entry("sensor", "LS1", "shared")
    file.entry("block", "IB2", _occupancysensor="shared")
    station, notes = imported(file)
    assert station.plan.sections == {"first": True} and "second is part of first" in notes


@pytest.mark.parametrize(
    ("curve", "passes"),
    [
        ({"arc": "yes", "circle": "yes", "angle": "180"}, (200, 0)),
        ({"arc": "yes", "circle": "yes", "angle": "180", "flip": "yes"}, (0, 100)),
        ({"arc": "yes"}, (141, 29)),
        ({"arc": "yes", "flip": "yes"}, (59, 71)),
        ({"bezier": "yes"}, (175, 50)),
    ],
)
def test_curves_bend_the_way_that_jmri_draws_them(imported, curve, passes):
    file = File()
    file.point("A1", 0, 0)
    file.point("A2", 200, 100)
    controls = add(file.track("A1", "A2", **curve), "controlpoints")
    for index, y in enumerate(("0,0", "100,0")):
        add(controls, "controlpoint", index=index, x=200, y=y)
    nearest = min(abs(complex(*at) - complex(*passes)) for at in line(imported(file)[0], "T1"))
    assert nearest < 16


@pytest.mark.parametrize(
    ("tag", "ray", "place"),
    [("layoutturntable", "raytrack", (275, 0)), ("layouttraverser", "slot", (262, 0))],
)
def test_track_stops_at_a_turntable_or_traverser(imported, tag, ray, place):
    file = straight()
    table = file.node(tag, "TT", xcen=300, ycen=0, radius=20, deckwidth=52, slotoffset=24)
    add(table, ray, connectname="T3", index=0, angle=270, offset=0, approachmast="Onto")
    file.track("A3", "TT", "second", type2="TURNTABLE_RAY_0")
    station, notes = imported(file)
    assert place in line(station, "second") and "each track to it has an open end: TT" in notes
    assert station.plan.signals["Onto"].at == station.plan.ends["TT-1"].at


def test_track_that_is_wrongly_joined_is_reported(imported):
    file = passing_loop()
    file.point("A7", 0, 0)
    file.point("A8", 9, 9)
    file.track("A7", "TO1.B")
    file.track("A7", "A8", connect2name="gone")
    file.turnout("TO9", 0, 300, xc=-20)
    station, notes = imported(file)
    assert "stop at an open end: T6 and T7" in notes and "so they are left out: A8" in notes
    assert "TO9-A, TO9-B and TO9-C" in notes and "face the right way: TO9" in notes
    assert len(station.routes) == 4


def test_pairs_and_paths_that_are_not_found_are_named_with_the_reason(imported):
    file = passing_loop(_sensorA="NX1", _sensorB="NX2")
    for start, finish in (("Home", "Main"), ("Home", "Stop"), ("Main", "Loop"), ("Home", "Far")):
        file.pair(start, finish)
    by_hand = add(file.pair("Home", "Loop"), "turnouts")
    add(by_hand, "turnout", _turnoutName="LT1", _turnoutState="closed")
    file.nodes["EB1"].set("eastboundsensor", "NX3")
    add(file.nodes["TO2"], "sensorB").text = "NX4"
    table = add(add(file.root, "entryexitpairs"), "layoutPanel", name="Test")
    for start, finish in (("NX1", "NX4"), ("NX4", "NX3"), ("NX2", "NX1")):
        add(
            add(table, "source", type="sensor", item=start),
            "destination",
            type="sensor",
            item=finish,
        )
    file.path("W", "loop", West=4)
    file.path("main", "W", LT1=2)
    file.path("W", "main", LT1=4)
    file.path("west", "east")
    file.path("east", "yard")
    notes = imported(file)[1]
    for words in (
        "several routes: Home to Stop (Home-Loop, Loop-Stop)",
        "No track leads that way, so these signal pairs are not derived: Main to Loop",
        "Home to Far (Far is not on this track) and NX2 to NX1 (NX2 stands at no signal)",
        "set points otherwise than JMRI does: Home to Loop",
        "Of JMRI's 8 signal pairs, 4 are among",
        "against the track as drawn: W to main",
        "do not meet as drawn: west to east",
        "not drawn here: east to yard",
        "Of JMRI's 5 block paths, 2 are found",
    ):
        assert words in notes
