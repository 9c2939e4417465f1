"""What the outputs of a rig mean to the railway behind them: to a motor, and to a driver's eye.

It knows which wires each channel has, and nothing of the order in which the drives work them.
"""

import math
from collections.abc import Iterator, Mapping

from controller.station.plan import Plan
from hal.channels import ENABLE, Channel
from hal.drives import Lead
from hal.rig import Rig


class RigOutputs:
    def __init__(self, plan: Plan, rig: Rig, speed: float) -> None:
        self._plan = plan
        self._leads = leads = dict(rig.output_channels)
        self.indicators = [c for c, each in leads.items() if each[0].wire in rig.indicators]
        self._enables = {
            name: leads.pop(Channel(name, ENABLE))
            for name, device in plan.devices.items()
            if ENABLE not in device.positions and (name, ENABLE) in leads
        }
        directions = (Channel(n, p) for n in self._enables for p in plan.devices[n].positions)
        self.channels = sorted({*leads, *directions}.difference(self.indicators))
        """Those of the railway."""
        self._flash = {
            lead.wire: (lead.flash + 4 * rig.scan) * speed
            for each in leads.values()
            for lead in each
            if lead.flash
        }
        unusual = {channel.element for channel in rig.drives.outputs}
        self._mixed = [
            name for name in plan.signals if name in unusual and name in rig.drives.lamps
        ]
        self._on: dict[Channel, bool] = {}
        self._changed: dict[Channel, tuple[float, float]] = {}
        """The last two times at which each flashing lamp changed."""
        self._now = 0.0

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        for wire, on in changes.items():
            if wire in self._flash and on != self._on.get(wire, False):
                self._changed[wire] = (self._changed.get(wire, (0, -math.inf))[1], now)
        self._on.update(changes)

    @property
    def flashes(self) -> bool:
        return bool(self._flash)

    def fed(self, now: float) -> dict[Channel, bool]:
        """For each channel of the railway, and each indicator."""
        self._now = now
        fed = {channel: all(map(self._is_lit, leads)) for channel, leads in self._leads.items()}
        for name, enable in self._enables.items():
            motors = [Channel(name, position) for position in self._plan.devices[name].positions]
            chosen = [m for m in motors if fed.get(m)] or [m for m in motors if m not in fed]
            enabled = all(map(self._is_lit, enable))
            fed |= {motor: enabled and motor in chosen for motor in motors}
        for name in self._mixed:
            aspects = [
                Channel(name, aspect)
                for aspect in self._plan.signals[name].wired_aspects(self._leads)
            ]
            seen = min(self._readings(aspects), default=(0, 0, None))[-1]
            fed |= {aspect: aspect == seen for aspect in aspects if aspect in fed}
        return fed

    def _readings(self, aspects: list[Channel]) -> Iterator[tuple[int, int, Channel]]:
        """The aspects that these lamps could be. The likeliest is the least."""
        lamps = {lead.wire for aspect in aspects for lead in self._leads.get(aspect, ())}
        alight = {lamp for lamp in lamps if self._on.get(lamp)}
        blinking = {lamp for lamp in lamps if self._changed_lately(lamp, times=2)}
        for number, aspect in enumerate(aspects):
            leads = self._leads.get(aspect, ())
            if all(map(self._is_lit, leads)) and alight <= {lead.wire for lead in leads}:
                yield len(blinking - {lead.wire for lead in leads if lead.flash}), number, aspect

    def _is_lit(self, lead: Lead) -> bool:
        return self._on.get(lead.wire, False) or bool(
            lead.flash and self._changed_lately(lead.wire)
        )

    def _changed_lately(self, wire: Channel, times: int = 1) -> bool:
        """Within each half of a flash, with something to spare."""
        if wire not in self._changed:
            return False
        return self._now - self._changed[wire][-times] < 0.75 * times * self._flash[wire]
