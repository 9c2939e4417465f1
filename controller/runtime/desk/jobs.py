"""The signaller's desk: turns each request into request bits, one a scan, and words the answer.

Nothing here is trusted with safety. The desk only asks; the logic decides, and `verdicts` says
how to read its decision.
"""

from collections.abc import Generator
from functools import cache
from itertools import combinations

from controller.logic import bits, life_cycles
from controller.program.engine import Interlocking
from controller.program.expr import Bit, Expr, evaluate
from controller.program.reasons import Reason, Reasons, rule_of
from controller.runtime.desk.advice import Advice
from controller.runtime.desk.standing_orders import StandingOrders
from controller.runtime.desk.through_routes import Chains, itinerary
from controller.runtime.desk.verdicts import verdict_on
from controller.runtime.reports.state import Answer
from controller.runtime.reports.state_reader import StateReader
from controller.runtime.requests import Request
from controller.station.conflicts import conflicts
from controller.station.model import Station
from controller.station.names import listed
from controller.station.on_sight import why_not_on_sight

Job = Generator[Bit | None, None, Answer]
"""It yields the request bit for the next scan, if any, and is resumed when that scan has run."""

_IN_HAND = (life_cycles.SETTING, life_cycles.SET)
_DROPPED = (life_cycles.STOPPED, life_cycles.CANCELLED, life_cycles.TIMING)


