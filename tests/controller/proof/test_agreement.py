"""On random runs, the circuit and the running logic agree on every bit in every scan."""

from dataclasses import replace
from itertools import cycle
from random import Random

import pytest
from pysat.solvers import Minisat22

from controller.logic import bits
from controller.logic.build import build_program
from controller.logic.life_cycles import POINT, ROUTE
from controller.program.expr import Bit, evaluate, no
from controller.program.statements import Equation, Machine, Phase, Timer
from controller.proof.circuit import Circuit, expires, running
from controller.proof.claims import Observer, Property
from controller.proof.formula import Formula, Solver
from controller.proof.induction import Induction
from controller.proof.model_field import flip, in_a_field, wrong
from controller.proof.prover import Prover
from controller.proof.runs import Runner
from controller.proof.specification import specify
from tests.controller.proof.stations import small


def choices(station, logic, runner, random):
    """Trains that mostly run in order, requests, faults that are soon mended, and crashes."""

    def occupy(*sections):
        readings = {bits.track_clear(s): s in sections for s, d in plan.sections.items() if d}
        return [flip(bit) for bit, on in readings.items() if runner.logic[wrong(bit)] != on]

    plan = station.plan
    faults = [bit for bit in logic.inputs if bit != bits.RESTART]
    yield [bits.RESTART]
    plots = cycle(["runs", "jams", "cancels", "flickers", "runs"])
    for plot, route in zip(plots, cycle(station.routes.values())):
        mended = {flip(bit) for bit in faults if runner.logic[wrong(bit)]}
        jammed = [flip(bits.contacts_read(name)) for name, d in plan.devices.items() if d.proved]
        yield mended.symmetric_difference(jammed if plot == "jams" else ())
        move = random.choice(route.moves)
        way = [move.approach[0], *(step.section for step in move.steps)]
        script = [way[:1]] * 6
        if plot == "runs":
            for index in range(len(way)):
                script += [way[index : index + 2], *[way[index + 1 : index + 2]] * 2]
        elif plot == "flickers":
            script += [[], way[-1:], []]
        end = len(script)
        requests = {2: bits.ask_set, end: bits.ask_cancel, end + 3: bits.ask_release}
        for index, sections in enumerate([*script, *[script[-1]] * 6]):
            chosen = set(occupy(*sections))
            if index in requests:
                chosen.add(requests[index](route.name))
            elif random.random() < 0.1:
                chosen.add(random.choice([r for r in logic.requests if r.kind != "ask_block"]))
            if random.random() < 0.1:
                chosen ^= {flip(random.choice(faults))}
            if random.random() < 0.02:
                chosen.add(bits.RESTART)
            yield chosen


def agree(name, scans, seed, runs=None):
    """The bits that were ever true. `runs` is what the engine is given in place of the logic."""
    station, random = small(name), Random(seed)
    logic = build_program(station)
    observer = specify(station, logic)
    program = in_a_field(observer.program(), station.plan)
    runner = Runner(runs(program) if runs else program)
    timers = [each for each in program.statements() if isinstance(each, Timer)]
    written = [
        bit
        for each in program.statements()
        for bit in (map(each.bit, each.table.states) if isinstance(each, Machine) else [each.bit])
    ]
    state = list(dict.fromkeys([*written, *(running(timer.bit) for timer in timers)]))
    inputs = [*program.inputs, *program.requests]
    formula = Formula(Circuit(program), opens=lambda bit: True)
    before = {bit: formula.holds(bit, 0) for bit in (*state, *inputs)}
    after = {bit: formula.holds(bit, 1) for bit in (*state, *inputs, *map(expires, timers))}
    solver = Solver(60)
    units = [unit for unit in observer.units if not unit.with_trains]
    claims = [claim for unit in units for claim in (*unit.claims, *unit.spares)]

    def fixed(literals, among, true):
        return [literals[bit] if bit in true else -literals[bit] for bit in among]

    ever, now, last = set(), 0, None
    for number, chosen in zip(range(scans), choices(station, logic, runner, random), strict=False):
        wait = random.choice([1, 20, 1000, 1000, 1000, 8000, 30000, 30000])
        runner.scan(chosen, wait)
        now += wait
        snapshot = runner.logic.snapshot()
        true = snapshot.true | set(map(running, snapshot.timers))
        if last:
            was_true, started = last
            due = {expires(t) for t in timers if now >= started.get(t.bit, now) + t.milliseconds}
            given = fixed(after, (*inputs, *map(expires, timers)), true | due)
            scan = formula.all_of([*fixed(before, before, was_true), *given])
            same = formula.all_of(fixed(after, state, true))
            solver.add(formula.take_gates())
            assert solver.possible([scan]), f"the circuit has no step before scan {number}"
            assert not solver.possible([scan, -same]), f"they differ in scan {number}"
        assert all(evaluate(claim.expr, true.__contains__) for claim in claims)
        ever |= true
        last = true, snapshot.timers
    return ever


def test_the_circuits_step_is_the_engines():
    ever = (
        agree("fork", 150, 1)
        | agree("line", 150, 2)
        | agree("apart", 150, 3)
        | agree("bay", 150, 4)
    )
    # The runs are worth something only if they go everywhere.
    for table in (ROUTE, POINT):
        assert {bit.of[-1] for bit in ever if bit.kind == table.name} == set(table.states)
    assert {"hand_signal", "assumed", "release_timer"} <= {bit.kind for bit in ever}


def test_a_difference_would_be_seen():
    with pytest.raises(AssertionError, match="differ in scan"):
        agree("fork", 150, 1, lambda program: program.without("left-clear"))


def test_when_the_solver_gives_up_nothing_is_proved(monkeypatch):
    monkeypatch.setattr(Minisat22, "solve_limited", lambda *_, **__: None)
    prover = Prover(small("kept"), seconds=0.001)
    assert prover.finding(Property.WAY_CLEAR).status == "undecided"
    assert prover.finding(Property.NO_COLLISION).status == "undecided"


def test_no_claim_is_proved_from_one_of_its_own_that_failed():
    """A unit that is given its own claims has to be proved again when it loses one."""
    on, lit, lamp = Bit("on"), Bit("lit"), Bit("lamp")
    equations = (Equation(lit, on), Equation(lamp, lit))
    observer = Observer(replace(build_program(small("kept")), phases=(Phase("", equations),)))
    unit = observer.unit([])
    unit.bits |= {lit, lamp}
    unit.given.append(unit.invariant(no(lit)))
    dark = unit.require(Property.SIGNALS, no(lamp), "the lamp is lit")
    assert dark in Induction(observer, observer.circuit(), 60).unit_by_unit([unit], [unit])
