"""What cannot happen to trains, by the proof's assumptions: about time, and about the signaller.

The model has no clock. Where something cannot last for as long as one of the logic's timers runs,
that timer serves as a stopwatch: it cannot run out if the thing has lasted ever since it started.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from controller.logic import bits
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.proof.circuit import expiry_of, running
from controller.proof.opening import Scene, Subject
from controller.proof.trains import state as t
from controller.proof.trains.ground import Ground
from controller.station.plan import Port
from controller.station.stretches import Stretches


def lasting(timer: Bit) -> Bit:
    """The timer is running, and what it measures has lasted all that time."""
    return t.bit(f"lasting {timer.kind}", *timer.of)


def number_steps(scene: Scene, subject: Subject) -> list[int]:
    """The table's step for each place on its way, or -1 where the table leaves the section out."""
    listed, steps, at = [step.section for step in subject.table.move.steps], [], 0
    for section in map(scene.walks.section, subject.way.path.ports):
        at = listed.index(section, at) if section in listed[at:] else at
        steps.append(at if listed[at] == section else -1)
    return steps


def passed_over(stretches: Stretches, subject: Subject) -> list[Port]:
    """The undetected track of its way that is not the platform or siding at its end."""
    move, route = subject.table.move, subject.table.route
    passed = {s.section for s in move.steps[: stretches.must_leave(route, move)] if not s.detected}
    return [port for port in subject.way.path.ports if port.element in passed]


def state_limits(scene: Scene, ground: Ground) -> None:
    observer, plan = scene.observer, scene.station.plan
    for subject in scene.subjects:
        gaps = passed_over(scene.stretches, subject)
        _time_the_move(scene, ground, subject, gaps)
        _bar(scene, bits.ask_release(subject.route), _is_too_early(scene, ground, subject, gaps))
    _time_the_last_tracks(scene, ground)
    for section, detected in plan.sections.items():
        if not detected:
            _bar(scene, bits.ask_clear(section), _may_hold_train(scene, ground, section))
    for name, device in plan.devices.items():
        timer, unproved = bits.throw_timer(name), device.bars_trains and not device.proved
        if unproved and observer.runs_for(timer, scene.station.timers.throw):
            driven = ((observer.was(t.driven(name, p)), t.lies(name, p)) for p in device.positions)
            _bar(scene, expiry_of(timer), any_of(*(all_of(on, no(at)) for on, at in driven)))


def _bar(scene: Scene, input_: Bit, when: Expr) -> None:
    barred = scene.observer.barred
    barred[input_] = any_of(barred.get(input_, False), when)


def _any_covered(ports: Iterable[Port]) -> Expr:
    return any_of(*(t.covered(port.element) for port in ports))


def _is_too_early(scene: Scene, ground: Ground, subject: Subject, gaps: Sequence[Port]) -> Expr:
    """A route is released only when its train has stopped, and is clear of its gaps."""
    way = subject.way
    unseen = any(not leg.detected for leg in way.path.legs[:1]) or subject.table.onto_occupied
    coming = way.start in ground.gates and all_of(unseen, scene.observer.was(t.may_pass(way.start)))
    return any_of(*map(ground.moving, way.path.ports), _any_covered(gaps), coming)


def _may_hold_train(scene: Scene, ground: Ground, section: str) -> Expr:
    """The signaller clears only track that is empty, and that no train is running towards."""
    run = (port for end in scene.walks.ports(section) for port in scene.walks.run_up(end))
    return any_of(t.covered(section), *(t.running(port) for port in run if ground.can_run(port)))


def _stopwatch(scene: Scene, timer: Bit, seconds: float, lasts: Expr) -> None:
    observer = scene.observer
    if observer.runs_for(timer, seconds):
        so_far = any_of(lasting(timer), no(observer.was(running(timer))))
        observer.let(lasting(timer), all_of(running(timer), lasts, so_far))
        _bar(scene, expiry_of(timer), observer.was(lasting(timer)))


def _time_the_last_tracks(scene: Scene, ground: Ground) -> None:
    """A train that has arrived comes to a stand in the time that its last track takes."""
    free: dict[Port, dict[Port, None]] = {}
    for subject in scene.subjects:
        first = scene.stretches.runs_free_from(subject.table.route, subject.table.move)
        ports = subject.way.path.ports
        last = [
            p for p, step in zip(ports, number_steps(scene, subject), strict=True) if step >= first
        ]
        for stop in last[-1:]:
            free.setdefault(stop, {}).update(dict.fromkeys(last))
    for stop, places in free.items():
        moves = any_of(*map(ground.moving, places))
        _stopwatch(scene, bits.rolling_timer(*stop), scene.station.timers.release, moves)


def _time_the_move(scene: Scene, ground: Ground, subject: Subject, gaps: Sequence[Port]) -> None:
    timers, key, stopwatch = scene.station.timers, subject.table.key, partial(_stopwatch, scene)
    start, ports = subject.way.start, subject.way.path.ports
    if start not in ground.gates:
        return
    braking = all_of(t.may_pass(start), no(t.shown(start)))
    stopwatch(bits.approach_timer(*key), timers.release, braking)
    stopwatch(bits.release_timer(*key), timers.release, braking)
    if timers.gap is None:
        return
    # A train takes no longer than this from a gap to the next detector, or from a gap's start.
    for timer in (bits.hidden_timer(*key), bits.back_timer(*key)):
        stopwatch(timer, timers.release + timers.gap, any_of(braking, _any_covered(gaps)))
    stopwatch(bits.gap_timer(*key, "0"), timers.gap, ground.joined(start))
    stopwatch(bits.sight_timer(*key), timers.gap, _any_covered(gaps))
    run: list[Port] = []
    for port, after in zip(ports, number_steps(scene, subject), strict=True):
        if port in gaps:
            run.append(port)
        elif run and scene.walks.is_detected(port) and after > 0:
            stopwatch(bits.gap_timer(*key, str(after)), timers.gap, _any_covered(run))
            run = []
    if ports and not scene.walks.is_detected(ports[-1]):
        stopwatch(
            bits.gap_timer(*key, str(len(subject.table.locks))), timers.gap, _any_covered(run)
        )
