"""The book in which a rig's drives are written down, and their part in a scan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from enum import Enum

from controller.drives import bits
from controller.program.expr import Bit, Expr, all_of, any_of, no, parts
from controller.program.statements import Equation, Phase, Program, Timer
from hal.channels import Channel
from hal.drives import Drives, Lead, channels_on
from hal.wiring import Wiring


class When(Enum):
    # Before the logic. These see the orders and the feeds of the last scan.
    READ = "Read the inputs"
    PRESS = "Take the presses of the buttons"
    WATCH = "Watch what has been delivered"
    TIME = "Time the motors"
    REST = "Time the rest of the stop motors"
    SPEND = "Note which stop motors have had their time"
    REPORT = "Report on the signals"
    SPACE = "Time the space between two starts"
    # After it.
    RESET = "Reset the counted sections"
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
    followed: Set[Bit]
    """The other bits that it reads of the logic and of the controller."""


class DriveBook:
    def __init__(
        self, wiring: Wiring, drives: Drives, inputs: Set[Channel], outputs: Set[Channel]
    ) -> None:
        self.wiring, self.drives = wiring, drives
        self.inputs = channels_on(inputs, drives.inputs).keys()
        self.outputs = channels_on(outputs, drives.outputs).keys()
        """The channels that are wired."""
        self._terminals = outputs
        carried = {motor.element for motors in drives.shared.values() for motor in motors}
        self.thrown = [
            name
            for name in wiring.devices
            if name not in carried and drives.of(name).kind != "hand"
        ]
        """The devices that have a drive. Coupled points on the same outputs share one."""
        self._phases: dict[tuple[When, int], list[Equation | Timer]] = defaultdict(list)
        self._reports: list[Bit] = []
        self._orders: dict[Channel, Bit] = {}
        self._feeds: dict[Channel, list[Expr]] = defaultdict(list)
        self._followed: set[Bit] = set()
        self._flashers: set[Bit] = set()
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

    def follow(self, expr: Expr) -> Expr:
        """Any other bits of the logic or the controller. These do not pass the combinator."""
        self._followed.update(part for part in parts(expr) if isinstance(part, Bit))
        return expr

    def on(self, channel: Channel) -> Expr:
        """An input that has one wire is fresh, and on."""
        (lead,) = self.drives.input_leads(channel)
        on = bits.input_on(*lead.wire)
        return all_of(bits.input_fresh(*lead.wire), no(on)) if lead.opposite else on

    def fresh(self, inputs: Iterable[Channel]) -> Expr:
        leads = (lead for channel in inputs for lead in self.drives.input_leads(channel))
        return all_of(*(bits.input_fresh(*lead.wire) for lead in leads))

    def wires(self, *outputs: Channel) -> list[Channel]:
        leads = (lead for channel in outputs for lead in self.drives.output_leads(channel))
        return list(dict.fromkeys(lead.wire for lead in leads))

    def is_plain(self, output: Channel) -> bool:
        """It is one steady wire, which no other channel uses."""
        return output not in self.drives.outputs

    def feed(self, output: Channel, expr: Expr, *, lasting: bool = False) -> None:
        for lead in self.drives.output_leads(output):
            self.feed_wire(lead.wire, self.flashed(output, lead, expr), lasting=lasting)

    def feed_wire(self, wire: Channel, expr: Expr, *, lasting: bool = False) -> None:
        """A wire is on while any of its reasons holds."""
        self._feeds[wire].append(expr)
        if lasting:
            self._lasting.add(wire)

    def flashed(self, output: Channel, lead: Lead, lit: Expr) -> Expr:
        """A flash begins alight. A lamp that outlasts the exit is left alight."""
        if not lead.flash:
            return lit
        of = (*output, str(round(lead.flash * 1000)))
        half, whole = bits.flash_half(*of), bits.flash_timer(*of)
        if whole not in self._flashers:
            self._flashers.add(whole)
            runs = all_of(lit, no(whole), no(bits.SWITCHED_OFF))
            self.timer(When.TIME, half, runs, lead.flash / 2)
            self.timer(When.TIME, whole, runs, lead.flash)
        dark = all_of(half, no(whole), no(bits.SWITCHED_OFF))
        return all_of(lit, dark if lead.alternate else no(dark))

    def finished(self) -> DriveProgram:
        if missing := self._feeds.keys() - self._terminals:
            raise ValueError(f"no output is wired for {', '.join(map(str, sorted(missing)))}")
        for wire, reasons in self._feeds.items():
            self.let(When.FEED, bits.feed(*wire), any_of(*reasons))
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
        first = sum(rank(when) < rank(When.RESET) for when, _ in keys)
        # One start may follow the space after the last, and begin the next, in a single scan.
        again = (number for number, (when, _) in enumerate(keys) if when is When.SPACE)
        return DriveProgram(
            Program(tuple(sorted(inputs)), (), phases, tuple(self._reports), (), {}),
            tuple(range(first)),
            (*range(first, len(keys)), *again),
            self._orders,
            tuple(self._feeds),
            self._lasting,
            self._followed & inputs,
        )


def in_reach(wires: Iterable[Channel]) -> Expr:
    return all_of(*(bits.in_reach(*wire) for wire in wires))


def delivered(levels: Mapping[Channel, bool]) -> Expr:
    """These wires have these values, and no others can be on their way there."""
    feeds = (bits.feed(*wire) if on else no(bits.feed(*wire)) for wire, on in levels.items())
    return all_of(*(bits.acknowledged(*wire) for wire in levels), *feeds)
