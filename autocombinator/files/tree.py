"""YAML as a tree of text, with lines, within limits, and with nothing dropped.

It is built from the parser's events. A YAML loader would turn the signal `NO` into False, keep
only the last of two equal keys, and follow aliases and nesting as far as memory goes.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from autocombinator.files.problems import InputError, Problem

MAX_DEPTH = 20
MAX_VALUES = 1_000_000
"""Counted with every alias written out."""

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_HARMLESS_TAGS = {None, *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "map", "seq"))}
_MERGE = "<<"
_KEY_AND_VALUE = re.compile(r"""( *(?:- +)*(?:(?:"[^"]*"|'[^']*'|[^\s:"'{\[][^:]*): +)?)(.*)""")
_BRACKETS = re.compile(r"\{|\[(?![^\]]*\] +\w)")
"""The start of a value whose fault lies within its brackets, unlike `[Aside] Some words`."""
_TOO_DEEP = (
    f"The nesting is deeper than the limit of {MAX_DEPTH} levels",
    "Check the brackets and the indentation",
)


class Node(NamedTuple):
    value: "str | list[Node] | dict[str, Node]"
    line: int
    """In a mapping, the line of its key."""


def parse(text: str, file: str) -> tuple[Node, list[Problem]]:
    """The tree, and the faults that did not prevent reading on."""
    # Text pasted from a web page is indented with no-break spaces.
    text = text.replace("\xa0", " ")
    builder = _Builder(yaml.parse(text, Loader=_PARSER), file)
    try:
        return builder.document(), builder.problems
    except yaml.YAMLError as error:
        raise InputError([*builder.problems, _syntax(error, text, file)]) from None


class _Builder:
    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.problems: list[Problem] = []
        self._events = events
        self._file = file
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._values = 0
        self._deepest = 0

    def document(self) -> Node:
        root = None
        for event in self._events:
            if not isinstance(event, yaml.NodeEvent):
                continue
            node = self._node(event, 0)
            if node.value == "":
                continue
            if root is None:
                root = node
            else:
                advice = "Remove the line of dashes above it, or give it a file of its own"
                raise self._fatal("A second document starts here", advice, node.line)
        if root is None:
            raise self._fatal("The file is empty", "It must begin with 'format: 1'", 1)
        return root

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cause = f"The alias *{event.anchor} refers to nothing complete above it"
                raise self._fatal(cause, "If it is a name, put it in quotes", line)
            node, size, height = self._anchors[event.anchor]
            self._count(size, depth + height, line)
            return Node(node.value, line)

        values_before, deepest_before = self._values, self._deepest
        self._deepest = depth
        self._count(1, depth, line)
        if event.tag not in _HARMLESS_TAGS:
            cause = f"The YAML tag {event.tag!a} has no meaning here"
            self._note(cause, "Remove it or, if it is a name, put it in quotes", line)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(unicodedata.normalize("NFC", event.value.strip()), line)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node([self._node(item, depth + 1) for item in self._members()], line)
        else:
            node = Node(self._mapping(depth + 1), line)
        if event.anchor is not None:
            self._anchors[event.anchor] = node, self._values - values_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _members(self) -> Iterator[Any]:
        for event in self._events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield event

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for event in self._members():
            key, line = self._node(event, depth)
            value = self._node(next(self._events), depth).value
            if not isinstance(key, str):
                self._note("A key must be a plain word", "If it is a name, put it in quotes", line)
            elif key in entries:
                cause = f"{shown(key)} is given twice, here and on line {entries[key].line}"
                self._note(cause, "Remove or rename one", line)
            else:
                entries[key] = Node(value, line)
        if _MERGE in entries:
            return self._merged(entries.pop(_MERGE), entries)
        return entries

    def _merged(self, merge: Node, own: dict[str, Node]) -> dict[str, Node]:
        """A mapping's own keys override merged ones, but merged ones must agree."""
        merged: dict[str, Node] = {}
        for source in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(source.value, dict):
                self._note("'<<' can only merge keys and values", "Write '<<: *NAME'", merge.line)
                continue
            for key, node in source.value.items():
                if merged.setdefault(key, node).value != node.value and key not in own:
                    cause = f"{shown(key)} is merged in twice, with different values"
                    self._note(cause, "Give the one that you mean beside the '<<'", merge.line)
        return merged | own

    def _count(self, values: int, depth: int, line: int) -> None:
        self._values += values
        if depth > self._deepest:
            self._deepest = depth
        if depth > MAX_DEPTH:
            raise self._fatal(*_TOO_DEEP, line)
        if self._values > MAX_VALUES:
            cause = (
                f"With its aliases written out, the file passes the limit of {MAX_VALUES:,} values"
            )
            raise self._fatal(cause, "Use fewer aliases, or a smaller file", line)

    def _note(self, cause: str, advice: str, line: int) -> None:
        self.problems.append(Problem(cause, advice, self._file, line))

    def _fatal(self, cause: str, advice: str, line: int) -> InputError:
        return InputError([*self.problems[:20], Problem(cause, advice, self._file, line)])


def shown(text: str) -> str:
    """A user's text in a message: quoted, short, and unable to steer a terminal."""
    short = text if len(text) <= 60 else f"{text[:60]}..."
    return f"'{short}'" if short.isprintable() else ascii(short)


def _syntax(error: yaml.YAMLError, text: str, file: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return Problem(f"This is not YAML: {str(error).splitlines()[0]}", file=file)
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    if "nesting depth" in str(error.problem):
        # Looking ahead, libyaml can reach a limit of its own before we see ours.
        return Problem(*_TOO_DEEP, file, line)
    cause = f"This is not valid YAML: {error.problem}"
    if error.context_mark is not None and error.context_mark.line + 1 < line:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    if "\t" in lines[line - 1]:
        return Problem(cause, "Use spaces, not tabs", file, line)
    if lines[line - 1].startswith("```"):
        return Problem(cause, "Remove the lines of backticks", file, line)
    if advice := _advice_to_quote(lines[: line - 1], lines[line - 1]):
        cause = "This line holds a colon, a quote or another sign that has a meaning in YAML"
        return Problem(cause, advice, file, line)
    advice = (
        "Check the indentation, the brackets and the quotes, and that a space follows each colon."
        " Text that holds a colon must be in quotes"
    )
    return Problem(cause, advice, file, line)


def _advice_to_quote(above: list[str], line: str) -> str | None:
    """None unless quotes round the line's value are seen to mend it."""
    found = _KEY_AND_VALUE.match(line.rstrip())
    if not found or not found[1].strip() or _BRACKETS.match(found[2]):
        return None
    key, value = found.groups()
    if (quote := value[:1]) in ('"', "'"):
        if value.count(quote) == 1:
            return None
        if value.endswith(quote) and (quote == "'" or "\\" in value):
            value = value[1:-1]  # It was meant to be in quotes, but these do not suit it.
    plain = '"' not in value and "\\" not in value
    mended = key + (f'"{value}"' if plain else "'" + value.replace("'", "''") + "'")
    if _is_yaml([*above, line]) or not _is_yaml([*above, mended]):
        return None
    example = (
        f", like this: {mended.lstrip(' -')}" if mended.isprintable() and len(mended) < 200 else ""
    )
    if re.match(r"[a-z_]+: ", value):
        return f"Give each key a line of its own. If it is all text, put it in quotes{example}"
    return f"Put the text in quotes{example}"


def _is_yaml(lines: list[str]) -> bool:
    try:
        deque(yaml.parse("\n".join(lines), Loader=_PARSER), maxlen=0)
    except yaml.YAMLError:
        return False
    return True
