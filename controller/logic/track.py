"""What is known of each section (rule 6). `memory.py` stands in for a detector that is missing."""

from collections.abc import Mapping

from controller.logic import bits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no

FLICKER = 2.0
"""Seconds. No train can come into a section, stop and set back out of it in less."""


def write_track(rules: Rulebook, disbelieved: Mapping[str, Expr]) -> None:
    """`disbelieved` says for some sections when they count as occupied, whatever they read."""
    for section in rules.plan.detected_sections:
        fresh, reads_clear = bits.track_read(section), bits.track_clear(section)
        rules.inputs += [fresh, reads_clear]
        empty = all_of(Term("clear-is-fresh", 6, fresh), reads_clear)
        occupied = all_of(Term("train-is-fresh", 6, fresh), no(reads_clear))
        rules.let(When.READ, bits.empty(section), empty)
        rules.let(When.READ, bits.occupied(section), occupied)
        believed = all_of(empty, no(disbelieved.get(section, False)))
        rules.timer(When.READ, bits.clear(section), believed, rules.station.clear_time(section))
        rules.let(When.ASPECTS, bits.was_empty(section), bits.empty(section))
        rules.let(When.ASPECTS, bits.was_occupied(section), bits.occupied(section))


def no_train_in(rules: Rulebook, section: str) -> Expr:
    return bits.clear(section) if rules.plan.sections[section] else no(bits.remembered(section))


def is_clear(rules: Rulebook, name: str, rule: int, section: str) -> Term:
    if not rules.plan.sections[section]:
        says = f"section {section} may hold a train; if you see that it is empty, clear it"
        return Term(f"{name}-in-memory", 13, no_train_in(rules, section), says)
    unknown = (no(bits.track_read(section)), f"section {section} cannot be read", 6)
    return Term(name, rule, bits.clear(section), f"section {section} is occupied", unless=unknown)


def becomes_occupied(section: str) -> Expr:
    return all_of(bits.occupied(section), Term("arrival-seen", 6, bits.was_empty(section)))


def holds_train(section: str) -> Expr:
    """Now or a scan ago: a short vehicle can leave one section as it enters the next."""
    return any_of(bits.occupied(section), bits.was_occupied(section))


def was_steady(rules: Rulebook, section: str) -> Bit:
    steady = bits.was_steady(section)
    if steady not in rules:
        rules.timer(When.ASPECTS, steady, bits.occupied(section), FLICKER)
    return steady
