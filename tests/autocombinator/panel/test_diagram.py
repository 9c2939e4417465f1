import cmath
import math
import random
import re
from dataclasses import replace
from itertools import combinations, groupby, pairwise, product
from xml.etree import ElementTree

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from autocombinator.panel.diagram.layout import lay_out
from autocombinator.panel.diagram.ranks import Apart, rank
from autocombinator.panel.diagram.svg import draw
from controller.station.build import build_station
from controller.station.model import Station
from controller.station.plan import Device, Element, End, Plan, Port, Signal
from testbed.layouts import generate
from tests.support import PUBLISHED, cli, published_layout

SVG = "{http://www.w3.org/2000/svg}"
# Digits are points, x is a crossing, s is a slip, and the other letters are tracks.
SHAPES = {
    "one track": "a.a",
    "ring": "a.b-b.a b.b-c.a c.b-a.a",
    "ring of one": "a.b-a.a",
    "reversing loop": "a.b-1.toe 1.normal-b.a b.b-1.reverse",
    "dog bone": "1.toe-2.toe 1.normal-a.a a.b-1.reverse 2.normal-b.a b.b-2.reverse",
    "triangle": "a.b-1.toe b.a-2.toe c.a-3.toe 1.normal-d.a d.b-2.normal 1.reverse-e.a "
    "e.b-3.normal 2.reverse-f.a f.b-3.reverse",
    "figure of eight": "x.b1-a.a a.b-x.b2 x.a1-b.a b.b-x.a2",
    "two ovals": "a.b-1.toe 1.normal-2.normal 2.toe-a.a c.b-3.normal 3.toe-4.toe 4.normal-c.a "
    "1.reverse-3.reverse 4.reverse-2.reverse",
    "scissors": "a.b-1.toe 1.normal-2.normal 2.toe-b.a c.b-3.toe 3.normal-4.normal 4.toe-d.a "
    "1.reverse-x.a1 x.b1-4.reverse 3.reverse-x.a2 x.b2-2.reverse",
    "ovals not joined": "a.b-b.a b.b-a.a c.b-d.a d.b-c.a",
    "ovals joined twice": "a.b-1.toe 1.normal-b.a b.b-3.toe 3.normal-a.a 1.reverse-2.reverse "
    "c.b-2.normal 2.toe-d.a d.b-4.normal 4.toe-c.a 3.reverse-4.reverse",
    "ovals joined both ways": "a.b-1.toe 1.normal-b.a b.b-3.normal 3.toe-a.a 1.reverse-2.reverse "
    "c.a-2.normal 2.toe-d.b d.a-4.toe 4.normal-c.b 3.reverse-4.reverse",
    "three ovals": "a.b-1.toe 1.normal-a.a c.b-2.normal 2.toe-d.a d.b-3.toe 3.normal-c.a "
    "e.b-4.normal 4.toe-e.a 1.reverse-2.reverse 3.reverse-4.reverse",
    "ovals with a loop and a reversing line": "a.b-1.toe 1.normal-b.a 1.reverse-f.a b.b-2.normal "
    "f.b-2.reverse 2.toe-3.toe 3.normal-a.a 3.reverse-4.reverse c.b-4.normal 4.toe-5.toe "
    "5.normal-d.a d.b-6.toe 6.normal-c.a 5.reverse-r.a r.b-6.reverse",
    "slip": "a.b-s.a1 b.b-s.a2 s.b1-c.a s.b2-d.a",
    "ladder": "a.b-1.toe 1.normal-2.toe 2.normal-3.toe 1.reverse-b.a 2.reverse-c.a 3.reverse-d.a "
    "3.normal-e.a",
    "two lines apart": "a.b-b.a c.b-d.a",
}


def plan_of(kinds, pairs):
    elements = {name: Element(name, kind, name, length=200) for name, kind in kinds.items()}
    links = {a: b for pair in pairs for a, b in (pair, pair[::-1])}
    devices = {
        name: Device(name, kind, ("normal", "reverse"))
        for name, kind in kinds.items()
        if kind in ("point", "slip")
    }
    return Plan(elements, links, {}, {}, devices, dict.fromkeys(kinds, True))


