"""Alarms for a train that passes a signal at stop, and for one that vanishes (rule 17).

Neither is raised where ordinary traffic could look the same, for a false alarm cuts the power.
"""

from collections.abc import Iterator, Mapping

from controller.logic import bits
from controller.logic.life_cycles import SET
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import holds_train, was_steady
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of
from controller.program.statements import Program
from controller.station.plan import Port
from controller.station.plan_builder import SIDES

_BLIP = 0.5
"""Seconds. A section that is occupied for less has had no train in it."""


def write_supervision(rules: Rulebook) -> dict[str, Expr]:
    """Returns when each section counts as occupied, though it reads clear."""
    if not rules.station.supervision:
        return {}
    rules.later_requests.append(bits.ASK_ACK)
    alarms, disbelieved = [], {}
    watched = {each: _detected_all_round(rules, each) for each in rules.plan.detected_sections}
    for section, beside in watched.items():
        believed: Expr = _has_power(rules, section)
        if beside:
            alarms.append(_write_vanishing(rules, section, watched))
            lost = any_of(bits.missing(section), alarms[-1])
            believed = all_of(believed, Term("train-accounted-for", 17, no(lost)))
        disbelieved[section] = no(believed)
    for name in rules.plan.main_signals:
        if (passes := _passes_at_stop(rules, name)) is not False:
            alarms.append(_alarm(rules, bits.passed_at_stop(name), "signal", passes))
    rules.let(When.REQUEST, bits.POWER_CUT, any_of(*alarms))
    powered = all_of(bits.RUNNING, Term("no-alarm-stands", 17, none_of(*alarms)))
    rules.output(When.DRIVE, bits.TRACK_POWER, powered)
    return disbelieved


def alarms_of(program: Program) -> list[Bit]:
    kinds = (bits.vanished().kind, bits.passed_at_stop().kind)
    return [bit for bit in program.retained if bit.kind in kinds]


def _alarm(rules: Rulebook, alarm: Bit, kind: str, cause: Expr) -> Bit:
    """It stands until it is acknowledged, through a restart too."""
    acknowledged = bits.ask_ack_one(kind, *alarm.of)
    rules.later_requests.append(acknowledged)
    rules.retained.append(alarm)
    stands = all_of(alarm, none_of(acknowledged, bits.ASK_ACK))
    return rules.let(When.CHECK, alarm, any_of(cause, stands))


def _edges(rules: Rulebook, section: str) -> Iterator[Port]:
    """The ports by which a train leaves it, or meets a stop block."""
    for name in sorted(rules.stretches.elements_of[section]):
        for port in (Port(name, side) for side in SIDES[rules.plan.elements[name].kind]):
            beyond = rules.plan.links.get(port)
            if beyond is None or rules.stretches.section(beyond) != section:
                yield port


def _beside(rules: Rulebook, section: str) -> list[str]:
    links = rules.plan.links
    return [rules.stretches.section(links[p]) for p in _edges(rules, section) if p in links]


def _has_power(rules: Rulebook, section: str) -> Term:
    """A detector that senses current sees no train without it. One that sees a train has some."""
    beside = (each for each in _beside(rules, section) if rules.plan.sections[each])
    seen = (all_of(bits.track_read(each), no(bits.track_clear(each))) for each in beside)
    return Term("detector-has-power", 17, any_of(no(bits.POWER_CUT), bits.clear(section), *seen))


def _detected_all_round(rules: Rulebook, section: str) -> list[str]:
    """Its neighbours, if no train can leave it without being seen in one."""
    links, end_at = rules.plan.links, rules.stretches.network.end_at
    beside = _beside(rules, section)
    closed = all(end_at[port].buffer for port in _edges(rules, section) if port not in links)
    return beside if closed and all(rules.plan.sections[each] for each in beside) else []


def _write_vanishing(rules: Rulebook, section: str, watched: Mapping[str, list[str]]) -> Bit:
    missing, vanished, beside = bits.missing(section), bits.vanished(section), watched[section]
    # A short vehicle can leave two sections between readings.
    gone_on = (
        all_of(bits.was_occupied(each), not watched[each] or no(_all_empty(watched[each])))
        for each in beside
    )
    emptied = all_of(bits.empty(section), was_steady(rules, section), none_of(*gone_on))
    # A detector that drops out for a moment, or a neighbour that reports late, raises no alarm.
    still = all_of(missing, none_of(bits.occupied(section), vanished))
    rules.let(When.WATCH, missing, all_of(any_of(emptied, still), _all_empty(beside)))
    rules.retained.append(missing)
    seconds = rules.station.clear_time(section)
    lost = rules.timer(When.JUDGE, bits.missing_timer(section), missing, seconds)
    return _alarm(rules, vanished, "section", lost)


def _all_empty(sections: list[str]) -> Expr:
    return all_of(*map(bits.empty, sections))


def _passes_at_stop(rules: Rulebook, signal: str) -> Expr:
    plan, stretches = rules.plan, rules.stretches
    start = plan.signals[signal].at
    if start not in plan.links:
        return False
    berth, first = stretches.section(start), stretches.section(plan.links[start])
    if berth == first or not (plan.sections[berth] and plan.sections[first]):
        return False
    otherwise = [
        _comes_in_by(rules, port, berth)
        for port in _edges(rules, first)
        if port != plan.links[start]
    ]
    if (was_clear := bits.was_clear(first)) not in rules:
        rules.let(When.ASPECTS, was_clear, bits.clear(first))
    comes = all_of(was_clear, holds_train(berth), no(bits.open_(signal)), none_of(*otherwise))
    if comes is False:
        return False
    beyond, lasted = bits.beyond_stop(signal), bits.beyond_timer(signal)
    there = all_of(bits.occupied(first), any_of(comes, all_of(beyond, no(lasted))))
    return rules.timer(When.CHECK, lasted, rules.let(When.CHECK, beyond, there), _BLIP)


def _comes_in_by(rules: Rulebook, edge: Port, berth: str) -> Expr:
    """A train may rightly be coming into the section by this port of it."""
    stretches, port = rules.stretches, rules.plan.links.get(edge)
    if port is None:
        # No train comes in while another is on its way to the first signal.
        way = stretches.ways_in.get(stretches.network.end_at[edge].name, ())
        return bool(way) and berth not in map(stretches.section, way)
    section, behind = stretches.section(edge), stretches.section(port)
    over = (each for each in rules.moves_over.get(port, ()) if each.move.path[-1] != port)
    routed = any_of(
        *(any_of(each.is_(SET), bits.opened(*each.key)) for each in rules.moves_at.get(port, ())),
        *(all_of(each.holds(section), bits.opened(*each.key)) for each in over),
    )
    rightly = any_of(stretches.needs_no_lock(port), routed)
    return all_of(rightly, not rules.plan.sections[behind] or holds_train(behind))
