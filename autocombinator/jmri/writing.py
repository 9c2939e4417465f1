"""A description as YAML, laid out as a person would write it: one line for each thing."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from autocombinator.jmri.notes import printable

_PLAIN = re.compile(r"[^\W\d](?:[\w ./-]*\w)?")
# Our reader would keep these as text, but other programs that read YAML would not.
_WORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_ELEMENTS = ("tracks", "points", "slips")


def write(data: Mapping[str, Any], remarks: Mapping[str, str], notes: Iterable[str]) -> str:
    lines = ["# Imported from a JMRI panel."]
    for note in notes:
        lines += textwrap.wrap(
            f"{note}.", 100, initial_indent="# - ", subsequent_indent="#   ", break_on_hyphens=False
        )
    for key, value in data.items():
        if isinstance(value, dict):
            lines += ["", f"{key}:"]
            for name, entry in value.items():
                remark = remarks.get(name) if key in _ELEMENTS else None
                comment = f"  # {printable(remark)}" if remark else ""
                lines.append(f"  {_flow(name)}: {_flow(entry)}{comment}")
        elif isinstance(value, list):
            lines += ["", f"{key}:", *(f"  - {_flow(item)}" for item in value)]
        else:
            lines.append(f"{key}: {_flow(value)}")
    return "\n".join(lines) + "\n"


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() not in _WORDS:
        return value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False)
