"""The search for an accident runs on a part of a large station."""

import pytest

from autocombinator.files.station import load_station
from simulators.bench import Bench
from simulators.search.cutting import cut_down
from simulators.search.surroundings import Surroundings


@pytest.mark.parametrize("route", ["H-Q", "G1-Q", "S-Branch"])
def test_a_part_keeps_signals_whose_routes_it_has_not_and_works(route):
    part = cut_down(Surroundings(load_station("branch-terminus")), frozenset([route]), ())
    assert list(part.routes) == [route] and len(part.plan.signals) > 1
    assert Bench(part).request(f"set {route}").accepted
