"""A YAML file read into a pydantic model, with every fault reported at its line."""

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from autocombinator.files.problems import InputError, Problem
from autocombinator.files.shape import Shape
from autocombinator.files.text import read_text
from autocombinator.files.tree import Node, parse, shown
from controller.station.faults import Where
from controller.station.names import nearest, suggestion

FORMAT = 1
MAX_PROBLEMS = 100

M = TypeVar("M", bound=BaseModel)

_NOTHING = ("", "~", "null")
# A key that only one kind of file has.
_KINDS = {"tracks": "station", "outputs": "rig", "steps": "scenario", "levers": "locking"}
_EXPECTED = {
    "model": "keys and values",
    "dict": "keys and values",
    "list": "a list, such as [a, b]",
    "tuple": "a list, such as [a, b]",
    "set": "a list, such as [a, b]",
    "string": "a single word or name",
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
}


@dataclass(frozen=True)
class Document(Generic[M]):
    value: M
    file: str
    _root: Node = field(repr=False)

    def plain(self) -> dict[str, Any]:
        """What the file states, with no defaults, and the format's own words in lower case."""
        data: dict[str, Any] = _Reader(self.file, []).plain(
            self._root, Shape([type(self.value)]), ()
        )
        return data

    def problem(self, where: Where, cause: str, advice: str = "") -> Problem:
        """A problem at the line of `where`, a path of keys and indexes, or as near as it leads."""
        return Problem(cause, advice, self.file, _follow(self._root, where)[0].line)


class Salvaged(InputError):
    """The file is refused. What was left of it is good only for finding its further faults."""

    def __init__(self, problems: Iterable[Problem], document: Document[Any]) -> None:
        super().__init__(problems)
        self.document = document


def read_document(path: Path, model: type[M]) -> Document[M]:
    return parse_document(read_text(path), str(path), model)


def parse_document(text: str, file: str, model: type[M]) -> Document[M]:
    root, problems = parse(text, file)
    if not isinstance(root.value, dict):
        cause = "The file does not hold keys and values"
        raise InputError(Problem(cause, f"It must begin with 'format: {FORMAT}'", file, root.line))

    _refuse_another_kind(root.value, model, file)
    reader = _Reader(file, problems)
    data = reader.plain(root, Shape([model]), ())
    reader.check_format(root, data, "format" in model.model_fields)
    try:
        value = model.model_validate(data)
    except ValidationError as error:
        errors = error.errors(include_url=False)
        reader.explain(root, errors)
        salvaged = reader.salvage(data, errors, model)
        if salvaged is None:
            raise report(problems) from None
        value = salvaged
    if problems:
        raise Salvaged(report(problems).problems, Document(value, file, root))
    return Document(value, file, root)


def _refuse_another_kind(keys: Iterable[str], model: type[BaseModel], file: str) -> None:
    """Judged by the wrong rules, every line of it would be a fault."""
    given = {_KINDS.get(key.lower()) for key in keys} - {None}
    wanted = {_KINDS.get(key) for key in model.model_fields} - {None}
    if len(given) == len(wanted) == 1 and given != wanted:
        cause = f"This looks like a {given.pop()} file"
        raise InputError(Problem(cause, f"A {wanted.pop()} file is needed here", file))


