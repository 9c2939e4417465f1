"""All that is wired: machines, track circuits and hand lamps, and the ways in which they fail."""

import random
from collections.abc import Callable, Iterable, Mapping, Set

from controller.station.model import Timers
from controller.station.plan import Plan
from hal.channels import CLEAR, HAND_LAMPS, LIGHTS, TRACK_POWER, Channel
from hal.driver import Readings
from hal.drives import Drives
from simulators.railway.machines import Machine, device_machine, signal_machine
from simulators.railway.state import Fault, FaultKind

LINK = "simulator"
"""The name under which a lost link is reported."""

_NO_NEWS = Readings()


def all_inputs(plan: Plan) -> list[Channel]:
    return [
        *(Channel(d.name, p) for d in plan.devices.values() if d.proved for p in d.positions),
        *(Channel(s.name, aspect) for s in plan.signals.values() for aspect in s.all_aspects),
        *(Channel(name, CLEAR) for name in plan.detected_sections),
    ]


def all_outputs(plan: Plan) -> list[Channel]:
    tracks = (name for name, element in plan.elements.items() if element.kind == "track")
    return [
        *(Channel(d.name, p) for d in plan.devices.values() for p in d.positions),
        *(Channel(s.name, aspect) for s in plan.signals.values() for aspect in s.all_aspects),
        *(Channel(track, lamp) for track in tracks for lamp in HAND_LAMPS),
        *(Channel(d.name, LIGHTS) for d in plan.devices.values() if d.is_level_crossing),
        TRACK_POWER,
    ]


def fault_targets(plan: Plan) -> dict[FaultKind, list[str]]:
    """What each kind of fault can befall. `link` may also name nothing, for the whole field."""
    sections = plan.detected_sections
    with_contacts = [*(d.name for d in plan.devices.values() if d.proved), *plan.signals]
    return {
        "jammed": list(plan.devices),
        "lost-contact": with_contacts,
        "both-contacts": with_contacts,
        "stuck": list(plan.signals),
        "bouncing": sections,
        "dead": sections,
        "blind": sections,
        "link": list(dict.fromkeys((*plan.devices, *plan.signals, *sections))),
    }


