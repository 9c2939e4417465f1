"""An end that leads to another station keeps its block, or the editor says that it has gone."""

import pytest

from autocombinator.editor.errors import EditError
from tests.autocombinator.editor.drawing import Sheet


@pytest.fixture
def sheet():
    sheet = Sheet().draw([(0, 0), (8, 0)]).do("signal", (4, 0), way=(-1, 0))
    return sheet.set("station", "", name="Aston").set("end", "East", station="Brook")


def test_it_is_set_changed_and_taken_away(sheet):
    assert sheet.station.plan.neighbours == {"East": ("Brook", "West")}
    assert sheet.set("end", "East", end="1").plan.neighbours == {"East": ("Brook", "1")}
    with pytest.raises(EditError, match="cannot be empty"):
        sheet.set("end", "East", end="")
    assert "block" not in sheet.set("end", "East", station="").text


def test_a_new_name_is_to_be_given_to_the_neighbour_too(sheet):
    assert sheet.set("end", "East", name="E").said == (
        "In the file of Brook, end West must lead to Aston, end E."
    )
    assert "lead to Acton, end E" in sheet.set("station", "", name="Acton").said
    # The neighbour's end is not this station's end of the same name.
    assert not sheet.set("end", "West", name="W").said
    assert sheet.plan.neighbours == {"E": ("Brook", "West")}


def test_it_follows_a_line_that_is_made_longer_divided_and_cut_short(sheet):
    before = sheet.plan.neighbours
    assert sheet.draw([(8, 0), (12, 0)]).do("break", (10, 0)).station.plan.neighbours == before
    last = sheet.plan.ends["East"].at.element
    assert sheet.erase("element", last).station.plan.neighbours == before
    assert last not in sheet.plan.elements and "line block" not in sheet.said


def test_it_does_not_go_unannounced(sheet):
    sheet.draw([(8, 0), (8, 3), (0, 3), (0, 0)])
    assert not sheet.plan.neighbours
    assert "Gone too: the line block to Brook." in sheet.said