def shape(text):
    links = [[Port(*port.split(".")) for port in link.split("-")] for link in text.split()]
    names = dict.fromkeys(port.element for link in links for port in link)
    kinds = {"x": "crossing", "s": "slip"}
    return plan_of(
        {name: "point" if name.isdigit() else kinds.get(name, "track") for name in names},
        [link for link in links if len(link) == 2],
    )


def segments(layout):
    for port, line in layout.items():
        for a, b in pairwise(line):
            if abs(b - a) > 0.01:
                yield port, a, b


def assert_whole(plan, layout):
    for name in plan.elements:
        middles = [layout[port][0] for port in plan.ports(name)]
        assert all(abs(middle - middles[0]) < 0.01 for middle in middles)
    for one, other in plan.links.items():
        assert abs(layout[one][-1] - layout[other][-1]) < 0.01, f"{one} does not meet {other}"


def assert_at_45_degrees(layout):
    for port, a, b in segments(layout):
        eighths = cmath.phase(b - a) / (math.pi / 4)
        assert abs(eighths - round(eighths)) < 0.001, f"{port} lies askew"


def clashes(plan, layout):
    """The elements that are drawn over, or touching, one that they are not joined to."""
    squares = {}
    for port, a, b in segments(layout):
        steps = int(abs(b - a) / 3) + 1
        for step in range(steps + 1):
            point = a + (b - a) * step / steps
            square = round(point.real / 6), round(point.imag / 6)
            squares.setdefault(square, set()).add(port.element)
    joined = {(one.element, other.element) for one, other in plan.links.items()}
    pairs = {pair for names in squares.values() for pair in combinations(sorted(names), 2)}
    return pairs - joined


def assert_tidy(plan):
    layout = lay_out(plan)
    assert_whole(plan, layout)
    assert_at_45_degrees(layout)
    assert not clashes(plan, layout)


@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_is_drawn_whole_with_nothing_crossed(name):
    assert_tidy(shape(SHAPES[name]))


def box(layout, names):
    places = [place for port, line in layout.items() if port.element in names for place in line]
    xs, ys = [place.real for place in places], [place.imag for place in places]
    return min(xs), min(ys), -max(xs), -max(ys)


