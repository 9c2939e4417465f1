"""The driver interface: all that the controller knows of real or simulated wires."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import Protocol

from hal.channels import Channel


@dataclass(frozen=True, slots=True)
class Readings:
    """What has changed since the last `read`. Before the first one, everything is unknown."""

    inputs: Mapping[Channel, bool | None] = field(default_factory=dict)
    """None is unknown. A driver must send it as soon as a reading is stale or unreadable."""

    delivered: Mapping[Channel, bool | None] = field(default_factory=dict)
    """The value of each output as its device last acknowledged it; None while out of reach."""

    troubles: Mapping[str, str | None] = field(default_factory=dict)
    """For each I/O module, the cause of its failure in words; None once it works."""

    repeats: Mapping[str, int] = field(default_factory=dict)
    """For each I/O module, how many requests have been made again after a missed reply."""

    starting: Set[str] = frozenset()
    """The I/O modules that have neither answered nor failed yet: all of them, in every `read`."""


class Driver(Protocol):
    """Times are in seconds, on the controller's clock. No call waits on a slow or dead bus."""

    @property
    def inputs(self) -> Set[Channel]:
        """The inputs that are wired."""

    @property
    def outputs(self) -> Set[Channel]:
        """The outputs that are wired."""

    def open(self) -> None:
        """Start. A device that is absent is a trouble in `read`, not an error here."""

    def read(self, now: float) -> Readings:
        """Called once at the start of each scan."""

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        """Called once at the end of each scan. An output never named is never written."""

    def close(self) -> None:
        """Let go of the devices, and leave the outputs as they are."""
