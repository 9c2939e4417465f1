"""Derived and declared routes, and their overlaps."""

import json

import pytest

from autocombinator.files.station import load_station
from controller.proof.assumptions import assumptions
from controller.station import paths, routes
from controller.station.build import build_station
from controller.station.conflicts import conflicts
from controller.station.stretches import shunting_speed
from testbed.layouts import GRETZ_SIZE, ROUTES_PER_STATION, generate, main_line
from tests.controller.station.plans import (
    LOOP,
    bundled,
    diamonds,
    faults,
    plan,
    points,
    sections,
    station,
)
from tests.support import PUBLISHED, published_layout

BALLOON = "Pz.n-z.a z.b-Pz.r"


def only(found):
    (route,) = found.routes.values()
    return route


def declared(signals="A@w.b", links=LOOP, settings=None, **entry):
    return plan(links, signals, routes={"r": {"from": "A", "to": "e_b"} | entry}, **settings or {})


def every_path(found):
    """By plain recursion, to hold the searches against."""
    layout = found.plan
    mains = {s.at: s.name for s in layout.signals.values() if s.distant_for is None}
    exits = {end.at: end.name for end in layout.ends.values()} | mains

    def onward(port, path, lying):
        for out, position in layout.ways_through(layout.links[port]):
            together = (out.element, *layout.devices[out.element].coupled) if position else ()
            if all(lying.get(name, position) == position for name in together):
                if out in exits:
                    yield exits[out], (*path, (out, position))
                else:
                    more = dict.fromkeys(together, position)
                    yield from onward(out, (*path, (out, position)), lying | more)

    starts = ((at, name) for at, name in mains.items() if at in layout.links)
    return [(name, *way) for at, name in starts for way in onward(at, (), {})]


@pytest.mark.parametrize("seed", range(40))
def test_derivation_agrees_with_plain_recursion(seed):
    # Without most signals the paths are many, and odd couplings make some of them impossible.
    description = generate(seed, size=5) if seed else bundled("terminus")
    mains = [name for name, entry in description["signals"].items() if "distant" not in entry]
    description["signals"] = {name: description["signals"][name] for name in mains[:: 1 + seed % 7]}
    names = list(description.get("points", ()))
    description["coupled"] = [list(pair) for pair in zip(names[::3], names[2::3], strict=False)]
    best, variants = build_station(description), build_station(description, all_paths=True)
    expected = every_path(best)

    def cost(path):
        length = sum(best.plan.elements[port.element].length for port, _ in path)
        return sum(position == "reverse" for _, position in path), length

    costs = {(a, tuple(port for port, _ in path)): cost(path) for a, _, path in expected}
    found = [(m.signal, m.exit, m.path) for route in variants.routes.values() for m in route.moves]
    assert sorted(found) == sorted((a, b, tuple(port for port, _ in p)) for a, b, p in expected)
    assert set(best.routes) == {f"{a}-{b}" for a, b, _ in expected}
    for name, route in best.routes.items():
        rivals = [cost(path) for a, b, path in expected if f"{a}-{b}" == name]
        assert costs[route.signals[0], route.moves[0].path] == min(rivals)
        assert variants.routes[name].moves[0].path == route.moves[0].path


def test_fewest_reversed_points_come_before_the_shortest():
    assert "m" in sections(only(station(LOOP, "A@w.b", tracks={"l": {"length": 1}})).moves[0].steps)
    crossed = LOOP.replace("m.b-P2.n l.b-P2.r", "m.b-P2.r l.b-P2.n")
    route = only(station(crossed, "A@w.b", tracks={"l": {"length": 1}}))
    assert route.positions == {"P1": "reverse", "P2": "normal"}


def test_a_slip_joins_as_the_format_says():
    found = station("a.b-K.a1 b.b-K.a2", "A@a.b B@b.b")
    lying = {name: route.positions["K"] for name, route in found.routes.items()}
    assert lying == {
        "A-K_b1": "normal",
        "A-K_b2": "reverse",
        "B-K_b1": "reverse",
        "B-K_b2": "normal",
    }


def test_neighbours_in_one_section_are_one_step():
    found = station(
        LOOP, "A@w.b", points={"P1": {"section": "m"}}, tracks={"e": {"section": "none"}}
    )
    steps = only(found).moves[0].steps
    assert [(s.section, s.detected, s.points) for s in steps] == [
        ("m", True, {"P1": "normal"}),
        ("P2", True, {"P2": "normal"}),
        ("e", False, {}),
    ]


