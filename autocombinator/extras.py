"""Optional libraries: a missing one gives a one-line hint."""

from importlib.util import find_spec

from autocombinator.files.problems import InputError, Problem
from hal.extras import install_command

_MODULES = {"prove": ("pysat",), "calc": ("pint", "numpy", "matplotlib"), "mqtt": ("paho",)}


def require_extra(extra: str) -> None:
    missing = [module for module in _MODULES[extra] if find_spec(module) is None]
    if missing:
        advice = f"Run: {install_command(extra)}"
        raise InputError(Problem(f"This command needs {', '.join(missing)}", advice))
