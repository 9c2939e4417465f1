"""The book in which a station's rules are written down, and the order of a scan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum

from controller.logic.moves import MoveBits, moves_of
from controller.program.expr import Bit, Expr, all_of, any_of
from controller.program.state_table import Table
from controller.program.statements import Equation, Machine, Phase, Program, Statement, Timer
from controller.station.block_ends import entrances
from controller.station.conflicts import conflicts
from controller.station.model import Station
from controller.station.plan import Port
from controller.station.stretches import Stretches


class When(Enum):
    READ = "Read the field"
    WATCH = "Watch signals, points, trains and time"
    JUDGE = "Judge what may move"
    CHECK = "Check the way of each route in hand"
    REQUEST = "Take the request"
    ROUTES = "Step the routes"
    LOCK = "Take and free locks"
    SUM = "Sum the locks and open the signals"
    CALL = "Call the points"
    POINTS = "Step the points"
    DRIVE = "Feed the motors"
    ASPECTS = "Choose the aspects, and remember this scan"


class Rulebook:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.plan = station.plan
        self.conflicts = conflicts(station)
        self.stretches = Stretches(station)
        self.entrances = entrances(station, self.stretches)
        self.moves = moves_of(station)
        self.moves_at: dict[Port, list[MoveBits]] = defaultdict(list)
        """By the port at which they start."""
        self.moves_over: dict[Port, list[MoveBits]] = defaultdict(list)
        self.moves_to: dict[str | None, list[MoveBits]] = defaultdict(list)
        """By the signal or end as far as which their signal speaks."""
        self.moves_from: dict[str, list[MoveBits]] = {signal: [] for signal in self.plan.signals}
        self.hand_signals_over: dict[str, list[str]] = {}
        for each in self.all_moves():
            self.moves_at[each.move.start].append(each)
            self.moves_to[(each, *each.onward)[-1].move.exit].append(each)
            for port in each.move.path:
                self.moves_over[port].append(each)
            if each.move.signal:
                self.moves_from[each.move.signal].append(each)
            else:
                for section in each.sections:
                    self.hand_signals_over.setdefault(section, []).append(each.move.start.element)
        self.shunted_into: dict[str, list[MoveBits]] = defaultdict(list)
        """The undetected sections in which a move on sight can end, or a shunt move start."""
        for each in self.all_moves():
            for index, step in enumerate(each.move.steps):
                if not step.detected and each.may_be_occupied(index) is not False:
                    self.shunted_into[step.section].append(each)
            for port in self.stretches.berth(each.move.start) if each.is_shunt else ():
                if not self.stretches.is_detected(port):
                    self.shunted_into[port.element].append(each)
        self.routes_over: dict[str, list[str]] = {device: [] for device in self.plan.devices}
        for route in station.routes.values():
            for device in route.positions:
                self.routes_over[device].append(route.name)

        self.inputs: list[Bit] = []
        self.requests: list[Bit] = []
        self.later_requests: list[Bit] = []
        """They come after the others, whose numbers in an exported program they must not shift."""
        self.outputs: list[Bit] = []
        self.retained: list[Bit] = []
        self.conditions: dict[Bit, Expr] = {}
        self._phases: dict[When, list[Statement]] = {when: [] for when in When}
        self._written: set[Bit] = set()

    def __contains__(self, bit: Bit) -> bool:
        """For the bits that are written only when a rule first asks for them."""
        return bit in self._written

    def all_moves(self) -> Iterator[MoveBits]:
        for moves in self.moves.values():
            yield from moves

    def let(self, when: When, bit: Bit, expr: Expr) -> Bit:
        self._phases[when].append(Equation(bit, expr))
        self._written.add(bit)
        return bit

    def latch(self, bit: Bit, sets: Expr, during: Expr) -> Bit:
        """A memory that lasts for as long as `during` holds. It is stepped with the locks."""
        return self.let(When.LOCK, bit, all_of(during, any_of(bit, sets)))

    def output(self, when: When, bit: Bit, expr: Expr) -> None:
        self.outputs.append(self.let(when, bit, expr))

    def timer(self, when: When, bit: Bit, expr: Expr, seconds: float) -> Bit:
        self._phases[when].append(Timer(bit, expr, round(seconds * 1000)))
        self._written.add(bit)
        return bit

    def machine(
        self, when: When, table: Table, of: Iterable[str], guards: Mapping[str, Expr]
    ) -> None:
        self._phases[when].append(Machine(table, tuple(of), guards))

    def program(self) -> Program:
        return Program(
            inputs=tuple(self.inputs),
            requests=(*self.requests, *self.later_requests),
            phases=tuple(Phase(when.value, tuple(body)) for when, body in self._phases.items()),
            outputs=tuple(self.outputs),
            retained=tuple(self.retained),
            conditions=self.conditions,
        )