def test_the_approach_and_the_protectors_follow_every_branch():
    found = station(f"{LOOP} e.b-f.a", "A@w.b M@m.b B@e.b C@f.a")
    assert found.routes["B-f_b"].moves[0].approach == ("e", "P2", "l", "P1")
    assert found.protectors["e"] == ("A", "C", "M")
    assert found.protectors["f"] == ("B",)
    assert found.protectors["w"] == ("C",)


def test_ovals_and_reversing_loops():
    assert list(station("a.b-b.a b.b-a.a", "A@a.b B@b.b").routes) == ["A-B", "B-A"]
    assert "A-A needs section a clear" in station("a.b-b.a b.b-a.a", "A@a.b").warnings[0]
    assert not station("w.b-P1.r P1.t-a.a a.b-P1.n", "A@w.b").routes
    assert not station(f"w.b-Pz.t {BALLOON}", "A@w.b").routes
    turning = station(f"w.b-Pz.t {BALLOON}", "A@w.b Z@z.b").routes
    assert (turning["A-Z"].positions, turning["Z-w_a"].positions) == (
        {"Pz": "normal"},
        {"Pz": "reverse"},
    )


def test_derived_names_never_collide():
    found = station("a.b-b.a c.b-d.a", "A@a.b B-C@b.b A-B@c.b C@d.b")
    assert [route.signals for route in found.routes.values()] == [("A",), ("A-B",)]
    assert list(found.routes) == ["A-B-C", "A-B-C/2"]


def test_a_ladder_or_a_long_line_is_no_trouble():
    assert set(only(station(diamonds(100), "A@t0.b")).positions.values()) == {"normal"}
    assert not station(f"{diamonds(60)} t60.b-Pz.t {BALLOON}", "A@t0.b").routes
    line = " ".join(f"t{n}.b-t{n + 1}.a" for n in range(2000))
    assert len(build_station(plan(line, "A@t0.b"), all_paths=True).routes["A-t2000_b"].moves) == 1


def test_all_paths_stops_at_its_limits(monkeypatch):
    monkeypatch.setattr(routes, "MAX_ROUTES", 32)
    assert len(build_station(plan(diamonds(5), "A@t0.b"), all_paths=True).routes) == 32
    message = faults(plan(diamonds(60), "A@t0.b"), all_paths=True)
    assert "the limit is 32. Leave out --all-paths" in message
    # Here there is one route, and endless ways of finding no other.
    monkeypatch.setattr(paths, "MAX_EFFORT", 5000)
    blind = plan(f"w.b-P0.t P0.r-t0.a {diamonds(60)} t60.b-Pz.t {BALLOON}", "A@w.b")
    assert "too many paths" in faults(blind, all_paths=True)


def test_declared_points_pick_the_path():
    route = only(build_station(declared(points={"P2": "reverse"})))
    assert sections(route.moves[0].steps) == ["P1", "l", "P2", "e"]
    with_siding = declared(
        links=LOOP.replace("l.b-P2.r", "l.b-P3.t P3.n-P2.r"), points={"P3": "normal"}
    )
    assert "P3" in sections(only(build_station(with_siding)).moves[0].steps)


def test_needs_and_points_off_the_path_are_held_to_the_last():
    devices = {"table": {"positions": ["a", "b", "c"]}}
    found = build_station(
        declared(
            links=f"P0.t-w.a {LOOP}",
            settings={"devices": devices},
            points={"P0": "reverse"},
            needs={"table": "c"},
        )
    )
    assert only(found).off_path == {"P0": "reverse", "table": "c"}
    assert "lists P0 under 'points', off its path" in found.warnings[0]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"from": "Q"}, "'Q' is not a main signal"),
        ({"to": "e_c"}, "'e_c' is not a main signal or an end. Did you mean e_b?"),
        ({"to": "w_a"}, "no path from A to w_a. A route ends at the next signal or end: here, e_b"),
        ({"points": {"P1": "normal", "P2": "reverse"}}, "There is one with P2 normal"),
        ({"points": {"P1": "normal"}, "needs": {"P1": "reverse"}}, "P1 in two positions"),
        ({"points": {"gate": "down"}}, "List it under 'needs'"),
        ({"needs": {"gate": "up"}}, "runs over gate, but needs it up"),
        ({"needs": {"gate": "ajar"}}, "'ajar' is not a position of device gate"),
        ({"sections": ["P1", "mm"]}, "'mm' is not a section"),
        ({"sections": ["P1", "P1"]}, "lists a section twice"),
    ],
)
def test_a_faulty_route_is_refused(entry, message):
    devices = {"gate": {"positions": ["up", "down"], "section": "e", "passable": "down"}}
    assert message in faults(declared(settings={"devices": devices}, **entry))


