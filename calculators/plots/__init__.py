"""A figure for each result. Importing this package loads Matplotlib."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from calculators.coasting import Coasting
from calculators.locking.analysis import Locking
from calculators.locking.commutator import Comparison
from calculators.lundie_table import ResistanceTable
from calculators.nomogram import Nomogram
from calculators.plots import chain, curves, nomogram, running
from calculators.result import Result
from calculators.road import RoadWear
from calculators.span import Span
from calculators.timetable import Timetable
from calculators.train import Resistance
from calculators.train_graph import TrainGraph

_DRAWINGS: Mapping[type, Callable[[Any], Figure]] = {
    Resistance: curves.resistance,
    ResistanceTable: curves.table,
    Span: curves.span,
    RoadWear: curves.road,
    Coasting: running.coasting,
    Timetable: running.timetable,
    TrainGraph: running.train_graph,
    Nomogram: nomogram.nomogram,
    Locking: chain.chain,
    Comparison: chain.chain,
}


def draw(result: Result) -> Figure:
    return _DRAWINGS[type(result)](result)
