import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculators import CalculatorError
from calculators.units import SPEED, WEIGHT, _registry, measure


@pytest.mark.parametrize(
    ("text", "tons"),
    [
        ("242.5ton", 242.5),
        ("242,5 tons", 242.5),
        ("220t", 242.508),
        ("220 Tonnes", 242.508),
        ("220 metric tons", 242.508),
        ("220 Mg", 242.508),
        ("220 000 KG", 242.508),
        ("100 long ton", 112),
        ("1,000,000 lb", 500),
        ("1.000,5ton", 1000.5),
    ],
)
def test_a_tonne_is_never_taken_for_a_short_ton(text, tons):
    assert measure(text, WEIGHT) == pytest.approx(tons, abs=0.001)


@pytest.mark.parametrize(
    "text", ["96km/h", "96 KM/H", "96kph", "96kmh", "26.6667 m/s", "59.652mph"]
)
def test_speeds_are_read_as_people_write_them(text):
    assert measure(text, SPEED) == pytest.approx(96, abs=0.001)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("220", "has no unit"),
        (220, "has no unit"),
        ("220T", "tonnes or short tons"),
        ("220mt", "tonnes or short tons"),
        ("3,428ton", "could mean 3428"),
        ("220km", "not a unit of weight"),
        ("220 t**9**9**9", "not a unit of weight"),
        ("-5t", "more than zero"),
        ("0t", "more than zero"),
        ("1e999t", "not a possible value"),
        ("nan t", "not a number"),
        ("1.2.3t", "not a number"),
        (None, "not a weight"),
    ],
)
def test_doubtful_and_impossible_values_are_refused(value, cause):
    with pytest.raises(CalculatorError, match=cause):
        measure(value, WEIGHT)


def test_pint_quantities_are_taken():
    quantity = _registry().Quantity
    assert measure(quantity(220, "tonne"), WEIGHT) == pytest.approx(242.508, abs=0.001)
    for wrong in (quantity(220, "m"), quantity(float("nan"), "kg")):
        with pytest.raises(CalculatorError):
            measure(wrong, WEIGHT)


UNITS = st.lists(st.sampled_from(["km", "h", "/", " ", "degC", "dB", "nan", "in", "_", "pi", "m"]))


@given(st.text("0123456789.,e- −٣²"), st.text("kmh/*^(µ°_ 1", max_size=8) | UNITS.map("".join))
def test_any_text_is_a_speed_or_a_clear_refusal(number, unit):
    for text in (number + unit, "5" + unit):
        try:
            assert measure(text, SPEED) > 0
        except CalculatorError as error:
            assert str(error)
