"""Each safety term dropped in turn is refuted, unless it is listed here as harmless."""

import pytest

from autocombinator.counter_examples import script_of
from autocombinator.files import bundled
from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.proof import search
from controller.proof.claims import Property
from controller.proof.counter_example import story
from controller.proof.model_field import in_a_field
from controller.proof.prover import Prover
from controller.proof.runs import SCAN, Refutation, Scan
from tests.controller.proof.stations import SMALL, small

# With any one of these dropped, every property is still proved on each small station. Some back
# each other, so dropping two need not be harmless.
HARMLESS = [
    # It asks that a route holds nothing when it is set afresh. Its own locks refuse it, as
    # another route's would. The term gives the better reason.
    "own-free",
    # It asks that no other route has the signal. Two routes from one signal share their first
    # section.
    "signal-free",
    # It asks that a signal ordered open is not closed. A route leaves the set state a scan before
    # anything asks whether its signal is closed, and its locks keep other routes off till then.
    "stop-ordered",
    # It asks that only an entered route is freed by a train. The first section waits for `berth-
    # left`, which needs an entry too, and the others wait for the first.
    "train-entered",
    # It asks that a memory that is cleared would not come straight back. It does come back. The
    # term turns a false success into a refusal.
    "clear-lasts",
    # It asks that a point to be moved singly is not locked. `point-unlocked` keeps the motor off.
    # The term turns a request that would hang into a refusal.
    "key-unlocked",
    # It asks that no motor runs against a lock. Nothing calls a locked point the other way:
    # `devices-free` and `key-unlocked` refuse that.
    "point-unlocked",
    # It asks that a point is not called both ways. For the same reason, it never is.
    "one-call",
    # It asks that the ground allows a motor to run. `point-layable` ends a route's call in the
    # same scan, and a single request ends likewise.
    "point-may-move",
    # It asks that a route's points lie right or can be moved. `point-may-move` keeps the motor
    # off, and the signal needs the proof. The route would wait instead of being refused.
    "point-layable",
    # It asks that a route fails when its point does. The motor is off and the signal stays at
    # stop. The route would wait instead of freeing itself.
    "point-not-failed",
]
PROGRAMS = {name: build_program(small(name)) for name in SMALL}
TERMS = {name: program.terms() for name, program in PROGRAMS.items()}
EVERY_TERM = sorted({term for terms in TERMS.values() for term in terms})

# Where the first station that has the term is too plain to show the harm.
NEEDS = {
    "conflicts-closed": "fork",
    "devices-free": "apart",
    "first-stays-empty": "fork",
    "head-arrived": "staggered",
    "no-train-ahead": "far-end",
    "not-first-scan": "apart",
    "nothing-left-in": "fork",
    "same-train": "entry",
    "seen-going-back": "fork",
    "rest-unlocked": "gate",
    "section-free": "fork",
    "seen-open": "line",
    "still-whole": "fork",
    "usual-aspect": "diverging",
    "way-detected": "apart",
}


def test_the_small_stations_have_every_term_that_the_bundled_ones_have():
    for name in bundled.names("stations"):
        assert set(build_program(load_station(name)).terms()) <= set(EVERY_TERM)
    assert set(HARMLESS) <= set(EVERY_TERM)


@pytest.mark.slow
@pytest.mark.parametrize("term", [term for term in EVERY_TERM if term not in HARMLESS])
def test_the_loss_of_a_term_is_refuted(term, monkeypatch):
    # Any real run will do here, so the search for one that is easier to tell is left out.
    monkeypatch.setattr(search, "_DETOUR", -100)
    name = NEEDS.get(term) or next(name for name in SMALL if term in TERMS[name])
    prover = Prover(small(name), PROGRAMS[name].without(term))
    assert any(prover.finding(what).status == "refuted" for what in Property)


@pytest.mark.slow
@pytest.mark.parametrize("term", HARMLESS)
def test_the_loss_of_a_harmless_term_is_proved_so(term):
    for name in (name for name in SMALL if term in TERMS[name]):
        findings = Prover(small(name), PROGRAMS[name].without(term)).findings()
        assert {finding.status for finding in findings} == {"proved"}, name


@pytest.mark.parametrize(
    ("name", "term", "what"),
    [
        ("kept", "approach-clear", Property.LOCKS_STAY),
        ("kept", "cancel-after-closing", Property.LOCKS_STAY),
        ("fork", "throw-in-time", Property.MOTORS),
    ],
)
def test_the_simulator_plays_broken_logic_to_the_breach(name, term, what):
    station, broken = small(name), PROGRAMS[name].without(term)
    refutation = Prover(station, broken).finding(what).refutation
    assert script_of(station, refutation).plays


def test_a_run_that_the_simulator_cannot_play_is_known_for_one():
    prover = Prover(small("kept"), PROGRAMS["kept"].without("recorded"))
    script = script_of(small("kept"), prover.finding(Property.SIGNALS).refutation)
    assert not script.plays and "The breach: " not in script.text


def test_a_story_has_words_for_every_input():
    for name, program in PROGRAMS.items():
        inputs = {bit.kind: bit for bit in in_a_field(program, small(name).plan).inputs}
        scans = [Scan(SCAN, frozenset({bit}), {}) for bit in inputs.values()]
        assert len(story(small(name), Refutation(None, program, tuple(scans), ()))) == len(scans)


def test_a_failed_induction_with_no_run_is_undecided(monkeypatch):
    monkeypatch.setattr(search, "LONGEST", 3)
    prover = Prover(small("fork"), PROGRAMS["fork"].without("left-clear"))
    finding = prover.finding(Property.LOCKS_STAY)
    assert (finding.status, finding.refutation) == ("undecided", None)
    assert finding.doubts[0].startswith("section 1 is not locked")


def test_a_run_that_the_engine_does_not_repeat_is_no_refutation(monkeypatch):
    monkeypatch.setattr(search, "LONGEST", 6)
    monkeypatch.setattr(search.Search, "_expiry", lambda self, timer: True)
    prover = Prover(small("kept"), PROGRAMS["kept"].without("section-clear"))
    assert prover.finding(Property.WAY_CLEAR).status == "refuted"
    # This needs the track to be believed clear, which takes time that now never passes.
    prover = Prover(small("kept"), PROGRAMS["kept"].without("no-stop-request"))
    assert prover.finding(Property.SIGNALS).status == "undecided"
