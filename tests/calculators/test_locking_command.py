import pytest
from hypothesis import given
from hypothesis import strategies as st

from autocombinator.files.bundled import locate, names
from autocombinator.files.locking import analyse_file
from autocombinator.files.problems import InputError

LOOP = locate("lockings", "passing-loop").read_text(encoding="utf-8")
TEN_FOUR_TWO = {"all": 16, "useful": 10, "dangerous": 4, "superfluous": 2}


def test_the_four_cases_of_two_levers(run):
    cases = ("fixed-signals", "stop-and-distant", "single-line", "double-line")
    assert [run("locking --json", case).json["reachable"]["all"] for case in cases] == [1, 2, 3, 4]


def test_two_levers_of_three_positions_have_nine_combinations(run):
    assert run("locking three-positions --json").json["total"]["all"] == 9


def test_the_passing_loop(run):
    found = run("locking passing-loop --json").json
    assert found["total"] == TEN_FOUR_TWO
    assert found["reachable"] == {"all": 12, "useful": 10, "dangerous": 0, "superfluous": 2}


@pytest.mark.parametrize("name", names("lockings"))
def test_every_bundled_frame_is_sound(run, name):
    status, out, _ = run("locking", name)
    assert (status, out.splitlines()[-1]) == (0, "The locking is sound as far as these checks go.")


def test_the_passing_loop_without_its_lock_fails_and_is_given_it_back(run, saved):
    found = run("locking --json", saved(LOOP.replace("  - D1.I -> D2.N\n", ""), "loop.yaml"))
    assert (found.status, found.json["proposal"]["locks"]) == (1, ["D1.I -> D2.N"])


def test_a_station_is_compared_with_the_commutator(run):
    found = run("locking --json", locate("stations", "passing-loop")).json
    assert found == run("locking passing-loop --station --json").json
    assert (found["total"], found["locks"]) == (TEN_FOUR_TWO, ["D1.proceed -> D2.stop"])
    assert (found["obstacles"]["superfluous"], found["commutator"]["all"]) == (2, 10)


def test_a_signal_open_over_points_that_no_group_lays_for_it_is_dangerous(run, saved):
    lines = locate("stations", "passing-loop").read_text(encoding="utf-8").splitlines()
    main_only = [x for x in lines if not any(w in x for w in ("-loop:", "cross-", "rest:"))]
    found = run("locking --json", saved("\n".join(main_only), "main.yaml")).json
    assert found["total"] == {"all": 16, "useful": 2, "dangerous": 10, "superfluous": 4}
    assert found["obstacles"]["dangerous"] == 0


def test_in_parallel_working_groups_that_can_be_on_together_are_useful(run):
    found = run("locking through-station --json").json
    # Five groups or none on each of two commutators, and the one that stands on both.
    assert (found["groups"], found["commutator"]["dangerous"]) == (6 * 6 + 1, 0)
    assert "6" not in found["levers"], "it is coupled to 5"


def test_the_report_says_what_was_checked_and_which_levers_are_free(run):
    out = run("locking passing-loop").out
    assert "Listed as dangerous: 4. Within reach: 0." in out and "Any danger that is not" in out
    assert "No lock holds 1, 2:" in out and "No lock" not in run("locking single-line").out
    assert run("locking passing-loop --json").json["unlocked"] == ["1", "2"]


FORK = """
format: 1
tracks: {line: {length: 100}, one: {length: 100}, two: {length: 100}}
points: {P: {}}
links: [[line.b, P.toe], [P.normal, one.a], [P.reverse, two.a]]
ends: {W: {at: line.a}, A: {at: one.b, buffer: true}, B: {at: two.b, buffer: true}}
signals: {H: {at: line.b}, S1: {at: one.a}, S2: {at: two.a}}
"""


@pytest.mark.parametrize("working", ["parallel", "one-at-a-time"])
def test_a_station_of_routes_gets_locks_between_its_signals_and_points(run, saved, working):
    found = run("locking --json", saved(f"{FORK}working: {working}\n", "fork.yaml")).json
    # All at stop, and H, with P either way; S1 and S2 with P one way.
    assert found["obstacles"] == {"all": 6, "useful": 6, "dangerous": 0, "superfluous": 0}
    assert "S1.proceed -> P.normal" in found["locks"] and found["unlocked"] == []


def test_a_frame_too_large_to_count_gets_its_locks_and_no_verdict(run, tmp_path):
    status, out, _ = run("locking terminus")
    assert (status, "sound" in out, "none was checked" in out) == (0, False, True)
    found = run("locking terminus --json").json
    assert "S7.proceed -> 33.reverse" in found["locks"] and "11" in found["conditional"]["HA"]
    assert run("locking terminus --plot", tmp_path / "chain.svg").status == 2


def test_a_file_as_windows_saves_it(run, saved):
    text = LOOP.replace("locks:", "Locks:").replace("D1.I -> D2.N", "d1.i  →  d2.n ")
    found = run("locking --json", saved(text.replace("\n", "\r\n"), "loop.yaml", "utf-16"))
    assert found.json == run("locking passing-loop --json").json


def test_every_mistake_is_reported_at_its_line(run, saved):
    text = (
        "format: 1\nlevers:\n  A: [N, I]\n  B: [N, I]\nlocks:\n- AN/CI\n- AN/BI\nuseful:\n- A.X\n"
    )
    status, out, err = run("locking", saved(text, "frame.yaml"))
    assert (status, out) == (2, "")
    assert [line.split("frame.yaml:")[1][0] for line in err.splitlines()] == ["6", "9"]
    misspelt = run("locking", saved(LOOP.replace("dangerous:", "dangerus:"), "frame.yaml"))
    assert (misspelt.status, "Did you mean dangerous?" in misspelt.err) == (2, True)


@given(st.binary(max_size=40) | st.text("ABNI.-></| ,", max_size=12).map(str.encode))
def test_any_bytes_give_a_result_or_a_clear_error(tmp_path, body):
    path = tmp_path / "any.yaml"
    head = b"format: 1\nlevers: {A: [N, I], B: [N, I]}\n"
    for start in (b"", head + b"locks:\n- A", head + b"useful:\n- A"):
        path.write_bytes(start + body)
        try:
            assert analyse_file(path).total.all == 4
        except InputError as error:
            assert "any.yaml" in str(error)
