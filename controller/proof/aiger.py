"""The logic with the model of trains, as binary AIGER, for a model checker that we did not write.

None of our invariants goes with it. The checker has to find its own.
"""

from collections.abc import Iterable
from functools import reduce

from controller.logic.bits import RESTART
from controller.program.expr import Bit, Expr, any_of
from controller.program.statements import Program
from controller.proof.circuit import EARLIER, NEGATED, Node
from controller.proof.claims import Observer, Property
from controller.proof.specification import specify
from controller.proof.trains.state import collision, derailment
from controller.station.model import Station

_FALSE, _TRUE = 0, 1


def aiger(station: Station, logic: Program) -> bytes:
    """It has two outputs, a collision and a derailment. In a safe station neither can come on."""
    graph, elements = _Graph(specify(station, logic)), station.plan.elements
    accidents = {Property.NO_COLLISION: collision, Property.NO_DERAILMENT: derailment}
    outputs = {
        what.key.removeprefix("no-"): graph.literal(any_of(*map(accident, elements)))
        for what, accident in accidents.items()
    }
    return graph.encoded(outputs)


class _Graph:
    """A literal is twice a variable's number, plus one if it is negated. All latches start off."""

    def __init__(self, observer: Observer) -> None:
        self._observer, self._circuit = observer, observer.circuit()
        self._count = 0
        self._inputs: dict[int, Bit] = {}
        self._gates: dict[tuple[int, int], int] = {}
        self._wires = {0: _TRUE}
        self._latches: dict[int, int] = {}
        """By the wire whose last value it keeps."""
        self._started = self._fresh()
        self._requested = _FALSE

    def literal(self, expr: Expr) -> int:
        return self._node(self._circuit.after_scan(expr))

    def encoded(self, outputs: dict[str, int]) -> bytes:
        kept = {self._started: _TRUE}
        while len(kept) <= len(self._latches):
            for wire, latch in list(self._latches.items())[len(kept) - 1 :]:
                kept[latch] = self._node(wire << 2) ^ self._circuit.at_power_on(wire)
        # The format numbers the inputs first, then the latches, then the gates.
        order = (_FALSE, *self._inputs, *kept, *self._gates.values())
        numbers = {old: 2 * number for number, old in enumerate(order)}

        def new(literal: int) -> int:
            return numbers[literal & ~1] | literal & 1

        counts = (len(order) - 1, len(self._inputs), len(kept), len(outputs), len(self._gates))
        head = [f"aig {' '.join(map(str, counts))}", *map(new, (*kept.values(), *outputs.values()))]
        gates = bytearray()
        for operands, gate in self._gates.items():
            low, high = sorted(map(new, operands))
            gates += _number(new(gate) - high) + _number(high - low)
        names = [
            f"i{n} {' '.join(str(bit).split())}" for n, bit in enumerate(self._inputs.values())
        ]
        names += [f"o{n} {name}" for n, name in enumerate(outputs)]
        return _lines(head) + gates + _lines(names)

    def _fresh(self) -> int:
        self._count += 1
        return 2 * self._count

    def _both(self, one: int, other: int) -> int:
        low, high = sorted((one, other))
        if low == _FALSE or low == high ^ 1:
            return _FALSE
        if low in (_TRUE, high):
            return high
        if (low, high) not in self._gates:
            self._gates[low, high] = self._fresh()
        return self._gates[low, high]

    def _node(self, node: Node) -> int:
        if not isinstance(node, int):
            return reduce(self._both, map(self._node, node[1]), _TRUE) ^ node[0]
        wire = node >> 2
        if node & EARLIER:
            if wire not in self._latches:
                self._latches[wire] = self._fresh()
            return self._latches[wire] ^ self._circuit.at_power_on(wire) ^ node & NEGATED
        if wire not in self._wires:
            bit, definition = self._circuit.bits[wire], self._circuit.definition(wire)
            self._wires[wire] = self._node(definition.node) if definition else self._input(bit)
        return self._wires[wire] ^ node & NEGATED

    def _input(self, bit: Bit | None) -> int:
        assert bit is not None
        if bit in self._observer.readings:
            return self.literal(self._observer.readings[bit])
        value = self._fresh()
        self._inputs[value] = bit
        if bit == RESTART:
            return self._both(value ^ 1, self._started) ^ 1
        if bit in self._circuit.requests:
            # A scan takes one request at most.
            value = self._both(value, self._requested ^ 1)
            self._requested = self._both(value ^ 1, self._requested ^ 1) ^ 1
        return self._both(value, self.literal(self._observer.barred.get(bit, False)) ^ 1)


def _number(value: int) -> bytes:
    """Seven binary digits in each byte, the lowest first."""
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _number(value >> 7)


def _lines(lines: Iterable[object]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
