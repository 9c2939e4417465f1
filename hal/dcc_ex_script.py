"""The watchdog of a DCC-EX command station, which has none of its own: a script in its EXRAIL.

The controller does not switch a guarded pin. It switches a virtual pin, which the script copies to
the real one only while it is armed. So a proceed that arrives after a trip lights nothing.
"""

import math
import zlib
from collections.abc import Iterator

from hal.rig import Address, Rig

REQUEST = 10_000
"""How far above a guarded pin its virtual pin lies."""

_CONTROL, _CONTROL_PAIRS = 30_000, 1300
_SEQUENCE = 9001


def has_script(rig: Rig, name: str) -> bool:
    box = rig.devices[name]
    return box.driver == "dcc-ex" and box.watchdog is not None and box.watchdog.heartbeat is None


class Script:
    def __init__(self, rig: Rig, name: str) -> None:
        watchdog, outputs = rig.devices[name].watchdog, rig.only([name]).outputs
        self._timeout = 100 * math.ceil(round(10 * watchdog.timeout, 6)) if watchdog else 0
        spared = rig.one_coil | rig.stop_lamps
        pins = [at for c, at in outputs.items() if at.area == "vpin" and c not in spared]
        self.guarded = sorted(pins, key=lambda at: at.number)
        stops = (at for c, at in outputs.items() if c in rig.at_rest and at.value is not None)
        self._at_a_trip = sorted(map(_command, stops))
        self._cuts_power = any(at.area == "power" for at in outputs.values())

        # These two pins depend on all the rest, so a script for another rig does not answer.
        wiring = [(at.number, at.invert) for at in self.guarded]
        rest = f"{self._timeout} {self._at_a_trip} {self._cuts_power} {wiring}"
        self.feed = _CONTROL + 2 * (zlib.crc32(rest.encode()) % _CONTROL_PAIRS)
        self.armed = self.feed + 1

    def text(self) -> str:
        return "".join(f"{line}\n" for line in self._lines())

    def _lines(self) -> Iterator[str]:
        feed, armed = self.feed, self.armed
        yield "// Autocombinator's watchdog. Add it to myAutomation.h, and upload the firmware."
        yield "// Write it anew when the rig's outputs change."
        yield f"HAL(Bitmap, {feed}, 2)"
        yield from (f"HAL(Bitmap, {REQUEST + at.number}, 1)" for at in self.guarded)
        yield ""
        yield f"AUTOSTART SEQUENCE({_SEQUENCE})"
        yield f"  ATTIMEOUT({feed}, {self._timeout})"
        yield "  IFTIMEOUT"
        yield f"    IF({armed})"
        yield from (f"      {command}" for command in (f"RESET({armed})", *self._at_a_trip))
        if self._cuts_power:
            # The stops need the power. And the controller may be back by then.
            yield f"      DELAY(300) IFNOT({armed}) POWEROFF ENDIF"
        yield "    ENDIF"
        yield f"  ELSE RESET({feed}) ENDIF"
        yield f"  FOLLOW({_SEQUENCE})"
        yield ""
        yield f"AUTOSTART SEQUENCE({_SEQUENCE + 1})"
        for at in self.guarded:
            on, off = ("RESET", "SET") if at.invert else ("SET", "RESET")
            on, off = f"{on}({at.number})", f"{off}({at.number})"
            yield f"  IF({armed}) IF({REQUEST + at.number}) {on} ELSE {off} ENDIF ELSE {off} ENDIF"
        yield "  DELAY(10)"
        yield f"  FOLLOW({_SEQUENCE + 1})"


def _command(at: Address) -> str:
    if at.area == "extended":
        return f"ASPECT({at.number}, {at.value})"
    words = ("CLOSE", "THROW") if at.area == "turnout" else ("DEACTIVATEL", "ACTIVATEL")
    return f"{words[bool(at.value)]}({at.number})"
