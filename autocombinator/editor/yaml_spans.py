"""Where each value stands in a YAML text, and how a new one is written."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from typing import Any, Literal
from unicodedata import normalize

import yaml

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_SPACES = re.compile(r"[\xa0\u2000-\u200a\u202f\u3000]")
_PLAIN = re.compile(r"-?\w([\w .+/'()-]*[\w.+)])?")


@dataclass(eq=False, slots=True)
class Span:
    kind: Literal["text", "alias", "map", "list"]
    start: int
    end: int
    anchor: str | None
    """The one that it carries or, for an alias, refers to."""
    text: str = ""
    flow: bool = False
    """Whether it is written in brackets."""
    children: "list[Span]" = field(default_factory=list)
    """In a map, keys and values by turns."""
    target: "Span | None" = None
    """What an alias stands for."""

    def walk(self) -> "Iterator[Span]":
        yield self
        for child in self.children:
            yield from child.walk()

    def value(self) -> Any:
        if self.target:
            return self.target.value()
        values = [child.value() for child in self.children]
        if self.kind == "map":
            return dict(zip(values[::2], values[1::2], strict=True))
        return values if self.kind == "list" else self.text


@lru_cache(maxsize=1)
def spans_of(text: str) -> Span:
    """For a text that has been read as a station already."""
    starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    anchors: dict[str, Span] = {}
    around = [Span("list", 0, 0, None)]
    for event in yaml.parse(text.replace("\xa0", " "), Loader=_PARSER):
        marks: Any = event.start_mark, event.end_mark
        start, end = (starts[mark.line] + mark.column for mark in marks)
        if isinstance(event, yaml.CollectionEndEvent):
            span = around.pop()
            span.end = end if span.flow else span.children[-1].end
        elif isinstance(event, yaml.NodeEvent):
            span = Span("text", start, end, event.anchor)
            around[-1].children.append(span)
            if isinstance(event, yaml.AliasEvent):
                span.kind, span.target = "alias", anchors[str(event.anchor)]
                continue
            if event.anchor:
                anchors[event.anchor] = span
            if isinstance(event, yaml.ScalarEvent):
                span.text = as_read(event.value)
                span.end = start + len(text[start:end].rstrip())
            elif isinstance(event, yaml.CollectionStartEvent):
                span.kind = "map" if isinstance(event, yaml.MappingStartEvent) else "list"
                span.flow = bool(event.flow_style)
                around.append(span)
    return next(span for span in around[0].children if span.kind == "map")


def as_read(text: str) -> str:
    """In a name, every kind of space is the same, and so is every way of writing an accent."""
    return text.strip() if text.isascii() else _SPACES.sub(" ", normalize("NFC", text.strip()))


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(k)}: {inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)


def block(value: Any, indent: str) -> str:
    """One entry to a line."""
    if isinstance(value, dict):
        return "".join(f"{indent}{inline(k)}: {inline(v)}\n" for k, v in value.items())
    return "".join(f"{indent}- {inline(item)}\n" for item in value)
