"""A driver with no wires: inputs are set by hand, and outputs are kept in a table."""

from collections.abc import Iterable, Mapping

from hal.channels import Channel
from hal.driver import Readings

DEVICE = "memory"


class MemoryDriver:
    """It behaves as one I/O module. An input is unknown until it has been `set`."""

    def __init__(self, inputs: Iterable[Channel], outputs: Iterable[Channel]) -> None:
        self.inputs = frozenset(inputs)
        self.outputs = frozenset(outputs)
        self.coils: dict[Channel, bool] = {}
        """The outputs as the device has them. One that was never written is absent."""
        self._contacts: dict[Channel, bool | None] = {}
        self._wanted: dict[Channel, bool] = {}
        self._trouble: str | None = None
        self._read: dict[Channel, bool | None] = {}
        self._delivered: dict[Channel, bool | None] = {}
        self._troubles: dict[str, str | None] = {DEVICE: None}

    def set(self, channel: Channel, value: bool | None) -> None:
        if channel not in self.inputs:
            raise KeyError(f"there is no input {channel}")
        self._contacts[channel] = value
        if self._trouble is None:
            self._read[channel] = value

    def cut(self, cause: str = "the link is cut") -> None:
        """Lose the link. The coils stay as they are."""
        self._trouble = self._troubles[DEVICE] = cause
        self._read = dict.fromkeys(self.inputs)
        self._delivered = dict.fromkeys(self.outputs)

    def mend(self) -> None:
        """Get the link back, and deliver what was written meanwhile."""
        self._trouble = self._troubles[DEVICE] = None
        self.coils.update(self._wanted)
        self._read = dict(self._contacts)
        self._delivered = {channel: self.coils.get(channel, False) for channel in self.outputs}

    def open(self) -> None:
        """There is nothing to connect to."""

    def read(self, now: float) -> Readings:
        readings = Readings(self._read, self._delivered, self._troubles)
        self._read, self._delivered, self._troubles = {}, {}, {}
        return readings

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        for channel in changes.keys() - self.outputs:
            raise KeyError(f"there is no output {channel}")
        self._wanted.update(changes)
        if self._trouble is None:
            self.coils.update(changes)
            self._delivered.update(changes)

    def close(self) -> None:
        """There is nothing to let go of."""
