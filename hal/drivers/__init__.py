"""The drivers. They are internal, so a new one is a change to this project.

From the wire to the scan:

- `transport`, `serial_port` and `broker_line` move bytes or messages.
- `protocol` is what each of `modbus`, `cmri`, `arduino`, `mqtt` and `dcc_ex` provides.
  `owed_replies` deals with late replies, for a protocol that does not number them.
- `device_link` works one device, and `patience` says for how long it is asked again.
- `bus_thread` works the devices on one socket or port, and `turns` says whose turn it is.
- `shared_state` is what that thread shares with the scan: readings, their age, and orders.
- `polled` is the `Driver` that the controller sees.

A scan asks every bus for a poll. It waits only for those that have lately been quick, for two
fifths of its period and 20 ms at most. Writes go out at once, in this order: proceed outputs off,
stop outputs on, all else off, all else on. On a quick bus, the scan waits a moment for a proceed to
go off. A repeat writes what is ordered now, never an old proceed. After a lost link nothing is sent
until a scan has seen the loss, and a TCP connection is reset, to discard what was on its way.

To add a driver, write only its protocol:

1. Subclass `DeviceProtocol`, with `read`, `write` and `keep`. Raise `LinkError`, with the cause in
   words, for anything but a good reply to this very request. Raise `MissedError` if asking again
   may help. Never ask again yourself, and never return an old value.
2. Add its name to `DriverName` in `hal/rig.py`, and to `PROTOCOLS` in `polled.py`.
3. Give it its keys in `autocombinator/files/rig_schema.py`, and its addresses in `rig_devices.py`.
4. Write the device's side in `simulators/boxes/`, and add it to `LANGUAGES` in `bus.py` there.
5. Teach `tests/hal/drivers/lab.py` its addresses, and inherit the suite in `test_every_driver.py`.
   That runs each kind of link failure against the real controller, with a route set.
"""

from hal.driver import Driver
from hal.rig import Rig


def connect(rig: Rig, *, watch: bool = False) -> Driver:
    """A driver for all the rig's devices, not yet opened.

    With `watch` it writes nothing, and reports as delivered whatever outputs it can read back.
    """
    # Only a real rig needs pymodbus and pyserial.
    from hal.drivers.polled import PolledDriver

    return PolledDriver(rig, watch)
