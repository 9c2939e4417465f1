"""Direction locking: no two trains are sent towards each other where they cannot pass (rule 12).

Each place remembers which way its train runs. So trains may follow one another, and one that is
alone on a line may turn back.
"""

from collections.abc import Mapping

from controller.logic import bits
from controller.logic.life_cycles import ENTERED
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import becomes_occupied, no_train_in
from controller.program.expr import Expr, Term, all_of, any_of, no
from controller.station.plan import Port


def line_runs_its_way(rules: Rulebook, each: MoveBits) -> Expr:
    terms: list[Expr] = []
    for port in rules.stretches.oncoming(each.move):
        says = f"section {rules.stretches.section(port)} is held for the other direction"
        terms.append(Term("direction-free", 12, no(heading(rules, port)), says))
    ahead = rules.stretches.entries_ahead(each.move)
    return all_of(*terms, _none_inbound(rules, "no-train-ahead", ahead))


def no_train_runs_in(rules: Rulebook, each: MoveBits) -> Expr:
    """Such a train stops only at its first signal, so an open signal must go on watching for it."""
    return _none_inbound(rules, "no-train-runs-in", rules.stretches.entries_over(each.move))


def not_back_to_back(rules: Rulebook, each: MoveBits) -> Expr:
    terms = []
    for start in rules.stretches.back_to_back(each.move):
        for other in rules.moves_at[start]:
            says = f"{other.route.name} is set the other way, back to back with it"
            terms.append(Term("not-back-to-back", 12, no(other.awaits_train), says))
    return all_of(*terms)


def outbound(rules: Rulebook, inward: Port) -> Expr:
    """Only a train that has been watched ever since a route sent it out is known to be leaving."""
    port, section = rules.stretches.turned(inward), rules.stretches.section(inward)
    leaving = bits.outbound(*port)
    if leaving not in rules:
        moves = rules.moves_over.get(port, ())
        sent = any_of(*(all_of(each.is_(ENTERED), each.holds(section)) for each in moves))
        if sent is False:
            return False
        same_train = no(no_train_in(rules, section))
        if rules.plan.sections[section]:
            watched = all_of(bits.track_read(section), no(becomes_occupied(section)))
            same_train = all_of(same_train, Term("same-train", 12, watched))
        rules.let(When.WATCH, leaving, any_of(sent, all_of(leaving, same_train)))
    return leaving


def _none_inbound(rules: Rulebook, name: str, places: Mapping[Port, str]) -> Expr:
    terms = []
    for port, end in places.items():
        section = rules.stretches.section(port)
        harmless = any_of(no_train_in(rules, section), outbound(rules, port))
        says = f"a train in section {section} may be coming in from {end}"
        terms.append(Term(name, 12, harmless, says))
    return all_of(*terms)


def heading(rules: Rulebook, port: Port) -> Expr:
    """A route holds this place for a train that runs this way, or has left one there."""
    if not rules.moves_over.get(port):
        return False
    bit, section = bits.heading(*port), rules.stretches.section(port)
    if bit not in rules:
        held = (each.holds(section) for each in rules.moves_over[port])
        # A route may finish with its train still running up the platform towards this place.
        platform = map(rules.stretches.section, rules.stretches.berth(port))
        gone = Term("line-empty", 12, all_of(*(no_train_in(rules, each) for each in platform)))
        rules.retained.append(rules.let(When.JUDGE, bit, any_of(*held, all_of(bit, no(gone)))))
    return bit
