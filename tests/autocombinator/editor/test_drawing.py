"""What a drawing means."""

import pytest

from autocombinator.editor.checking import check
from autocombinator.editor.errors import EditError
from autocombinator.editor.graph import SQUARE
from controller.station.plan import Port
from tests.autocombinator.editor.drawing import BLANK, Sheet, passing_loop

MAIN = [(0, 0), (8, 0)]


def lengths(sheet):
    return {name: entry["length"] for name, entry in sheet.data["tracks"].items()}


def beyond(sheet, port):
    return sheet.plan.links[Port(*port.split("."))].element


def test_a_passing_loop_gets_names_sections_and_routes_by_itself():
    sheet = passing_loop()
    assert lengths(sheet) == {"track1": "200", "track2": "400", "track3": "400", "track4": "200"}
    assert [beyond(sheet, f"1.{side}") for side in ("toe", "normal", "reverse")] == [
        "track1",
        "track2",
        "track3",
    ]
    assert list(sheet.station.routes) == [
        *("S1-S3", "S1-S5", "S2-S4", "S2-S6", "S3-East", "S4-West", "S5-East", "S6-West")
    ]
    assert not sheet.station.warnings


@pytest.mark.parametrize(
    ("lines", "kinds", "ends"),
    [
        ([[(4, 0), (6, 2)]], ["point"], 3),
        ([[(2, -2), (6, 2)]], ["crossing"], 4),
        ([[(4, -2), (4, 2)]], ["crossing"], 4),
        ([[(4, 0), (6, 2)], [(4, 0), (2, -2)]], ["slip"], 4),
        ([[(8, 0), (9, 1), (9, 3)]], [], 2),
        ([[(8, 0), (6, 2)]], ["point"], 3),
        ([[(6, 0), (12, 0)]], [], 2),
        ([[(3, 0), (3, 1), (6, 1), (6, 0)]], ["point"] * 2, 2),
        ([[(0, 1), (8, 1)], [(3, 0), (4, 1)], [(3, 1), (4, 0)]], ["crossing", *["point"] * 4], 4),
        ([[(8, 0), (11, 0), (11, 3), (9, 3), (6, 0)]], ["point"], 1),
    ],
    ids=[
        *("branch", "diamond", "square-crossing", "slip", "bend", "running-together"),
        *("overlapping", "square-loop", "scissors", "balloon"),
    ],
)
def test_what_forms_where_lines_meet(lines, kinds, ends):
    sheet = Sheet().draw(MAIN, *lines)
    assert (sheet.kinds, len(sheet.station.plan.ends)) == (kinds, ends)


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ([[(4, 0), (4, 2)]], "right angle"),
        ([[(4, 0), (6, 2)], [(4, 0), (6, -2)]], "same side"),
        ([[(2, -2), (6, 2)], [(4, 0), (2, 2)]], "At most four"),
        ([[(0, 2), (4, 2), (3, 3)]], "too sharp"),
        ([[(2, 0), (5, 0)]], "there already"),
    ],
)
def test_what_no_train_could_run_over_is_refused(lines, why):
    with pytest.raises(EditError, match=why):
        Sheet().draw(MAIN, *lines)


def test_a_slip_turns_trains_without_reversing_them():
    sheet = Sheet().draw(MAIN, [(6, -2), (2, 2)]).do("slip", thing=("element", "X1"))
    sheet.do("signal", (3, 0), way=(1, 0))
    assert list(sheet.station.routes) == ["S1-East", "S1-East2"]
    assert sheet.station.routes["S1-East"].positions == {"X1": "normal"}


def test_a_bridge_joins_nothing():
    sheet = Sheet().draw(MAIN, [(2, -2), (6, 2)]).do("bridge", thing=("element", "X1"))
    assert len(sheet.plan.elements) == 2 and not sheet.plan.links


def test_an_oval_is_closed_and_its_signals_are_its_only_joints():
    sheet = Sheet().draw([(0, 0), (8, 0), (8, 4), (0, 4), (0, 0)])
    assert sheet.data["links"] and not sheet.plan.ends
    sheet.do("signal", (4, 0), way=(1, 0)).do("signal", (4, 4), way=(-1, 0))
    assert len(sheet.plan.elements) == 2
    assert list(sheet.station.routes) == ["S1-S2", "S2-S1"]


def test_a_longer_line_keeps_its_names_and_its_scale():
    sheet = Sheet().draw(MAIN).set("element", "track1", name="bay", length="4")
    sheet.set("end", "East", name="Stop", buffer="true").draw([(8, 0), (10, 0)])
    assert lengths(sheet) == {"bay": "5"}
    assert sheet.data["ends"]["Stop"] == {"at": "bay.b", "buffer": "true"}


