"""The tests in this folder run again with their guards broken. This one sees that none is idle."""

import pytest

from controller.logic.build import build_program
from tests.controller.logic import (
    test_arrival,  # noqa: F401
    test_direction,
    test_freeing,  # noqa: F401
    test_groups,  # noqa: F401
    test_parallel,  # noqa: F401
    test_proving,  # noqa: F401
    test_undetected,
)
from tests.controller.logic.box import GUARDED, bundled, case

UNPROVED = {"1": {"proved": "false"}, "2": {}}
STATIONS = [bundled("junction"), bundled("passing-loop", points=UNPROVED)]
STATIONS += map(case, ("home-layout", "hand-signal-no-direction", "no-direction-lock"))
STATIONS += [test_direction.SINGLE_LINE, test_undetected.UNSEEN_NEAR, test_undetected.SIDING]
STATIONS.append(test_undetected.UNSEEN_BLOCK)
TERMS = {name: rule for s in STATIONS for name, rule in build_program(s).terms().items()}


def test_every_term_that_a_test_breaks_exists():
    assert not GUARDED - TERMS.keys()


@pytest.mark.parametrize("rule", range(1, 14))
def test_each_rule_has_a_guard_whose_loss_fails_a_test(rule):
    assert [term for term in GUARDED if TERMS[term] == rule]
