"""The DCC-EX command stations of a rig file: where each is, and what its addresses may hold."""

from collections.abc import Mapping

from autocombinator.files.rig_schema import DccExEntry, Note
from hal.rig import Address, SerialPort, Socket

VALUES: Mapping[str, tuple[int, str]] = {
    "turnout": (1, "0 to close it, or 1 to throw it"),
    "accessory": (1, "0 or 1"),
    "extended": (31, "the decoder's aspect, from 0 to 31"),
}
"""The outputs that take a value, with the highest, and the choice in words."""

_BAUD, _TCP_PORT, _STARTUP = 115200, 2560, 2.0


def link(name: str, entry: DccExEntry, note: Note) -> Socket | SerialPort:
    where = ("devices", name)
    if entry.host is None:
        if entry.port is None or entry.port.isdecimal():
            advice = "Give a host for the network, or for USB a port such as COM4"
            note(where, f"It is not said where the command station {name} is", advice)
        startup = _STARTUP if entry.startup is None else entry.startup
        return SerialPort(entry.port or name, _BAUD, startup=startup)
    if entry.startup is not None:
        note((*where, "startup"), "Only a serial port has a startup", "Remove it")
    port = entry.port or str(_TCP_PORT)
    if not (port.isdecimal() and 1 <= int(port) <= 0xFFFF):
        advice = "Give a number from 1 to 65535, or for USB remove the host"
        note((*where, "port"), f"{port} is not a port of the host {entry.host}", advice)
        return Socket(entry.host, _TCP_PORT)
    return Socket(entry.host, int(port))


def mistake(address: Address) -> tuple[str, str] | None:
    """Its cause, and what to do."""
    if address.area not in VALUES:
        if address.value is None:
            return None
        return f"{address} is on or off, and takes no value", "Remove the value"
    highest, choice = VALUES[address.area]
    if address.value is None:
        return f"The value of {address} is missing", f"Give value: {choice}"
    if address.value > highest:
        return f"There is no {address}", f"Give value: {choice}"
    return None
