"""The drivers. From the wire to the scan: `transport`, a `protocol`, `device_link`, `bus_thread`,
`shared_state` and `polled`."""

from hal.driver import Driver
from hal.rig import Rig


def connect(rig: Rig, *, watch: bool = False) -> Driver:
    """A driver for all the rig's devices, not yet opened.

    With `watch` it writes nothing, and reports as delivered whatever outputs it can read back.
    """
    # Only a real rig needs pymodbus and pyserial.
    from hal.drivers.polled import PolledDriver

    return PolledDriver(rig, watch)
