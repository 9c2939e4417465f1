"""How a rig's motors and lamps are to be fed. `controller.drives` works what is named here."""

from collections.abc import Mapping, Set, Sized
from dataclasses import dataclass, field
from typing import Literal

DriveKind = Literal["until-proved", "pulse", "held", "one-coil"]


@dataclass(frozen=True, slots=True)
class Drive:
    """How one point, or other device, is thrown.

    - `until-proved`: a motor for each position, fed until it is proved or times out.
    - `pulse`: the same outputs, fed for `pulse` seconds at most. For solenoids.
    - `held`: as `until-proved`, but after a good throw the feed stays on. For stall motors.
    - `one-coil`: a device with two positions, of which only one has an output. On is that
      position and off is the other.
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

    @classmethod
    def usual(cls, aspects: Mapping[str, Sized]) -> "Drives":
        """Where nothing is said, a signal with more than two aspects is a colour light."""
        return cls(lamps=frozenset(name for name, each in aspects.items() if len(each) > 2))

    def of(self, device: str) -> Drive:
        return self.devices.get(device, self.default)
