"""The line block: one train at a time on the line to another station (rule 18).

The logic hears the neighbour's state only while that is fresh, and never an older one after a
newer. `controller/runtime/block/telegrams.py` sees to both.
"""

from controller.logic import bits
from controller.logic import block_states as states
from controller.logic.life_cycles import ENTERED, HELD, RELEASING, SET, SETTING
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.logic.station_state import in_service, is_unblocked
from controller.logic.track import becomes_occupied, is_clear, was_steady
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of
from controller.station.block_ends import Entrance


def write_line_block(rules: Rulebook) -> None:
    for entrance in rules.entrances:
        _BlockEnd(rules, entrance).write()


def line_allows(rules: Rulebook, each: MoveBits) -> Expr:
    """What the block asks of a move, from its request for as long as its signal is open."""
    return all_of(*(_BlockEnd(rules, entrance).allows(each) for entrance in rules.entrances))


class _BlockEnd:
    def __init__(self, rules: Rulebook, entrance: Entrance) -> None:
        self._rules, self._entrance = rules, entrance
        self._name, self._other = entrance.end.name, entrance.neighbour.station
        self._exits = rules.moves_over.get(entrance.end.at, [])

    def allows(self, each: MoveBits) -> Expr:
        name, other = self._name, self._other
        if each not in self._exits:
            if each.sections.isdisjoint(self._entrance.sections):
                return True
            expected = self._is(*states.MAY_RECEIVE)
            return Term("no-train-due", 18, no(expected), f"a train may be coming from {other}")
        unused = all_of(self._is(states.CLEAR), no(each.is_(SETTING, SET)))
        ours = any_of(unused, all_of(self._is(states.TAKEN), each.active))
        unasked = (self._is(states.NORMAL), f"{other} must accept the train: type offer {name}", 18)
        obstructed = f"the track on which {other} takes the train in is not clear"
        return all_of(
            Term("line-clear", 18, ours, f"the line to {other} is not clear for it", None, unasked),
            self._hears("still-accepted", f"{other} no longer accepts the train", states.ACCEPTED),
            Term("far-end-clear", 18, bits.hears_clear(name), obstructed),
        )

    def write(self) -> None:
        rules, name = self._rules, self._name
        rules.inputs += [bits.hears(name, state) for state in states.BLOCK.states]
        rules.inputs.append(bits.hears_clear(name))
        rules.retained += [bits.block(name, state) for state in states.BLOCK.states]
        guards = self._sending() | self._receiving() | self._recovering()
        # After the routes, so that the line is taken in the scan in which a route locks.
        rules.machine(When.LOCK, states.BLOCK, [name], guards)
        # Before the machine: RECORDED speaks of the state that the last scan left.
        saved = Term("saved-before-said", 18, bits.RECORDED)
        for state in states.BLOCK.states:
            rules.let(When.READ, bits.says(name, state), all_of(self._is(state), saved))
        # A word from before a reset could pass for the neighbour's consent to it.
        resets = all_of(bits.ask_reset(name), self._is(states.RESET))
        afresh = no(Term("reset-listens-afresh", 18, no(resets)))
        rules.let(When.SUM, bits.listens_afresh(name), afresh)
        fit = all_of(bits.RUNNING, self._entrance_clear(), self._entrance_unblocked())
        rules.let(When.JUDGE, bits.says_clear(name), fit)

    def _sending(self) -> dict[str, Expr]:
        name, other, exits = self._name, self._other, self._exits
        idle = self._hears("neighbour-normal", f"{other} is not ready for an offer", states.NORMAL)
        # Whatever a route may have missed, no train gets onto the line but over this section.
        entered = any_of(*(each.is_(ENTERED, HELD, RELEASING) for each in exits))
        none_left = all_of(
            Term("end-stays-clear", 18, bits.clear(self._entrance.sections[0])),
            Term("exit-not-entered", 18, no(entered)),
        )
        gives_way = self._rules.station.name > other
        return {
            "offer": self._request(bits.ask_offer(name), in_service(), idle),
            "yields": gives_way
            and self._hears("offers-cross", "", states.OFFERED, states.WITHDRAWN),
            "withdraw": self._request(bits.ask_withdraw(name)),
            "is_accepted": self._hears("neighbour-accepts", "", states.ACCEPTED),
            "takes": any_of(*(each.is_(SETTING) for each in exits)),
            "departs": no(none_left),
            "gives_back": self._exits_free(),
            "is_finished": self._hears("neighbour-finished", "", states.FINISHED),
        }

    def _receiving(self) -> dict[str, Expr]:
        name, other, clear = self._name, self._other, self._entrance_clear()
        offered = self._hears("train-offered", f"{other} has offered no train", states.OFFERED)
        locks = [
            Term("entrance-unlocked", 18, no(lock), f"section {section} is locked by", lock)
            for section in self._entrance.sections
            for lock in (bits.section_locked(section), bits.overlap_locked(section))
        ]
        fit = all_of(clear, self._entrance_unblocked(), *locks)
        seen_in = all_of(Term("train-came-in", 18, self._write_coming_in()), clear)
        return {
            "accept": self._request(bits.ask_accept(name), in_service(), offered, fit),
            "is_withdrawn": self._hears("neighbour-withdraws", "", states.WITHDRAWN),
            "is_sent": self._hears("neighbour-sends", "", states.SENT),
            "arrived": any_of(self._request(bits.ask_arrived(name), clear), seen_in),
            "ends": self._hears("neighbour-knows", "", states.NORMAL),
        }

    def _recovering(self) -> dict[str, Expr]:
        amiss = (
            all_of(self._is(state), self._heard(*(s for s in states.BLOCK.states if s not in fit)))
            for state, fit in states.EXPECTED.items()
        )
        terms = (in_service(), self._exits_free(), self._entrance_clear())
        last = self._entrance.sections[0]
        unrouted = all_of(becomes_occupied(last), no(bits.section_locked(last)))
        return {
            "reset": self._request(bits.ask_reset(self._name), *terms),
            "disagrees": no(Term("ends-agree", 18, none_of(*amiss))),
            "unrouted": no(Term("no-unrouted-train", 18, no(unrouted))),
            "agrees": self._hears("both-reset", "", states.RESET, states.AGREED),
            "begins": self._hears("both-agreed", "", states.AGREED, states.NORMAL),
        }

    def _write_coming_in(self) -> Expr:
        """The head passes the open home signal, and then the tail leaves the track before it."""
        rules, entrance = self._rules, self._entrance
        if entrance.beyond is None:
            return False
        head, tail, berth = (
            bits.head_in(self._name),
            bits.tail_in(self._name),
            entrance.sections[-1],
        )
        coming = self._is(states.COMING)
        passes = all_of(
            becomes_occupied(entrance.beyond), was_steady(rules, berth), bits.open_(entrance.home)
        )
        inside = all_of(coming, bits.occupied(entrance.beyond))
        rules.let(When.WATCH, head, all_of(inside, any_of(head, passes)))
        gone = all_of(coming, *map(bits.empty, entrance.sections))
        return rules.let(When.JUDGE, tail, all_of(gone, any_of(tail, head)))

    def _request(self, ask: Bit, *terms: Expr) -> Expr:
        self._rules.later_requests.append(ask)
        self._rules.conditions[ask] = all_of(*terms)
        return all_of(ask, *terms)

    def _entrance_clear(self) -> Expr:
        sections = self._entrance.sections
        return all_of(*(is_clear(self._rules, "entrance-clear", 18, each) for each in sections))

    def _entrance_unblocked(self) -> Expr:
        sections = self._entrance.sections
        return all_of(*(is_unblocked("section", each, f"section {each}") for each in sections))

    def _exits_free(self) -> Expr:
        return all_of(
            *(
                Term("exits-free", 18, no(each.active), f"{each.route.name} still holds its locks")
                for each in self._exits
            )
        )

    def _is(self, *among: str) -> Expr:
        return any_of(*(bits.block(self._name, state) for state in among))

    def _heard(self, *among: str) -> Expr:
        return any_of(*(bits.hears(self._name, state) for state in among))

    def _hears(self, term: str, says: str, *among: str) -> Term:
        silent = (no(self._heard(*states.BLOCK.states)), f"{self._other} cannot be heard", 18)
        return Term(term, 18, self._heard(*among), says, unless=silent)