@pytest.mark.parametrize(
    ("name", "ovals"),
    [
        ("two ovals", ["a", "c"]),
        ("ovals not joined", ["ab", "cd"]),
        ("ovals joined twice", ["ab", "cd"]),
        ("ovals joined both ways", ["ab", "cd"]),
        ("three ovals", ["a", "cd", "e"]),
        ("ovals with a loop and a reversing line", ["ab", "cd"]),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_ovals_lie_one_inside_the_other_whatever_their_lengths(name, ovals, seed):
    plan, chance = shape(SHAPES[name]), random.Random(seed)
    elements = [replace(e, length=chance.randint(50, 900)) for e in plan.elements.values()]
    chance.shuffle(elements)
    plan = replace(plan, elements={element.name: element for element in elements})
    assert_tidy(plan)
    boxes = sorted(box(lay_out(plan), names) for names in ovals)
    for outer, inner in pairwise(boxes):
        assert all(a + 40 < b for a, b in zip(outer, inner, strict=True))


def test_the_longer_oval_is_the_outer_one():
    plan = shape(SHAPES["ovals joined twice"])
    for longer, shorter in (("ab", "cd"), ("cd", "ab")):
        changed = {name: replace(plan.elements[name], length=230) for name in longer}
        layout = lay_out(replace(plan, elements=plan.elements | changed))
        assert box(layout, longer) < box(layout, shorter)


def test_a_slip_has_a_mark_that_no_position_hides_and_a_diamond_has_none():
    for name, marks in (("slip", 1), ("scissors", 0)):
        plan = shape(SHAPES[name])
        drawing = ElementTree.fromstring(draw(Station("", plan, {}, {}), lay_out(plan)))
        assert len(drawing.findall(".//*[@data-element]/*[@class='slip']")) == marks


@pytest.mark.parametrize("name", bundled.names("stations"))
def test_bundled_stations_are_drawn_with_nothing_crossed(name):
    assert_tidy(load_station(name).plan)


@pytest.mark.parametrize("seed", range(6))
def test_generated_stations_are_drawn_with_nothing_crossed(seed):
    assert_tidy(build_station(generate(seed, size=6)).plan)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_layouts_are_whole_with_and_without_their_coordinates(name):
    plan = load_station(published_layout(name)).plan
    assert_whole(plan, lay_out(plan))
    layout = lay_out(replace(plan, diagram={}))
    assert_whole(plan, layout)
    assert_at_45_degrees(layout)


@settings(max_examples=30)
@given(
    st.lists(
        st.sampled_from(["track", "track", "point", "crossing", "slip"]), min_size=1, max_size=9
    ),
    st.integers(),
    st.booleans(),
)
def test_any_tangle_is_drawn_whole(kinds, seed, with_coordinates):
    chance = random.Random(seed)
    kinds = {f"e{number}": kind for number, kind in enumerate(kinds)}
    ports = [port for name in kinds for port in plan_of(kinds, []).ports(name)]
    chance.shuffle(ports)
    linked = 2 * chance.randint(len(ports) // 3, len(ports) // 2)
    plan = replace(
        plan_of(kinds, list(zip(ports[:linked:2], ports[1:linked:2], strict=True))),
        ends={f"E{n}": End(f"E{n}", port) for n, port in enumerate(ports[linked:])},
        signals={f"S{n}": Signal(f"S{n}", port) for n, port in enumerate(ports[::4])},
        diagram={
            port: [
                (chance.randint(0, 2), chance.randint(0, 2)) for _ in range(chance.randint(1, 2))
            ]
            for port in ports
            if with_coordinates
        },
    )
    layout = lay_out(plan)
    assert_whole(plan, layout)
    if not with_coordinates:
        assert_at_45_degrees(layout)
    drawing = ElementTree.fromstring(draw(Station("", plan, {}, {}), layout))
    assert len(drawing.findall(".//*[@data-signal]")) == len(plan.signals)


@settings(max_examples=40)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 2, *[st.integers(0, 2)] * 2), max_size=7))
def test_ranks_are_the_tightest_that_the_rules_allow(drawn):
    rules = [Apart(min(a, b), max(a, b), least, pull) for a, b, least, pull in drawn if a != b]

    def cost(place):
        if any(place[rule.after] - place[rule.before] < rule.least for rule in rules):
            return math.inf
        return sum(rule.pull * (place[rule.after] - place[rule.before]) for rule in rules)

    assert cost(rank(range(4), rules)) == min(map(cost, product(range(7), repeat=4)))


def test_the_passing_loop_is_drawn_as_it_is_written():
    layout = lay_out(load_station("passing-loop").plan)
    west, main, loop, east = (layout[Port(n, "a")][0] for n in ("west", "main", "loop", "east"))
    assert west.real < main.real == loop.real < east.real
    assert west.imag == main.imag == east.imag < loop.imag


def test_coordinates_are_followed_in_any_unit():
    plan = shape("a.b-b.a")
    places = {Port("a", "a"): (4, 0), Port("a", "b"): (2, 0), Port("b", "b"): (0, 1)}
    drawn = []
    for unit in (0.01, 50):
        diagram = {port: [(x * unit, y * unit)] for port, (x, y) in places.items()}
        layout = lay_out(replace(plan, diagram=diagram))
        drawn.append([layout[port][-1] for port in places])
    start, bend, finish = drawn[0]
    assert drawn[1] == pytest.approx(drawn[0])
    assert (finish - bend) / (bend - start) == pytest.approx((-2 + 1j) / -2)