class Desk:
    def __init__(
        self,
        station: Station,
        logic: Interlocking,
        reasons: Reasons,
        reader: StateReader,
        standing: StandingOrders,
        chains: Chains,
        advice: Advice,
    ) -> None:
        self._station, self._logic, self._reasons = station, logic, reasons
        self._reader, self._standing, self._chains = reader, standing, chains
        self._advice, self._conflicts = advice, conflicts(station)
        self._verdict = cache(lambda ask: verdict_on(ask, station, logic.program))

    def job(self, request: Request) -> Job:
        match [request.verb, *request.words]:
            case ["set", name]:
                return self._set(name)
            case ["set", start, end]:
                return self._set_chain(start, end)
            case ["call-on", name]:
                return self._call_on(name)
            case ["auto"]:
                routes = self._station.routes
                return self._resume([n for n in routes if self._station.is_automatic(routes[n])])
            case ["cancel", name]:
                return self._cancel(name)
            case ["release", name]:
                return self._release(name)
            case ["queue", name]:
                return self._queue(name)
            case ["auto", name, *off]:
                return self._auto(name, not off)
            case ["move", device, position]:
                return self._move(device, position)
            case ["block" | "unblock" as verb, name, *kinds]:
                return self._block(verb == "block", name, kinds)
            case ["clear", *sections]:
                return self._clear(sections)
            case ["stop"]:
                return self._stop()
        raise ValueError(f"the desk cannot work {request}")

    def _ask(self, ask: Bit) -> Generator[Bit, None, bool]:
        """Asks the logic, and returns whether it accepted."""
        verdict = self._verdict(ask)
        noted = {bit: self._holds(expr) for bit, expr in verdict.noted.items()}
        yield ask
        return evaluate(verdict.accepted, lambda b: noted[b] if b in noted else self._logic[b])

    def _because(self, accepted: bool, text: str, reason: str, more: str = "") -> Answer:
        text = f"{text}{reason}{more}{self._advice.on(reason)}"
        return Answer(accepted, text, rule=rule_of(reason))

    def _holds(self, expr: Expr) -> bool:
        return evaluate(expr, self._logic.__getitem__)

    def _set(self, name: str) -> Job:
        # The reason is read after the scan. If it has gone by then, it is worth asking again.
        while True:
            if self._is_in_hand(name):
                return Answer(True, f"{name} is already {self._reader.route_state(name)}")
            if (yield from self._ask(bits.ask_set(name))):
                self._standing.was_set(name)
                return Answer(True, f"{name} accepted")
            if reason := self._refusal(name):
                refusal = self._because(False, f"{name} refused: ", reason, self._hint(name))
                route, signals = self._station.routes[name], self._station.plan.signals
                is_shunt = any(signals[each].shunt for each in route.signals[:1])
                return (self._wait_for_standstill("set", name) if is_shunt else None) or refusal

    def _call_on(self, name: str) -> Job:
        route, ask = self._station.routes[name], bits.ask_call_on(name)
        if not route.can_be_called_on:
            return Answer(
                False, f"call-on {name} refused: {why_not_on_sight(self._station, route)}", rule=14
            )
        while True:
            if self._holds(self._verdict(ask).already):
                return Answer(True, f"{name} is already {self._reader.route_state(name)}")
            if self._holds(self._verdict(ask).futile):
                text = f"call-on {name} refused: it still holds its locks"
                return Answer(False, text + self._advice.on_route(name), rule=1)
            self._standing.was_set(name)
            if (yield from self._ask(ask)):
                return Answer(True, f"call-on {name} accepted")
            if reason := self._refusal(name):
                refusal = self._because(False, f"call-on {name} refused: ", reason)
                return self._wait_for_standstill("call-on", name) or refusal

    def _wait_for_standstill(self, verb: str, name: str) -> Answer | None:
        """If nothing else is against a move on sight, that is only a matter of time."""
        still = bits.all_still(name)
        if not self._station.routes[name].can_be_called_on or self._reader.move_states(name):
            return None
        reasons = self._reasons.against(bits.accepted(name))
        if not reasons or not set(reasons) <= set(self._reasons.against(still)):
            return None
        self._standing.wait_for(Request(verb, (name,)), [still])
        return self._because(True, f"{name} queued: ", reasons[0])

    def _hint(self, name: str) -> str:
        first = self._station.routes[name].journey[:1]
        tails = (bits.under_tail(move.steps[0].section) for move in first if move.under_tail)
        overhangs = any(self._logic[bit] for bit in tails)
        call_on = bits.as_typed(bits.ask_call_on(name))
        return f"; if that is its own train, type {call_on}" if overhangs else ""

    def _is_in_hand(self, name: str) -> bool:
        return self._holds(self._verdict(bits.ask_set(name)).already)

    def _refusal(self, name: str) -> str | None:
        states = self._reader.move_states(name)
        if states and all(state in _IN_HAND for state in states.values()):
            return None if self._is_in_hand(name) else "a part of it is not set; cancel it first"
        judgements = [bits.set_again(*key) for key, s in states.items() if s not in _IN_HAND]
        for judgement in judgements if states else [bits.accepted(name)]:
            if not self._reasons.allows(judgement):
                return next(iter(self._reasons.against(judgement)), "it cannot be set now")
        return None

    def _set_chain(self, start: str, end: str) -> Job:
        title = f"{start} to {end}"
        # With no free way, the refusal says what blocks the best one.
        chain = itinerary(self._station, start, end, lambda name: not self._obstacle(name, end))
        chain = chain or itinerary(self._station, start, end)
        if not chain:
            return Answer(False, f"{title} refused: no routes lead from {start} to {end}")
        if len(chain) == 1:
            return (yield from self._set(chain[0]))
        for one, other in combinations(chain, 2):
            if other in self._conflicts[one]:
                return Answer(
                    False, f"{title} refused: {one} and {other} cannot be set together", rule=1
                )
        for name in chain:
            if reason := self._obstacle(name, end):
                return self._because(False, f"{title} refused: for {name}, ", reason)

        # The field can change from one scan to the next, so the check above is no promise.
        wanted = [name for name in reversed(chain) if not self._is_in_hand(name)]
        self._chains.begin(wanted, [name for name in chain if name not in wanted])
        for name in wanted:
            answer = yield from self._set(name)
            if not answer.accepted:
                self._chains.end()
                return Answer(False, f"{title} refused: {answer.text}", rule=answer.rule)
        if not self._chains.end():
            text = f"{title} refused: a condition was lost while it was being set; try again"
            return Answer(False, text, rule=4)
        return Answer(True, f"{title} accepted: {', '.join(chain)}")

    def _obstacle(self, name: str, end: str) -> str | None:
        """A shunt route may end among vehicles, but no train gets past them."""
        route = self._station.routes[name]
        onto_vehicles = route.can_be_called_on and self._logic[bits.on_sight(name)]
        if onto_vehicles and route.journey[-1].exit != end:
            return Reason(f"section {route.journey[-1].steps[-1].section} may be occupied", 14)
        return self._refusal(name)

    def _cancel(self, name: str) -> Job:
        was_standing = self._standing.forget(name)
        if (yield from self._ask(bits.ask_cancel(name))):
            moves = self._reader.move_states(name)
            judgements = (bits.route(*key, life_cycles.CANCELLED) for key in moves)
            inside = [reason for each in judgements for reason in self._reasons.against(each)]
            stays = f", but it stays locked while {inside[0]}" if inside else ""
            if self._station.is_automatic(self._station.routes[name]):
                auto = bits.as_typed(bits.ask_auto(name))
                stays += f"; it will not set itself until you type {auto}"
            stays += self._advice.on_route(name) if inside else ""
            return Answer(True, f"{name} cancelled{stays}", rule=7 if inside else None)
        if was_standing:
            return Answer(True, f"{name} will not be set again")
        reason = {
            "free": "it is not set",
            "held": Reason("it is locked from before the restart; only release frees it", 9),
            "releasing": Reason("it is being released", 8),
            "arrived": Reason("its overlap is held until the train has had time to stop", 8),
        }.get(
            self._reader.route_state(name),
            Reason("a train has entered it; the train or release frees it", 7),
        )
        return self._because(False, f"cancel {name} refused: ", reason, self._advice.on_route(name))

    def _release(self, name: str) -> Job:
        if self._holds(self._verdict(bits.ask_release(name)).futile):
            return Answer(False, f"release {name} refused: it holds nothing")
        self._standing.forget(name)
        if not (yield from self._ask(bits.ask_release(name))):
            text = f"release {name} refused: a train has just entered it"
            return Answer(False, text + self._advice.on_route(name), rule=8)
        if not self._reader.move_states(name):
            return Answer(True, f"{name} released")
        seconds = self._station.timers.release
        return Answer(True, f"{name} will be released {seconds:g} s after its signal has closed")

    def _queue(self, name: str) -> Job:
        # A route that has dropped already is to be set again; one that drops later is not (rule 4).
        states = self._reader.move_states(name).items()
        dropped = [bits.set_again(*key) for key, state in states if state in _DROPPED]
        # A blip just beyond the signal looks like a train, until the section reads clear again.
        entered = (bits.set_again(*key) for key, state in states if state == life_cycles.ENTERED)
        dropped += filter(self._reasons.allows, entered)
        judgements = [*dropped, bits.accepted(name)]
        if any(map(self._reasons.allows, judgements)):
            answer = yield from self._set(name)
            if answer.accepted:
                return answer
        self._standing.queue(name, dropped)
        against = self._reasons.against(judgements[0])
        if not against:
            return Answer(True, f"{name} queued")
        return self._because(True, f"{name} queued: ", against[0])

    def _auto(self, name: str, on: bool) -> Job:
        if self._station.is_automatic(self._station.routes[name]):
            return (yield from self._resume([name]) if on else self._cancel(name))
        if not on:
            if not self._standing.forget(name):
                return Answer(False, f"auto {name} off refused: it does not set itself")
            return Answer(True, f"{name} will not set itself again")
        if not self._station.routes[name].signals:
            return Answer(False, f"auto {name} refused: it opens no signal")
        self._standing.automatic.add(name)
        if self._reader.route_state(name) not in ("setting", "set"):
            yield from self._queue(name)
        return Answer(True, f"{name} will set itself again after each train")

    def _resume(self, routes: list[str]) -> Job:
        if not routes:
            return Answer(False, "auto refused: there is no automatic signal; name a route")
        yield from map(bits.ask_auto, routes)
        return Answer(True, f"{listed(routes)} will be set automatically")

    def _move(self, name: str, position: str) -> Job:
        title, accepted = self._station.plan.devices[name].title, bits.move_accepted(name, position)
        while True:
            if (yield from self._ask(bits.ask_move(name, position))):
                return Answer(True, f"{title} to {position} accepted")
            if not self._reasons.allows(accepted):
                reason = next(iter(self._reasons.against(accepted)), "it cannot move now")
                return self._because(False, f"{title} to {position} refused: ", reason)

    def _block(self, block: bool, name: str, kinds: list[str]) -> Job:
        if not block:
            kinds = [kind for kind in kinds if self._logic[bits.blocked(kind, name)]]
            if not kinds:
                return Answer(True, f"{name} was not blocked")
        for kind in kinds:
            yield (bits.ask_block if block else bits.ask_unblock)(kind, name)
        what = " and ".join(f"{kind} {name}" for kind in kinds)
        return Answer(True, f"{what} {'blocked' if block else 'unblocked'}")

    def _clear(self, sections: list[str]) -> Job:
        # One may be remembered for the sake of its neighbour, so the order must not matter.
        left, before = list(dict.fromkeys(sections)), None
        while left and left != before:
            before = list(left)
            for name in before:
                if (yield from self._ask(bits.ask_clear(name))):
                    left.remove(name)
        done = f"{listed(name for name in sections if name not in left)} cleared"
        if not left:
            return Answer(True, done)
        reason = next(iter(self._reasons.against(bits.clear_accepted(left[0]))), "try again")
        others = f"; {done}" if len(left) < len(set(sections)) else ""
        return self._because(False, f"clear {left[0]} refused: ", reason, others)

    def _stop(self) -> Job:
        self._standing.forget_all()
        yield bits.ASK_STOP
        automatic = any(signal.automatic for signal in self._station.plan.signals.values())
        again = "; type auto to let the automatic ones work again" if automatic else ""
        return Answer(True, f"all signals are ordered to stop{again}")
