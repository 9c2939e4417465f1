"""The sheet on which a station's rules are written down, and the order of a scan."""

from collections.abc import Iterable, Iterator, Mapping
from enum import Enum

from controller.logic.expr import Bit, Expr
from controller.logic.moves import MoveBits, moves_of
from controller.logic.program import Equation, Machine, Phase, Program, Statement, Timer
from controller.logic.tables import Table
from controller.station.conflicts import conflicts
from controller.station.model import Station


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


class Sheet:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.plan = station.plan
        self.conflicts = conflicts(station)
        self.moves = moves_of(station)
        self.moves_from: dict[str, list[MoveBits]] = {signal: [] for signal in self.plan.signals}
        self.hand_signals_over: dict[str, list[str]] = {}
        for each in self.all_moves():
            if each.move.signal:
                self.moves_from[each.move.signal].append(each)
            else:
                for section in each.sections:
                    self.hand_signals_over.setdefault(section, []).append(each.move.start.element)
        self.routes_over: dict[str, list[str]] = {device: [] for device in self.plan.devices}
        for route in station.routes.values():
            for device in route.positions:
                self.routes_over[device].append(route.name)

        self.inputs: list[Bit] = []
        self.requests: list[Bit] = []
        self.outputs: list[Bit] = []
        self.retained: list[Bit] = []
        self.conditions: dict[Bit, Expr] = {}
        self._phases: dict[When, list[Statement]] = {when: [] for when in When}

    def all_moves(self) -> Iterator[MoveBits]:
        for moves in self.moves.values():
            yield from moves

    def let(self, when: When, bit: Bit, expr: Expr) -> Bit:
        self._phases[when].append(Equation(bit, expr))
        return bit

    def output(self, when: When, bit: Bit, expr: Expr) -> None:
        self.outputs.append(self.let(when, bit, expr))

    def timer(self, when: When, bit: Bit, expr: Expr, seconds: float) -> Bit:
        self._phases[when].append(Timer(bit, expr, round(seconds * 1000)))
        return bit

    def machine(
        self, when: When, table: Table, of: Iterable[str], guards: Mapping[str, Expr]
    ) -> None:
        self._phases[when].append(Machine(table, tuple(of), guards))

    def program(self) -> Program:
        return Program(
            inputs=tuple(self.inputs),
            requests=tuple(self.requests),
            phases=tuple(Phase(when.value, tuple(body)) for when, body in self._phases.items()),
            outputs=tuple(self.outputs),
            retained=tuple(self.retained),
            conditions=self.conditions,
        )