def report(problems: Iterable[Problem]) -> InputError:
    """One error of many problems: each once, in the order of the file, and not without end."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0)
    if len(ordered) > MAX_PROBLEMS:
        rest = Problem("There are more problems", "Mend these first", ordered[0].file)
        ordered = [*ordered[:MAX_PROBLEMS], rest]
    return InputError(ordered)


class _Reader:
    def __init__(self, file: str, problems: list[Problem]) -> None:
        self._file = file
        self._problems = problems
        self._shapes: dict[Where, Shape] = {}

    def plain(self, node: Node, shape: Shape, where: Where) -> Any:
        """The node as plain data, with the words of the format spelt as the model spells them."""
        if isinstance(node.value, list):
            return [self.plain(item, shape.item, (*where, n)) for n, item in enumerate(node.value)]
        if isinstance(node.value, str):
            if node.value in _NOTHING and shape.empty is not None:
                return shape.empty()
            if not shape.words:
                return node.value
            self._shapes[where] = shape
            return shape.words.get(node.value.lower(), node.value)

        self._shapes[where] = shape
        data: dict[str, Any] = {}
        lines: dict[str, int] = {}
        words = shape.key.words
        for written, child in node.value.items():
            folded = written.lower()
            key = folded if folded in shape.fields else words.get(folded, written)
            if key in lines:
                cause = f"{shown(written)} is given twice, here and on line {lines[key]}"
                self._note(cause, "Remove one", child.line)
                continue
            lines[key] = child.line
            data[key] = self.plain(child, shape.fields.get(key, shape.value), (*where, written))
        return data

    def check_format(self, root: Node, data: dict[str, Any], keep: bool) -> None:
        key = next((key for key in data if key.lower() == "format"), None)
        if key is None:
            self._note("The file does not give its format", f"Begin it with 'format: {FORMAT}'", 1)
        elif str(version := data.pop(key)) != str(FORMAT):
            # The rest would be judged by the wrong rules.
            cause = f"Format {shown(str(version))} is not known: this version reads format {FORMAT}"
            advice = "Correct it or, if the file is newer than the program, upgrade"
            raise InputError(Problem(cause, advice, self._file, _follow(root, (key,))[0].line))
        if keep:
            data["format"] = FORMAT

    def explain(self, root: Node, errors: list[ErrorDetails]) -> None:
        placed = [(error, *_follow(root, error["loc"])) for error in errors[: 20 * MAX_PROBLEMS]]
        # A union fails in every branch. The branch that got furthest is the one that was meant.
        entered = {where[:n] for _, _, where in placed for n in range(len(where))}
        entered |= {where for error, _, where in placed if not error["type"].endswith("_type")}
        misspelt = {
            (where[:-1], self._advice(where))
            for error, _, where in placed
            if error["type"] == "extra_forbidden"
        }
        for error, node, where in placed:
            kind = error["type"]
            if kind == "missing" and (where, f"Did you mean {error['loc'][-1]}?") in misspelt:
                continue
            if not (kind.endswith("_type") and where in entered):
                self._note(*self._words(error, node, where), node.line)

    def salvage(self, data: Any, errors: list[ErrorDetails], model: type[M]) -> M | None:
        """The model with misspelt keys put right and bad settings left out, if that is enough."""
        for error in errors[:MAX_PROBLEMS]:
            if error["type"] == "missing" or not error["loc"]:
                continue
            *outer, key = error["loc"]
            try:
                parent = functools.reduce(operator.getitem, outer, data)
            except (LookupError, TypeError):
                return None
            if not isinstance(parent, dict) or key not in parent:
                return None
            value = parent.pop(key)
            meant = nearest(str(key), self._shapes.get(tuple(outer), Shape([])).fields)
            if error["type"] == "extra_forbidden" and meant is not None:
                parent.setdefault(meant, value)
            elif error["type"].endswith("_type") or not isinstance(value, str):
                # Without a whole entry, everything that refers to it would seem wrong.
                return None
        try:
            return model.model_validate(data)
        except ValidationError:
            return None

    def _words(self, error: ErrorDetails, node: Node, where: Where) -> tuple[str, str]:
        kind, context = error["type"], error.get("ctx", {})
        place = _place(where)
        found = shown(node.value) if isinstance(node.value, str) else "this"
        if kind == "extra_forbidden" and where:
            cause = f"{_place(where[:-1])}{shown(str(where[-1]))} is not a known key"
            return cause, self._advice(where)
        if kind == "missing":
            key = error["loc"][-1]
            return f"{place}{shown(key) if isinstance(key, str) else 'an item'} is missing", ""
        if kind == "union_tag_not_found":
            return f"{place}{context['discriminator']} is missing", ""
        if kind == "union_tag_invalid":
            tags = context["expected_tags"].replace("'", "").split(", ")
            return f"{place}{shown(context['tag'])} is not known", suggestion(context["tag"], tags)
        if kind == "literal_error" and isinstance(node.value, str) and where in self._shapes:
            return f"{place}{found} is not known", suggestion(node.value, self._shapes[where].words)
        if kind in ("value_error", "assertion_error"):
            return f"{place}{context['error']}", ""
        if kind in ("too_short", "too_long"):
            bound = "least" if kind == "too_short" else "most"
            count = context.get("min_length", context.get("max_length"))
            return f"{place}expected at {bound} {count} item{'s' * (count != 1)}", ""
        if kind.endswith(("_type", "_parsing")) and (expected := _EXPECTED.get(kind.split("_")[0])):
            if node.value == "":
                return f"{place}the value is missing", f"Give {expected}"
            but = f", not {found}" if isinstance(node.value, str) else ""
            keyed = kind.startswith(("model", "dict"))
            return f"{place}expected {expected}{but}", "Write it as {key: value}" if keyed else ""
        return place + error["msg"].replace("Input should", f"{found} should"), ""

    def _advice(self, where: Where) -> str:
        key = str(where[-1]) if where else ""
        if key[:1].isdigit():
            return "Inside braces a comma separates keys: write decimals with a point"
        if ":" in key:
            return "Put a space after the colon"
        known = self._shapes.get(where[:-1], Shape([])).fields
        return suggestion(key, (name for name in known if name != key.lower()))

    def _note(self, cause: str, advice: str, line: int) -> None:
        self._problems.append(Problem(cause, advice, self._file, line))


def _follow(node: Node, where: Where) -> tuple[Node, Where]:
    """The node at a path, and the path as written. Pydantic adds labels, which are passed over."""
    followed: list[str | int] = []
    for part in where:
        if isinstance(node.value, list) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            followed.append(part)
        elif isinstance(node.value, dict):
            key: str | None = str(part)
            if key not in node.value:
                key = next((k for k in node.value if k.lower() == str(part).lower()), None)
            if key is not None:
                node = node.value[key]
                followed.append(key)
    return node, tuple(followed)


def _place(where: Where) -> str:
    parts = [f"item {part + 1}" if isinstance(part, int) else shown(part)[1:-1] for part in where]
    return f"In {' > '.join(parts)}: " if parts else ""
