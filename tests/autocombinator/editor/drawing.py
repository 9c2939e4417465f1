"""Editing without a browser. Places are given in squares of the grid."""

from autocombinator.editor.checking import check
from autocombinator.editor.edits import Edit, apply
from autocombinator.editor.graph import SQUARE
from autocombinator.editor.reading import Reading
from autocombinator.files import bundled
from autocombinator.files.text import read_text

BLANK = "format: 1\nworking: parallel\n"


class Sheet:
    def __init__(self, text=BLANK):
        if text in bundled.names("stations"):
            text = read_text(bundled.path("stations", text))
        self.reading = Reading(text, "sheet.yaml")

    def do(self, verb, *places, thing=("station", ""), **more):
        places = [(x * SQUARE, y * SQUARE) for x, y in places]
        outcome = apply(self.reading, Edit(do=verb, places=places, thing=thing, **more))
        self.reading, self.said, self.chosen = outcome
        return self

    def draw(self, *lines):
        for line in lines:
            self.do("draw", *line)
        return self

    def set(self, kind, name, /, **values):
        for key, value in values.items():
            name = self.do("set", thing=(kind, name), key=key, value=value).chosen.name
        return self

    def erase(self, kind, name, *places):
        return self.do("erase", *places, thing=(kind, name))

    def middle(self, name):
        """Of an element."""
        place = next(line[0] for port, line in self.reading.layout.items() if port.element == name)
        return place.real / SQUARE, place.imag / SQUARE

    @property
    def text(self):
        return self.reading.text

    @property
    def data(self):
        return self.reading.data

    @property
    def plan(self):
        return self.reading.plan

    @property
    def kinds(self):
        return sorted(e.kind for e in self.plan.elements.values() if e.kind != "track")

    @property
    def station(self):
        checked = check(self.reading)
        assert checked.station, checked.remarks
        return checked.station


def passing_loop():
    sheet = Sheet().draw([(0, 0), (12, 0)], [(3, 0), (4, 1), (8, 1), (9, 0)])
    for place, way in [(2, 0), 1], [(10, 0), -1]:
        sheet.do("signal", place, way=(way, 0))
    for y in (0, 1):
        sheet.do("signal", (8, y), way=(1, 0)).do("signal", (4, y), way=(-1, 0))
    return sheet
