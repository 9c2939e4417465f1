"""CSV files as people save them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autocombinator.files import spreadsheet
from autocombinator.files.coasting_log import analyse_logs
from autocombinator.files.problems import InputError
from autocombinator.files.timetable_legs import read_timetable
from calculators import CalculatorError

HEAD = "station,distance (km),speed (km/h),stop (min)\n"
CLEAN = HEAD + "León,,,\nPeña,12.5,75,1.5\nSeco,6,60,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def times(path, decimal=None):
    calls = read_timetable(path, decimal).calls
    return [(call.station, round(call.km, 6), round(call.departure_s, 6)) for call in calls]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        SEMICOLONS.encode("cp1252"),
        "sep=;\n" + SEMICOLONS,
        'Line 3, "the slow train"\nspeed and stops, 1909\n\n' + CLEAN,
        CLEAN.replace("\n", "\n,,,\n\n# a remark\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("12.5", '"12,5"').replace("1.5", '"1,5"'),
        CLEAN.replace("León,,,", "León,0,-,0").replace("60,", "60"),
        CLEAN.replace(HEAD, '"STATION",Distance_km,Speed [KM/H],"Dwell\n(minutes)"\n'),
        "stop,speed,station,distance\n,,León\n90s,75km/h,Peña,12500 m\n,60 kph,Seco,6km",
        CLEAN.replace("(min)", "(mm:ss)").replace("1.5", "1:30"),
        CLEAN.replace("1.5", "0:01:30"),
        CLEAN.replace(HEAD, "station,distance,speed,stop\n-,km,[km/h],min\n"),
        "station,position (km),speed (km/h),stop (s)\nLeón,100\nPeña,87.5,75,90\nSeco,81.5,60",
    ],
)
def test_ordinary_ways_of_saving_give_the_same_timetable(saved, content):
    assert times(saved(content)) == [("León", 0, 0), ("Peña", 12.5, 690), ("Seco", 18.5, 1050)]


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (CLEAN.replace(" (km/h)", ""), 3, "such as 'speed (km/h)'"),
        (CLEAN.replace("(km/h)", "(kg)"), 1, "not a unit of speed"),
        (CLEAN.replace("stop", "stpo"), 1, "Did you mean stop?"),
        (CLEAN.replace("speed", "sped"), 1, "Is it 'sped'?"),
        (CLEAN.replace("stop (min)", "speed (mph)"), 1, "Two columns"),
        (CLEAN.replace("12.5", "12,5"), 3, "under no heading"),
        (CLEAN.replace("Peña", '"Peña'), 3, "quotation mark"),
        (CLEAN.replace("1.5", "1:30"), 3, "hours and minutes, or minutes and seconds"),
        (CLEAN.replace("León,,,", "León,4,50,"), 2, "no leg leads to it"),
        (CLEAN.replace("Seco", ""), 4, "name is missing"),
        (CLEAN + "Total,18.5,135,1.5\n", 5, "sum of others"),
        (CLEAN + "Alto,18.5,,\n", 5, "speed is missing"),
        (CLEAN.replace("León", ",mi,km/h,min\nLeón"), 1, "in km by its heading, but in mi"),
        (CLEAN.replace("12.5", '"1,250"'), 3, "--decimal"),
        (SEMICOLONS.replace("12,5", "1.250"), 3, "--decimal"),
        ("station,position (km),speed (mph)\nA,0\nB,9,50\nC,7,50", 4, "turn back"),
        (HEAD, 1, "no rows"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_at_its_line(saved, content, line, words):
    with pytest.raises(InputError) as refused:
        read_timetable(saved(content))
    (problem,) = refused.value.problems
    assert (problem.line, words in str(problem)) == (line, True), problem


def test_a_doubtful_number_is_settled_by_the_rest_of_the_file_or_by_the_option(saved):
    doubtful = "station;distance (km);speed (km/h)\nA\nB;1,250;60\n"
    with pytest.raises(InputError, match="thousands separator"):
        times(saved(doubtful))
    assert times(saved(doubtful), ",")[1][1] == 1.25
    assert times(saved(doubtful), ".")[1][1] == 1250
    assert times(saved(doubtful + "C;2,5;60"))[1][1] == 1.25
    assert times(saved(doubtful + "C;1,000.5;60"))[1][1] == 1250


def test_all_faults_are_reported_together(run, saved):
    status, out, err = run("calc timetable", saved(HEAD + "A\nB,x,60\nC,5,-60\nD,5,60,soon"))
    assert (status, out) == (2, "")
    assert [line.split("given.csv:")[1][0] for line in err.splitlines()] == ["3", "4", "5"]


def test_a_column_that_is_not_used_is_mentioned(saved, caplog):
    assert len(times(saved(CLEAN.replace("(min)", "(min),remarks")))) == 3
    assert "'remarks'" in caplog.text


def test_too_many_rows_are_refused(saved, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2"):
        read_timetable(saved(CLEAN))


CELLS = st.sampled_from(
    ["", "0", "5", "7.5", "1,234", "-1", "1e300", "1:30", "2024-13-01", '"', "t"]
)
BODIES = st.lists(st.lists(CELLS, max_size=5).map(",".join), max_size=9).map("\n".join)
HEADS = st.sampled_from(["", HEAD, "run,weight (t),time (s),speed (mph)\n", "time,speed_mph\n"])


@settings(max_examples=150)
@given(HEADS, st.binary(max_size=80) | BODIES.map(str.encode))
def test_any_bytes_give_a_result_or_a_clear_error(tmp_path, head, body):
    path = tmp_path / "any.csv"
    path.write_bytes(head.encode() + body)
    for read in (lambda: times(path), lambda: analyse_logs([(path, None)], None, "0", "si").runs):
        try:
            assert read()
        except (InputError, CalculatorError) as error:
            assert str(error)
