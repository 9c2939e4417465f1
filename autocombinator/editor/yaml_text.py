"""Make a YAML text say something new, and leave every other letter of it alone.

A round trip through a YAML library would keep the comments, but not the spacing, the brackets or
the quotes, and so would make every line differ.
"""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any, NamedTuple

from autocombinator.editor.yaml_spans import Span, block, inline, spans_of

_MERGE = "<<"


def rewrite(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """`old` is what the text says now. New keys go where `new` has them."""
    if old == new:
        return text
    text += "" if text.endswith("\n") else "\n"
    while True:
        root = spans_of(text)
        changes = _Changes(text, root)
        changes.update(root, None, old, new)
        # An alias must not follow a change to its anchor, nor can it be changed in part.
        aliases = [
            span for span in root.walk() if span.target and {span, span.target} & changes.disturbed
        ]
        if not aliases:
            return _spliced(text, changes.splices)
        text = _spliced(text, ((span.start, span.end, inline(span.value())) for span in aliases))


def _spliced(text: str, splices: Iterable[tuple[int, int, str]]) -> str:
    pieces, done = [], 0
    for start, end, written in sorted(splices, key=lambda splice: splice[:2]):
        pieces += [text[done:start], written]
        done = max(done, end)
    return "".join([*pieces, text[done:]])


class _Entry(NamedTuple):
    key: Span | None
    value: Span


class _Changes:
    def __init__(self, text: str, root: Span) -> None:
        self.splices: list[tuple[int, int, str]] = []
        self.disturbed: set[Span] = set()
        self._text, self._root = text, root

    def update(self, span: Span, key: Span | None, old: Any, new: Any) -> None:
        if old == new:
            return
        self.disturbed.add(span)
        if span.kind == "map" and isinstance(new, dict) and new and span.children:
            self._update_map(span, old, new)
        elif span.kind == "list" and isinstance(new, list) and new and self._can_vary(span, new):
            self._update_list(span, old, new)
        elif span.kind != "alias":
            self._replace(span, key, new)

    def _can_vary(self, span: Span, new: list[Any]) -> bool:
        """The first item of `- - a` shares its line with the list around it."""
        if span.flow or not span.children:
            return bool(span.children)
        first = self._start(span, _Entry(None, span.children[0]))
        alone = not self._text[self._line_start(first) : first].strip()
        return alone or (len(new) == len(span.children) and not span.children[0].children)

    def _update_map(self, span: Span, old: dict[str, Any], new: dict[str, Any]) -> None:
        entries = [
            _Entry(*pair) for pair in zip(span.children[::2], span.children[1::2], strict=True)
        ]
        written = (key.value() for key in span.children[::2])
        own = {k if k in old else k.lower(): place for place, k in enumerate(written)}
        was_called = {
            now: before
            for before, now in zip(old, new, strict=False)
            if before in own and before not in new and now not in old and old[before] == new[now]
        }
        # A merge stays unless a key has to go, since it might bring that key back.
        merges = _MERGE in own and old.keys() <= new.keys()
        kept = {own[_MERGE]} if merges else set()
        added: dict[int, list[str]] = {}
        after = 0
        for name, value in new.items():
            before = was_called.get(name, name)
            if before in own:
                key, child = entries[own[before]]
                assert key is not None
                if before != name:
                    self._replace(key, None, name)
                self.update(child, key, old[before], value)
                kept.add(own[before])
                after = own[before] + 1
            elif not (merges and old.get(name) == value):
                place = len(entries) if merges else after
                added.setdefault(place, []).append(self._written(span, name, value))
        self._vary(span, entries, kept, added)

    def _written(self, parent: Span, key: str, value: Any) -> str:
        if self._is_table(parent, value):
            return f"{inline(key)}:\n{block(value, self._indent(parent) + '  ')}".rstrip("\n")
        return f"{inline(key)}: {inline(value)}"

    def _is_table(self, parent: Span, value: Any) -> bool:
        members = value.values() if isinstance(value, dict) else value
        nested = not isinstance(value, str) and any(not isinstance(m, str) for m in members)
        return parent is self._root and not parent.flow and nested

    def _update_list(self, span: Span, old: list[Any], new: list[Any]) -> None:
        kept: set[int] = set()
        added: dict[int, list[str]] = {}
        steps = SequenceMatcher(None, [*map(repr, old)], [*map(repr, new)], False).get_opcodes()
        if len(old) == len(new):
            steps = [("replace", 0, len(old), 0, len(new))]
        for _, first, last, start, end in steps:
            for place, value in zip(range(first, last), new[start:end], strict=False):
                self.update(span.children[place], None, old[place], value)
                kept.add(place)
            for value in new[start + last - first : end]:
                added.setdefault(last, []).append(("" if span.flow else "- ") + inline(value))
        self._vary(span, [_Entry(None, child) for child in span.children], kept, added)

    def _vary(
        self, span: Span, entries: Sequence[_Entry], kept: set[int], added: dict[int, list[str]]
    ) -> None:
        """Take out the entries that are not kept, and put in the new ones before those places."""
        if len(kept) == len(entries) and not added:
            return
        for place in set(range(len(entries))) - kept:
            self.disturbed.update(
                inner
                for part in entries[place]
                if part
                for inner in part.walk()
                if inner.kind != "alias"
            )
        bounds = [(self._start(span, entry), entry.value.end) for entry in entries]
        (self._vary_flow if span.flow else self._vary_block)(bounds, kept, added)

    def _vary_block(
        self, bounds: list[tuple[int, int]], kept: set[int], added: dict[int, list[str]]
    ) -> None:
        indent = self._margin(bounds[0][0])
        lines = [(self._line_start(start), self._line_end(end)) for start, end in bounds]
        for place, texts in added.items():
            at = lines[place - 1][1] if place else lines[0][0]
            self.splices.append((at, at, "".join(f"{indent}{text}\n" for text in texts)))
        for place, (start, end) in enumerate(lines):
            if place not in kept:
                left = "".join(f"{indent}{comment}\n" for comment in self._comments(start, end))
                self.splices.append((start, end, left))

    def _vary_flow(
        self, bounds: list[tuple[int, int]], kept: set[int], added: dict[int, list[str]]
    ) -> None:
        """What lies between two entries that stay is written afresh, if anything there changes."""
        margin = self._margin(bounds[-1][0])
        own_line = not self._text[self._line_start(bounds[-1][0]) : bounds[-1][0]].strip()
        space = f"\n{margin}" if own_line else " "
        stays = [-1, *sorted(kept), len(bounds)]
        for before, after in pairwise(stays):
            texts = [t for place in range(before + 1, after + 1) for t in added.get(place, ())]
            if after == before + 1 and not texts:
                continue
            start = bounds[before][1] if before >= 0 else bounds[0][0]
            end = bounds[after][0] if after < len(bounds) else bounds[-1][1]
            items = [""] * (before >= 0) + texts + [""] * (after < len(bounds))
            written = f",{space}".join(items)
            if comments := self._comments(start, end):
                comma = "," * (before >= 0 and len(items) > 1)
                notes = "".join(f"  {comment}\n{margin}" for comment in comments)
                written = comma + notes + written.removeprefix(comma).lstrip()
            self.splices.append((start, end, written))

    def _replace(self, span: Span, key: Span | None, new: Any) -> None:
        self.disturbed.update(inner for inner in span.walk() if inner.kind != "alias")
        in_root = key in self._root.children
        table = in_root and self._is_table(self._root, new)
        start, written = span.start, inline(new)
        if key and (table or not (span.flow or span.text)):
            start, written = key.end, ":" if table else f": {written}"
        self.splices.append((start, span.end, written))
        below = block(new, self._indent(self._root) + "  ") if table else ""
        margin = self._margin(self._line_start(start))
        below += "".join(f"{margin}{comment}\n" for comment in self._comments(start, span.end))
        if below:
            self.splices.append((self._line_end(span.end), self._line_end(span.end), below))

    def _comments(self, start: int, end: int) -> list[str]:
        """They outlive what they stood beside: they are the user's words."""
        region = self._text[start:end]
        if "#" not in region:
            return []
        letters = list(region)
        for span in self._root.walk():
            if span.kind == "text" and start <= span.start and span.end <= end:
                letters[span.start - start : span.end - start] = " " * (span.end - span.start)
        return re.findall("#.*", "".join(letters))

    def _start(self, parent: Span, entry: _Entry) -> int:
        if entry.key or parent.flow:
            return (entry.key or entry.value).start
        dash = self._text.rindex("-", 0, entry.value.start)
        while "#" in self._text[self._line_start(dash) : dash]:
            dash = self._text.rindex("-", 0, dash)
        return dash

    def _indent(self, parent: Span) -> str:
        return self._margin(parent.children[0].start)

    def _margin(self, at: int) -> str:
        return " " * (at - self._line_start(at))

    def _line_start(self, at: int) -> int:
        return self._text.rfind("\n", 0, at) + 1

    def _line_end(self, at: int) -> int:
        return self._text.index("\n", at) + 1
