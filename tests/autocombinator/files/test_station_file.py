"""Reading a station: its plan, and what is said when the file is wrong."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autocombinator.files import bundled as files
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from controller.station.build import build_station
from controller.station.plan import Port
from tests.controller.station.plans import LOOP, bundled, faults, plan, station

TEXT = files.path("stations", "passing-loop").read_text("utf-8")
BARRIER = {"positions": ["up", "down"], "section": "m", "passable": "down", "rest": "up"}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("station") / "mine.yaml"

    def load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_station(path)

    return load


@pytest.mark.parametrize("name", files.names("stations"))
def test_bundled_stations_are_sound(name):
    found = load_station(name)
    assert found.routes
    # This one shows undetected track, which is always warned of.
    expected = ["(timers.gap)", "leaves behind on loop"] if name == "one-way-loop" else []
    assert all(words in each for words, each in zip(expected, found.warnings, strict=True))
    assert bool(found.omissions) == (name == "faulty-table")


def test_an_untidy_file_gives_the_same_station(load):
    untidy = TEXT.replace("length", "Length").replace("normal", "NORMAL").replace(".toe", ". Toe")
    untidy = untidy.replace(": {}", ":").replace("800", "0.8 km").replace("\n", "  \r\n\r\n")
    assert load(untidy.encode("utf-16")) == load(TEXT)


def test_a_name_may_hold_a_dot_and_defaults_to_the_files(load):
    found = load(TEXT.replace("main", "1.10").replace("name: Passing loop", ""))
    assert found.plan.links[Port("1", "normal")] == Port("1.10", "a")
    assert found.name == "mine"


def test_faults_of_every_stage_are_reported_together(load):
    wrong = {
        "west: {length: 800}": ("west: {lenght: 800}", "Did you mean length?"),
        "loop: {length: 400}": ("loop: {length: long}", "'long' is not a length"),
        "[2.toe, east.a]": ("[2.toe, esat.a]", "Did you mean east?"),
        "{D1: proceed, 1: normal,  2: normal,": ("{D1: proceed, 1: nromal, 2: normal,", "normal?"),
        "rest: cross-a-leave": ("rest: cross-a-laeve", "Did you mean cross-a-leave?"),
    }
    text = TEXT
    for right, (written, _) in wrong.items():
        text = text.replace(right, written)
    with pytest.raises(InputError) as caught:
        load(text)
    for problem, (written, advice) in zip(caught.value.problems, wrong.values(), strict=True):
        assert written in text.splitlines()[problem.line - 1]
        assert advice in str(problem)


@pytest.mark.parametrize("extra", ["flnak: false", "flank: perhaps", "rest: cross-b-leave"])
def test_a_file_that_could_be_repaired_is_still_refused(load, extra):
    with pytest.raises(InputError, match=f":{len(TEXT.splitlines()) + 1}: "):
        load(TEXT + extra)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links": [["w.b", "P1.heel"]]}, "Point P1 has no port 'heel'. Its ports are toe,"),
        ({"links": [["w", "P1.toe"]]}, "'w' is not a port. .* w.a or w.b"),
        ({"links": [["w.b", "w.b"]]}, "linked to itself"),
        ({"links": []}, "Port w.b leads nowhere"),
        ({"ends": {"Z": {"at": "w.b"}}}, "Port w.b is used twice"),
        ({"tracks": {"m": {"length": None}}}, "Track m has no length"),
        ({"crossings": {"m": {}}}, "m is the name of a track and of a crossing"),
        ({"tracks": {"m": {"section": "none"}, "l": {"section": "m"}}}, "which has no detection"),
        ({"signals": {"P1": {"at": "e.a"}}}, "name of a point and of a signal"),
        ({"signals": {"e_b": {"at": "e.a"}}}, "name of an end and of a signal"),
        ({"signals": {"B": {"at": "w.b"}}}, "A and B both stand at w.b"),
        ({"signals": {"R": {"at": "m.b", "distant": "Z"}}}, "'Z' is not a main signal"),
        ({"signals": {"R": {"at": "m.b", "distant": "A", "aspects": 3}}}, "only caution and"),
        ({"coupled": [["P1", "m"]]}, "'m' is not a point or slip"),
        ({"coupled": [["P1", "P1"]]}, "coupled to itself"),
        ({"devices": {"P1": BARRIER}}, "name of a point and of a device"),
        ({"devices": {"A": BARRIER}}, "name of a device and of a signal"),
        ({"devices": {"d": {"positions": ["clear", "foul"]}}}, "cannot be called 'clear'"),
        ({"devices": {"d": {"positions": ["hand", "auto"]}}}, "cannot be called 'hand'"),
        ({"devices": {"d": {"positions": ["up", "UP"]}}}, "lists a position twice"),
        ({"devices": {"d": BARRIER | {"section": None}}}, "lies in no section"),
        ({"devices": {"d": BARRIER | {"section": "road"}}}, "'road' is not a section"),
        ({"devices": {"d": BARRIER | {"rest": "open"}}}, "'open' is not a position of d"),
        (
            {"devices": {"d": {"positions": ["x.up", "y"]}, "d.x": {"positions": ["up", "y"]}}},
            "The wire d.x.up could belong to d or to d.x",
        ),
        ({"diagram": {"q.a": [0, 0]}}, "'q' is not a track"),
        ({"exclusive": [["A-e_b", "B-e_b"]]}, "'B-e_b' is not a group or route"),
    ],
)
def test_a_faulty_plan_is_refused(changes, message):
    description = plan(LOOP, "A@w.b")
    for key, value in changes.items():
        merged = isinstance(value, dict)
        description[key] = description.get(key, {}) | value if merged else value
    for entry in description["tracks"].values():
        entry.setdefault("length", 100)
    assert re.search(message, faults(description))


def test_sections_aspects_and_coupling():
    found = station(
        f"{LOOP} e.b-P3.t",
        "A@w.b",
        tracks={"m": {"section": "NONE"}},
        points={"P1": {"section": "throat"}, "P2": {"section": "throat", "proved": False}},
        coupled=[["P1", "P2"], ["P2", "P3"]],
    )
    detected = {"w": True, "m": False, "l": True, "e": True, "throat": True, "P3": True}
    assert found.plan.sections == detected
    assert found.plan.devices["P1"].coupled == ("P2", "P3")
    assert "the position of point P2 is assumed" in found.warnings[0]
    signals = load_station("junction").plan.signals
    assert signals["S1"].aspects == ("stop", "caution", "preliminary", "proceed")
    assert signals["S2"].aspects == ("stop", "caution", "proceed")
    assert (signals["R8"].aspects, signals["R8"].distant_for) == (("caution", "proceed"), "S8")


@pytest.mark.parametrize(
    ("signals", "message"),
    [("A@m.b B@l.b", "could reach B"), ("A@m.b", "could reach e_b"), ("A@e.a", "could reach e_b")],
)
def test_a_distant_must_lead_to_its_own_signal_alone(signals, message):
    description = plan(LOOP, signals)
    description["signals"]["R"] = {"at": "w.b", "distant": "A"}
    assert f"R announces A, but a train that passes it {message}" in faults(description)


def test_doubtful_plans_are_warned_of():
    (runs_on,) = station("a.b-b.a", "A@a.b", tracks={"b": {"section": "a"}}).warnings
    assert "Section a runs on beyond signal A" in runs_on
    (unseen,) = station(LOOP, "A@w.b", points={"P1": {"section": "none"}}).warnings
    assert "a train that stands on point P1 is not seen" in unseen
    one_way = bundled("passing-loop", rest=None)
    one_way["groups"] = {"in": one_way["groups"]["M-N-main"]}
    assert build_station(one_way).warnings == ("No route or group opens signal D2",)


def _station_or_clear_error(load, content):
    try:
        assert load(content).plan.elements
    except InputError as error:
        assert all(problem.file and problem.cause.isprintable() for problem in error.problems)


@given(st.binary(max_size=200) | st.text("format1:{}[],-&*!<?|>'\"\\ \na", max_size=60))
def test_arbitrary_bytes_get_a_clear_error(load, content):
    _station_or_clear_error(load, content)


@pytest.mark.parametrize("name", ["passing-loop", "junction", "faulty-table"])
@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_a_damaged_station_gets_a_clear_error(load, name, random):
    lines = files.path("stations", name).read_text("utf-8").splitlines()
    parts = re.split(r"([\w.-]+)", "\n".join(line for line in lines if "#" not in line))
    words = [*parts[1::2], "", "[]", "{}", "[a]", "{a: b}", "none", "-1", '"\\0"', "1e999"]
    for _ in range(random.randint(1, 3)):
        parts[random.randrange(1, len(parts), 2)] = random.choice(words)
    _station_or_clear_error(load, "".join(parts))
