import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculators import CalculatorError, cheapest_span, road_wear


def test_the_articles_example(run):
    found = run("calc span --pier-cost 15000 --iron-price 0.40 --weight-slope 45 --json").json
    assert found["span"] == pytest.approx(28.8675, abs=0.0001)
    assert cheapest_span("15 000", "400/t", "45kg/m²").span == pytest.approx(found["span"])


@given(
    st.floats(2e3, 1e5), st.floats(0.1, 2), st.floats(10, 90), st.floats(1, 900), st.floats(0, 1e5)
)
def test_the_best_whole_number_is_that_of_brute_force(pier, price, slope, length, fixed):
    def cost(spans):
        x = length / spans
        return fixed - pier + length * price * slope * x + pier * length / x

    found = cheapest_span(pier, price, slope, length=length, fixed_cost=fixed)
    assert found.best.cost == pytest.approx(min(map(cost, range(1, 400))), rel=1e-9)
    assert [c.cost for c in found.choices] == pytest.approx([cost(c.spans) for c in found.choices])
    assert found.best.spans + 1 in [choice.spans for choice in found.choices]


def test_the_best_count_is_not_always_the_nearest():
    found = cheapest_span(15000, 0.4, 45, length="42m")
    assert (round(42 / found.span), found.best.spans) == (1, 2)


@pytest.mark.parametrize("given", [(0, 0.4, 45), (15000, -1, 45), ("15000t", 0.4, 45)])
def test_impossible_bridges_are_refused(given):
    with pytest.raises(CalculatorError):
        cheapest_span(*given)


def test_the_road_thresholds():
    wear = [road_wear(cars).wear for cars in (0, 40, 41, 99, 100, "700/week")]
    assert wear == ["none", "none", "some", "some", "serious", "serious"]
    with pytest.raises(CalculatorError, match="zero or more"):
        road_wear(-1)