def drawn_station(tmp_path, diagram, **keys):
    station = {
        "format": 1,
        "tracks": {"ring": {"length": 5}, "spur": {"length": 1}},
        "points": {"1": {}, "2": {}},
        "links": [
            ["ring.b", "1.toe"],
            ["1.normal", "2.normal"],
            ["2.toe", "ring.a"],
            ["1.reverse", "spur.a"],
            ["spur.b", "2.reverse"],
        ],
        "diagram": diagram,
    }
    path = tmp_path / "drawn.yaml"
    path.write_text(yaml.safe_dump(station | keys))
    return path


def corners(line, unit):
    return [place for place, _ in groupby((p.real / unit, p.imag / unit) for p in line)]


def test_bends_and_middles_are_drawn_where_they_are_written(tmp_path):
    diagram = {
        "ring": [[0, 7], [0, 8], [90, 8], [90, 0], [0, 0], [0, 1]],
        "1": [0, 2],
        "2": [0, 6],
        "1.reverse": [[1, 3], [1, 3.5]],
        "spur.b": [[1, 5], [0.5, 5.5]],
    }
    plan = load_station(drawn_station(tmp_path, diagram)).plan
    layout = lay_out(plan)
    assert_whole(plan, layout)
    unit = layout[Port("1", "toe")][0].imag / 2
    assert corners(layout[Port("1", "normal")], unit) == [(0, 2), (0, 4)]
    assert corners(layout[Port("1", "reverse")], unit) == [(0, 2), (1, 3), (1, 3.5)]
    assert corners(layout[Port("spur", "b")], unit)[1:] == [(1, 5), (0.5, 5.5)]
    assert corners(layout[Port("ring", "a")], unit)[1:] == [(90, 8), (0, 8), (0, 7)]
    assert corners(layout[Port("ring", "b")], unit)[1:] == [(90, 0), (0, 0), (0, 1)]


def test_a_ring_of_one_track_is_closed(tmp_path):
    ring = {"tracks": {"ring": {"length": 5}}, "points": {}, "links": [["ring.a", "ring.b"]]}
    path = drawn_station(tmp_path, {"ring": [[0, 0], [1, 0], [1, 1], [0, 0]]}, **ring)
    rail = ElementTree.fromstring(cli("draw", path).stdout).find(".//*[@class='rail']")
    places = rail.get("d")[1:].split("L")
    assert places[0] == places[-1] and len(places) > 3


@pytest.mark.parametrize(
    ("diagram", "message"),
    [
        ({"ring": [0, 0]}, "Track ring is drawn at one place"),
        ({"1": [[0, 0], [1, 1]]}, "Point 1 is drawn at several places"),
        ({"ring": [[0, 0], [1, 1]], "ring.a": [0, 0]}, "Port ring.a is drawn twice"),
        ({"ring": [[0, 0], [1]]}, "expected a place such as [4, 0]"),
        ({"ring": []}, "expected a place such as [4, 0]"),
        ({"ring": [[0, 0], [1, "up"]]}, "'up' is not a number"),
        ({"1.middle": [0, 0]}, "Point 1 has no port 'middle'"),
    ],
)
def test_a_faulty_diagram_is_refused(tmp_path, diagram, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_station(drawn_station(tmp_path, diagram))


def test_draw_prints_a_drawing_that_stands_alone_with_names_as_text(tmp_path):
    station = yaml.safe_load(bundled.locate("stations", "passing-loop").read_text())
    station["name"], station["diagram"] = "<b>Gijón</b> & co", {"west.a": [0, 0]}
    station["ends"]['"É" <script>'] = station["ends"].pop("M")
    path = tmp_path / "station.yaml"
    path.write_text(yaml.safe_dump(station))
    result = cli("draw", path)
    drawing = ElementTree.fromstring(result.stdout)
    assert drawing.find(f"{SVG}title").text == "<b>Gijón</b> & co"
    assert {'"É" <script>', "D1", "loop"} <= {text.text for text in drawing.iter(f"{SVG}text")}
    assert result.stdout.isascii() and "var(" not in result.stdout
    assert "'diagram' is not used, as it leaves out east.a, east.b" in result.stderr
