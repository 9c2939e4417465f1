"""The signaller's side of the program: numbered requests, their answers, alarms and states.

As at the controller's desk, nothing here is trusted with safety. It only asks; the logic decides.
"""

from collections.abc import Container, Iterator, Mapping, Sequence

from controller.drives.bits import ALARM, pressed
from controller.export.addresses import TABLE, Addresses
from controller.export.listing import Block, ExportError, Listing, comparison
from controller.export.statements import (
    declare_bits,
    machines_of,
    title_of,
    variable_of,
    write_phases,
)
from controller.logic import bits, life_cycles
from controller.logic.supervision import alarms_of
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.program.statements import Program
from controller.runtime.desk.rests import build_rests
from controller.runtime.desk.verdicts import verdict_on
from controller.station.model import Station
from hal.channels import Channel

ACCEPTED, REFUSED, UNKNOWN = 1, 2, 3
_IS_NEW = Bit("request_is_new")
_MOST_REQUESTS = 0xFFFF
_NOT_OVERRULED = ("ask_stop", "ask_ack", "ask_cancel", "ask_clear")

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
        self,
        listing: Listing,
        terminals: Addresses,
        station: Station,
        program: Program,
        resets: Sequence[Bit],
        buttons: Mapping[Channel, Bit],
    ) -> None:
        """`resets` are the requests that the drives take, and `buttons` those that are wired."""
        self._listing, self._program, self._buttons = listing, program, buttons
        listing.declare(ALARM)
        self._located = terminals.located
        self.words: list[tuple[str, ...]] = []
        """For the header, as are `requests` and `alarms`."""
        for number, (word, meaning) in enumerate(_WORDS.items(), 1):
            self._word(Bit(word), number, meaning)

        asks = dict.fromkeys([bits.ASK_STOP, bits.ASK_ACK, *program.requests, *resets])
        if len(asks) > _MOST_REQUESTS:
            cause = f"The station has {len(asks)} requests, and a word holds {_MOST_REQUESTS}"
            raise ExportError([(cause, "Divide it")])
        self._numbered = {ask: comparison(f"request_now = {n}") for n, ask in enumerate(asks, 1)}
        self.requests = [bits.as_typed(ask) for ask in asks]
        self._watched = {
            n: d for n, d in station.plan.devices.items() if d.proved and n not in terminals.by_hand
        }
        self._alarms = list(_alarms(station, terminals, self._watched, alarms_of(program)))
        self.alarms = [words for _, words in self._alarms]
        self._verdicts = {ask: verdict_on(ask, station, program) for ask in asks}
        self._rests = build_rests(station.plan)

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
        self._take_buttons()

        listing.say("The requests, by number, each with what its verdict needs from before it.")
        for ask, verdict in self._verdicts.items():
            for bit, expr in verdict.noted.items():
                listing.let(bit, expr)
            needless = any_of(verdict.already, verdict.futile)
            listing.let(ask, all_of(self._numbered[ask], no(needless)))
            if verdict.already is not False:
                listing.let(_needless(ask), verdict.already)
        if self._rests.outputs:
            self._ask_for_rests()

    def write_answers(self) -> None:
        listing = self._listing
        listing.heading("Answer the request")
        failures = (
            all_of(numbered, no(self._good(ask))) for ask, numbered in self._numbered.items()
        )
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
        write_phases(listing, self._rests)

    def write_indications(self) -> None:
        listing = self._listing
        listing.heading("Show the wait, the alarms and the states")
        listing.write("waiting := 1;")
        listing.when(bits.WAITED, "waiting := 0;", bits.meaning(bits.WAITED))
        self._watch_contacts()
        listing.declare(Bit("alarm_now"), "UINT")
        listing.when(bits.ASK_ACK, "alarm_now := 0;", "a fault that lasts comes back at once")
        for number, (condition, words) in enumerate(self._alarms, 1):
            listing.when(condition, f"alarm_now := {number};", f"alarm {number}: {words}")
        listing.write("alarm := alarm_now;")
        listing.let(ALARM, comparison("alarm_now <> 0"))
        for number, machine in enumerate(machines_of(self._program), _FIRST_STATE):
            if self._located and number >= TABLE:
                self.words.append(("", "", "there is no room for the other states"))
                break
            state = variable_of(machine)
            shown = Bit(f"state_{state.kind}", state.of)
            self._word(shown, number, title_of(machine))
            listing.write(f"{listing.name(shown)} := {listing.name(state)};")

    def _take_buttons(self) -> None:
        """A press waits for a scan that has no other request. As in the controller, a stop goes
        first, and no route that was asked for before it is set after it."""
        listing, numbers = self._listing, {ask: n for n, ask in enumerate(self._numbered, 1)}
        for button, ask in sorted(self._buttons.items(), key=lambda each: numbers[each[1]]):
            listing.say(f"button {button}")
            waits, has_turn = (
                listing.declare(Bit("press_waits", button)),
                Bit("press_taken", button),
            )
            overruled = ask.kind not in _NOT_OVERRULED and self._numbered[bits.ASK_STOP]
            listing.let(waits, all_of(any_of(waits, pressed(*button)), no(overruled)))
            listing.let(has_turn, all_of(waits, comparison("request_now = 0")))
            listing.when(has_turn, f"request_now := {numbers[ask]};", f"press of {button}")
            listing.let(waits, all_of(waits, no(has_turn)))

    def _watch_contacts(self) -> None:
        """As in the controller, a point that has been sent away is expected to leave."""
        for name, device in self._watched.items():
            self._listing.say(f"{device.title} has lost its proof unasked, and has none yet")
            proofs = {position: bits.proved(name, position) for position in device.positions}
            was = {p: self._listing.declare(Bit("was_proved", (name, p))) for p in proofs}
            gone = (
                all_of(was[p], no(proof), none_of(*(bits.sent(name, o) for o in proofs if o != p)))
                for p, proof in proofs.items()
            )
            goes = all_of(no(bits.point(name, life_cycles.MOVING)), any_of(*gone))
            lost = self._listing.declare(_proof_lost(name))
            self._listing.let(lost, any_of(goes, all_of(lost, none_of(*proofs.values()))))
            for position, proof in proofs.items():
                self._listing.let(was[position], proof)

    def _word(self, key: Bit, number: int, meaning: str) -> None:
        at = f"%MW{number}" if self._located else None
        block = Block.INPUT if key.kind == "request" else Block.OUTPUT
        self._listing.declare(key, "UINT", block, at)
        self.words.append((*([at] if at else []), self._listing.name(key), meaning))

    def _good(self, ask: Bit) -> Expr:
        verdict = self._verdicts[ask]
        accepted = all_of(verdict.futile is False or ask, verdict.accepted)
        return any_of(verdict.already is not False and _needless(ask), verdict.already, accepted)

    def _ask_for_rests(self) -> None:
        listing = self._listing
        declare_bits(listing, self._rests)
        listing.say("A device is returned to rest in a scan that has no other request.")
        taken = listing.let(Bit("scan_taken"), any_of(*self._program.requests))
        for wanted in self._rests.outputs:
            ask = bits.ask_move(*wanted.of)
            allowed = self._program.conditions[bits.move_accepted(*wanted.of)]
            listing.let(ask, any_of(ask, all_of(wanted, no(taken), allowed)))
            listing.let(taken, any_of(taken, ask))


def _proof_lost(device: str) -> Bit:
    return Bit("proof_lost", (device,))


def _alarms(
    station: Station, terminals: Addresses, watched: Container[str], supervised: list[Bit]
) -> Iterator[tuple[Expr, str]]:
    """Of several at once the last is shown, so causes come after their effects."""
    for name, device in station.plan.devices.items():
        if name in watched:
            yield _proof_lost(name), f"{device.title} is no longer proved"
        yield bits.point(name, life_cycles.FAILED), f"{device.title} was not proved in time"
    for name in station.plan.signals:
        for timer in (bits.opening_timer(name), bits.closing_timer(name)):
            yield timer, bits.meaning(timer)
    for alarm in supervised:
        yield alarm, bits.meaning(alarm)
    for healthy, what in terminals.health.items():
        yield no(healthy), f"{what} is not healthy"


def _needless(ask: Bit) -> Bit:
    return Bit(f"needless_{ask.kind.removeprefix('ask_')}", ask.of)
