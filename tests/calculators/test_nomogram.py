import itertools
import math
import re
from xml.etree import ElementTree

import pytest

from calculators import CalculatorError, solve_nomogram
from calculators.plots.canvas import render

MM = 25.4 / 72


def read_back(result):
    """From the SVG alone, in mm: each scale's numbered ticks, and the other named lines."""
    root = ElementTree.fromstring(render(result.plot(), "svg"))
    groups = {group.get("id"): group for group in root.iterfind(".//{*}g[@id]")}

    def points(name):
        numbers = [
            MM * float(n) for n in re.findall(r"[\d.]+", groups[name].find("{*}path").get("d"))
        ]
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    scales = {"v": {}, "e": {}, "t": {}}
    for name in (name for name in groups if name.startswith("tick-")):
        label, foot = groups[name.replace("tick", "label")].find("{*}text"), points(name)[0]
        assert math.dist(foot, (MM * float(label.get("x")), MM * float(label.get("y")))) < 5.2
        scales[name[5]][float(label.text)] = foot
    page = [MM * float(root.get(side).removesuffix("pt")) for side in ("width", "height")]
    return scales, points, page


def test_any_two_give_the_third():
    assert solve_nomogram(speed=60, time=6).distance_km == 6
    assert solve_nomogram(distance="6000m", time="360s").speed_kmh == pytest.approx(60)
    assert solve_nomogram(distance="1mi", speed="60mph").time_min == pytest.approx(1)
    for given in ({"speed": 60}, {"speed": 60, "time": 6, "distance": 6}, {"speed": 0, "time": 6}):
        with pytest.raises(CalculatorError):
            solve_nomogram(**given)


def test_matching_ticks_lie_on_one_line_on_a_page_true_to_scale():
    scales, points, page = read_back(solve_nomogram())
    assert page == pytest.approx([210, 297], abs=0.01)
    assert math.dist(*points("check-100mm")) == pytest.approx(100, abs=0.01)
    checked = set()
    for (v, (x1, y1)), (t, (x2, y2)) in itertools.product(scales["v"].items(), scales["t"].items()):
        if (e := round(v * t / 60, 9)) in scales["e"]:
            x, y = scales["e"][e]
            assert y == pytest.approx(y1 + (y2 - y1) * (x - x1) / (x2 - x1), abs=0.01)
            checked.add((v, t, e))
    assert (60, 6, 6) in checked
    assert len(checked) > 100


@pytest.mark.parametrize(("speed", "time"), [(75, 10.24), (0.7, 600)])
def test_the_solving_line_is_straight_and_reads_as_the_answer(speed, time):
    scales, points, _ = read_back(solve_nomogram(speed=speed, time=time))
    line = points("solving-line")
    assert line[1] == pytest.approx([(a + b) / 2 for a, b in zip(*line[::2], strict=True)])
    for ticks, (x, y), value in zip(
        scales.values(), line, (speed, speed * time / 60, time), strict=True
    ):
        low, high = min(ticks), max(ticks)
        share = (y - ticks[low][1]) / (ticks[high][1] - ticks[low][1])
        assert (x, 0 <= share <= 1) == (pytest.approx(ticks[low][0]), True)
        assert low * (high / low) ** share == pytest.approx(value, rel=1e-4)
