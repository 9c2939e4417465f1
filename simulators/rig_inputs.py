"""The inputs of a rig, from the railway behind them: contacts, spot detectors and push-buttons."""

from collections.abc import Mapping

from controller.station.plan import Plan
from hal.channels import CLEAR, ENTER, LEAVE, Channel
from hal.rig import Rig
from simulators.railway.lineside import all_inputs


class RigInputs:
    def __init__(self, plan: Plan, rig: Rig, speed: float) -> None:
        usual, leads = set(all_inputs(plan)), rig.input_channels
        self.own = {c: [lead.wire for lead in each] for c, each in leads.items() if c not in usual}
        """The wires of the push-buttons and spot detectors, of which the railway knows nothing."""
        self.forced: dict[Channel, bool] = {}
        self._counted = [c.element for c in self.own if c.position == ENTER]
        self.channels = [
            *(c for c in leads if c in usual),
            *(Channel(s, CLEAR) for s in self._counted),
        ]
        """Those that the railway is asked for."""

        self._users: dict[Channel, list[Channel]] = {}
        for channel, each in leads.items():
            for wire in (lead.wire for lead in each if not lead.opposite):
                self._users.setdefault(wire, []).append(channel)
        self._spare = {wire for wires in self.own.values() for wire in wires}
        self._length = max(0.25, 6 * rig.scan) * speed
        self._pulses: dict[Channel, list[float]] = {}
        """When each that is still to end begins."""
        self._seen: dict[Channel, bool | None] = {}
        self._told: dict[Channel, bool | None] = {}

    def pulse(self, wire: Channel, now: float) -> None:
        starts = self._pulses.setdefault(wire, [])
        starts.append(max([now, *(start + 2 * self._length for start in starts)]))

    def read(self, news: Mapping[Channel, bool | None], now: float) -> dict[Channel, bool | None]:
        """From what has changed on the railway, what has changed on the wires."""
        before = {wire: self._is_straddled(wire) for wire in self._spare}
        moves = [
            Channel(name, LEAVE if clear else ENTER)
            for name in self._counted
            if (clear := news.get(Channel(name, CLEAR))) is not None
            and self._seen.get(Channel(name, CLEAR)) is (not clear)
        ]
        self._seen.update(news)
        for wires in map(self.own.__getitem__, moves):
            alone = [wire for wire in wires if len(self._users[wire]) == 1]
            if alone and not any(before[wire] or self._is_straddled(wire) for wire in wires):
                self.pulse(alone[0], now)
        for starts in self._pulses.values():
            starts[:] = [start for start in starts if now < start + 2 * self._length]
        levels = {wire: self._level(wire, now) for wire in (self._users if news else self._spare)}
        changes = {wire: on for wire, on in levels.items() if on is not self._told.get(wire)}
        self._told.update(changes)
        return changes

    def _level(self, wire: Channel, now: float) -> bool | None:
        if wire in self._spare:
            pulsed = any(0 <= now - start < self._length for start in self._pulses.get(wire, ()))
            return self.forced.get(wire, pulsed or self._is_straddled(wire))
        # Contacts that share a wire are in series.
        made = [self._seen.get(channel) for channel in self._users[wire]]
        return None if None in made else all(made)

    def _is_straddled(self, wire: Channel) -> bool:
        """A detector that two sections share is on while a train lies across their joint."""
        sections = [Channel(user.element, CLEAR) for user in self._users[wire]]
        return len(sections) > 1 and all(self._seen.get(each) is False for each in sections)
