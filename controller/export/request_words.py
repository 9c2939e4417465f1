"""The signaller's side of the program: numbered requests, their answers, alarms and states.

As at the controller's desk, nothing here is trusted with safety. It only asks; the logic decides.
"""

from collections.abc import Iterator

from controller.export.addresses import TABLE, Addresses
from controller.export.listing import Block, ExportError, Listing, comparison
from controller.export.statements import machines_of, title_of, variable_of
from controller.logic import bits, life_cycles
from controller.logic.moves import machine_keys
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.program.statements import Program
from controller.station.model import Route, Station

ACCEPTED, REFUSED, UNKNOWN = 1, 2, 3
_ASK_ACK = Bit("ask_ack")
_IS_NEW = Bit("request_is_new")
_MOST_REQUESTS = 0xFFFF

# OpenPLC reads holding register 1024 from the wrong table, so %MW0 is not used.
_WORDS = {
    "request": "write the number of a request here, and 0 once it is taken",
    "request_taken": "the request that has been answered, or 0 when ready for the next",
    "answer": f"{ACCEPTED} accepted, {REFUSED} refused, {UNKNOWN} no such request, 0 none",
    "waiting": "1 during the wait after start-up",
    "alarm": "the number of an alarm, or 0; it stays until ack",
}
_FIRST_STATE = 10


