"""Direction locking: no two trains are sent towards each other where they cannot pass (rule 12).

Each place remembers which way its train runs. So trains may follow one another, and one that is
alone on a line may turn back.
"""

from collections.abc import Mapping

from controller.logic import bits
from controller.logic.expr import Bit, Expr, Term, all_of, any_of, no
from controller.logic.moves import MoveBits
from controller.logic.sheet import Sheet, When
from controller.logic.tables import ENTERED
from controller.logic.track import becomes_occupied, no_train_in
from controller.station.plan import Port


def line_runs_its_way(sheet: Sheet, each: MoveBits) -> Expr:
    terms: list[Expr] = []
    for port in sheet.stretches.oncoming(each.move):
        says = f"section {sheet.stretches.section(port)} is held for the other direction"
        terms.append(Term("direction-free", 12, no(_heading(sheet, port)), says))
    ahead = sheet.stretches.entries_ahead(each.move)
    return all_of(*terms, _none_inbound(sheet, "no-train-ahead", ahead))


def no_train_runs_in(sheet: Sheet, each: MoveBits) -> Expr:
    """Such a train stops only at its first signal, so an open signal must go on watching for it."""
    return _none_inbound(sheet, "no-train-runs-in", sheet.stretches.entries_over(each.move))


def not_back_to_back(sheet: Sheet, each: MoveBits) -> Expr:
    terms = []
    for start in sheet.stretches.back_to_back(each.move):
        for other in sheet.moves_at[start]:
            says = f"{other.route.name} is set the other way, back to back with it"
            terms.append(Term("not-back-to-back", 12, no(other.awaits_train), says))
    return all_of(*terms)


def outbound(sheet: Sheet, inward: Port) -> Expr:
    """Only a train that has been watched ever since a route sent it out is known to be leaving."""
    port, section = sheet.stretches.turned(inward), sheet.stretches.section(inward)
    leaving = bits.outbound(*port)
    if leaving not in sheet:
        moves = sheet.moves_over.get(port, ())
        sent = any_of(*(all_of(each.is_(ENTERED), each.holds(section)) for each in moves))
        if sent is False:
            return False
        same_train = no(no_train_in(sheet, section))
        if sheet.plan.sections[section]:
            watched = all_of(bits.track_read(section), no(becomes_occupied(section)))
            same_train = all_of(same_train, Term("same-train", 12, watched))
        sheet.let(When.WATCH, leaving, any_of(sent, all_of(leaving, same_train)))
    return leaving


def _none_inbound(sheet: Sheet, name: str, places: Mapping[Port, str]) -> Expr:
    terms = []
    for port, end in places.items():
        section = sheet.stretches.section(port)
        harmless = any_of(no_train_in(sheet, section), outbound(sheet, port))
        says = f"a train in section {section} may be coming in from {end}"
        terms.append(Term(name, 12, harmless, says))
    return all_of(*terms)


def _heading(sheet: Sheet, port: Port) -> Bit:
    heading, section = bits.heading(*port), sheet.stretches.section(port)
    if heading not in sheet:
        held = (each.holds(section) for each in sheet.moves_over[port])
        # A route may finish with its train still running up the platform towards this place.
        platform = map(sheet.stretches.section, sheet.stretches.berth(port))
        gone = Term("line-empty", 12, all_of(*(no_train_in(sheet, each) for each in platform)))
        sheet.retained.append(
            sheet.let(When.JUDGE, heading, any_of(*held, all_of(heading, no(gone))))
        )
    return heading
