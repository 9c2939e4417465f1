"""Track is drawn at full size until a length shows that the station is a model."""

import math
from statistics import median

from autocombinator.editor.graph import FIRST_RATE, rates_of
from autocombinator.editor.reading import Data, Reading

_MODEL_RATE = FIRST_RATE / 20


def written(metres: float) -> str:
    return f"{float(f'{max(metres, 0.001):.3g}'):.12g}"


def fit_to_model(reading: Reading, data: Data, given: str) -> list[str]:
    """Shrink the tracks that still have the length with which they were drawn. Returns them.

    `given` has just had its length typed, and so keeps it."""
    if not reading.is_placed:
        return []
    rates = rates_of(reading.plan, reading.layout)
    guessed = [
        name
        for name, rate in rates.items()
        if name != given and math.isclose(rate, FIRST_RATE, rel_tol=0.01)
    ]
    known = [rate for name, rate in rates.items() if name not in guessed]
    if not known or (rate := median(known)) > _MODEL_RATE:
        return []
    for name in guessed:
        metres = reading.plan.elements[name].length or 0
        data["tracks"][name]["length"] = written(metres * rate / rates[name])
    return guessed
