"""The wires of a rig file: which channels may share one, and what the driver calls each."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from autocombinator.files.rig_devices import Devices
from autocombinator.files.rig_schema import AddressEntry, InputEntry, Note, OutputEntry, Side
from controller.station.plan import Device, Plan
from hal.channels import ENABLE, ENTER, LEAVE, Channel
from hal.drives import Lead
from hal.rig import Address

# These say how a channel uses a wire. All other keys say which wire it is.
_MANNER = {"invert", "flash", "alternate", "hold"}


class _Use(NamedTuple):
    channel: Channel
    entry: AddressEntry


class Wired(NamedTuple):
    """The inputs of a rig, or its outputs."""

    addresses: dict[Channel, Address]
    """By wire."""
    leads: dict[Channel, tuple[Lead, ...]]
    """By channel."""

    def wires(self, channel: Channel) -> set[Channel]:
        return {lead.wire for lead in self.leads.get(channel, ())}

    def unusual(self) -> dict[Channel, tuple[Lead, ...]]:
        """The channels that are anything but one steady wire of their own."""
        users = Counter(lead.wire for leads in self.leads.values() for lead in leads)
        return {c: leads for c, leads in self.leads.items() if leads != (Lead(c),) or users[c] > 1}


class Wires:
    def __init__(self, side: Side, plan: Plan, devices: Devices, note: Note) -> None:
        self._side, self._plan, self._devices, self._note = side, plan, devices, note
        self._uses: dict[str, list[_Use]] = {}
        self._addresses: dict[str, Address] = {}

    def add(self, name: str, channel: Channel, entry: AddressEntry) -> None:
        place, use = entry.model_dump_json(exclude=_MANNER), _Use(channel, entry)
        others = self._uses.get(place, [])
        if any(other.channel == channel for other in others):
            self._note((self._side, name), f"{channel} lists one address twice", "Remove one")
        elif others and all(self._may_share(other.channel, channel) for other in others):
            if fault := self._disagreement(others[0], use):
                self._note((self._side, name), *fault)
            others.append(use)
        elif address := self._devices.address(self._side, name, entry):
            self._addresses.setdefault(place, address)
            self._uses.setdefault(place, [use])

    def finished(self) -> Wired:
        wired, numbers = Wired({}, {}), Counter[Channel]()
        for place, uses in self._uses.items():
            owner = min(uses, key=lambda use: (not self._is_at_rest(use.channel), use.entry.invert))
            numbers[owner.channel] += 1
            element, position = wire = owner.channel
            if numbers[owner.channel] > 1:
                wire = Channel(element, f"{position} #{numbers[owner.channel]}")
            wired.addresses[wire] = replace(self._addresses[place], invert=owner.entry.invert)
            for channel, entry in uses:
                lead = Lead(wire, opposite=entry.invert != owner.entry.invert)
                if isinstance(entry, OutputEntry):
                    lead = Lead(wire, entry.flash or 0.0, entry.alternate)
                elif isinstance(entry, InputEntry):
                    lead = lead._replace(hold=entry.hold or 0.0)
                wired.leads[channel] = (*wired.leads.get(channel, ()), lead)
        return wired

    def _may_share(self, one: Channel, other: Channel) -> bool:
        first, second = self._device(one), self._device(other)
        if first and second:
            if first is second:
                return self._side == "inputs" and len(first.positions) == 2
            enables = {one.position == ENABLE, other.position == ENABLE}
            return second.name in first.coupled and len(enables) == 1
        if first or second:
            return False
        if self._side == "inputs":
            # The detector at a joint sees a train leave one section and enter the next.
            return {one.position, other.position} <= {ENTER, LEAVE} and one.element != other.element
        signal = self._plan.signals.get(one.element)
        aspects = signal.all_aspects if signal and one.element == other.element else ()
        return one.position in aspects and other.position in aspects

    def _disagreement(self, first: _Use, use: _Use) -> tuple[str, str] | None:
        one, other, device = first.channel, use.channel, self._device(first.channel)
        both = f"{one} and {other} share an address"
        lying = device.together(one.position) if device else {}
        alike = lying.get(other.element, other.position) == other.position or one.position == ENABLE
        if not alike and (self._side == "outputs" or first.entry.invert == use.entry.invert):
            if one.element == other.element:
                return both, "If one contact serves both, give invert: true to the open position"
            advice = (
                "Mend it, or say in the station file how they are coupled: {A: normal, B: reverse}"
            )
            return f"{both}, but those points do not lie so together", advice
        if alike and first.entry.invert != use.entry.invert:
            return f"{both}, but only one is inverted", "Give both the same"
        return None

    def _device(self, channel: Channel) -> Device | None:
        """The one whose motor, enable or contact this is."""
        device = self._plan.devices.get(channel.element)
        return device if device and channel.position in (*device.positions, ENABLE) else None

    def _is_at_rest(self, channel: Channel) -> bool:
        signal = self._plan.signals.get(channel.element)
        return signal is not None and channel.position == signal.aspects[0]
