"""The stations, rigs, scenarios and lockings that come with the product."""

import os.path
from pathlib import Path
from typing import Literal

from autocombinator.files.problems import InputError, Problem
from controller.station.names import listed, nearest

Kind = Literal["stations", "rigs", "scenarios", "lockings"]

_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel, beside it in a clone.
_CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"


def names(kind: Kind) -> list[str]:
    return sorted(file.stem for file in (_CONFIG / kind).glob("*.yaml"))


def path(kind: Kind, name: str) -> Path:
    return _CONFIG / kind / f"{name}.yaml"


def locate(kind: Kind, name_or_path: str | Path) -> Path:
    """The user's file at that path if there is one, else the bundled file of that name."""
    given = str(name_or_path)
    # Unlike pathlib, os.path answers False for a path that is too long or holds a zero byte.
    is_folder = os.path.isdir(given)  # noqa: PTH112
    if os.path.exists(given) and not is_folder:  # noqa: PTH110
        return Path(given)
    bundled = names(kind)
    if given in bundled:
        return path(kind, given)

    noun = kind.removesuffix("s")
    if is_folder:
        raise InputError(Problem(f"This is a folder, not a {noun} file", "Name the file", given))
    beside = [f"{given}{end}" for end in (".yaml", ".yml") if os.path.isfile(given + end)]  # noqa: PTH113
    meant = beside[0] if beside else nearest(Path(given).stem, bundled)
    advice = f"Did you mean {meant}?" if meant else f"The bundled {kind} are {listed(bundled)}"
    raise InputError(Problem(f"There is no such file, and no such bundled {noun}", advice, given))
