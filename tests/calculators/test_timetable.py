import datetime
from itertools import pairwise

import pytest

from calculators import CalculatorError, Leg, build_timetable, graph_trains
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


def train(stations, depart, speed=60, **stops):
    """Stations are letters, 10 km apart."""
    legs = [
        (b, f"{10 * abs(ord(b) - ord(a))}km", f"{speed}km/h", f"{stops.get(b, 0)}min")
        for a, b in pairwise(stations)
    ]
    return build_timetable(stations[0], legs, depart)


def meetings(**trains):
    found = graph_trains(trains).meetings
    return [(m.kind, *m.trains, m.time, round(m.km, 6), m.station or m.between) for m in found]


def test_trains_cross_on_the_line_or_at_a_station_or_not_at_all():
    down = train("ABC", "08:00")
    assert meetings(d=down, u=train("CBA", "08:10")) == [
        ("cross", "d", "u", "08:15:00", 15, ("B", "C"))
    ]
    assert meetings(d=down, u=train("CBA", "07:55", B=10)) == [
        ("cross", "d", "u", "08:10:00", 10, "B")
    ]
    assert meetings(d=down, u=train("CBA", "08:21")) == []


@pytest.mark.parametrize("line", ["ABC", "CBA"])
def test_an_express_that_lists_fewer_stations_overtakes(line):
    slow, fast = train(line, "08:00", B=15), train(line[::2], "08:15", 120)
    wanted = [("overtake", "fast", "slow", "08:20:00", 10, "B")]
    assert meetings(slow=slow, fast=fast) == meetings(fast=fast, slow=slow) == wanted


def test_trains_meet_across_midnight_and_beyond_the_first_trains_stations():
    found = meetings(a=train("BC", "20:00"), b=train("ABCD", "23:50"), c=train("DCB", "00:10"))
    assert found == [("cross", "b", "c", "00:15:00+1", 15, ("C", "D"))]


def test_lines_that_do_not_fit_together_are_refused_or_doubted():
    for other, cause in (("CD", "share two"), ("ACB", "another order"), ("ABA", "twice")):
        with pytest.raises(CalculatorError, match=cause):
            graph_trains({"one": train("ABC", "08:00"), "other": train(other, "08:00")})
    branch = build_timetable("A", [("B", "12km", "60km/h"), ("X", "5km", "60km/h")])
    warnings = graph_trains({"one": train("ABC", "08:00"), "other": branch}).warnings
    assert "12 km from A to B" in warnings[0] and "X is taken to be on the line" in warnings[1]


def test_the_command_takes_a_file_for_each_train_and_draws_their_meetings(run, tmp_path):
    night, goods = (ROOT / f"docs/examples/{name}.csv" for name in ("night-train", "up-goods"))
    times, plot = "--depart 23:40 --depart 23:30 --depart 00:15", tmp_path / "graph.svg"
    found = run(f"calc timetable --json {times} --plot", plot, night, goods, night).json
    assert [(m["trains"], m["station"]) for m in found["meetings"]] == [
        (["night-train", "up-goods"], "La Ermita"),
        (["up-goods", "night-train 2"], None),
    ]
    assert "Meeting on the line" in plot.read_text("utf-8")
    assert "not the number of files" in run(f"calc timetable {times}", night, goods).err


def test_a_timetable_in_miles_is_reported_in_miles(run, saved):
    down = saved("station,distance (mi),speed (mph)\nA,,\n東京,30,60\n", "down.csv")
    up = saved("station,distance (mi),speed (mph)\n東京,,\nA,30,60\n", "up.csv")
    out = run("calc timetable", down, up).out
    assert "30.00 miles in 30.0 min: 60.0 mph" in out and "km" not in out
    assert "down crosses up  15.00" in out
    assert "\nA         0.00" in out and "\n東京     30.00" in out
    assert run("calc timetable --json", down).json["distance_km"] == pytest.approx(48.28032)