class RequestWords:
    def __init__(
        self, listing: Listing, terminals: Addresses, station: Station, program: Program
    ) -> None:
        self._listing, self._station, self._program = listing, station, program
        self._located = terminals.located
        self.words: list[tuple[str, ...]] = []
        """For the header, as are `requests` and `alarms`."""
        for number, (word, meaning) in enumerate(_WORDS.items(), 1):
            self._word(Bit(word), number, meaning)

        asks = dict.fromkeys([bits.ASK_STOP, _ASK_ACK, *program.requests])
        if len(asks) > _MOST_REQUESTS:
            cause = f"The station has {len(asks)} requests, and a word holds {_MOST_REQUESTS}"
            raise ExportError([(cause, "Divide it")])
        self._numbered = {ask: comparison(f"request_now = {n}") for n, ask in enumerate(asks, 1)}
        self.requests = [bits.as_typed(ask) for ask in asks]
        self._alarms = list(_alarms(station, terminals))
        self.alarms = [words for _, words in self._alarms]
        devices = station.plan.devices.values()
        self._rests = {device.name: device.rest for device in devices if device.rest}

    def write_requests(self) -> None:
        listing = self._listing
        listing.heading("Take at most one request")
        listing.say("The word is read once. A number counts in the scan in which it appears.")
        for name in ("request_seen", "request_now"):
            listing.declare(Bit(name), "UINT")
        listing.write("request_now := request;")
        listing.let(_IS_NEW, comparison("request_now <> request_seen"))
        listing.write("request_seen := request_now;")
        stale = any_of(no(_IS_NEW), bits.RESTART)
        listing.when(stale, "request_now := 0;", "one left from before a restart is refused")

        listing.say("How the routes stand before the request.")
        needless: dict[Bit, Expr] = {}
        for name, route in self._station.routes.items():
            keys = machine_keys(route)
            free = [listing.let(_was_free(key), _is(key, life_cycles.FREE)) for key in keys]
            needless[bits.ask_set(name)] = listing.let(
                Bit("was_set", (name,)), _in_hand(route, self._program)
            )
            needless[bits.ask_release(name)] = all_of(*free)

        listing.say("The requests, by number.")
        for ask, numbered in self._numbered.items():
            listing.let(ask, all_of(numbered, no(needless.get(ask, False))))
        if self._rests:
            self._ask_for_rests()

    def write_answers(self) -> None:
        listing = self._listing
        listing.heading("Answer the request")
        failures = (all_of(self._numbered[ask], no(good)) for ask, good in self._verdicts())
        refused = listing.let(Bit("request_refused"), any_of(bits.RESTART, *failures))
        listing.declare(Bit("answer_now"), "UINT")
        for condition, answer, words in (
            (True, ACCEPTED, "accepted"),
            (refused, REFUSED, "refused"),
            (comparison(f"request_seen > {len(self._numbered)}"), UNKNOWN, "no such request"),
            (comparison("request_seen = 0"), 0, "ready for the next"),
        ):
            listing.when(all_of(_IS_NEW, condition), f"answer_now := {answer};", words)
        listing.write("answer := answer_now;", "request_taken := request_seen;")
        self._note_rests()

    def write_indications(self) -> None:
        listing = self._listing
        listing.heading("Show the wait, the alarms and the states")
        listing.write("waiting := 1;")
        listing.when(bits.WAITED, "waiting := 0;", bits.meaning(bits.WAITED))
        listing.declare(Bit("alarm_now"), "UINT")
        listing.when(_ASK_ACK, "alarm_now := 0;", "a fault that lasts comes back at once")
        for number, (condition, words) in enumerate(self._alarms, 1):
            listing.when(condition, f"alarm_now := {number};", f"alarm {number}: {words}")
        listing.write("alarm := alarm_now;")
        for number, machine in enumerate(machines_of(self._program), _FIRST_STATE):
            if self._located and number >= TABLE:
                self.words.append(("", "", "there is no room for the other states"))
                break
            state = variable_of(machine)
            shown = Bit(f"state_{state.kind}", state.of)
            self._word(shown, number, title_of(machine))
            listing.write(f"{listing.name(shown)} := {listing.name(state)};")

    def _word(self, key: Bit, number: int, meaning: str) -> None:
        at = f"%MW{number}" if self._located else None
        block = Block.INPUT if key.kind == "request" else Block.OUTPUT
        self._listing.declare(key, "UINT", block, at)
        self.words.append((*([at] if at else []), self._listing.name(key), meaning))

    def _verdicts(self) -> Iterator[tuple[Bit, Expr]]:
        """When a request counts as accepted, as read after the scan. The others always do."""
        for name, route in self._station.routes.items():
            keys = machine_keys(route)
            moves = keys[: len(route.moves)]
            again = (bits.set_again(*key) for key in moves)
            already = any_of(
                Bit("was_set", (name,)), not route.signals and _in_hand(route, self._program)
            )
            yield bits.ask_set(name), any_of(already, bits.accepted(name), *again)
            ended = (life_cycles.CANCELLED, life_cycles.TIMING, life_cycles.FREE)
            cancelled = (all_of(no(_was_free(key)), _is(key, *ended)) for key in keys)
            yield bits.ask_cancel(name), any_of(*cancelled)
            freed = all_of(*(_is(key, life_cycles.FREE) for key in moves))
            released = any_of(freed, *(_is(key, life_cycles.RELEASING) for key in moves))
            yield bits.ask_release(name), all_of(bits.ask_release(name), released)
        for name, device in self._station.plan.devices.items():
            for position in device.positions:
                yield bits.ask_move(name, position), bits.move_accepted(name, position)
        for name, detected in self._station.plan.sections.items():
            if not detected:
                yield bits.ask_clear(name), bits.clear_accepted(name)

    def _ask_for_rests(self) -> None:
        listing = self._listing
        listing.say("A device is returned to rest in a scan that has no other request.")
        taken = listing.let(Bit("scan_taken"), any_of(*self._program.requests))
        for name, position in self._rests.items():
            due, ask = listing.declare(Bit("rest_wanted", (name,))), bits.ask_move(name, position)
            allowed = self._program.conditions[bits.move_accepted(name, position)]
            listing.let(ask, any_of(ask, all_of(due, no(taken), allowed)))
            listing.let(taken, any_of(taken, ask))
            listing.let(Bit("was_locked", (name,)), self._locked(name))

    def _note_rests(self) -> None:
        for name, position in self._rests.items():
            self._listing.say(f"{name} is to return to {position} once a route has let go of it")
            due, positions = Bit("rest_wanted", (name,)), self._station.plan.devices[name].positions
            freed = all_of(Bit("was_locked", (name,)), no(bits.ready(name, position)))
            moved = (bits.move_accepted(name, each) for each in positions)
            stays = all_of(due, no(bits.ASK_STOP))
            over = any_of(self._locked(name), *moved)
            self._listing.let(due, all_of(any_of(stays, freed), no(over)))

    def _locked(self, device: str) -> Expr:
        positions = self._station.plan.devices[device].positions
        return any_of(*(bits.device_locked(device, position) for position in positions))


def _alarms(station: Station, terminals: Addresses) -> Iterator[tuple[Expr, str]]:
    """Of several at once the last is shown, so causes come after their effects."""
    for name, device in station.plan.devices.items():
        yield bits.point(name, life_cycles.FAILED), f"{device.title} was not proved in time"
    for name in station.plan.signals:
        for timer in (bits.opening_timer(name), bits.closing_timer(name)):
            yield timer, bits.meaning(timer)
    for healthy, what in terminals.health.items():
        yield no(healthy), f"{what} is not healthy"


def _in_hand(route: Route, program: Program) -> Expr:
    moves = machine_keys(route)[: len(route.moves)]
    going = [_is(key, life_cycles.SETTING, life_cycles.SET) for key in moves]
    # A hand signal's move stays free if no train stands there.
    free = [bits.route(*key, life_cycles.FREE) for key in moves]
    unwanted = (all_of(bit, no(program.conditions[bit])) for bit in free)
    return all_of(any_of(*going), *map(any_of, going, unwanted))


def _is(key: tuple[str, str], *states: str) -> Expr:
    return any_of(*(bits.route(*key, state) for state in states))


def _was_free(key: tuple[str, str]) -> Bit:
    return Bit("was_free", key)
