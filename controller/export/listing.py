"""The text of a scan as it is written: its variables, and its statements in order."""

from collections.abc import Hashable, Iterable
from itertools import count

from controller.export.blocks import Block, Division, Passage, Section, Variable
from controller.export.expressions import INDENT, lay_out
from controller.export.identifiers import Names, comment
from controller.program.expr import Bit, Expr

__all__ = ["Block", "ExportError", "Listing", "comparison", "duration"]


class ExportError(Exception):
    """The station or rig asks for what a PLC cannot be given. Each fault is a cause and advice."""

    def __init__(self, faults: Iterable[tuple[str, str]]) -> None:
        self.faults = tuple(faults)
        super().__init__("; ".join(cause for cause, _ in self.faults))


def duration(milliseconds: int) -> str:
    return f"T#{milliseconds}ms" if milliseconds % 1000 else f"T#{milliseconds // 1000}s"


def comparison(text: str) -> Bit:
    """Ready-made text, to stand in an expression."""
    return Bit("", (f"({text})",))


class Listing:
    """A variable is known by a `Bit`, whatever its type, and is named after it."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._identifiers = Names(taken)
        self._names: dict[Bit, str] = {}
        self._variables: dict[str, Variable] = {}
        self._sections: list[Section] = []
        self._keyed: dict[Hashable, Section] = {}
        self._said: list[str] = []
        self.subject = ""
        """What the next statements are about, if they are to stay in one block."""
        self.numbers = count(1)
        """For variables that have no name of their own."""
        self.readings: dict[Bit, str] = {}
        """How each bit is spelt in an expression."""

    def declare(
        self, key: Bit, kind: str = "BOOL", block: Block = Block.PLAIN, at: str | None = None
    ) -> Bit:
        """Does nothing if it is declared already."""
        if key not in self._names:
            name = self._names[key] = self._identifiers.new(key.kind, key.of)
            self.readings[key] = f"{name}.Q" if kind == "TON" else name
            if at and block is Block.PLAIN:
                block = Block.INPUT if at.startswith("%I") else Block.OUTPUT
            self._variables[name] = Variable(name, kind, block, at)
        return key

    def name(self, key: Bit) -> str:
        return self._names[key]

    def read(self, bit: Bit) -> str:
        return self.readings[bit] if bit.kind else bit.of[0]

    def heading(self, title: str, key: Hashable = None) -> None:
        """Starts a function block, or several if much follows. `key` is for `run_again`."""
        self._keyed[key] = Section(title, [])
        self._sections.append(self._keyed[key])
        self._said, self.subject = [""], ""

    def run_again(self, key: Hashable) -> bool:
        """Calls the blocks of an earlier heading once more, if there is one with this key."""
        if key in self._keyed:
            self._sections.append(self._keyed[key])
        return key in self._keyed

    def say(self, words: str) -> None:
        """A comment on the next statement."""
        self._said = [*(self._said or [""]), comment(words)]

    def write(self, *lines: str) -> None:
        """Whole statements only, since a block may end after them."""
        text = "\n".join([*self._said, *lines])
        self._sections[-1].passages.append(Passage(self.subject, text))
        self._said = []

    def let(self, bit: Bit, expr: Expr) -> Bit:
        self.write(*lay_out(f"{self.name(self.declare(bit))} :=", expr, ";", self.read))
        return bit

    def timer(self, bit: Bit, expr: Expr, milliseconds: int) -> Bit:
        call = f"{self.name(self.declare(bit, 'TON'))}(IN :="
        self.write(*lay_out(call, expr, f", PT := {duration(milliseconds)});", self.read))
        return bit

    def when(self, condition: Expr, statement: str, words: str) -> None:
        """Some versions of OpenPLC merge IF statements whose first lines are alike, wherever they
        stand. So `words` must differ from one to the next."""
        first, *others = lay_out("IF", condition, " THEN", self.read)
        self.write(f"{first}  {comment(words)}", *others, INDENT + statement, "END_IF;")

    def divided(self) -> Division:
        return Division(self._sections, self._variables, self._identifiers)
