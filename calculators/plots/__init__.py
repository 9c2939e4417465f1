"""A figure for each result. Importing this package loads Matplotlib."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

import calculators
from calculators.plots import chain, curves, nomogram, running
from calculators.result import Result

_DRAWINGS: Mapping[type, Callable[[Any], Figure]] = {
    calculators.Resistance: curves.resistance,
    calculators.ResistanceTable: curves.table,
    calculators.Span: curves.span,
    calculators.RoadWear: curves.road,
    calculators.Coasting: running.coasting,
    calculators.Timetable: running.timetable,
    calculators.Nomogram: nomogram.nomogram,
    calculators.Locking: chain.chain,
    calculators.Comparison: chain.chain,
}


def draw(result: Result) -> Figure:
    return _DRAWINGS[type(result)](result)
