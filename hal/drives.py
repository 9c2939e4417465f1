"""How a rig's motors and lamps are to be fed. `controller.drives` works what is named here."""

from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hal.channels import Channel

DriveKind = Literal["until-proved", "pulse", "held", "one-coil", "hand"]


class Lead(NamedTuple):
    """From a channel to one of its wires."""

    wire: Channel
    """As the driver knows it: by the name of a channel that uses it, perhaps with a number."""
    flash: float = 0.0
    """Of a lamp: the seconds from one flash to the next."""
    alternate: bool = False
    """It flashes while the others are dark."""
    opposite: bool = False
    """Of a contact: the channel is on while the wire is off."""
    hold: float = 0.0
    """Of a spot detector: pulses with a shorter gap between them count as one."""


Leads = Mapping[Channel, tuple[Lead, ...]]


@dataclass(frozen=True, slots=True)
class Drive:
    """How one point, or other device, is thrown.

    - `until-proved`: a motor for each position, fed until it is proved or times out.
    - `pulse`: the same outputs, fed for `pulse` seconds. For solenoids.
    - `held`: as `until-proved`, but after a good throw the feed stays on. For stall motors.
    - `one-coil`: a device with two positions, of which only one has an output. On is that
      position and off is the other.
    - `hand`: no outputs. It is used where it lies.
    """

    kind: DriveKind = "until-proved"
    pulse: float = 0.25


@dataclass(frozen=True, slots=True)
class Drives:
    default: Drive = Drive()
    devices: Mapping[str, Drive] = field(default_factory=dict)
    """Those that differ from the default."""
    lamps: Set[str] = frozenset()
    """The signals whose output at rest is a lamp, and so stays on. For the others it is a motor."""
    at_once: int | None = None
    """How many motors may run together. Signals neither count nor wait."""
    spacing: float = 0.0
    """The least time between two starts, in seconds."""
    solenoids: Mapping[str, float] = field(default_factory=dict)
    """The signals that are thrown by a pulse, with its length."""
    inputs: Leads = field(default_factory=dict)
    outputs: Leads = field(default_factory=dict)
    """Both hold only the channels that are anything but one steady wire of their own name."""
    shared: Mapping[Channel, tuple[Channel, ...]] = field(default_factory=dict)
    """For the motors of a point, those of the coupled points that its outputs work too."""
    counters: Mapping[str, tuple[Channel, ...]] = field(default_factory=dict)
    """For each I/O module, the wires on which it sees the pulses of counted sections."""

    @classmethod
    def usual(cls, aspects: Mapping[str, Sized]) -> "Drives":
        """Where nothing is said, a signal with more than two aspects is a colour light."""
        return cls(lamps=frozenset(name for name, each in aspects.items() if len(each) > 2))

    def of(self, device: str) -> Drive:
        return self.devices.get(device, self.default)

    def by_hand(self, devices: Iterable[str]) -> list[str]:
        return [name for name in devices if self.of(name).kind == "hand"]

    def input_leads(self, channel: Channel) -> tuple[Lead, ...]:
        return self.inputs.get(channel) or (Lead(channel),)

    def output_leads(self, channel: Channel) -> tuple[Lead, ...]:
        return self.outputs.get(channel) or (Lead(channel),)

    @property
    def one_contact(self) -> list[str]:
        """The points that have one contact for both positions."""
        leads = self.inputs.items()
        return [*dict.fromkeys(c.element for c, each in leads if each[0].opposite)]


def channels_on(wires: Set[Channel], leads: Leads) -> dict[Channel, tuple[Lead, ...]]:
    """Every channel that uses these wires, in their order."""
    users: dict[Channel, list[Channel]] = {}
    for channel, each in leads.items():
        for lead in each:
            users.setdefault(lead.wire, []).append(channel)
    return {
        channel: leads.get(channel) or (Lead(wire),)
        for wire in wires
        for channel in users.get(wire, [wire])
    }
