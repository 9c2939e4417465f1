"""The exhaustive search of two stations and the line between them."""

import pytest

from controller.logic.block_states import BLOCK
from controller.runtime.block.telegrams import BlockLink
from testbed.block_search import Search
from testbed.block_station import Limits

pytestmark = pytest.mark.slow
ORDINARY = Limits(mishaps=False, patient=True)


def test_no_fault_of_the_network_and_no_crash_puts_two_trains_on_the_line_or_the_ends_at_odds():
    outcome = Search(ORDINARY).run()
    assert outcome.accident is None and not outcome.fell_out
    assert outcome.arrivals == {"A", "B"}
    assert {own for own, _ in outcome.pairs} == set(BLOCK.states)


def test_nor_does_a_lost_journal_or_a_reset_at_any_time_put_two_trains_on_the_line():
    outcome = Search(Limits(mishaps=True, patient=True)).run()
    assert outcome.accident is None and ("unknown", "sent") in outcome.pairs


@pytest.mark.parametrize("term", ["line-clear", "train-came-in"])
def test_without_this_guard_two_trains_meet(term):
    assert Search(ORDINARY, term).run().accident


@pytest.mark.parametrize(
    "term",
    [
        *("saved-before-said", "both-reset", "both-agreed", "train-offered", "neighbour-normal"),
        *("neighbour-accepts", "neighbour-sends", "neighbour-withdraws", "neighbour-finished"),
    ],
)
def test_without_this_guard_the_ends_come_to_disagree(term):
    assert Search(ORDINARY, term).run(stop_at_falling_out=True).fell_out


def test_a_protocol_that_believes_old_telegrams_is_found_out():
    class Credulous(BlockLink):
        def is_awaited(self, answered):
            return True

    assert Search(ORDINARY, link=Credulous).run(stop_at_falling_out=True).fell_out
