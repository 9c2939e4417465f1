"""A refusal names its rule, and every rule has an explanation and a scenario that shows it."""

import re
import subprocess
from dataclasses import replace

import pytest

from autocombinator.files import bundled
from autocombinator.files.scenario import load_scenario
from autocombinator.files.station import load_station
from autocombinator.panel.rules import RULES
from controller.logic import bits
from controller.logic.build import build_program
from controller.logic.moves import moves_of
from controller.program.expr import Term, any_of, no, parts, substituted
from simulators.bench import Bench
from simulators.scenario.player import play
from tests.simulators.monitor import Monitor
from tests.support import COMMAND, ROOT

MANUAL = (ROOT / "docs" / "safety.md").read_text("utf-8")
SECTIONS = {
    int(number): (title, text)
    for number, title, text in re.findall(r"^## (\d+)\. (.*)\n((?s:.*?))(?=^## )", MANUAL, re.M)
}
PLAYED = {
    number: found.groups()
    for number, (_, text) in SECTIONS.items()
    if (found := re.search(r"^    autocombinator simulate (\S+) (\S+)$", text, re.M))
}
# For each rule, a term without which its scenario goes wrong.
NEEDS = {
    1: "section-free",
    2: "stop-proved",
    3: "point-proved",
    4: "always-watched",
    5: "point-section-clear",
    7: "approach-clear",
    8: "train-is-ahead",
    10: "section-unblocked",
    12: "no-train-ahead",
    13: "section-clear-in-memory",
    14: "stands-still",
    15: "auto-on",
    16: "road-warned",
    17: "train-accounted-for",
}


def with_bits(program, instead):
    return program.rewritten(lambda expr: substituted(expr, instead))


def silence_is_clear(program, station):
    instead = {}
    for section in station.plan.detected_sections:
        read, clear = bits.track_read(section), bits.track_clear(section)
        instead |= {read: True, clear: any_of(clear, no(read))}
    return with_bits(program, instead)


def forgets_its_locks(program, station):
    return replace(program, retained=())


def hand_signals_unchecked(program, station):
    moves = (each for moves in moves_of(station).values() for each in moves)
    return with_bits(program, {bits.way_fit(*m.key): True for m in moves if not m.move.signal})


def needs_no_acceptance(program, station):
    return program.without("line-clear").without("still-accepted")


# No one term holds these rules up. For each, the logic without the rule, and what then happens.
HAZARDS = {
    6: (silence_is_clear, "Accident: train Local collides with train Wagons"),
    9: (forgets_its_locks, "Accident: train Local .*point 1"),
    11: (hand_signals_unchecked, "Accident: train .*bound collides with train .*bound"),
    18: (needs_no_acceptance, "expected 'signal X1 is stop'"),
}


def rules_of(program, name):
    found = set()

    def note(expr):
        found.update(p.rule for p in parts(expr) if isinstance(p, Term) and p.name == name)
        return expr

    program.rewritten(note)
    return found


def test_the_rules_are_those_of_the_manual():
    assert SECTIONS.keys() == RULES.keys()
    for number, (title, text) in SECTIONS.items():
        rule = RULES[number]
        assert title == rule.title
        assert f"**it prevents** {rule.prevents.lower()}" in " ".join(text.lower().split())
        assert "```text" in text and "\n    autocombinator " in text


def test_the_manual_names_every_scenario_that_is_bundled_for_a_rule():
    bundled_for_rules = {name for name in bundled.names("scenarios") if name.startswith("rule-")}
    assert bundled_for_rules <= {name for _, name in PLAYED.values()}
    assert PLAYED.keys() == NEEDS.keys() | HAZARDS.keys() == RULES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("number", PLAYED)
def test_a_rules_scenario_plays_and_goes_wrong_without_the_rule(number):
    station = load_station(PLAYED[number][0])
    scenario, program = load_scenario(PLAYED[number][1], station), build_program(station)
    bench = Bench(station, program=program)
    if number not in (9, 13, 15):  # The monitor knows nothing of restarts or automatic signals.
        Monitor(bench)
    assert play(scenario, bench) == []

    if number in HAZARDS:
        broken, hazard = HAZARDS[number]
        failures = play(scenario, Bench(station, program=broken(program, station)))
        assert failures and re.search(hazard, failures[0])
        return
    assert rules_of(program, NEEDS[number]) == {number}
    failures = play(scenario, Bench(station, program=program.without(NEEDS[number])))
    # A refusal that is merely worded differently would show nothing.
    assert failures and "a reason with" not in failures[0]


@pytest.mark.slow
def test_the_manuals_command_plays_a_rule_on_the_panel():
    words = re.search(r"^    autocombinator (run .*)", MANUAL, re.M)[1].split()
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *words, "--listen", "0"], text=True, **pipes) as run:
        try:
            assert run.stdout.readline().startswith("Panel: http://127.0.0.1:")
            assert any("M-N-main accepted" in line for line in run.stdout)
            run.communicate("quit\n")
        finally:
            run.kill()
    assert run.returncode == 0


def test_every_reason_in_the_logic_has_a_rule_that_is_explained():
    used = set()
    for name in ("passing-loop", "branch-terminus"):
        conditions = build_program(load_station(bundled.path("stations", name))).conditions
        used |= {p.rule for each in conditions.values() for p in parts(each) if isinstance(p, Term)}
    assert len(used) > 10 and used <= RULES.keys()


@pytest.mark.parametrize(
    ("before", "line", "rule"),
    [
        (["set H-Q"], "set P-S", 1),
        (["place on platform"], "set H-Q", 4),
        (["place on platform"], "set H Q", 4),
        (["set H-Q"], "move 1 reverse", 5),
        (["force platform.clear unknown"], "set H-Q", 6),
        (["block section platform"], "set H-Q", 10),
        (["send from Branch"], "move barrier up", 16),
        ([], "cancel H-Q", None),
        ([], "set nothing", None),
    ],
)
def test_a_refusal_and_its_event_carry_the_rule(before, line, rule):
    bench = Bench(load_station("branch-terminus"))
    bench.run(5)
    for each in before:
        do = bench.request if each.startswith(("set", "block")) else bench.instruct
        assert do(each).accepted
    bench.run(20)
    answer = bench.request(line)
    assert (answer.accepted, answer.rule) == (False, rule), answer.text
    assert "rule" not in answer.text
    assert not answer.understood or bench.controller.events[-1].rule == rule
