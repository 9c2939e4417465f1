"""The text of a PROGRAM as it is written: its variables, and its statements in order."""

from collections.abc import Iterable, Iterator
from enum import Enum

from controller.export.expressions import INDENT, lay_out
from controller.export.identifiers import Names, comment
from controller.program.expr import Bit, Expr


class ExportError(Exception):
    """The station or rig asks for what a PLC cannot be given. Each fault is a cause and advice."""

    def __init__(self, faults: Iterable[tuple[str, str]]) -> None:
        self.faults = tuple(faults)
        super().__init__("; ".join(cause for cause, _ in self.faults))


class Block(Enum):
    """matiec wants located variables in a block of their own."""

    INPUT = "VAR_INPUT"
    OUTPUT = "VAR_OUTPUT"
    LOCATED = "VAR "
    CONSTANT = "VAR CONSTANT"
    PLAIN = "VAR"


def duration(milliseconds: int) -> str:
    return f"T#{milliseconds}ms" if milliseconds % 1000 else f"T#{milliseconds // 1000}s"


def comparison(text: str) -> Bit:
    """Ready-made text, to stand in an expression."""
    return Bit("", (f"({text})",))


class Listing:
    """A variable is known by a `Bit`, whatever its type, and is named after it."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._new = Names(taken).new
        self._names: dict[Bit, str] = {}
        self._blocks: dict[Block, list[str]] = {block: [] for block in Block}
        self._body: list[str] = []
        self.readings: dict[Bit, str] = {}
        """How each bit is spelt in an expression."""

    def declare(
        self, key: Bit, kind: str = "BOOL", block: Block = Block.PLAIN, at: str | None = None
    ) -> Bit:
        """Does nothing if it is declared already."""
        if key not in self._names:
            name = self._names[key] = self._new(key.kind, key.of)
            self.readings[key] = f"{name}.Q" if kind == "TON" else name
            # OpenPLC's monitor reads these lines: single spaces, and no comment beside them.
            line = f"{name} AT {at} : {kind};" if at else f"{name} : {kind};"
            self._blocks[Block.LOCATED if at else block].append(line)
        return key

    def name(self, key: Bit) -> str:
        return self._names[key]

    def read(self, bit: Bit) -> str:
        return self.readings[bit] if bit.kind else bit.of[0]

    def heading(self, title: str) -> None:
        self._body += ["", comment(f"===== {title} ".ljust(90, "="))]

    def say(self, words: str) -> None:
        self._body += ["", comment(words)]

    def write(self, *lines: str) -> None:
        self._body += lines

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

    def lines(self, name: str) -> Iterator[str]:
        yield f"PROGRAM {name}"
        for block, declarations in self._blocks.items():
            if declarations:
                yield INDENT + block.value.strip()
                yield from (2 * INDENT + each for each in declarations)
                yield INDENT + "END_VAR"
        yield from (INDENT + line if line else "" for line in self._body)
        yield "END_PROGRAM"