def test_erasing_a_branch_leaves_the_line_as_it_was():
    sheet = Sheet().draw(MAIN)
    before = sheet.text
    sheet.draw([(4, 0), (5, 1), (8, 1)])
    assert sheet.erase("element", beyond(sheet, "1.reverse")).text == before


def test_a_level_crossing_comes_and_goes_with_its_road():
    sheet = Sheet().draw(MAIN).do("signal", (2, 0), way=(1, 0))
    before = sheet.text
    assert sheet.do("road", (5, 0)).station.routes["S1-East"].positions == {"LC1": "down"}
    assert lengths(sheet)["road1"] == "50"
    assert sheet.plan.devices["LC1"].is_level_crossing
    assert sheet.erase("device", "LC1").text == before


def test_points_drawn_at_a_signal_push_it_back():
    sheet = Sheet().draw(MAIN).do("signal", (4, 0), way=(1, 0)).draw([(4, 0), (6, 2)])
    assert sheet.plan.links[sheet.plan.signals["S1"].at] == ("1", "toe")


def test_a_signal_is_moved_with_its_joint_and_can_be_turned():
    sheet = Sheet().draw(MAIN).do("signal", (2, 0), way=(1, 0))
    sheet.do("signal", (7, 0), way=(1, 0), thing=("signal", "S1"))
    assert lengths(sheet) == {"track1": "700", "track2": "100"}
    assert list(sheet.do("turn", thing=("signal", "S1")).station.routes) == ["S1-West"]


def test_sections_are_joined_and_parted_at_points():
    sheet = Sheet().draw(MAIN, [(4, 0), (6, 2)]).erase("joint", "1.toe")
    assert sheet.plan.elements["1"].section == "track1"
    assert sheet.do("break", (3.5, 0)).plan.elements["1"].section == "1"
    with pytest.raises(EditError, match="already"):
        sheet.do("break", (3.5, 0))


def test_a_signal_ends_a_shared_section_but_claims_no_detector():
    sheet = Sheet().draw(MAIN).set("element", "track1", section="block")
    assert not sheet.do("signal", (4, 0), way=(1, 0)).station.warnings
    assert len(sheet.plan.sections) == 2
    sheet = Sheet().draw(MAIN).set("element", "track1", detected="false")
    assert not sheet.do("signal", (2, 0)).draw([(4, 0), (6, 2)]).plan.sections["1"]
    assert not sheet.plan.sections["track1"] and not sheet.plan.sections["track2"]


def test_moving_changes_the_diagram_alone():
    sheet = passing_loop()
    before = sheet.data
    sheet.do("move", (4, 1), (8, 1), way=(0, SQUARE)).do("move", (3, 0), way=(-SQUARE / 2, 0))
    assert (sheet.middle("track3")[1], sheet.middle("1")) == (2, (2.5, 0))
    assert sheet.data | {"diagram": None} == before | {"diagram": None}


def test_an_end_that_is_moved_onto_a_line_joins_it():
    sheet = Sheet().draw(MAIN, [(0, 2), (3, 2), (4, 1)])
    assert sheet.do("move", (4, 1), way=(SQUARE, -SQUARE)).kinds == ["point"]


def test_a_name_is_followed_everywhere():
    sheet = Sheet("junction")
    names = [("element", "road"), ("element", "1"), ("signal", "S8"), ("end", "Branch")]
    for kind, name in [*names, ("device", "barrier")]:
        sheet.set(kind, name, name=f"new {name}")
    assert not sheet.station.warnings
    assert sheet.station.routes["S8-S6"].positions["new barrier"] == "down"
    for kind, name in [*names, ("device", "barrier")]:
        sheet.set(kind, f"new {name}", name=name)
    assert sheet.text == Sheet("junction").text


@pytest.mark.parametrize(
    ("thing", "values", "why"),
    [
        (("element", "main"), {"name": "loop"}, "name of a track"),
        (("element", "main"), {"name": "loop.a"}, "taken for a port"),
        (("signal", "D1"), {"name": "1"}, "name of points"),
        (("signal", "D1"), {"name": " "}, "cannot be empty"),
        (("element", "main"), {"length": "far"}, "'far' is not a length"),
        (("element", "main"), {"length": ""}, "needs a length"),
        (("element", "main"), {"colour": "red"}, "no such setting"),
        (("element", "nowhere"), {"length": "5"}, "no element nowhere"),
    ],
)
def test_a_bad_setting_is_refused(thing, values, why):
    with pytest.raises(EditError, match=why):
        Sheet("passing-loop").set(*thing, **values)


