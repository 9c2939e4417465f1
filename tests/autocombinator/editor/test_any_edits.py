"""Whatever is done to whatever station, the file says what is drawn, and loses nothing else."""

import random
import re

import pytest

from autocombinator.editor.checking import check
from autocombinator.editor.errors import EditError
from autocombinator.editor.forms import form_of
from autocombinator.editor.graph import SQUARE
from autocombinator.editor.picture import picture_of
from autocombinator.editor.reading import Thing
from autocombinator.files import bundled
from autocombinator.panel.diagram.geometry import along, length
from tests.autocombinator.editor.drawing import BLANK, Sheet
from tests.support import PUBLISHED, published_layout

WAYS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
NAMES = ["a", "no", "1.10", "Gleis 1", "x: y", "#7", "a.b", "[é]", "-", "null", "*", '"', "<<"]


def edit_at_random(sheet, chance):
    plan, legs = sheet.plan, list(sheet.reading.layout.values())

    def on_track():
        leg = chance.choice(legs)
        place = along(leg, length(leg) * chance.choice([0, 0.5, 1]))[0] / SQUARE
        return place.real, place.imag

    def line():
        start = (chance.randint(0, 6), chance.randint(0, 4))
        places, way = [on_track() if legs and chance.random() < 0.5 else start], chance.randrange(8)
        for _ in range(chance.randint(1, 4)):
            way, far = (way + chance.randint(-2, 2)) % 8, chance.randint(1, 4)
            places.append(tuple(a + b * far for a, b in zip(places[-1], WAYS[way], strict=True)))
        return places

    if not legs or chance.random() < 0.3:
        return sheet.draw(line())
    kinds = {"element": plan.elements, "signal": plan.signals, "end": plan.ends}
    kinds |= {"joint": map(str, plan.links), "device": sheet.reading.description.devices}
    thing = chance.choice([Thing(kind, name) for kind, names in kinds.items() for name in names])
    verb = chance.choice(["signal", "break", "road", "erase", "move", "set", "button"])
    form = form_of(sheet.reading, thing)
    if verb == "set":
        setting = chance.choice(form.settings)
        options = [value for value, _ in setting.options]
        values = {"tick": ["true", "false"], "one": options, "several": [options[:1], []]}
        texts = NAMES if setting.key in ("name", "section") else ["5", "2km", "", "3s"]
        value = chance.choice(values.get(setting.control, texts))
        return sheet.do("set", thing=thing, key=setting.key, value=value)
    if verb == "button" and form.buttons:
        return sheet.do(chance.choice(form.buttons)[0], thing=thing)
    way = [side * SQUARE / 2 for side in chance.choice(WAYS)]
    return sheet.do(verb.replace("button", "erase"), on_track(), thing=thing, way=way)


def work(text, seed, steps):
    sheet, chance, done = Sheet(text), random.Random(seed), 0
    comments = re.findall(r"(?:^|\s)(# .*)", sheet.text)
    for _ in range(steps):
        try:
            edit_at_random(sheet, chance)
        except EditError as error:
            assert "File" not in str(error), sheet.text
            continue
        done += 1
        reading, plan = sheet.reading, sheet.plan
        assert not reading.problems and not reading.tangles, sheet.text
        assert reading.is_placed or not plan.diagram, sheet.text
        for port, other in plan.links.items():
            assert abs(reading.layout[port][-1] - reading.layout[other][-1]) < 0.2
        for remark in check(reading).remarks:
            dangling = "leads nowhere| is not a (track|point|signal|sect|port|group)|is drawn"
            assert not re.search(dangling, remark.text), (remark, sheet.text)
        assert all(comment in sheet.text for comment in comments)
    assert picture_of(sheet.reading)["svg"]
    return done


@pytest.mark.parametrize("seed", range(4))
def test_from_nothing(seed):
    assert work(BLANK, seed, 30) > 10


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled.names("stations"))
def test_on_a_bundled_station(name):
    assert work(name, name, 40) > 10


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_on_a_published_layout(name):
    assert work(published_layout(name).read_text("utf-8"), name, 15) > 3
