"""The proof is about a circuit. This checks that the engine, which runs the railway, does the same.

The engine is put through a run with trains, faults and a crash. Each wire's values in all the scans
are kept as the binary digits of one number, so that one pass over the circuit checks them all.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from random import Random

from controller.logic import bits
from controller.program.expr import Bit
from controller.program.statements import Program, Timer, written_by
from controller.proof.circuit import EARLIER, NEGATED, Circuit, Node, expiry_of, running
from controller.proof.model_field import flip, in_a_field
from controller.proof.runs import SCAN, Runner
from controller.station.model import Station

_JOURNEYS = 20


def difference(station: Station, circuit: Circuit) -> str | None:
    """In words, where the engine first leaves the circuit."""
    logic = circuit.program
    runner, random = Runner(in_a_field(logic, station.plan)), Random(0)
    timers = [each for each in logic.statements() if isinstance(each, Timer)]
    lengths = sorted({each.milliseconds for each in timers})
    # A timer that is too quick shows just before its time, and one that is too slow at it.
    waits = [max(SCAN, wait) for each in lengths for wait in (each // 2, each - 1, each)]
    history = defaultdict(int, dict.fromkeys(runner.logic.snapshot().true, -1))
    times = [0]
    for chosen in _run(station, logic, random):
        scan = runner.scan(chosen, random.choice(waits) if random.random() < 0.5 else SCAN)
        onwards = -1 << len(times) - 1
        for bit, value in {**scan.changes, **dict.fromkeys(chosen, True)}.items():
            history[bit] = history[bit] | onwards if value else history[bit] & ~onwards
        for bit in chosen:
            history[bit] &= ~(onwards << 1)
        times.append(times[-1] + scan.wait)

    check = _Check(circuit, history, times[1:])
    for timer in timers:
        history[expiry_of(timer.bit)] = check.expiries(timer)
    wrong_in = ((check.wrong_in(bit), bit) for s in logic.statements() for bit in written_by(s))
    first = min(((scans & -scans, bit) for scans, bit in wrong_in if scans), default=None)
    return first and f"{first[1]} in scan {first[0].bit_length()}"


class _Check:
    def __init__(self, circuit: Circuit, history: dict[Bit, int], times: list[int]) -> None:
        self._circuit, self._history, self._times = circuit, history, times
        self._all = (1 << len(times)) - 1
        self._values = {0: -1}

    def expiries(self, timer: Timer) -> int:
        """The scans in which its condition has held for long enough, by the run's own clock."""
        held, found = self._defined(self._circuit.wire(running(timer.bit))) & self._all, 0
        self._history[running(timer.bit)] = held
        starts = held & (~(held << 1) | self._history[bits.RESTART])
        while starts:
            first = (starts & -starts).bit_length() - 1
            starts &= starts - 1
            due = bisect_left(self._times, self._times[first] + timer.milliseconds)
            found = found & ~(-1 << first) | -1 << due
        return found

    def wrong_in(self, bit: Bit) -> int:
        return (self._defined(self._circuit.wire(bit)) ^ self._history[bit]) & self._all

    def _defined(self, wire: int) -> int:
        definition = self._circuit.definition(wire)
        assert definition is not None
        return self._value(definition.node)

    def _value(self, node: Node) -> int:
        if not isinstance(node, int):
            value = -1
            for operand in node[1]:
                value &= self._value(operand)
            return ~value if node[0] else value
        wire = node >> 2
        if wire not in self._values:
            bit = self._circuit.bits[wire]
            self._values[wire] = self._defined(wire) if bit is None else self._history[bit]
        value = self._values[wire]
        if node & EARLIER:
            value = value << 1 | self._circuit.at_power_on(wire)
        return ~value if node & NEGATED else value


def _run(station: Station, logic: Program, random: Random) -> Iterator[set[Bit]]:
    """Trains that mostly run in order, requests, and faults that are soon mended."""
    faults = [bit for bit in logic.inputs if bit != bits.RESTART]
    moves = [(name, move) for name, route in station.routes.items() for move in route.moves]
    amiss: set[Bit] = set()

    def scan(sections: list[str], request: Bit | None = None) -> set[Bit]:
        nonlocal amiss
        now = {bits.track_clear(s) for s in sections if station.plan.sections[s]}
        if random.random() < 0.1:
            now.add(random.choice(faults))
        if request is None and random.random() < 0.1:
            request = random.choice(logic.requests)
        changed, amiss = now ^ amiss, now
        return {*map(flip, changed), *([request] if request else [])}

    yield {bits.RESTART}
    for number, (name, move) in enumerate(random.choices(moves, k=_JOURNEYS) if moves else ()):
        way = [*move.approach[:1], *(step.section for step in move.steps)]
        yield from (scan([]) for _ in range(4))
        yield scan(way[:1], bits.ask_set(name))
        yield from (scan(way[:1]) for _ in range(4))
        if number == _JOURNEYS - 2:
            yield {bits.RESTART}
        for index in range(random.choice((0, 1, len(way), len(way)))):
            yield scan(way[index : index + 2])
            yield from (scan(way[index + 1 : index + 2]) for _ in range(2))
        yield scan([], bits.ask_cancel(name))
        yield scan([], bits.ask_release(name))
