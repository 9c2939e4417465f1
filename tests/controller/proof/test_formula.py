"""The shortcuts in writing clauses and circuits change no answer."""

from collections import Counter
from random import Random

import pytest

from controller.logic.build import build_program
from controller.proof.circuit import Circuit
from controller.proof.formula import NO, YES, Solver
from tests.controller.proof.stations import small

INPUTS = 5


def random_question(random):
    def literals(below, count):
        return tuple(random.choice((1, -1)) * random.randrange(2, below) for _ in range(count))

    end = INPUTS + 2 + random.randrange(12)
    gates = [(gate, literals(gate, random.randint(2, 3))) for gate in range(INPUTS + 2, end)]
    # As between two requests, which cannot come in one scan.
    gates.append((NO, literals(INPUTS + 2, 2)))
    return gates, [YES, *literals(end, random.randint(1, 4))]


def test_gates_tied_one_way_give_the_answer_of_gates_tied_both_ways():
    random, answers = Random(0), Counter()
    for _ in range(2000):
        gates, true = random_question(random)
        whole, half = Solver(60), Solver(60)
        whole.add(gates, true)
        half.add_only_for(gates, true)
        answer = whole.possible()
        assert half.possible() == answer, (gates, true)
        answers[answer] += 1
    assert min(answers[True], answers[False]) > 500


def test_an_observer_cannot_redefine_a_bit_of_the_logic():
    """The engine is checked against the circuit of the logic alone."""
    logic = build_program(small("kept"))
    with pytest.raises(ValueError, match="both the logic and its observer"):
        Circuit(logic, observed={logic.outputs[0]: True})
