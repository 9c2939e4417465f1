"""How to add an optional part to this very installation. Every layer has a use for it."""

import re
import sys
from importlib import metadata
from pathlib import Path


def install_command(extra: str) -> str:
    """It names the libraries, and not the product.

    No index has the product, its wheel or folder may be gone, and its git URL may have moved on to
    another version. And a bare `pip` may belong to another Python.
    """
    python, environment = _quoted(sys.executable), Path(sys.prefix)
    try:
        installed = metadata.distribution("autocombinator")
    except metadata.PackageNotFoundError:
        return f'{python} -m pip install "{Path(__file__).parent.parent}[{extra}]"'
    wanted = (each.partition(";") for each in installed.requires or ())
    libraries = " ".join(
        f'"{library.strip()}"'
        for library, _, marker in wanted
        if re.search(rf"extra == ['\"]{extra}['\"]", marker)
    )
    # The environments of these two tools have no pip of their own.
    if (environment / "pipx_metadata.json").exists():
        return f"pipx inject {_quoted(environment.name)} {libraries}"
    if (installed.read_text("INSTALLER") or "").strip() == "uv":
        return f"uv pip install --python {python} {libraries}"
    return f"{python} -m pip install {libraries}"


def _quoted(word: str) -> str:
    """In the one way that every system's shell knows, and only if need be."""
    return word if re.fullmatch(r"[\w./\\:-]+", word) else f'"{word}"'
