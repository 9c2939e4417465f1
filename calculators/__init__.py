"""Engineering calculators and the lever-locking analyser.

Each function takes values with their units, as text ("96km/h") or as Pint quantities, and raises
`CalculatorError` for one that it cannot use. Each result prints as a report, shows as a table in a
notebook, and has `as_dict()`, `plot()` and `warnings`.

Pint, NumPy and Matplotlib are loaded only when they are needed.
"""

from typing import TYPE_CHECKING

from calculators.coasting import Coasting, CoastingRun, analyse_coasting
from calculators.errors import CalculatorError
from calculators.locking.analysis import Locking, analyse_locking
from calculators.locking.commutator import Comparison, compare_with_commutator
from calculators.lundie_table import ResistanceTable, resistance_table
from calculators.nomogram import Nomogram, solve_nomogram
from calculators.result import Result as _Result
from calculators.road import RoadWear, road_wear
from calculators.span import Span, cheapest_span
from calculators.timetable import Leg, Timetable, build_timetable
from calculators.train import Resistance, train_resistance
from calculators.train_graph import TrainGraph, graph_trains

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "CalculatorError",
    "Coasting",
    "CoastingRun",
    "Comparison",
    "Leg",
    "Locking",
    "Nomogram",
    "Resistance",
    "ResistanceTable",
    "RoadWear",
    "Span",
    "Timetable",
    "TrainGraph",
    "analyse_coasting",
    "analyse_locking",
    "build_timetable",
    "cheapest_span",
    "compare_with_commutator",
    "graph_trains",
    "resistance_table",
    "road_wear",
    "solve_nomogram",
    "train_resistance",
]


def _draw(result: _Result) -> "Figure":
    from calculators.plots import draw

    return draw(result)


_Result._draw = _draw
