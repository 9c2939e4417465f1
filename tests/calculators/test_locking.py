import itertools

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from calculators import CalculatorError, analyse_locking, compare_with_commutator


def reached(found):
    return {combination for listed in found.reached.values() for combination in listed}


@pytest.mark.parametrize(
    "text",
    ["A.N -> B.I", "A.N->B.I", "AN/BI", "a.n / b.i", "B.I <- A.N", "AN → BI", "A .N --> B. I"],
)
def test_a_simple_lock_forbids_one_combination_and_brings_its_reciprocal(text):
    found = analyse_locking(["A", "B"], [text])
    assert (found.locks[0].lock, found.locks[0].reciprocals) == ("A.N -> B.I", ("B.N -> A.I",))
    assert reached(found) == {"A.N B.I", "A.I B.N", "A.I B.I"}


@pytest.mark.parametrize("locks", [["A.N <-> B.N"], ["A.N -> B.N", "B.N -> A.N"]])
def test_a_complete_lock_moves_two_levers_as_one(locks):
    found = analyse_locking(["A", "B"], locks)
    assert (reached(found), found.sound) == ({"A.N B.N", "A.I B.I"}, True)
    assert any("move as one" in warning for warning in found.warnings) == (len(locks) == 2)


@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_two_free_levers_have_n_squared_combinations(n):
    assert analyse_locking({"A": range(n), "B": range(n)}).reachable.all == n * n


def test_a_lever_cannot_jump_a_position_that_is_locked_out():
    found = analyse_locking({"A": "1 2 3", "B": ["fixed"]}, ["B.fixed -> A.1|3"])
    assert (reached(found), found.contradictions[0].never) == ({"A.1 B.fixed"}, ("A.2", "A.3"))


@pytest.mark.parametrize(
    ("guilty", "never"),
    [
        (("A.I -> B.I", "A.I -> B.N"), ("A.I",)),
        (("A.I -> B.I", "B.I -> C.I", "C.I -> A.N"), ("A.I",)),
        (("A.I -> B.I", "B.I -> C.I", "C.I -> A.I"), ("A.I", "B.I", "C.I")),
    ],
)
def test_contradictory_locks_are_named_and_no_others(guilty, never):
    found = analyse_locking("A B C D E", ["D.I -> E.I", *guilty])
    assert [(each.locks, each.never) for each in found.contradictions] == [(guilty, never)]
    assert tuple(each.lock for each in found.locks if each.contradictory) == guilty
    assert not found.sound


def test_locks_that_allow_nothing():
    found = analyse_locking("A B", ["A.N <-> B.N", "A.N <-> B.I"], useful=["A.N"])
    assert (found.start, found.reachable.all, found.sound) == (None, 0, False)
    assert "no combination is possible" in str(found)


def test_superabundant_locks_are_named_with_those_that_imply_them():
    found = analyse_locking("A B C D", ["A.I -> C.I", "A.I -> B.I", "D.I -> A.I", "BI/CI", "BN/AN"])
    assert {each.lock: each.implied_by for each in found.locks if each.superabundant} == {
        "A.I -> C.I": ("A.I -> B.I", "B.I -> C.I"),
        "B.N -> A.N": ("A.I -> B.I",),
    }
    assert found.sound


def test_a_danger_within_reach_is_unsound_and_gets_its_lock():
    found = analyse_locking("A B C", dangerous=[{"A": "I", "C": "I"}])
    assert (found.sound, found.proposal.locks) == (False, ("A.I -> C.N",))


def test_a_useful_combination_out_of_reach_is_unsound():
    found = analyse_locking("A B", ["A.I -> B.N"], useful=["A.I"])
    assert (found.sound, found.lost) == (False, ("A.I B.I",))


def test_a_danger_that_needs_three_levers_is_beyond_pairwise_locks():
    found = analyse_locking("A B C", dangerous=["A.I B.I C.I"])
    assert (found.proposal.outcome, found.proposal.witness) == ("impossible", "A.I B.I C.I")
    assert "Pairwise locks cannot" in str(found)


def test_locks_that_would_bar_the_only_way_are_not_proposed():
    found = analyse_locking({"A": "1 2 3", "B": "N I"}, useful=["A.1", "A.3"], dangerous=["A.2"])
    assert found.proposal.outcome == "not found"


def test_a_danger_that_no_lock_forbids_is_mentioned_even_out_of_reach():
    ring = ["A.I -> B.I", "B.I -> C.I", "C.I -> A.I"]
    assert "A.I B.I C.I" in analyse_locking("A B C", ring, dangerous=["A.I"]).warnings[0]
    assert analyse_locking("A B C", ring, start="A.I B.I C.I").start == "A.I B.I C.I"


