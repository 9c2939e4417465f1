import datetime

import pytest

from calculators import CalculatorError, Leg, build_timetable
from tests.support import ROOT


def test_the_sample_crosses_midnight(run):
    found = run("calc timetable --json --depart 23:40", ROOT / "docs/examples/night-train.csv").json
    assert [(c["arrival"], c["passing"], c["departure"]) for c in found["calls"]] == [
        (None, None, "23:40:00"),
        (None, "23:46:00", None),
        ("23:56:00", None, "23:58:00"),
        (None, "00:04:54+1", None),
        ("00:16:54+1", None, "00:21:24+1"),
        ("00:31:24+1", None, None),
    ]
    assert (found["distance_km"], found["duration_min"]) == pytest.approx((49.2, 51.4))


def test_roundings_do_not_add_up():
    legs = [Leg(str(n), "1km", "70km/h") for n in range(70)]
    assert build_timetable("A", legs, datetime.time(8)).calls[-1].arrival == "09:00:00"


def test_a_stop_at_the_last_station_is_no_part_of_the_journey():
    found = build_timetable("A", [("B", "60mi", "60mph", "5min")])
    assert (found.calls[-1].departure, found.duration_min) == ("01:05:00", pytest.approx(60))


def test_distances_that_look_like_kilometre_posts_are_doubted():
    (warning,) = build_timetable(
        "A", [("B", f"{km}km", "60km/h") for km in (5, 9, 14, 22)]
    ).warnings
    assert "position" in warning


@pytest.mark.parametrize(
    ("legs", "depart", "cause"),
    [
        ([], "08:00", "two stations"),
        ([("B", 6, "60km/h")], "08:00", "no unit"),
        ([("B", "6km", "0km/h")], "08:00", "more than zero"),
        ([("B", "6km", "60km/h")], "24:30", "time of day"),
        ([("B", "1e9km", "1km/h")], "08:00", "more than a year"),
    ],
)
def test_impossible_journeys_are_refused(legs, depart, cause):
    with pytest.raises(CalculatorError, match=cause):
        build_timetable("A", legs, depart)
