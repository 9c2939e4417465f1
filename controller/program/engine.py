"""Runs a program, one scan at a time. It knows no railway rule.

The result is that of evaluating every statement in every scan, but only those are evaluated that
read a bit which has changed since. Each expression is compiled to a ladder of tests, and notes
the bits that it reads on its way down.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import Any, TypeAlias

import transitions

from controller.program.expr import And, Bit, Expr, Not, Or, Term
from controller.program.gc_pause import collector_paused
from controller.program.state_table import Table
from controller.program.statements import Machine, Program, Statement, Timer, written_by


@dataclass(frozen=True, slots=True)
class Snapshot:
    """All that the logic remembers, inputs included. Times are in milliseconds."""

    true: frozenset[Bit] = frozenset()
    timers: Mapping[Bit, int] = field(default_factory=dict)
    """When each running timer was started."""


class _Cell:
    __slots__ = ("bit", "readers", "value")

    def __init__(self, bit: Bit) -> None:
        self.bit = bit
        self.value = False
        self.readers: set[_Node] = set()


_Ladder: TypeAlias = "bool | tuple[_Cell, _Ladder, _Ladder]"
_Writes: TypeAlias = list[tuple[_Cell, bool]]


class _Node:
    __slots__ = ("due",)

    def __init__(self, due: set["_Node"]) -> None:
        self.due = due
        due.add(self)

    def test(self, ladder: _Ladder) -> bool:
        while isinstance(ladder, tuple):
            cell, if_true, if_false = ladder
            cell.readers.add(self)
            ladder = if_true if cell.value else if_false
        return ladder

    def run(self, now: int, writes: _Writes) -> None:
        raise NotImplementedError


class _Equation(_Node):
    __slots__ = ("cell", "ladder")

    def __init__(self, due: set[_Node], cell: _Cell, ladder: _Ladder) -> None:
        super().__init__(due)
        self.cell, self.ladder = cell, ladder

    def run(self, now: int, writes: _Writes) -> None:
        # `test`, written out: this is where most of a scan's time goes.
        ladder = self.ladder
        while ladder is not True and ladder is not False:
            cell, if_true, if_false = ladder
            cell.readers.add(self)
            ladder = if_true if cell.value else if_false
        if ladder is not self.cell.value:
            writes.append((self.cell, ladder))


class _Timer(_Equation):
    __slots__ = ("alarm", "length", "since")
    alarm: Callable[["_Timer"], None]
    length: int
    since: int | None

    def run(self, now: int, writes: _Writes) -> None:
        done = False
        if not self.test(self.ladder):
            self.since = None
        elif self.since is None:
            self.since = now
            self.alarm(self)
        else:
            done = now >= self.since + self.length
        if done is not self.cell.value:
            writes.append((self.cell, done))


class _Model(_Node):
    """The model of a `transitions` machine. Guards read the cells, which change after the phase."""

    state: str
    cells: dict[str, _Cell]
    guards: dict[str, _Ladder]
    ways_on: dict[str, list[_Ladder]]
    """The guards of the rows that leave each state."""
    scan: Callable[[], bool]

    def run(self, now: int, writes: _Writes) -> None:
        before = self.state
        # Most often no row holds, and the library takes several times as long to find that out.
        if not any(map(self.test, self.ways_on[before])):
            return
        self.scan()
        if self.state != before:
            writes += [(self.cells[before], False), (self.cells[self.state], True)]
            self.due.add(self)


def _life_cycle(table: Table) -> transitions.Machine:
    def guard(name: str) -> Callable[[Any], bool]:
        return lambda event: event.model.test(event.model.guards.get(name, False))

    machine = transitions.Machine(
        model=None,
        states=table.states,
        initial=table.states[0],
        auto_transitions=False,
        queued=False,
        send_event=True,
    )
    for row in table.rows:
        machine.add_transition("scan", list(row.sources), row.target, conditions=guard(row.guard))
    return machine


class Interlocking:
    @collector_paused()
    def __init__(self, program: Program, start: Snapshot | None = None) -> None:
        """`start` is an earlier snapshot, or only the retained bits after a restart."""
        start = start or Snapshot()
        self.program = program
        self._cells = {bit: _Cell(bit) for bit in (*program.inputs, *program.requests)}
        self._inputs = dict(self._cells)
        for statement in program.statements():
            for bit in written_by(statement):
                if bit in self._cells:
                    raise ValueError(f"{bit} is written twice")
                self._cells[bit] = _Cell(bit)
        for bit in start.true:
            self._cells[bit].value = True

        self._timers: dict[Bit, _Timer] = {}
        self._alarms: list[tuple[int, Bit]] = []
        self._machines: dict[Table, transitions.Machine] = {}
        self._due: list[set[_Node]] = [set() for _ in program.phases]
        for phase, due in zip(program.phases, self._due, strict=True):
            for statement in phase.statements:
                self._compile(statement, due, start)

    def __getitem__(self, bit: Bit) -> bool:
        return self._cells[bit].value

    def __contains__(self, bit: Bit) -> bool:
        return bit in self._cells

    def step(
        self, now: int, inputs: Mapping[Bit, bool], phases: Iterable[int] | None = None
    ) -> dict[Bit, bool]:
        """One scan at `now` milliseconds, or only those `phases` of it. Inputs that are not named
        keep their values.

        Returns every bit that the program changed.
        """
        if inputs:
            cells = self._inputs
            self._commit([(cells[b], v) for b, v in inputs.items() if cells[b].value != v], {})
        while self._alarms and self._alarms[0][0] <= now:
            timer = self._timers[heappop(self._alarms)[1]]
            timer.due.add(timer)
        changes: dict[Bit, bool] = {}
        chosen = self._due if phases is None else map(self._due.__getitem__, phases)
        for due in filter(None, chosen):
            nodes = list(due)
            due.clear()
            writes: _Writes = []
            for node in nodes:
                node.run(now, writes)
            if writes:
                self._commit(writes, changes)
        return changes

    def remaining(self, timer: Bit, now: int) -> int | None:
        """The milliseconds left to a timer, or None if it is not running or does not exist."""
        found = self._timers.get(timer)
        if found is None or found.since is None:
            return None
        return max(0, found.since + found.length - now)

    def run_out(self, timer: Bit) -> None:
        """Give a timer all its time at once, if it exists and is running."""
        found = self._timers.get(timer)
        if found and found.since is not None:
            found.since -= found.length
            found.due.add(found)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            frozenset(bit for bit, cell in self._cells.items() if cell.value),
            {bit: timer.since for bit, timer in self._timers.items() if timer.since is not None},
        )

    @staticmethod
    def _commit(writes: _Writes, changes: dict[Bit, bool]) -> None:
        for cell, value in writes:
            cell.value = changes[cell.bit] = value
            for reader in cell.readers:
                reader.due.add(reader)
            cell.readers.clear()

    def _set_alarm(self, timer: _Timer) -> None:
        if timer.since is not None:
            heappush(self._alarms, (timer.since + timer.length, timer.cell.bit))

    def _compile(self, statement: Statement, due: set[_Node], start: Snapshot) -> None:
        if isinstance(statement, Machine):
            table, model = statement.table, _Model(due)
            model.cells = {state: self._cells[statement.bit(state)] for state in table.states}
            model.guards = {name: self._ladder(expr) for name, expr in statement.guards.items()}
            rows = [row for row in table.rows if row.guard in model.guards]
            model.ways_on = {
                state: [model.guards[row.guard] for row in rows if state in row.sources]
                for state in table.states
            }
            state = next((s for s, cell in model.cells.items() if cell.value), table.states[0])
            model.cells[state].value = True
            if table not in self._machines:
                self._machines[table] = _life_cycle(table)
            self._machines[table].add_model(model, initial=state)
        elif isinstance(statement, Timer):
            timer = _Timer(due, self._cells[statement.bit], self._ladder(statement.expr))
            timer.alarm, timer.length = self._set_alarm, statement.milliseconds
            timer.since = start.timers.get(statement.bit)
            self._timers[statement.bit] = timer
            self._set_alarm(timer)
        else:
            _Equation(due, self._cells[statement.bit], self._ladder(statement.expr))

    def _ladder(self, expr: Expr, if_true: _Ladder = True, if_false: _Ladder = False) -> _Ladder:
        if isinstance(expr, Bit):
            return (self._cells[expr], if_true, if_false)
        if isinstance(expr, Term):
            return self._ladder(expr.operand, if_true, if_false)
        if isinstance(expr, Not):
            return self._ladder(expr.operand, if_false, if_true)
        if isinstance(expr, And):
            for operand in reversed(expr.operands):
                if_true = self._ladder(operand, if_true, if_false)
            return if_true
        if isinstance(expr, Or):
            for operand in reversed(expr.operands):
                if_false = self._ladder(operand, if_true, if_false)
            return if_false
        return if_true if expr else if_false