def test_a_route_may_name_the_end_at_which_its_exit_signal_stands():
    assert only(build_station(declared("A@w.b Z@e.b"))).moves[0].exit == "Z"


def test_declared_sections_replace_the_steps_and_what_they_omit_is_told():
    found = build_station(declared(sections=["P1", "m", "e"]))
    route = only(found)
    assert sections(route.moves[0].steps) == ["P1", "m", "e"]
    assert [port.element for port in route.moves[0].path] == ["P1", "m", "P2", "e"]
    assert route.off_path == {"P2": "normal"}
    assert found.omissions == ("Route r runs over section P2, which it does not list",)
    assert "out of order" in build_station(declared(sections=["P1", "e", "P2", "m"])).omissions[0]
    extra = build_station(declared(sections=["P1", "m", "l", "P2", "e"]))
    assert not extra.omissions
    assert "lists l, off its path" in extra.warnings[0]


@pytest.mark.parametrize("listed", [["P1", "P2", "e"], ["P1", "P2"]])
def test_undetected_track_is_held_without_being_listed(listed):
    found = build_station(
        declared(settings={"tracks": {"m": {"section": "none"}}}, sections=listed)
    )
    assert sections(only(found).moves[0].steps) == ["P1", "m", *listed[1:]]
    assert len(found.omissions) == 3 - len(listed)


def test_the_faulty_table_lets_two_trains_onto_the_diamond():
    assert "to-the-wharf" not in conflicts(load_station("faulty-table"))["out-of-loop"]
    derived = load_station("faulty-table", derive=True)
    assert "Q-Wharf" in conflicts(derived)["C-East"]
    assert not derived.omissions


def test_deriving_keeps_groups_and_drops_declared_routes_from_their_sets():
    assert list(load_station("passing-loop", derive=True).routes)[9:] == [
        "cross-b-leave",
        "D1-N",
        "D2-M",
    ]
    description = bundled("faulty-table", exclusive=[["into-main", "to-the-wharf"]])
    assert build_station(description).exclusive == (("into-main", "to-the-wharf"),)
    assert build_station(description, derive=True).exclusive == ()


@pytest.mark.parametrize(
    ("metres", "signals", "expected"),
    [
        (0, "", []),
        (100, "", ["P1", "c"]),
        (101, "", ["P1", "c", "P2", "d"]),
        (999, "", ["P1", "c", "P2", "d"]),
        (999, "C@c.b", ["P1", "c"]),
        (101, "C@c.a", ["P1", "c", "P2", "d"]),
    ],
)
def test_an_overlap_runs_its_length_or_to_a_facing_signal_or_an_end(metres, signals, expected):
    links = "a.b-b.a b.b-P1.r P1.t-c.a c.b-P2.t P2.n-d.a"
    route = station(links, f"A@a.b B@b.b {signals}", overlap=metres).routes["A-B"]
    assert sections(route.moves[0].overlap) == expected
    lying = {"P1": "reverse", "P2": "normal"}
    assert route.positions == {name: at for name, at in lying.items() if name in expected}
    assert not route.off_path


def test_an_overlap_holds_coupled_partners_and_barriers():
    devices = {"gate": {"positions": ["up", "down"], "section": "c", "passable": "down"}}
    links = "a.b-b.a b.b-P1.n P1.t-c.a P1.r-P2.r"
    found = station(links, "A@a.b B@b.b", overlap=50, coupled=[["P1", "P2"]], devices=devices)
    held = [step.points for step in found.routes["A-B"].moves[0].overlap]
    assert held == [{"P1": "normal", "P2": "normal"}, {"gate": "down"}]
    assert found.routes["B-c_b"].off_path == {"gate": "down", "P2": "normal"}


def test_facing_points_in_an_overlap_follow_their_coupled_partner():
    links = "a.b-b.a b.b-P1.r P1.t-P2.t P2.r-c.a"
    route = station(links, "A@a.b B@b.b", overlap=50, coupled=[["P1", "P2"]]).routes["A-B"]
    assert sections(route.moves[0].overlap) == ["P1", "P2", "c"]
    assert route.positions == {"P1": "reverse", "P2": "reverse"}


