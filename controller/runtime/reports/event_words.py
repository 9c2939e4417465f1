"""Tells what the logic did in a scan, as events and alarms in the railway's words."""

from collections.abc import Callable, Container, Mapping

from controller.logic import bits, life_cycles
from controller.logic.moves import LAYING, machine_keys
from controller.logic.supervision import alarms_of
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from controller.program.reasons import Reasons
from controller.runtime.reports.event_log import EventLog
from controller.runtime.reports.links import Links
from controller.station.model import Station

Changes = Mapping[Bit, bool]
_ORDER = {"route": 1, "motor": 2, "aspect": 2, "hand_end": 2}


def _type(request: Bit) -> str:
    return f"type {bits.as_typed(request)}"


class EventWords:
    def __init__(
        self, station: Station, logic: Interlocking, reasons: Reasons, log: EventLog, links: Links
    ) -> None:
        self._station, self._logic, self._reasons, self._log = station, logic, reasons, log
        self._links = links
        self._unseen_signals: dict[str, float] = {}
        """Those whose alarm waits for their I/O module, each with the time at which it is due."""
        self._unseen_points: dict[str, str] = {}
        """Those that cannot be read over a lost link, each with where it lay."""
        self.stopped_because: dict[tuple[str, ...], str] = {}
        """For each move that is stopped, what it lost. The cause may have gone since."""
        self.by_hand: list[str] = []
        """The points that may leave their position unasked."""
        self.unheard: Container[str | None] = ()
        """The block ends whose neighbour is silent. Each has its own alarm."""
        self._occupied: set[str] = set()
        self._ever_proved: set[str] = set()
        self._on_rise: dict[str, Callable[[Bit, Changes], None]] = {
            "route": self._route,
            "aspect": self._aspect,
            "hand_end": self._hand_signal,
            "went_back": self._went_back,
            "closing_timer": self._not_closing,
            "closed": self._closed,
            "motor": self._motor,
            "point": self._point,
            "proved": self._proved,
            "occupied": self._section,
            "clear": self._section,
            "waited": self._waited,
        }
        both_ways = {
            "remembered": self._memory,
            "road_lights": self._road_lights,
            "vanished": self._supervised,
            "passed_at_stop": self._supervised,
        }
        self._on_rise |= both_ways
        self._on_fall = {"proved": self._proof_lost, **both_ways}

    def tell(self, changes: Changes) -> None:
        if self._logic[bits.RESTART]:
            kept = (bit for bit in alarms_of(self._logic.program) if self._logic[bit])
            changes = {**dict.fromkeys(kept, True), **changes}
        told = [
            (bit, teller)
            for bit, value in changes.items()
            if (teller := (self._on_rise if value else self._on_fall).get(bit.kind))
        ]
        # Causes before effects, and in the same order in every run.
        told.sort(key=lambda each: (_ORDER.get(each[0].kind, 0), each[0]))
        for bit, teller in told:
            teller(bit, changes)

    def follow_up(self) -> None:
        """A lost link is one alarm. What it hides gets its own, if it is wrong when seen again."""
        for name, position in list(self._unseen_points.items()):
            if not self._is_unseen(name):
                del self._unseen_points[name]
                if not self._logic[bits.proved(name, position)]:
                    self._proof_lost(bits.proved(name, position), {})
        for name, due in list(self._unseen_signals.items()):
            if not self._logic[bits.closing_timer(name)]:
                del self._unseen_signals[name]
            elif self._is_unseen(name):
                self._unseen_signals[name] = self._log.now + self._station.timers.throw
            elif self._log.now >= due:
                del self._unseen_signals[name]
                at_rest = self._station.plan.signals[name].aspects[0]
                text = f"signal {name} is not proved at {at_rest}"
                self._log.alarm("signal", name, f"{text}; routes near it wait until it closes")

    def _is_unseen(self, name: str) -> bool:
        """It cannot be read or reached, and an I/O module that is lost or starting explains it."""
        read, reached = bits.contacts_read(name), bits.reachable(name)
        if device := self._station.plan.devices.get(name):
            in_touch = self._logic[read if device.proved else reached]
        else:
            in_touch = self._logic[read] and self._logic[reached]
        return not in_touch and (self._links.any_lost or self._links.starting)

    def _route(self, bit: Bit, changes: Changes) -> None:
        name, number, state = bit.of
        before = next(
            s for s in life_cycles.ROUTE.states if changes.get(bits.route(name, number, s)) is False
        )
        if number == LAYING:
            self._laying(name, before, state, changes)
            return
        move = self._station.routes[name].moves[int(number) - 1]
        several = len(machine_keys(self._station.routes[name])) > 1
        title = f"{name} (from {move.signal or move.start.element})" if several else name
        release, timers = _type(bits.ask_release(name)), self._station.timers
        text = {
            life_cycles.SET: move.signal and f"{title} set",
            life_cycles.TIMING: f"{title} is approach locked {self._how_long(name, number)}",
            life_cycles.ENTERED: f"a train has entered {title}",
            life_cycles.ARRIVED: move.overlap
            and f"the train has finished {title}; its overlap is held until it must have stopped",
            life_cycles.HELD: (
                f"{title} is still locked from before the restart, until it is released; "
                f"when no train is moving on it, {release}"
            ),
            life_cycles.RELEASING: (
                f"{title} is being released, which takes {timers.release:g} s once its signal "
                "is closed"
            ),
            life_cycles.FREE: f"{title} free",
        }.get(state)
        asked = self._logic[bits.ask_cancel(name)]
        if (
            state in (life_cycles.STOPPED, life_cycles.CANCELLED)
            and not asked
            and before != life_cycles.STOPPED
        ):
            lost = self._overdue(name, changes) + self._reasons.against(
                bits.route(name, number, before)
            )
            if lost:
                lost[:0] = (f"I/O module {device} was lost" for device in self._links.just_lost)
                text = f"{title} {'stopped' if before == life_cycles.SET else 'failed'}: {lost[0]}"
                self.stopped_because[name, number] = lost[0]
                meant = self._logic[bits.ASK_STOP] or not self._logic[bits.RUNNING]
                # An automatic signal that will recover by itself is nothing to call anyone for.
                off = bits.auto_off(name)
                meant = meant or (off in self._logic and not self._logic[off])
                if not (meant or self._links.just_lost or move.exit in self.unheard):
                    text += f"; when that is put right, {_type(bits.ask_set(name))}"
                    self._log.alarm("route", name, text, lasting=False)
                    return
        if state == life_cycles.ENTERED and before == life_cycles.RELEASING:
            text = f"{text}, so its release is abandoned; if it stops there, {release} again"
            self._log.alarm("route", name, text, lasting=False)
        elif isinstance(text, str):
            self._log.note("route", name, text)

    def _how_long(self, *key: str) -> str:
        timers, hidden = self._station.timers, bits.may_be_in(*key)
        if hidden not in self._logic or not self._logic[hidden]:
            return f"for {timers.release:g} s"
        if timers.gap is None:
            until = "until it is released, as a train may be on its undetected track"
            return f"{until}; look, and then {_type(bits.ask_release(key[0]))}"
        return f"for {timers.release + timers.gap:g} s"

    def _laying(self, name: str, before: str, state: str, changes: Changes) -> None:
        if state == life_cycles.SET:
            self._log.note("route", name, f"{name} set")
        elif state == life_cycles.SETTING and not self._logic[bits.ask_set(name)]:
            self._log.note("route", name, f"the commutator returns to {name}")
        elif state == life_cycles.FREE and before == life_cycles.SETTING:
            lost = self._overdue(name, changes) + self._reasons.against(bits.way_fit(name, LAYING))
            lost += self._reasons.against(bits.layable(name))
            if lost:
                self._log.note("route", name, f"{name} failed: {lost[0]}")

    def _overdue(self, route: str, changes: Changes) -> list[str]:
        """A point forgets its failure in the scan in which its route gives up."""
        return [
            f"{self._title(device)} did not reach {position} in time"
            for device, position in self._station.routes[route].positions.items()
            if changes.get(bits.point(device, life_cycles.FAILED)) is False
        ]

    def _aspect(self, bit: Bit, changes: Changes) -> None:
        if not self._logic[bits.RESTART]:
            self._log.note("signal", bit.of[0], "signal {} goes to {}".format(*bit.of))

    def _hand_signal(self, bit: Bit, changes: Changes) -> None:
        track, side = bit.of
        way = "" if self._logic[bits.hand_signal(track)] else f", but only by its end {side}"
        self._log.note("signal", track, f"hand signal: the train on {track} may leave{way}")

    def _memory(self, bit: Bit, changes: Changes) -> None:
        (name,) = bit.of
        now = "may hold a train" if changes[bit] else "is taken to be empty"
        self._log.note("section", name, f"section {name} {now}")

    def _went_back(self, bit: Bit, changes: Changes) -> None:
        if not self._station.is_automatic(self._station.routes[bit.of[0]]):
            self._log.note("route", bit.of[0], f"the train has gone back out of {bit.of[0]}")

    def _road_lights(self, bit: Bit, changes: Changes) -> None:
        (name,) = bit.of
        self._log.note(
            "point", name, f"the road lights of {name} go {'on' if changes[bit] else 'out'}"
        )

    def _supervised(self, bit: Bit, changes: Changes) -> None:
        (name,) = bit.of
        if changes[bit]:
            vanished = bit.kind == "vanished"
            then = ", which counts as occupied until this is acknowledged" * vanished
            ack = _type(bits.ask_ack_one("section" if vanished else "signal", name))
            then += f"; look, and then {ack}"
            self._log.alarm(bit.kind, name, bits.meaning(bit) + then)
        else:
            self._log.all_well(bit.kind, name, f"the alarm of {name} is over")

    def _not_closing(self, bit: Bit, changes: Changes) -> None:
        (name,) = bit.of
        # Its time to close counts only from when its device could hear the order.
        self._unseen_signals[name] = self._links.answered_at + self._station.timers.throw
        if self._is_unseen(name) and self._logic[bits.unclosed(name)]:
            self._log.note("notice", name, f"signal {name} is out of reach, and may still be open")

    def _closed(self, bit: Bit, changes: Changes) -> None:
        self._log.all_well("signal", bit.of[0], f"signal {bit.of[0]} is proved closed again")

    def _motor(self, bit: Bit, changes: Changes) -> None:
        name, position = bit.of
        self._log.note("point", name, f"{self._title(name)} is moving to {position}")

    def _point(self, bit: Bit, changes: Changes) -> None:
        name, state = bit.of
        if state == life_cycles.FAILED:
            positions = self._station.plan.devices[name].positions
            sent = next(p for p in positions if self._logic[bits.sent(name, p)])
            text = f"{self._title(name)} did not reach {sent} in {self._station.timers.throw:g} s"
            lies = any(self._logic[bits.proved(name, p)] for p in positions)
            self._log.alarm("point", name, text + self._retry(name, sent), lasting=not lies)
        elif (
            state == life_cycles.STILL
            and changes.get(bits.point(name, life_cycles.MOVING)) is False
        ):
            for reason in self._reasons.against(bits.may_move(name))[:1]:
                text = f"the throw of {self._title(name)} was cut short: {reason}"
                if self._links.just_lost:
                    self._log.note("point", name, text)
                else:
                    text += "; it is not trusted until a route or a move has thrown it again"
                    self._log.alarm("point", name, text, lasting=False)

    def _proved(self, bit: Bit, changes: Changes) -> None:
        name, position = bit.of
        how = "proved" if self._station.plan.devices[name].proved else "assumed (no contacts)"
        text = f"{self._title(name)} is {how} {position}"
        # The first reading of every point at start-up is no news.
        if name in self._ever_proved or self._logic[bits.sent(name, position)]:
            self._log.note("point", name, text)
        self._ever_proved.add(name)
        self._log.all_well("point", name, f"{self._title(name)} is no longer at fault")

    def _proof_lost(self, bit: Bit, changes: Changes) -> None:
        name, position = bit.of
        if name in self.by_hand:
            self._log.note("point", name, f"{self._title(name)} is no longer proved {position}")
            return
        positions = self._station.plan.devices[name].positions
        # A point that has been sent away is expected to leave, even if its throw was called off.
        sent_away = any(self._logic[bits.sent(name, p)] for p in positions if p != position)
        if sent_away or self._logic[bits.point(name, life_cycles.MOVING)]:
            return
        if self._is_unseen(name):
            if self._station.plan.devices[name].proved:
                self._unseen_points[name] = position
            self._log.note("point", name, f"{self._title(name)} is out of reach, and not proved")
        else:
            elsewhere = any(self._logic[bits.proved(name, p)] for p in positions)
            text = f"{self._title(name)} is no longer proved {position}"
            text += "" if elsewhere else self._retry(name, position)
            self._log.alarm("point", name, text, lasting=not elsewhere)

    def _section(self, bit: Bit, changes: Changes) -> None:
        (name,) = bit.of
        if (bit.kind == "occupied") != (name in self._occupied):
            self._occupied ^= {name}
            self._log.note("section", name, f"section {name} is {bit.kind}")

    def _waited(self, bit: Bit, changes: Changes) -> None:
        if not self._logic[bits.TRUSTED]:
            self._log.note("notice", "", "the wait at start-up is over")

    def _retry(self, device: str, position: str) -> str:
        return f"; look at it, and to throw it again, {_type(bits.ask_move(device, position))}"

    def _title(self, device: str) -> str:
        return self._station.plan.devices[device].title
