"""Runs on the real engine: replaying a counter-example, and opening every signal in turn."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from controller.logic import bits
from controller.logic.life_cycles import FREE, SET
from controller.logic.moves import machine_keys
from controller.program.engine import Interlocking, Snapshot
from controller.program.expr import Bit, evaluate, parts
from controller.program.reasons import Reasons
from controller.program.statements import Program
from controller.proof.claims import Claim
from controller.proof.model_field import flip, in_a_field
from controller.proof.readings import open_aspects
from controller.station.model import Route, Station

SCAN = 1
"""Milliseconds between two scans with no wait between them."""


@dataclass(frozen=True)
class Scan:
    wait: int
    """Milliseconds since the scan before."""
    chosen: frozenset[Bit]
    """RESTART, the request, and the flips of `world`."""
    changes: Mapping[Bit, bool]


class Runner:
    """A program in its field. What is chosen is true for one scan."""

    def __init__(self, program: Program) -> None:
        self.logic = Interlocking(program)
        self._now = 0
        self._chosen: frozenset[Bit] = frozenset()

    def scan(self, chosen: Iterable[Bit] = (), wait: int = SCAN) -> Scan:
        before, self._chosen = self._chosen, frozenset(chosen)
        inputs = dict.fromkeys(before, False) | dict.fromkeys(self._chosen, True)
        crashed = bits.RESTART in self._chosen and self._now > 0
        self._now += wait
        if not crashed:
            return Scan(wait, self._chosen, self.logic.step(self._now, inputs))
        old, program = self.logic.snapshot().true, self.logic.program
        self.logic = Interlocking(program, Snapshot(old.intersection(program.retained)))
        self.logic.step(self._now, inputs)
        new = self.logic.snapshot().true
        return Scan(wait, self._chosen, {bit: bit in new for bit in sorted(old ^ new)})


@dataclass(frozen=True)
class Refutation:
    """A run of the real engine, from power-on to a breach in its last scan."""

    claim: Claim
    watched: Program
    """The logic with its observer, in which the claim can be read."""
    scans: tuple[Scan, ...]
    wrong: tuple[tuple[Bit, bool], ...]
    """The bits that show the breach, with their values. The one that changed last is first."""

    @property
    def breach(self) -> str:
        return self.claim.breach


def replay(
    runner: Runner,
    choices: Iterable[tuple[Set[Bit], int]],
    claims: Sequence[Claim],
    watched: Program,
) -> Refutation | None:
    """The run up to the first scan that breaks one of the claims, if any does."""
    scans: list[Scan] = []
    for chosen, wait in choices:
        scans.append(runner.scan(chosen, wait))
        value = runner.logic.__getitem__
        for claim in claims:
            if not evaluate(claim.expr, value):
                changed = {bit: number for number, scan in enumerate(scans) for bit in scan.changes}
                shown = [
                    (bit, value(bit))
                    for each in claim.evidence
                    if evaluate(each, value)
                    for bit in parts(each)
                    if isinstance(bit, Bit)
                ]
                shown.sort(key=lambda pair: -changed.get(pair[0], 0) * pair[1])
                return Refutation(claim, watched, tuple(scans), tuple(shown))
    return None


def never_opened(station: Station, logic: Program) -> Iterator[str]:
    """Set each route in a sound, empty station. Those that fail to open are told in words."""
    if not station.routes:
        yield "the station has no route or group, so there is nothing to prove"
    runner = Runner(in_a_field(logic, station.plan))
    reasons, timers = Reasons(runner.logic), station.timers

    def run_until(wanted: Sequence[Bit], seconds: float) -> bool:
        for wait in (SCAN, SCAN, SCAN, SCAN, round(seconds * 1000), SCAN, SCAN, SCAN, SCAN):
            runner.scan(wait=wait)
            if all(runner.logic[bit] for bit in wanted):
                return True
        return False

    runner.scan([bits.RESTART])
    if automatic := any(map(station.is_automatic, station.routes.values())):
        # So that each route is tried alone.
        runner.scan([bits.ASK_STOP])
    all_clear = [bits.clear(section) for section in station.plan.detected_sections]
    run_until(all_clear, station.longest_clear_time)
    runner.scan()
    for name, route in station.routes.items():
        for end in station.plan.neighbours:
            leaves = any(move.exit == end for move in route.moves)
            for ask in (bits.ask_reset, bits.ask_offer) if leaves else (bits.ask_reset,):
                for chosen in ([ask(end)], [], [], []):
                    runner.scan(chosen)
        refusals = reasons.against(bits.accepted(name))
        # A level crossing may stay open to the road until a train is near.
        berths = [move.approach[0] for move in route.moves if station.crossings_awaited(route)]
        train = [flip(bits.track_clear(s)) for s in berths[:1] if station.plan.sections[s]]
        runner.scan([bits.ask_set(name), *train])
        devices = [station.plan.devices[each] for each in route.positions]
        # Road lights, the halves of a three-way and shunt signals each take a turn.
        waits = [each.warning for each in devices if each.warning]
        turns = 1 + any(each.other_half for each in devices) + len(route.journey[1:])
        is_set = any(run_until(_set_bits(route), wait) for wait in waits + [timers.throw] * turns)
        if not (is_set and _shows(station, route, runner.logic)):
            aim = "open its signal" if route.signals else "get proved"
            yield "; ".join([f"{name} did not {aim} in an empty station", *refusals])
        if station.is_automatic(route):
            runner.scan([bits.ask_cancel(name)])
        runner.scan([bits.ask_release(name)])
        run_until([bits.route(*key, FREE) for key in machine_keys(route)], timers.release)
        if train or automatic:
            # The train goes, and with it the direction, which an automatic signal would follow.
            runner.scan(train)
            for wait in (SCAN, SCAN, round(station.longest_clear_time * 1000), SCAN, SCAN):
                runner.scan(wait=wait)
            runner.scan([bits.ASK_ACK] if station.supervision else [])
            run_until(all_clear, station.longest_clear_time)
        unseen = [step.section for move in route.moves for step in move.steps if not step.detected]
        for section in (
            [s for s, seen in station.plan.sections.items() if not seen] if train else unseen
        ):
            runner.scan([bits.ask_clear(section)])
            runner.scan()


def _set_bits(route: Route) -> list[Bit]:
    keys = machine_keys(route)
    return [bits.route(*key, SET) for key in (keys if route.signals else keys[-1:])]


def _shows(station: Station, route: Route, logic: Interlocking) -> bool:
    signals = (station.plan.signals[name] for name in route.signals)
    return all(any(logic[aspect] for aspect in open_aspects(signal)) for signal in signals)
