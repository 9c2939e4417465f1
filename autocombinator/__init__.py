"""A route interlocking for lab rigs, model railways and teaching.

The names here, and those of `calculators`, are the whole public interface: see docs/python-api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from autocombinator.api import Emulation, Signalbox, Simulation
    from autocombinator.files.problems import InputError
    from controller.runtime.reports.state import Answer

__all__ = ["Answer", "Emulation", "InputError", "Signalbox", "Simulation"]

# Loaded on first use, so that `autocombinator --help` stays quick.
_HOMES = {
    "Answer": "controller.runtime.reports.state",
    "Emulation": "autocombinator.api",
    "InputError": "autocombinator.files.problems",
    "Signalbox": "autocombinator.api",
    "Simulation": "autocombinator.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
