"""Dividing a scan into function blocks, and declaring each variable where it is needed.

matiec goes through all of a block's variables at every use of one, through all globals for every
external, and through its whole library for every declaration of a timer. So blocks are small,
they share one global structure for each phase, and a timer stays in the block that calls it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import groupby
from typing import NamedTuple

from controller.export.expressions import INDENT, filled
from controller.export.identifiers import Names, comment

MOST_VARIABLES = 1000
# matiec reads a block's first statement twice, from a buffer that a long one overflows.
_LONGEST_START = 4000
# A comment, or else a name and what is done to it.
_USE = re.compile(r"\(\*.*?\*\)|(\w+)(\.Q| :=|\(IN :=)?")


class Block(Enum):
    """The sort of a variable. Inputs and outputs are the program's, and are handed to blocks."""

    INPUT = "VAR_INPUT"
    OUTPUT = "VAR_OUTPUT"
    CONSTANT = "VAR CONSTANT"
    PLAIN = "VAR"


class Variable(NamedTuple):
    name: str
    kind: str
    block: Block = Block.PLAIN
    at: str | None = None


class Passage(NamedTuple):
    """Whole statements, with their comments."""

    subject: str
    text: str


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    passages: list[Passage]


class _FunctionBlock(NamedTuple):
    phase: int
    title: str
    name: str
    instance: str
    passages: list[Passage]
    used: list[Variable]
    written: set[str]

    def of(self, block: Block) -> list[Variable]:
        return [each for each in self.used if each.block is block]


class Division:
    """A variable that only one block uses is its own. Any other is in the structure of the first
    phase that writes it: `p7.name`. Of a timer, only the output is put there."""

    def __init__(
        self, scan: Sequence[Section], variables: Mapping[str, Variable], names: Names
    ) -> None:
        """A section that comes twice in the scan is printed once, and called twice."""
        self._variables, self._begun = variables, Variable(names.new("begun"), "BOOL")
        self._sections = dict(enumerate(dict.fromkeys(each for each in scan if each.passages), 1))
        self._blocks = [
            block
            for phase, section in self._sections.items()
            for block in _divided(phase, section, variables, names)
        ]
        self._calls = [b for each in scan for b in self._blocks if self._sections[b.phase] is each]
        users = Counter(each.name for block in self._blocks for each in block.of(Block.PLAIN))
        homes = {each.name: block.phase for block in self._blocks for each in block.used}
        homes |= {name: block.phase for block in reversed(self._blocks) for name in block.written}
        writers = Counter(name for block in self._blocks for name in block.written)
        self._homes = {name: homes[name] for name in sorted(users) if users[name] > 1}
        # OpenPLC cannot compile the call of a global timer.
        assert all(writers[name] == 1 for name in users if variables[name].kind == "TON")

    def types(self) -> Iterator[str]:
        fields: dict[int, list[str]] = {}
        for name, phase in self._homes.items():
            kind = self._variables[name].kind
            fields.setdefault(phase, []).append(f"{name} : {'BOOL' if kind == 'TON' else kind};")
        yield comment("What each phase writes for other blocks to read. That of phase 7 is p7.")
        for phase in sorted(fields):
            yield f"TYPE Phase{phase} : STRUCT  {comment(self._sections[phase].title)}"
            yield from (INDENT + line for line in filled(fields[phase]))
            yield "END_STRUCT; END_TYPE"

    def function_blocks(self) -> Iterator[list[str]]:
        for block in self._blocks:
            plain = block.of(Block.PLAIN)
            own = [each for each in plain if self._is_own(each, block)]
            body = [self._spelt(each.text) for each in block.passages]
            if len(body[0]) > _LONGEST_START:
                own.append(self._begun)
                body.insert(0, f"\n{self._begun.name} := TRUE;  {comment('a short start')}")
            constants = filled(_singly(block.of(Block.CONSTANT)))
            yield [
                comment(f"===== Phase {block.phase}: {block.title} ".ljust(90, "=")),
                f"FUNCTION_BLOCK {block.name}",
                *_declared("VAR_EXTERNAL", self._globals(each.name for each in plain)),
                *_declared("VAR CONSTANT", constants),
                *_declared("VAR_INPUT", _listed(block.of(Block.INPUT))),
                *_declared("VAR_IN_OUT", _listed(block.of(Block.OUTPUT))),
                *_declared("VAR", _listed(own)),
                *body,
                "END_FUNCTION_BLOCK",
            ]

    def program(self, name: str) -> Iterator[str]:
        yield f"PROGRAM {name}"
        variables = self._variables.values()
        for side in (Block.INPUT, Block.OUTPUT):
            unlocated = (each for each in variables if each.block is side and not each.at)
            yield from _declared(side.value, _singly(unlocated))
        # matiec wants located variables by themselves. OpenPLC's monitor reads their lines: single
        # spaces, and no comment beside them.
        yield from _declared("VAR", [f"{v.name} AT {v.at} : {v.kind};" for v in variables if v.at])
        yield from _declared("VAR", [f"{each.instance} : {each.name};" for each in self._blocks])
        yield ""
        for block in self._calls:
            terminals = block.of(Block.INPUT) + block.of(Block.OUTPUT)
            lines = filled(f"{each.name} := {each.name}," for each in terminals)
            handed = "".join(f"\n{2 * INDENT}{line}" for line in lines).removesuffix(",")
            yield f"{INDENT}{block.instance}({handed});"
        yield "END_PROGRAM"

    def global_variables(self) -> list[str]:
        return _declared("VAR_GLOBAL", self._globals(self._homes))

    def _is_own(self, variable: Variable, block: _FunctionBlock) -> bool:
        if variable.kind == "TON":
            return variable.name in block.written
        return variable.name not in self._homes

    def _globals(self, names: Iterable[str]) -> list[str]:
        """The declarations by which these variables are reached."""
        phases = sorted({self._homes[name] for name in names if name in self._homes})
        return filled(f"p{phase} : Phase{phase};" for phase in phases)

    def _spelt(self, text: str) -> str:
        after = []

        def spelt(use: re.Match[str]) -> str:
            name, how = use.groups("")
            if name not in self._homes:
                return use[0]
            field = f"p{self._homes[name]}.{name}"
            if how == "(IN :=":
                after.append(f"{field} := {name}.Q;")
                return use[0]
            return field + how.removesuffix(".Q")

        return "\n".join([_USE.sub(spelt, text), *after])