def test_an_overlap_never_overrules_what_the_route_needs():
    devices = {"gate": {"positions": ["up", "down"], "section": "P2", "passable": "down"}}
    settings = {"devices": devices, "overlap": 50}
    found = build_station(declared("A@w.b M@m.b", settings=settings, to="M", needs={"gate": "up"}))
    assert only(found).positions["gate"] == "up"
    assert "stops short at device gate" in found.warnings[0]


def test_points_of_an_overlap_that_lie_in_the_paths_last_section_are_held_to_the_last():
    route = station(LOOP, "A@w.b M@m.b", overlap=50, points={"P2": {"section": "m"}}).routes["A-M"]
    assert sections(route.moves[0].overlap) == ["e"]
    assert route.off_path == {"P2": "normal"}


def test_an_overlap_that_the_route_itself_bars_is_warned_of():
    found = station(f"w.b-Pz.t {BALLOON}", "A@w.b Z@z.b", overlap=50)
    assert found.routes["A-Z"].positions == {"Pz": "normal"}
    assert "overlap of route A-Z beyond Z stops short at point Pz" in found.warnings[0]


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_tables(name):
    path = published_layout(name)
    published = json.loads(path.with_suffix(".published.json").read_text())
    variants, as_declared = load_station(path, all_paths=True), load_station(path)
    found = [
        (r.moves[0].signal, r.moves[0].exit, points(variants, r)) for r in variants.routes.values()
    ]
    against = conflicts(as_declared)
    for row in published:
        route = as_declared.routes[row["name"]]
        assert (row["from"], row["to"], row["points"]) in found
        assert points(as_declared, route) == row["points"]
        if "sections" in row:
            assert sections(route.moves[0].steps) == row["sections"]
            assert set(against[row["name"]]) == set(row["conflicts"])


def test_generated_layouts_are_seeded_and_have_every_feature():
    assert generate(3) == generate(3) != generate(4)
    layout = build_station(generate(3, size=10)).plan
    assert {element.kind for element in layout.elements.values()} == {
        "track",
        "point",
        "crossing",
        "slip",
    }
    assert not all(layout.sections.values())
    assert len(layout.sections) < len(layout.elements)
    assert any(device.coupled for device in layout.devices.values())
    assert {len(device.positions) for device in layout.devices.values()} == {2, 3}


def test_the_main_line_has_the_size_that_it_claims():
    found = build_station(main_line(GRETZ_SIZE))
    assert (len(found.plan.signals), len(found.plan.devices), len(found.routes)) == (94, 48, 124)
    assert len(build_station(main_line(GRETZ_SIZE + 1)).routes) == 124 + ROUTES_PER_STATION
    assert not found.warnings


@pytest.mark.parametrize(
    ("signals", "warned"),
    [("In@m.b Out@e.a", True), ("Home@w.b In@m.b Out@e.a", False), ("Out@e.a", False)],
)
def test_a_barrier_before_the_first_signal_is_warned_of(signals, warned):
    gate = {"positions": ["up", "down"], "section": "road", "passable": "down"}
    found = station("w.b-road.a road.b-m.a m.b-e.a", signals, devices={"gate": gate})
    warning = (
        "A train from w_a stops short of device gate, for no signal lets it over. "
        "Put a signal before it, at w.b"
    )
    assert list(found.warnings) == [warning] * warned


def test_a_barrier_on_the_very_first_track_is_warned_of_and_assumed_closed():
    gate = {"positions": ["up", "down"], "section": "w", "passable": "down"}
    found = station("w.b-m.a m.b-e.a", "Home@w.b Out@m.a", devices={"gate": gate})
    assert any("from w_a comes straight onto device gate" in each for each in found.warnings)
    assert any("No signal protects device gate" in each for each in assumptions(found))


@pytest.mark.parametrize(
    ("lengths", "speed"),
    [((1.2, 50, 0.8), 0.02), ((15, 12, 18), 0.02), ((600, 2, 300), 15 / 3.6)],
)
def test_one_long_track_does_not_make_a_model_a_real_railway(lengths, speed):
    tracks = {name: {"length": length} for name, length in zip("wme", lengths, strict=True)}
    ends = {"W": {"at": "w.a"}, "E": {"at": "e.b"}}
    found = build_station(
        {"tracks": tracks, "links": [["w.b", "m.a"], ["m.b", "e.a"]], "ends": ends}
    )
    assert shunting_speed(found.plan) == speed