class Lineside:
    """Only what has been stirred is looked at, so that the cost follows activity."""

    def __init__(
        self,
        plan: Plan,
        timers: Timers,
        drives: Drives,
        inputs: Iterable[Channel],
        outputs: Iterable[Channel],
        on_move: Callable[[Machine, str | None], None],
    ) -> None:
        self.inputs: Set[Channel] = dict.fromkeys(inputs).keys()
        self.outputs: Set[Channel] = dict.fromkeys(outputs).keys()
        wiring = (timers.throw, drives, self.outputs)
        self.machines = {n: device_machine(d, *wiring) for n, d in plan.devices.items()}
        self.machines |= {n: signal_machine(s, *wiring) for n, s in plan.signals.items()}
        self.faults: dict[Fault, None] = {}
        self.forced: dict[Channel, bool | None] = {}
        self.revision = 0
        """It rises whenever anything changes that a driver can see."""
        self.has_watchdog = True
        """Outputs fall when their link is lost. Without it, they stay as they were written."""

        self._on_move = on_move
        self._bounce = timers.clear / 4
        self._random = random.Random(0)
        self._coils: dict[Channel, bool] = {}
        self._occupied: set[str] = set()
        self._out_of_reach: set[str] = set()
        self._bouncing: dict[str, tuple[bool, float]] = {}
        self._inputs_of = _by_element(self.inputs)
        self._outputs_of = _by_element(self.outputs)

        # Dictionaries, as ordered sets: every run must go the same way.
        self._busy = dict(self.machines)
        self._stirred = dict.fromkeys(self._inputs_of)
        self._told: dict[Channel, bool | None] = {}
        self._delivered: dict[Channel, bool | None] = dict.fromkeys(self.outputs, False)
        self._troubles: dict[str, str | None] = {LINK: None}

    def advance(self, now: float, seconds: float) -> None:
        for machine in list(self._busy.values()):
            was, heading = machine.at, machine.heading
            machine.advance(seconds)
            if machine.heading is None:
                del self._busy[machine.name]
            if (machine.at, machine.heading) != (was, heading):
                self._moved(machine, was)
        for section, (flipped, until) in self._bouncing.items():
            if now >= until:
                spell = self._random.uniform(0.3, 2.0) if flipped else self._bounce
                self._bouncing[section] = (not flipped, now + spell)
                self._stirred[section] = None

    def readings(self) -> Readings:
        if not (self._stirred or self._delivered or self._troubles):
            return _NO_NEWS
        inputs = {}
        for name in self._stirred:
            for channel in self._inputs_of.get(name, ()):
                value = self.reading(channel)
                if value is not self._told.get(channel):
                    inputs[channel] = self._told[channel] = value
        news = Readings(inputs, self._delivered, self._troubles)
        self._stirred, self._delivered, self._troubles = {}, {}, {}
        return news

    def begin_again(self) -> None:
        """Tell everything afresh, as to a controller that has just started."""
        self._told.clear()
        self._relink(None)

    def write(self, changes: Mapping[Channel, bool]) -> None:
        self._coils.update(changes)
        for channel in changes:
            self._deliver(channel)

    def is_on(self, output: Channel) -> bool:
        """Current flows."""
        name = output.element
        cut = name in self._out_of_reach or (self.has_watchdog and self._link_lost(name))
        return self._coils.get(output, False) and not cut

    def reading(self, channel: Channel) -> bool | None:
        """What an input tells the controller, true or not."""
        name, position = channel
        if channel in self.forced:
            return self.forced[channel]
        if self.faults and self._link_lost(name):
            return None
        machine = self.machines.get(name)
        if machine is not None and position in machine.positions:
            if self.has("lost-contact", name):
                return False
            return machine.at == position or self.has("both-contacts", name)
        if self.has("dead", name):
            return False
        if self.has("blind", name):
            return True
        flipped = name in self._bouncing and self._bouncing[name][0]
        if name in self._occupied:
            # With no `timers.clear` a flicker would be believed, and that is the fault `blind`.
            return flipped and self._bounce > 0
        return not flipped

    def occupy(self, section: str, occupied: bool, now: float) -> None:
        (self._occupied.add if occupied else self._occupied.discard)(section)
        self._stirred[section] = None
        if section in self._bouncing:
            self._bouncing[section] = (False, now + self._bounce + 0.001)

    def put(self, name: str, position: str) -> None:
        """Move a machine by hand, whatever feeds it."""
        machine = self._busy[name] = self.machines[name]
        was = machine.at
        machine.put(position)
        self._moved(machine, was)

    def has(self, kind: FaultKind, target: str | None) -> bool:
        return bool(self.faults) and Fault(kind, target) in self.faults

    def cannot_be_worked(self, name: str) -> bool:
        return self.machines[name].seized or not self._in_reach(name)

    def set_fault(self, fault: Fault, present: bool) -> None:
        if present:
            self.faults[fault] = None
        else:
            del self.faults[fault]
        name = fault.target
        if name is None or fault.kind == "link":
            self._relink(name)
            return
        self._stirred[name] = None
        if fault.kind in ("jammed", "stuck"):
            self.machines[name].seized = present
            self._busy[name] = self.machines[name]
        elif fault.kind == "bouncing" and present:
            self._bouncing[name] = (False, 0.0)
        elif fault.kind == "bouncing":
            del self._bouncing[name]

    def force(self, channel: Channel, value: bool | None) -> None:
        self.forced[channel] = value
        self._stirred[channel.element] = None

    def unforce(self, channel: Channel) -> None:
        self.forced.pop(channel, None)
        self._stirred[channel.element] = None

    def force_link(self, name: str, lost: bool) -> None:
        """Put a machine's outputs out of reach, and leave its inputs be."""
        if lost != (name in self._out_of_reach):
            self._out_of_reach ^= {name}
            self._relink(name)

    def unforce_all(self) -> None:
        for channel in list(self.forced):
            self.unforce(channel)
        for name in sorted(self._out_of_reach):
            self.force_link(name, False)

    def _moved(self, machine: Machine, was: str | None) -> None:
        self.revision += 1
        self._stirred[machine.name] = None
        if machine.at != was:
            self._on_move(machine, was)

    def _deliver(self, output: Channel) -> None:
        name, position = output
        self._delivered[output] = self._coils.get(output, False) if self._in_reach(name) else None
        machine = self.machines.get(name)
        if machine is None or position not in machine.positions:
            self.revision += 1
        else:
            (machine.fed.add if self.is_on(output) else machine.fed.discard)(position)
            self._busy[name] = machine

    def _link_lost(self, name: str) -> bool:
        return self.has("link", None) or self.has("link", name)

    def _in_reach(self, name: str) -> bool:
        return name not in self._out_of_reach and not self._link_lost(name)

    def _relink(self, name: str | None) -> None:
        self._stirred |= dict.fromkeys(self._inputs_of if name is None else (name,))
        for output in self.outputs if name is None else self._outputs_of.get(name, ()):
            self._deliver(output)
        lost = [fault.target or "the field" for fault in self.faults if fault.kind == "link"]
        self._troubles[LINK] = f"the link to {', '.join(lost)} is lost" if lost else None


def _by_element(channels: Iterable[Channel]) -> dict[str, list[Channel]]:
    gathered: dict[str, list[Channel]] = {}
    for channel in channels:
        gathered.setdefault(channel.element, []).append(channel)
    return gathered