def _divided(
    phase: int, section: Section, variables: Mapping[str, Variable], names: Names
) -> Iterator[_FunctionBlock]:
    parts: list[tuple[list[Passage], set[str], set[str]]] = []
    for passages in _by_subject(section.passages):
        uses = [use for each in passages for use in _USE.findall(each.text) if use[0] in variables]
        used = {name for name, _ in uses}
        if not parts or len(parts[-1][1]) + len(used - parts[-1][1]) > MOST_VARIABLES:
            parts.append(([], set(), set()))
        parts[-1][0].extend(passages)
        parts[-1][1].update(used)
        parts[-1][2].update(name for name, how in uses if how.endswith(":="))
    for number, (passages, used, written) in enumerate(parts, 1):
        title, words = section.title, [section.title.lower()]
        if len(parts) > 1:
            words.append(str(number))
            title += f", part {number} of {len(parts)}"
            if subjects := [each.subject for each in passages if each.subject]:
                title += ": " + " ... ".join(dict.fromkeys([subjects[0], subjects[-1]]))
        name, instance = names.new(f"FB{phase}", words), names.new("do", words)
        found = [variables[each] for each in sorted(used)]
        yield _FunctionBlock(phase, title, name, instance, passages, found, written)


def _by_subject(passages: Sequence[Passage]) -> Iterator[list[Passage]]:
    """What is written about one subject stays in one block."""
    for subject, run in groupby(passages, lambda each: each.subject):
        together = list(run)
        yield from [together] if subject else ([each] for each in together)


def _declared(keyword: str, lines: Sequence[str]) -> list[str]:
    inside = [2 * INDENT + line for line in lines]
    return [INDENT + keyword, *inside, INDENT + "END_VAR"] if lines else []


def _singly(variables: Iterable[Variable]) -> list[str]:
    return [f"{each.name} : {each.kind};" for each in variables]


def _listed(variables: Iterable[Variable]) -> list[str]:
    kinds: dict[str, list[str]] = {}
    for each in variables:
        kinds.setdefault(each.kind, []).append(each.name)
    # matiec crashes on a list of timers.
    lines = filled(f"{name} : TON;" for name in kinds.pop("TON", []))
    for kind, (*others, last) in kinds.items():
        lines += filled([*(f"{name}," for name in others), f"{last} : {kind};"])
    return lines