def test_groups_take_the_same_way_after_a_swap_and_learn_of_new_things():
    sheet = Sheet("passing-loop").do("swap", thing=("element", "1"))
    group = sheet.station.routes["M-N-main"]
    assert group.positions["1"] == "reverse" and group.moves[0].path[1].element == "main"
    sheet.do("signal", sheet.middle("east"), way=(1, 0))
    assert sheet.station.routes["M-N-main"].at_stop == ("D2", "S1")


def test_what_needed_an_erased_signal_goes_too_and_is_named():
    sheet = Sheet("junction").erase("signal", "S8")
    assert sheet.said == (
        "Erased signal S8. Gone too: distant signal R8 and route S8-S6. Undo brings it all back."
    )
    assert len(sheet.station.routes) == 9


def test_a_new_signal_can_be_given_its_routes_beside_declared_ones():
    sheet = Sheet("junction")
    sheet.do("signal", sheet.middle("down-5"), way=(-1, 0)).do("complete")
    assert list(sheet.station.routes) == [*Sheet("junction").station.routes, "S9-West-in"]
    assert "routes" not in sheet.do("derive").data


def test_remarks_are_put_where_they_belong():
    sheet = passing_loop().set("element", "track1", name="a").set("element", "2", detected="false")
    remark = next(r for r in check(sheet.reading).remarks if r.text.startswith("Without detec"))
    assert remark.things == [("element", "2")]
    sheet.set("signal", "S1", kind="distant S3")
    (error,) = check(sheet.reading).remarks
    assert (error.level, error.things[0]) == ("error", ("signal", "S1"))
    assert "S1:" in sheet.text.splitlines()[error.line - 1]


def test_a_file_with_faults_is_shown_and_can_be_mended():
    loose = Sheet(BLANK + "tracks: {a: {length: 5}, b: {length: 5}}\nlinks: [[a.b, b.a]]\n")
    assert [r.things for r in check(loose.reading).remarks] == [[("element", n)] for n in "ab"]
    assert len(loose.do("break", loose.middle("a")).station.plan.ends) == 2

    text = Sheet("passing-loop").text
    sheet = Sheet(text.replace("[west.b", "[wets.b"))
    assert len({port.element for port in sheet.reading.layout}) == 6
    with pytest.raises(EditError, match="First mend line 16"):
        sheet.draw([(0, 9), (4, 9)])
    with pytest.raises(EditError, match="not valid YAML"):
        sheet.do("text", value=text + "[")
    assert sheet.do("text", value=text).station


def test_coupled_points_still_move_alike_after_a_swap():
    sheet = Sheet().draw(MAIN, [(0, 1), (8, 1)], [(3, 0), (4, 1)])
    assert sheet.set("element", "1", coupled=["2"]).data["coupled"] == [["1", "2"]]
    sheet.do("swap", thing=("element", "2")).set("element", "1", name="1a")
    assert sheet.data["coupled"] == [{"1a": "normal", "2": "reverse"}]
    assert sheet.do("swap", thing=("element", "2")).data["coupled"] == [["1a", "2"]]
    assert "coupled" not in sheet.set("element", "2", coupled=[]).data


def test_a_signal_changes_its_kind():
    sheet = Sheet().draw(MAIN).do("signal", (2, 0)).do("signal", (5, 0))
    assert (
        sheet.set("signal", "S2", aspects="3", kind="automatic")
        .station.plan.signals["S2"]
        .automatic
    )
    assert sheet.set("signal", "S2", kind="shunt").station.plan.signals["S2"].shunt
    assert sheet.set("signal", "S2", kind="main").data["signals"]["S2"] == {"at": "track2.b"}


def test_one_barrier_closes_a_road_over_two_tracks():
    sheet = Sheet().draw(MAIN, [(0, 1), (8, 1)]).do("road", (5, 0)).do("road", (5, 1))
    sheet.do("signal", (2, 0)).set("device", "LC1", warning="8s")
    before = beyond(sheet, "road1.a")
    sheet.set("device", "LC1", approach=[before]).set("element", before, name="near")
    (barrier,) = sheet.station.plan.devices.values()
    assert (barrier.sections, barrier.approach, barrier.warning) == (
        ("road1", "road2"),
        ("near",),
        8,
    )
    # The crossing closes no later because its approach has been divided.
    assert len(sheet.do("break", (4, 0)).station.plan.devices["LC1"].approach) == 2
    assert sheet.erase("element", "road2").station.plan.devices["LC1"].sections == ("road1",)
