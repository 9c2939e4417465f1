"""The names and lengths that the editor makes up, and what it says of its work."""

import pytest

from autocombinator.editor.checking import causes
from autocombinator.editor.forms import form_of
from autocombinator.editor.reading import Thing
from autocombinator.editor.workspace import open_workspace
from tests.autocombinator.editor.drawing import Sheet, passing_loop


def lengths(sheet):
    return {name: e.length for name, e in sheet.plan.elements.items() if e.kind == "track"}


@pytest.mark.parametrize(
    ("stem", "name"),
    [
        *((s, s) for s in ("Pont l'Évêque", "Pont-l'Évêque", "St. Mary's (low) & Co: #2", "दिल्ली")),
        ("E\u0301vreux", "Évreux"),
        ("my-first_layout", "My first layout"),
        ("a\tb", "A b"),
        ("_", "Station"),
    ],
)
def test_a_new_station_is_named_after_its_file(tmp_path, stem, name):
    reading = open_workspace(str(tmp_path / f"{stem}.yaml")).reading
    assert not reading.problems and reading.description.name == name


def test_whatever_was_drawn_before_or_after_fits_a_model():
    sheet = passing_loop().do("road", (1, 0)).set("element", "track2", length="1.2m")
    assert "road1" in sheet.said and lengths(sheet)["track2"] == 1.2
    assert lengths(sheet)["road1"] == 0.15
    sheet.do("road", (11, 0)).do("break", (6, 1)).draw([(5, 1), (6, 2), (9, 2)])
    assert max(lengths(sheet).values()) <= 1.2


@pytest.mark.parametrize("given", [{"track2": "5km"}, {"track1": "800", "track2": "15"}])
def test_at_full_size_a_length_changes_no_other(given):
    sheet = passing_loop()
    before = lengths(sheet)
    for name, length in given.items():
        sheet.set("element", name, length=length)
    assert {name for name, length in lengths(sheet).items() if length != before[name]} == {*given}


def test_a_length_that_was_typed_stays_on_a_model():
    sheet = (
        passing_loop().set("element", "track2", length="1").set("element", "track1", length="200")
    )
    assert lengths(sheet)["track1"] == 200


def test_a_level_crossing_has_the_lengths_of_its_tracks():
    sheet = passing_loop().do("road", (6, 0)).do("road", (6, 1))
    settings = form_of(sheet.reading, Thing("device", "LC1")).settings
    keys = {setting.label: setting.key for setting in settings}
    sheet.set("device", "LC1", **{keys["Length of road1"]: "12", keys["Length of road2"]: "14"})
    assert (lengths(sheet)["road1"], lengths(sheet)["road2"]) == (12, 14)


@pytest.mark.parametrize(
    ("thing", "said"),
    [
        (("signal", "S1"), "Erased signal S1. Undo brings it back."),
        (("device", "LC1"), "Erased level crossing LC1. Undo brings it back."),
        (("element", "1"), "Erased point 1. Undo brings it back."),
        (
            ("element", "bay"),
            "Erased track bay. Gone too: signal S1 and point 1. Undo brings it all back.",
        ),
    ],
)
def test_an_erasure_says_what_went(thing, said):
    sheet = Sheet().draw([(0, 0), (9, 0)], [(3, 0), (4, 1), (9, 1)]).do("road", (1, 0))
    sheet.do("signal", (4, 1), way=(-1, 0))
    sheet.set("element", sheet.plan.signals["S1"].at.element, name="bay")
    assert sheet.erase(*thing).said == said


def test_the_warnings_about_the_place_of_an_accident_come_first():
    sheet = passing_loop().set("element", "track1", detected="false")
    sheet.set("element", "track4", detected="false").set("element", "1", proved="false")
    first, *others = causes(sheet.reading, sheet.station, "train A collides with B on track4")
    assert "Give track4 a detector" in first
    assert any("Give track1 a detector" in text for text in others)
    assert not any("contacts" in text for text in others)
