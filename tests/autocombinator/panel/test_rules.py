"""A refusal names its rule, and the panel has an explanation of every rule."""

import re

import pytest

from autocombinator.files import bundled
from autocombinator.files.station import load_station
from autocombinator.panel.rules import RULES
from controller.logic.build import build_program
from controller.program.expr import Term, parts
from simulators.bench import Bench
from tests.support import ROOT


def test_the_rules_are_those_of_the_manual():
    manual = (ROOT / "docs" / "safety.md").read_text("utf-8")
    titles = re.findall(r"^(\d+)\. \*\*(.*?)[.,]?\*\*", manual, re.MULTILINE)
    assert {int(n): title for n, title in titles} == {n: rule.title for n, rule in RULES.items()}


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