def test_obstacles_pass_through_useless_combinations_where_groups_need_not():
    groups = {"one": "A.N B.N C.N", "two": "A.I B.I C.N", "three": "A.I B.N C.I"}
    found = compare_with_commutator("A B C", groups)
    assert found.left == {"dangerous": (), "superfluous": ("A.I B.N C.N",)}
    assert (found.detours, found.commutator.all) == (("two", "three"), 3)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"locks": ["A.N B.I"]}, "not one lock"),
        ({"locks": ["A.N -> B.I -> A.I"]}, "not one lock"),
        ({"locks": ["A.N -> A.I"]}, "locks itself"),
        ({"locks": ["A.R -> B.I"]}, "has no position 'R'"),
        ({"locks": ["A.N <-> B.N|I"]}, "one position to one"),
        ({"locks": ["AN/BI"] * 201}, "limit of 200"),
        ({"useful": ["A.N A.I"]}, "twice"),
        ({"useful": ["A.I B.I"], "dangerous": ["A.I"]}, "both useful and dangerous"),
        ({"locks": ["AN/BI"], "start": "A.N"}, "breaks the lock"),
        ({"dangerous": ["A.I"], "start": "A.I"}, "dangerous"),
        ({"levers": {"1": "1 12", "11": "2 3"}, "useful": ["112"]}, "could mean 1.12 or 11.2"),
        ({"levers": {"A": "N n"}}, "position twice"),
        ({"levers": [f"L{n}" for n in range(21)]}, "1,048,576"),
    ],
)
def test_mistakes_are_refused(given, cause):
    with pytest.raises(CalculatorError, match=cause):
        analyse_locking(**{"levers": ["A", "B"], **given})


def test_the_largest_frame_is_counted_exactly():
    chain = [f"L{n}.I -> L{n + 1}.N" for n in range(19)]
    # No two neighbours reversed: a Fibonacci number.
    assert analyse_locking([f"L{n}" for n in range(20)], chain).reachable.all == 17711


@st.composite
def frames(draw, most=3):
    """The levers' sizes, and simple locks as (lever, position, lever held, position held)."""
    sizes = draw(st.lists(st.integers(2, most), min_size=2, max_size=4))
    settings = [(lever, p) for lever, size in enumerate(sizes) for p in range(size)]
    locks = [(*a, *b) for a, b in itertools.product(settings, repeat=2) if a[0] != b[0]]
    return sizes, draw(st.lists(st.sampled_from(locks), max_size=5))


def described(sizes, locks):
    levers = {f"L{lever}": range(size) for lever, size in enumerate(sizes)}
    return levers, ["L{}.{} -> L{}.{}".format(*lock) for lock in locks]


def written(combination):
    return " ".join(f"L{lever}.{position}" for lever, position in enumerate(combination))


@settings(max_examples=60)
@given(frames())
def test_what_is_reached_agrees_with_pulling_levers_one_by_one(frame):
    sizes, locks = frame
    every = itertools.product(*map(range, sizes))
    allowed = [c for c in every if all(c[a] != p or c[b] == q for a, p, b, q in locks)]
    found = analyse_locking(*described(sizes, locks))
    seen = allowed[:1]
    for here in seen:
        steps = (c for c in allowed if sum(abs(x - y) for x, y in zip(c, here, strict=True)) == 1)
        seen += [c for c in steps if c not in seen]
    assert set(map(written, seen)) <= reached(found) <= set(map(written, allowed))
    if not any("move as one" in warning for warning in found.warnings):
        assert reached(found) == set(map(written, seen))

    levers, texts = described(sizes, locks)
    needed = [each.lock for each in found.locks if not each.superabundant]
    assert reached(analyse_locking(levers, needed)) == reached(found)
    for text, each in zip(texts, found.locks, strict=True):
        alone, mirrored = (analyse_locking(levers, x) for x in ([text], each.reciprocals))
        assert reached(alone) == reached(mirrored)


@settings(max_examples=100)
@given(frames(most=2) | frames(), st.data())
def test_a_proposal_works_and_impossible_is_true(frame, data):
    levers, locks = described(frame[0], frame[1][:1])
    every = sorted(reached(analyse_locking(levers, locks)))
    order = data.draw(st.permutations(every))
    cut = data.draw(st.integers(1, len(every) - 1))
    useful, dangerous = order[:cut], order[cut : cut + data.draw(st.integers(1, 8))]
    proposal = analyse_locking(levers, locks, useful=useful, dangerous=dangerous).proposal
    assume(proposal)

    def pairs(combination):
        return set(itertools.combinations(combination.split(), 2))

    needed = set().union(*map(pairs, useful))
    assert (proposal.outcome == "impossible") == any(pairs(d) <= needed for d in dangerous)
    if proposal.outcome == "found":
        after = analyse_locking(
            levers, [*locks, *proposal.locks], useful=useful, dangerous=dangerous
        )
        assert (after.reachable.dangerous, after.lost) == (0, ())
    elif proposal.outcome == "not found":
        assert max(frame[0]) > 2


def test_a_frame_that_is_held_to_nothing_is_not_called_sound():
    report = analyse_locking(["signal", "points"]).report()
    assert "sound" not in report and "No verdict" in report
