"""Commissioning: one device at a time, each after asking."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial

from controller.runtime.commissioning.by_hand import ByHand
from controller.runtime.commissioning.findings import Places, Result, diagnose
from controller.runtime.commissioning.probe import CannotWork, Probe, Trial
from controller.station.model import Station
from controller.station.plan import NORMAL, REVERSE, Device
from hal.channels import CLEAR, Channel

Ask = Callable[[str], Future[bool]]
"""Puts a question. The answer comes later, since the scan must go on."""

# A throw that takes more of `timers.throw` than this will fail on a cold day.
_MARGIN = 0.8


def owner(channel: Channel) -> str:
    """The name by which it is chosen for a test."""
    return channel.element or channel.position


class Procedure:
    """`permit` asks before anything moves. `look` asks what is seen, if anyone is there to."""

    def __init__(
        self, station: Station, probe: Probe, places: Places, permit: Ask, look: Ask | None
    ) -> None:
        self._station = station
        self._probe = probe
        self._places = places
        self._permit = permit
        self._look = look
        self._by_hand = ByHand(probe, places, partial(self._answer, look))

    def run(self, only: Callable[[str], bool] = lambda name: True) -> Iterator[Result]:
        """Sections come first, because the points are trusted to them."""
        plan = self._station.plan
        tracks = dict.fromkeys(lamp.element for lamp in self._probe.hand_lamps)
        probe = self._probe
        steps: list[tuple[str, str, Callable[[Result], None]]] = [
            *((f"section {n}", n, partial(self._section, n)) for n in plan.detected_sections),
            *((d.title, n, partial(self._device, n)) for n, d in plan.devices.items()),
            *((f"signal {n}", n, partial(self._signal, n)) for n in plan.signals),
            *((f"hand signal {n}", n, partial(self._hand, n)) for n in tracks),
            *((f"output {c}", owner(c), partial(self._indicator, c)) for c in probe.indicators),
            *((f"button {c}", owner(c), partial(self._by_hand.button, c)) for c in probe.buttons),
        ]
        for title, name, step in steps:
            if only(name):
                result = Result(title)
                try:
                    step(result)
                except CannotWork as reason:
                    result.verdict = "fault" if result.verdict == "fault" else "not worked"
                    result.notes.append(str(reason))
                self._probe.rest()
                yield result

    def _section(self, name: str, result: Result) -> None:
        if name in self._probe.counted:
            self._by_hand.counted_section(name, result)
            return
        channel, inputs = Channel(name, CLEAR), self._probe.inputs
        wire = self._places.input(channel)
        if inputs[channel] is None:
            raise CannotWork(f"{wire} cannot be read")
        empty = self._answer(self._look, f"Test section {name}? Take all vehicles off it first.")
        if not empty:
            result.verdict = "not tested"
            result.notes.append(f"reads {'clear' if inputs[channel] else 'occupied'}")
            return
        self._probe.settle()
        before = dict(inputs)
        if not self._answer(self._look, f"Put a vehicle on {name}. Is it there?"):
            result.verdict = "not tested"
            return
        self._probe.settle()
        seen = (before[channel], inputs[channel])
        if None in seen:
            raise CannotWork(f"{wire} cannot be read")
        if seen == (False, True):
            result.fault(f"{wire} works backwards: try `invert: true`")
        elif seen != (True, False):
            result.fault(f"{wire} always reads {'clear' if seen[0] else 'occupied'}")
        for other, value in inputs.items():
            if other != channel and value != before[other]:
                result.fault(f"{self._places.input(other)} changed with the vehicle")
        self._answer(self._look, "Take the vehicle off. Is it off?")
        self._probe.settle()
        self._probe.wait(lambda: False, self._station.clear_time(channel.element))

    def _device(self, name: str, result: Result) -> None:
        device, probe = self._station.plan.devices[name], self._probe
        if probe.drives.of(name).kind == "hand":
            self._hand_worked(device, result)
            return
        for section in set(probe.not_clear(name)).intersection(probe.counted):
            if self._answer(self._look, f"Look at section {section}. Is it empty?"):
                probe.reset(section)
        probe.check(name)
        question = f"Move {device.title} to each of its positions?"
        if not (device.sections and all(map(self._station.plan.sections.get, device.sections))):
            question = f"Nothing detects a vehicle on {device.title}. {question}"
        if device.other_half:
            question += f" Its other half, {device.other_half}, will be put normal meanwhile."
        if not self._agreed(question, result):
            return
        put_back = device.other_half and self._put_normal(device.other_half)
        contacts = probe.contacts(name)
        found = [contact.position for contact in contacts if probe.inputs[contact]]
        # Its present position comes last, so that each order is a real throw and it ends as found.
        positions = sorted(device.positions, key=lambda position: found == [position])
        trials: list[Trial] = []
        for position in positions:
            trusted = len(found) == 1 and all(trial.seconds is not None for trial in trials)
            trials.append(self._seen(probe.throw(name, position, trusted=trusted), result))
        if contacts and all(trials[0].before[c] == trials[0].after[c] for c in contacts):
            # It may have lain there already, whatever its contacts said.
            trials.append(probe.throw(name, positions[0], trusted=False))
        self._judge(trials, contacts, {name, *device.coupled}, result)
        if put_back and probe.shows(name, NORMAL):
            probe.throw(put_back, REVERSE, trusted=True)

    def _put_normal(self, half: str) -> str | None:
        """Gives its name if it was found reverse."""
        probe, was_reverse = self._probe, self._probe.shows(half, REVERSE)
        if not probe.shows(half, NORMAL):
            if probe.drives.of(half).kind != "hand":
                probe.throw(half, NORMAL, trusted=False)
            if probe.contacts(half) and not probe.shows(half, NORMAL):
                raise CannotWork(f"its other half, {half}, does not show normal")
        return half if was_reverse else None

    def _hand_worked(self, device: Device, result: Result) -> None:
        contacts, trials = self._probe.contacts(device.name), []
        self._probe.check(device.name)
        for contact in sorted(contacts, key=lambda contact: bool(self._probe.inputs[contact])):
            if (trial := self._by_hand.throw(device.title, contact)) is None:
                result.verdict = "not tested"
                result.notes.append("it is worked by hand")
                return
            trials.append(trial)
        self._judge(trials, contacts, {device.name, *device.coupled}, result)

    def _indicator(self, output: Channel, result: Result) -> None:
        if self._look is None:
            result.verdict = "not tested"
        elif self._agreed(f"Switch on {output}?", result):
            self._probe.light(output)
            if not self._answer(self._look, "Is it on, and nothing else?"):
                result.fault(f"{self._places.output(output)} does not work it alone")

    def _signal(self, name: str, result: Result) -> None:
        at_rest, *others = self._probe.aspects[name]
        self._probe.check(name)
        question = f"Show {' and '.join(others)} on signal {name}, with no route set?"
        if self._agreed(question, result):
            aspects = (*others, at_rest)
            trials = [self._seen(self._probe.show(name, aspect), result) for aspect in aspects]
            self._judge(trials, self._probe.contacts(name), {name}, result)

    def _hand(self, track: str, result: Result) -> None:
        if self._look is None:
            result.verdict = "not tested"
        elif self._agreed(f"Light the hand signal on {track}?", result):
            for lamp in (each for each in self._probe.hand_lamps if each.element == track):
                self._probe.light(lamp)
                end = lamp.position.partition("-")[2]
                question = f"Is it lit at the end {end}, and only there?" if end else "Is it lit?"
                if not self._answer(self._look, question):
                    result.fault(
                        f"{self._places.output(lamp)} does not light it{' alone' * bool(end)}"
                    )

    def _seen(self, trial: Trial, result: Result) -> Trial:
        """Only the eye can tell a device whose outputs and contacts are both crossed."""
        position = trial.output.position
        seen = self._answer(self._look, f"Look at {result.title}. Is it at {position}?")
        if seen is False:
            proved = ", though its contacts show it" if trial.seconds is not None else ""
            result.fault(f"it was not seen at {position} when that was ordered{proved}")
        return trial

    def _judge(
        self, trials: list[Trial], contacts: list[Channel], partners: set[str], result: Result
    ) -> None:
        for finding in diagnose(trials, contacts, partners, self._places):
            result.fault(finding)
        times = {t.output.position: t.seconds for t in trials if t.seconds is not None}
        if times and result.verdict == "ok":
            result.notes.insert(0, ", ".join(f"{p} in {s:.2f} s" for p, s in times.items()))
            limit = self._station.timers.throw
            if max(times.values()) > _MARGIN * limit:
                result.notes.append(f"that is close to timers.throw ({limit:g} s): raise it")
        if result.verdict == "ok" and not contacts and self._look is None:
            result.verdict = "not tested"
            result.notes.append("worked, but it has no contacts and nobody looked")

    def _agreed(self, question: str, result: Result) -> bool:
        agreed = self._answer(self._permit, question)
        if not agreed:
            result.verdict = "not tested"
        return bool(agreed)

    def _answer(self, ask: Ask | None, question: str) -> bool | None:
        if ask is None:
            return None
        answer = ask(question)
        self._probe.wait(answer.done)
        return answer.result()
