"""What must be remembered of undetected track, and when it may be forgotten (rule 13)."""

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, FREE, SETTING, TIMING
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.proof.claims import Property, Unit, implies, seen
from controller.proof.journey import Journey
from controller.proof.opening import Scene, Subject


def state_memories(scene: Scene) -> None:
    """A memory stays, through a crash too, until the signaller or a departing train clears it."""
    observer = scene.observer
    for section, detected in scene.station.plan.sections.items():
        if detected:
            continue
        near = [each for each in scene.subjects if each.concerns(section)]
        unit = observer.unit([section], list(dict.fromkeys(each.route for each in near)))
        cleared = all_of(bits.ask_clear(section), no(observer.was(bits.section_locked(section))))
        memories = (bits.left_in(section), *(bits.run_into(section, side) for side in "ab"))
        for memory in filter(observer.logic_has, memories):
            kept = any_of(memory, cleared, _departs_from(scene, section))
            breach = f"the train in section {section} is forgotten, though it was not seen to leave"
            counts = bits.remembered(section)
            unit.require(Property.MEMORY, implies(observer.was(memory), counts, kept), breach)
        if observer.logic_has(shunted := bits.shunted(section)):
            left = all_of(observer.was(shunted), observer.was(bits.left_in(section)))
            breach = f"section {section} is taken to be empty, though vehicles were shunted into it"
            unit.require(Property.MEMORY, implies(left, any_of(memories[0], cleared)), breach)


def state_letting_go(
    scene: Scene, subject: Subject, unit: Unit, journey: Journey, hidden: Bit
) -> None:
    """`hidden` is that a train may have entered."""
    was, legs, key = scene.observer.was, subject.way.path.legs, subject.table.key
    released = all_of(subject.state(FREE), bits.release_timer(*key), was(hidden))
    gate = legs[0].section if legs[0].detected else subject.way.berth
    unwatched = seen("unwatched", *key)
    lost = all_of(was(bits.opened(*key)), gate is None or no(bits.track_read(gate)))
    in_hand = all_of(subject.table.active, no(bits.RESTART))
    scene.observer.let(unwatched, all_of(in_hand, any_of(unwatched, lost)))
    unit.invariant(implies(unwatched, bits.unwatched(*key), subject.table.active))
    again = all_of(scene.observer.rises(subject.state(SETTING)), was(unwatched))
    breach = f"{subject.route} is set again, though a train may have entered it unseen"
    unit.require(Property.MEMORY, no(again), breach)
    for index, leg in enumerate(legs):
        after = journey.after(index)
        if leg.detected or (after is None and (index < len(legs) - 1 or subject.way.runs_out)):
            continue
        if after is None:
            cancelled = all_of(subject.state(FREE), was(subject.state(TIMING)), was(hidden))
            arrived = all_of(subject.state(ARRIVED), no(journey.gone_through))
            stays = any_of(released, cancelled, arrived)
        else:
            stays = all_of(released, no(journey.reached(after)))
        held = was(journey.owed[index])
        kept = any_of(bits.left_in(leg.section), _departs_from(scene, leg.section))
        breach = f"{subject.route} has let go of section {leg.section}, and forgotten its train"
        unit.require(Property.MEMORY, implies(all_of(held, stays), kept), breach)


def state_departure(scene: Scene, subject: Subject, unit: Unit, journey: Journey) -> None:
    """The logic takes a train to have left its berth only on evidence."""
    key, was, berth = subject.table.key, scene.observer.was, subject.way.berth
    if not scene.observer.logic_has(bits.draws_clear(*key)):
        return
    signs: list[Expr] = [journey.clear(berth)] if berth else [journey.gone_through]
    if not berth:
        gap = scene.station.timers.gap
        signs.append(journey.ran_out(bits.gap_timer(*key, "0"), gap, was(journey.entered)))
        for first in journey.detected[:1]:
            signs += [
                no(was(journey.owed[first])),
                journey.clear(subject.way.path.legs[first].section),
            ]
    by_release = all_of(not journey.detected, bits.release_timer(*key))
    evidence = any_of(all_of(was(journey.entered), any_of(*signs)), by_release)
    breach = f"the train of {subject.route} is taken to have left its berth, unseen"
    unit.require(Property.MEMORY, implies(bits.draws_clear(*key), evidence), breach)


def _departs_from(scene: Scene, section: str) -> Expr:
    leaving = (each for each in scene.subjects if section in each.way.approach)
    return any_of(*(bits.draws_clear(*each.table.key) for each in leaving))
