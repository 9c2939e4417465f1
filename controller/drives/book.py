"""The book in which a rig's drives are written down, and their part in a scan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from enum import Enum

from controller.drives import bits
from controller.program.expr import Bit, Expr, all_of, no, parts
from controller.program.statements import Equation, Phase, Program, Timer
from hal.channels import Channel
from hal.drives import Drives
from hal.wiring import Wiring


class When(Enum):
    # Before the logic. These see the orders and the feeds of the last scan.
    READ = "Read the inputs"
    WATCH = "Watch what has been delivered"
    TIME = "Time the motors"
    REST = "Time the rest of the stop motors"
    SPEND = "Note which stop motors have had their time"
    REPORT = "Report on the signals"
    SPACE = "Time the space between two starts"
    # After it.
    ORDER = "Take the orders for the points"
    DRAW = "Note which motors draw current"
    COUNT = "Count the motors"
    QUEUE = "Count those ahead of each throw"
    START = "Give the turns"
    THROW = "Start and end the throws"
    FEED = "Feed the motors and lamps"


@dataclass(frozen=True)
class DriveProgram:
    program: Program
    """Its outputs are the logic's inputs from the field."""
    sensing: tuple[int, ...]
    """The numbers of the phases to run before the logic."""
    feeding: tuple[int, ...]
    """And after it."""
    orders: Mapping[Channel, Bit]
    """For each motor, aspect and hand lamp that can be ordered, the logic's output."""
    wires: tuple[Channel, ...]
    """The outputs. Each is to be as its `feed`, but only while `written` if it has that bit."""
    lasting: Set[Channel]
    """Those that are not switched off at the exit."""


class DriveBook:
    def __init__(
        self, wiring: Wiring, drives: Drives, inputs: Set[Channel], outputs: Set[Channel]
    ) -> None:
        self.wiring, self.drives = wiring, drives
        self.inputs, self.outputs = inputs, outputs
        """The channels that are wired."""
        self._phases: dict[tuple[When, int], list[Equation | Timer]] = defaultdict(list)
        self._reports: list[Bit] = []
        self._orders: dict[Channel, Bit] = {}
        self._wires: list[Channel] = []
        self._lasting: set[Channel] = set()

    def let(self, when: When, bit: Bit, expr: Expr, step: int = 0) -> Bit:
        """Each `step` is a phase of its own, and sees what the lower ones wrote."""
        self._phases[when, step].append(Equation(bit, expr))
        return bit

    def timer(self, when: When, bit: Bit, expr: Expr, seconds: float) -> Bit:
        self._phases[when, 0].append(Timer(bit, expr, round(seconds * 1000)))
        return bit

    def report(self, when: When, bit: Bit, expr: Expr) -> Bit:
        """An input of the logic."""
        self._reports.append(bit)
        return self.let(when, bit, expr)

    def order(self, channel: Channel, bit: Bit) -> Bit:
        """An output of the logic, as the combinator lets it through."""
        self._orders[channel] = bit
        return bit

    def feed(self, wire: Channel, expr: Expr, *, lasting: bool = False) -> None:
        self._wires.append(wire)
        if lasting:
            self._lasting.add(wire)
        self.let(When.FEED, bits.feed(*wire), expr)

    def finished(self) -> DriveProgram:
        if missing := set(self._wires) - set(self.outputs):
            raise ValueError(f"no output is wired for {', '.join(map(str, sorted(missing)))}")
        rank = list(When).index
        keys = sorted(self._phases, key=lambda key: (rank(key[0]), key[1]))
        phases = tuple(
            Phase(
                f"{when.value}, step {step}" if step else when.value, (*self._phases[when, step],)
            )
            for when, step in keys
        )
        statements = [each for body in self._phases.values() for each in body]
        read = {part for each in statements for part in parts(each.expr) if isinstance(part, Bit)}
        inputs = read.difference(each.bit for each in statements)
        first = sum(rank(when) < rank(When.ORDER) for when, _ in keys)
        # One start may follow the space after the last, and begin the next, in a single scan.
        again = (number for number, (when, _) in enumerate(keys) if when is When.SPACE)
        return DriveProgram(
            Program(tuple(sorted(inputs)), (), phases, tuple(self._reports), (), {}),
            tuple(range(first)),
            (*range(first, len(keys)), *again),
            self._orders,
            tuple(self._wires),
            self._lasting,
        )


def fresh(inputs: Iterable[Channel]) -> Expr:
    return all_of(*(bits.input_fresh(*wire) for wire in inputs))


def in_reach(outputs: Iterable[Channel]) -> Expr:
    return all_of(*(bits.in_reach(*wire) for wire in outputs))


def delivered(levels: Mapping[Channel, bool]) -> Expr:
    """The devices have these values, and no others can be on their way there."""
    feeds = (bits.feed(*wire) if on else no(bits.feed(*wire)) for wire, on in levels.items())
    return all_of(*(bits.acknowledged(*wire) for wire in levels), *feeds)
