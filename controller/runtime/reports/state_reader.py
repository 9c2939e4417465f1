"""Reads the state of the station out of the logic's bits."""

from collections.abc import Mapping
from typing import Literal

from controller.logic import bits, life_cycles
from controller.logic.moves import LAYING, machine_keys
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from controller.program.reasons import Reason, Reasons, rule_of
from controller.runtime.reports.state import (
    DeviceView,
    RouteState,
    RouteView,
    SectionView,
    SignalView,
)
from controller.station.model import Station
from controller.station.plan import CALL_ON

# A group of several moves shows the first of these that any move is in.
_SHOWN: Mapping[str, RouteState] = {
    life_cycles.HELD: "held",
    life_cycles.RELEASING: "releasing",
    life_cycles.STOPPED: "stopped",
    life_cycles.CANCELLED: "cancelled",
    life_cycles.TIMING: "cancelled",
    life_cycles.SETTING: "setting",
    life_cycles.ENTERED: "entered",
    life_cycles.ARRIVED: "arrived",
    life_cycles.SET: "set",
    life_cycles.FREE: "free",
}


class StateReader:
    def __init__(self, station: Station, logic: Interlocking, reasons: Reasons) -> None:
        self._station, self._logic, self._reasons = station, logic, reasons
        self._train_seen: set[str] = set()
        """The sections that have read occupied since they were last unreadable."""
        lamps = ("hand_signal", "hand_end")
        self._hand_signals = [bit for bit in logic.program.outputs if bit.kind in lamps]
        self._state_bits = {
            name: {
                key: [(bits.route(*key, state), state) for state in life_cycles.ROUTE.states]
                for key in machine_keys(route)
            }
            for name, route in station.routes.items()
        }

    def note(self, changes: Mapping[Bit, bool]) -> None:
        for bit, value in changes.items():
            if bit.kind == "occupied" and value:
                self._train_seen.add(bit.of[0])
            elif bit.kind in ("occupied", "empty") and not self._logic[bits.track_read(*bit.of)]:
                self._train_seen.discard(bit.of[0])

    def states(self, route: str) -> dict[tuple[str, str], str]:
        """The state of each of its machines."""
        return {
            key: next(state for bit, state in states if self._logic[bit])
            for key, states in self._state_bits[route].items()
        }

    def move_states(self, route: str) -> dict[tuple[str, str], str]:
        """The same, for the moves that hold something."""
        states = self.states(route).items()
        return {
            key: state for key, state in states if key[1] != LAYING and state != life_cycles.FREE
        }

    def route_state(self, route: str) -> RouteState:
        states = self.states(route).values()
        return next(shown for state, shown in _SHOWN.items() if state in states)

    def route(self, name: str, now: int, queued: bool, automatic: bool) -> RouteView:
        state = self.route_state(name)
        moves = self.move_states(name) if state != "free" else {}
        left = (self._logic.remaining(timer, now) for key in moves for timer in self._timers(key))
        countdown = max((ms / 1000 for ms in left if ms is not None), default=None)
        if (off := bits.auto_off(name)) in self._logic:
            automatic = not self._logic[off]
        on_sight = bool(moves) and self._is(bits.on_sight(name))
        return RouteView(state, bool(moves), countdown, queued, automatic, on_sight)

    def signal(self, name: str) -> SignalView:
        logic, aspects = self._logic, self._station.plan.signals[name].all_aspects
        made = [aspect for aspect in aspects if logic[bits.contact(name, aspect)]]
        made = [CALL_ON] if made == [aspects[0], CALL_ON] else made
        return SignalView(
            aspect=next((a for a in aspects if logic[bits.aspect(name, a)]), aspects[0]),
            detected=made[0] if len(made) == 1 and logic[bits.contacts_read(name)] else None,
            closed=logic[bits.closed(name)],
            blocked=self._is(bits.blocked("signal", name)),
        )

    def device(self, name: str) -> DeviceView:
        logic, device = self._logic, self._station.plan.devices[name]
        owners = (self._reasons.owners(bits.device_locked(name, p)) for p in device.positions)
        return DeviceView(
            detected=next((p for p in device.positions if logic[bits.proved(name, p)]), None),
            commanded=next((p for p in device.positions if logic[bits.sent(name, p)]), None),
            moving=logic[bits.point(name, life_cycles.MOVING)],
            assumed=not device.proved,
            locked_by=tuple(route for routes in owners for route in routes),
            blocked=logic[bits.blocked("point", name)],
            road_lights=logic[bits.road_lights(name)] if device.is_level_crossing else None,
        )

    def section(self, name: str) -> SectionView:
        state: Literal["clear", "occupied", "unknown", "undetected"] = "undetected"
        if self._station.plan.sections[name]:
            # While its clear time runs, it is still whatever it was before.
            seen = name in self._train_seen or self._is(bits.vanished(name))
            state = "occupied" if seen else "unknown"
            state = "clear" if self._logic[bits.clear(name)] else state
        return SectionView(
            state,
            locked_by=self._reasons.owners(bits.section_locked(name)),
            overlap_of=self._reasons.owners(bits.overlap_locked(name)),
            blocked=self._logic[bits.blocked("section", name)],
            remembered=self._is(bits.remembered(name)),
        )

    def hand_signals(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The tracks, and the ends of tracks."""
        lit = [bit.of for bit in self._hand_signals if self._logic[bit]]
        return tuple(of[0] for of in lit if not of[1:]), tuple(".".join(of) for of in lit if of[1:])

    def waiting(self, now: int) -> tuple[str | None, float | None]:
        """Why nothing may be set after start-up, and for how many seconds more."""
        if self._logic[bits.WAITED]:
            return None, None
        why = "there is no record of earlier locks, so a train may still be running on one"
        left = self._logic.remaining(bits.startup_timer, now)
        if left is not None:
            return why, left / 1000
        signals = self._station.plan.main_signals
        unclosed = next((s for s in signals if not self._logic[bits.closed(s)]), None)
        until = f"; the wait begins once signal {unclosed} is proved closed" if unclosed else ""
        return why + until, None

    def why(self, signal: str, stopped_because: Mapping[tuple[str, ...], str]) -> list[str]:
        """All that holds a signal at stop. Nothing, if it is open."""
        main = self._station.plan.signals[signal].distant_for
        if self._logic[bits.open_(signal)]:
            return []
        if main:
            return [f"signal {main}, which it announces, is not seen open"]
        routes = [r for r in self._station.routes.values() if signal in r.signals]
        for route in routes:
            if self._is(bits.auto_off(route.name)):
                auto = bits.as_typed(bits.ask_auto(route.name))
                return [f"it has been put to stop; type {auto} to let it work again"]
            if route.name in self._reasons.owners(bits.signal_taken(signal)):
                key = (route.name, str(route.signals.index(signal) + 1))
                return self._why_not_open(key, stopped_because.get(key, "a condition was lost"))
        reasons = ["no route is set from it" if routes else "no route starts from it"]
        for route in routes:
            against = self._reasons.against(bits.accepted(route.name))
            if self._station.is_automatic(route) and not against:
                return ["it opens by itself when a train is coming towards it"]
            reasons += [Reason(f"{route.name} cannot be set: {r}", rule_of(r)) for r in against[:1]]
        return reasons

    def _why_not_open(self, key: tuple[str, str], lost: str) -> list[str]:
        name, state = key[0], self.states(key[0])[key]
        lacking = self._reasons.against(bits.route(*key, life_cycles.SET))
        if state == life_cycles.SETTING:
            awaited = self._reasons.against(bits.may_open(*key))
            return [f"{name} is still being set", *dict.fromkeys((*awaited, *lacking))]
        if state == life_cycles.STOPPED:
            words = f"{name} was stopped ({lost}) and must be set again"
            return [Reason(f"{words}; type {bits.as_typed(bits.ask_set(name))}", 4), *lacking]
        release = bits.as_typed(bits.ask_release(name))
        words, rule = {
            life_cycles.CANCELLED: (f"{name} has been cancelled", 7),
            life_cycles.TIMING: (f"{name} has been cancelled, and is approach locked", 7),
            life_cycles.RELEASING: (f"{name} is being released", 8),
            life_cycles.HELD: (
                f"{name} is locked from before the restart, and must be released; type {release}",
                9,
            ),
        }.get(state, (f"a train has entered {name}", 8))
        return [Reason(words, rule)]

    def _timers(self, key: tuple[str, str]) -> list[Bit]:
        """Those that would free the move. A train on undetected track outlasts approach locking."""
        cancel = bits.hidden_timer if self._is(bits.may_be_in(*key)) else bits.approach_timer
        return [t(*key) for t in (cancel, bits.release_timer, bits.overlap_timer, bits.back_timer)]

    def _is(self, bit: Bit) -> bool:
        return bit in self._logic and self._logic[bit]
