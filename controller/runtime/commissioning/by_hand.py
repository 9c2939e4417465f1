"""The trials in which the operator does the work: counted sections, buttons and hand points."""

from collections.abc import Callable

from controller.runtime.commissioning.findings import Places, Result
from controller.runtime.commissioning.probe import CannotWork, Probe, Trial
from hal.channels import ENTER, LEAVE, Channel


class ByHand:
    """`look` puts a question to the operator, and gives None if nobody is there."""

    def __init__(self, probe: Probe, places: Places, look: Callable[[str], bool | None]) -> None:
        self._probe, self._places, self._look = probe, places, look

    def counted_section(self, name: str, result: Result) -> None:
        probe, ways = self._probe, (Channel(name, ENTER), Channel(name, LEAVE))
        if not self._are_off(ways, result):
            return
        if not self._look(f"Test section {name}? Take all vehicles off it first."):
            result.verdict = "not tested"
            return
        counts = []
        for channel, move in zip(ways, (f"wholly into {name}", "wholly out again"), strict=True):
            pulses = self._pulses(f"Roll a vehicle {move}. Is that done?", channel, result)
            if pulses is None:
                return
            counts.append(pulses)
        if result.verdict == "ok" and counts[0] != counts[1]:
            advice = "If a contact bounces, give it a `hold`"
            result.fault(f"the vehicle counted {counts[0]} in and {counts[1]} out. {advice}")
        elif result.verdict == "ok":
            result.notes.append(f"the vehicle counted {counts[0]} each way")
            probe.reset(name)

    def button(self, channel: Channel, result: Result) -> None:
        if self._are_off((channel,), result):
            self._pulses(f"Press {channel}, and let it go. Is that done?", channel, result)

    def throw(self, title: str, contact: Channel) -> Trial | None:
        before = dict(self._probe.inputs)
        if not self._look(f"Throw {title} to {contact.position} by hand. Is it there?"):
            return None
        self._probe.settle()
        return Trial(contact, before, dict(self._probe.inputs), None, False)

    def _are_off(self, channels: tuple[Channel, ...], result: Result) -> bool:
        for channel in channels:
            wire = self._places.input(channel)
            if self._probe.inputs[channel] is None:
                raise CannotWork(f"{wire} cannot be read")
            if self._probe.inputs[channel]:
                result.fault(f"{wire} is on at rest: it is stuck, or needs `invert: true`")
        return result.verdict == "ok"

    def _pulses(self, question: str, channel: Channel, result: Result) -> int | None:
        before = self._probe.pulses.copy()
        if not self._look(question):
            result.verdict = "fault" if result.verdict == "fault" else "not tested"
            return None
        self._probe.settle()
        seen = self._probe.pulses - before
        if channel not in seen:
            instead = "".join(f"; {self._places.input(other)} was" for other in seen)
            result.fault(f"{self._places.input(channel)} was never made{instead}")
        return seen[channel]
