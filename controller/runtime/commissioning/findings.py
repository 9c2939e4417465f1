"""From what the contacts did in a device's trials, the likely fault in its wiring."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Literal

from controller.runtime.commissioning.probe import Trial
from hal.channels import Channel

_SWAPPED = "swapped"
_INVERT = "try `invert: true`"


@dataclass
class Result:
    title: str
    verdict: Literal["ok", "fault", "not worked", "not tested"] = "ok"
    notes: list[str] = field(default_factory=list)

    def fault(self, text: str) -> None:
        self.verdict = "fault"
        self.notes.append(text)


@dataclass(frozen=True, slots=True)
class Place:
    """Where a channel is wired."""

    text: str
    bank: str
    """The I/O module and the area in it. Numbers compare only within one bank."""
    number: int


@dataclass(frozen=True, slots=True)
class Places:
    inputs: Mapping[Channel, Place] = field(default_factory=dict)
    outputs: Mapping[Channel, Place] = field(default_factory=dict)

    def input(self, channel: Channel) -> str:
        return _named("input", channel, self.inputs)

    def output(self, channel: Channel) -> str:
        return _named("output", channel, self.outputs)

    def counted_from_one(self) -> list[str]:
        """The banks whose lowest address is 1, as if copied from a manual that counts so."""
        lowest: dict[str, int] = {}
        for place in (*self.inputs.values(), *self.outputs.values()):
            lowest[place.bank] = min(place.number, lowest.get(place.bank, place.number))
        return [bank for bank, number in lowest.items() if number == 1]


def diagnose(
    trials: Sequence[Trial], contacts: Sequence[Channel], partners: Set[str], places: Places
) -> list[str]:
    """Nothing, if all is well. `partners` are the devices that may rightly move with this one."""
    latest = list({trial.output: trial for trial in trials}.values())
    own = list(_own_contacts(latest, contacts, places))
    strangers = _strangers(trials, partners, places)
    unexplained = any(not text.startswith(_SWAPPED) and _INVERT not in text for text in own)
    slips = _off_by_one(trials, contacts, places) if unexplained else ()
    return list(dict.fromkeys([*own, *strangers, *slips]))


def _own_contacts(
    trials: Sequence[Trial], contacts: Sequence[Channel], places: Places
) -> Iterator[str]:
    def wrong(contact: Channel) -> list[Trial]:
        return [t for t in trials if t.after[contact] is not (t.output == contact)]

    if not any(map(wrong, contacts)):
        return
    ends = {tuple(trial.after[contact] for contact in contacts) for trial in trials}
    if len(ends) == 1:
        yield _never_moved(trials, contacts, places)
        return
    shown = {t.output: [c for c in contacts if t.after[c]] for t in trials}
    for first, made in shown.items():
        if len(made) == 1 and made != [first] and shown.get(made[0]) == [first]:
            pair = f"{places.input(first)} and {places.input(made[0])}"
            if any(trial.all_made for trial in trials):
                yield f"{pair} are both made while it moves, and open at their own ends: " + _INVERT
            else:
                yield f"{_SWAPPED}: {pair} show each other's position, or the outputs are crossed"
            return
    for contact in filter(wrong, contacts):
        readings = {trial.after[contact] for trial in trials}
        if readings == {False}:
            yield f"dead contact: {places.input(contact)} is never made"
        elif readings == {True}:
            yield f"stuck contact: {places.input(contact)} is always made"
        elif len(wrong(contact)) == len(trials):
            yield f"{places.input(contact)} works backwards: " + _INVERT
        else:
            trial = wrong(contact)[0]
            state = "made" if trial.after[contact] else "open"
            yield f"{places.input(contact)} is {state} after {trial.output.position} was ordered"


def _never_moved(trials: Sequence[Trial], contacts: Sequence[Channel], places: Places) -> str:
    made = [contact for contact in contacts if trials[-1].after[contact]]
    names = " and ".join(map(places.input, made or contacts))
    if not made:
        return f"dead contacts: {names} never made. If it did not move, check its outputs too"
    if len(made) > 1:
        return f"stuck contacts: {names} always made"
    outputs = dict.fromkeys(t.output for t in trials if t.output != made[0])
    return (
        f"it never left {made[0].position}, as {names} shows: check "
        f"{' and '.join(map(places.output, outputs))}, the supply, and whether it is jammed"
    )


def _strangers(trials: Sequence[Trial], partners: Set[str], places: Places) -> Iterator[str]:
    told: set[Channel] = set()
    for trial in trials:
        for channel, value in trial.after.items():
            foreign = channel.element != trial.output.element and channel.element not in partners
            if foreign and channel not in told and {value, trial.before[channel]} == {True, False}:
                told.add(channel)
                yield f"{places.input(channel)} changed when {trial.output} was ordered"


def _off_by_one(
    trials: Sequence[Trial], contacts: Sequence[Channel], places: Places
) -> Iterator[str]:
    """An order was answered by the contact next door, or by that of the output next door."""
    for trial in trials:
        ordered = trial.output
        if ordered not in contacts or trial.seconds is not None:
            continue
        for answer, value in trial.after.items():
            if answer == ordered or not value or trial.before[answer] is not False:
                continue
            guesses = []
            if not trial.after[ordered] and _next_door(places.inputs, ordered, answer):
                guesses.append(
                    f"the contact for {ordered} seems to be at {places.inputs[answer].text}, "
                    f"not {places.inputs[ordered].text}"
                )
            if _next_door(places.outputs, ordered, answer):
                guesses.append(
                    f"{places.outputs[ordered].text} seems to work {answer}, not {ordered}"
                )
            if guesses:
                yield f"likely off by one: {'; or else '.join(guesses)}"


def _next_door(places: Mapping[Channel, Place], first: Channel, second: Channel) -> bool:
    a, b = places.get(first), places.get(second)
    return a is not None and b is not None and a.bank == b.bank and abs(a.number - b.number) == 1


def _named(kind: str, channel: Channel, places: Mapping[Channel, Place]) -> str:
    place = places.get(channel)
    return f"{kind} {channel} ({place.text})" if place else f"{kind} {channel}"
