"""What a protocol must provide. Threads, ages, inversion and recovery are done for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from hal.drivers.transport import Line, MissedError
from hal.rig import Address, Box

REFRESH = 0.25
"""Seconds between two checks that a device still has its outputs."""

LATE = "a late reply, which answers some other request"

Levels = Mapping[Address, bool]
"""Outputs as they go on the wire, with any inversion done."""


class DeviceProtocol(ABC):
    """Speaks to one device. Any method may wait for its timeout, and raise `LinkError`.

    After a `MissedError` the method is called again, perhaps after others. The reply that was
    missed may still come, and must not be taken for the answer to a later request.
    """

    def __init__(
        self, box: Box, line: Line, inputs: Sequence[Address], outputs: Sequence[Address]
    ) -> None:
        self.box = box
        self.line = line
        self.inputs = inputs
        self.outputs = outputs

    @abstractmethod
    def read(self) -> Sequence[bool | None]:
        """The level of each of `inputs`. Even with none, the device must be heard from."""

    @abstractmethod
    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        """Write the first of `due`, and any other `levels` that fit the same request.

        The result is the addresses that the device has acknowledged. If acknowledgements come in
        their own time it may be empty, and the call is then made again after a read.
        """

    @abstractmethod
    def keep(self, levels: Levels) -> None:
        """Called before each read: see to it that the outputs are still as they were written."""

    def confirm(self, levels: Levels) -> bool:
        """In place of `keep` while the link is down. False if it is too soon to bring it up."""
        self.keep(levels)
        return True

    def verify(self, address: Address, levels: Levels) -> Collection[Address]:
        """Read back an output that has been acknowledged. The result is those now found right."""
        return levels.keys()

    def greet(self, watching: bool) -> float:
        """Get in step, at the start and after a failure. The result is seconds to wait then."""
        return 0.0

    def arm(self, spared: Collection[Address]) -> None:  # noqa: B027
        """Set up the device's watchdog. If it can, it should leave the `spared` outputs alone."""

    def feed(self) -> None:  # noqa: B027
        """Feed it."""

    def shows_restart(self, levels: Levels) -> bool:
        """Whether, with these outputs, it would be noticed that a restart had undone `arm`."""
        return True

    def read_back(self) -> Levels:
        """The outputs, as far as the protocol can read them."""
        return {}


MakeProtocol = Callable[[Box, Any, Sequence[Address], Sequence[Address]], DeviceProtocol]
"""It is given the kind of `Line` that its devices' link calls for."""


def silence(box: Box, heard: bytes = b"", echoed: bool = False) -> MissedError:
    """Why no good reply came in time."""
    if heard:
        return MissedError(
            "a garbled or incomplete reply: noise on the line, or the wrong baud rate"
        )
    echo = ", only the echo of the request" if echoed else ""
    return MissedError(f"no reply within {box.timeout * 1000:g} ms{echo}")
