"""A DCC-EX command station. Its sensors and outputs are defined in its RAM, and never stored."""

import itertools
import math
import random
import time
from collections.abc import Collection, Sequence

from hal.dcc_ex_script import REQUEST, Script, has_script
from hal.drivers.dcc_ex_frames import NUMBERS, Frame, Requests
from hal.drivers.protocol import REFRESH, DeviceProtocol, Levels
from hal.drivers.transport import LinkError, MissedError, RefusedError, Transport
from hal.rig import Address, Box, Rig

ID = 20_000
"""How far above its vpin the id of one of our sensors or outputs lies."""
ARMED = ID - 1
"""The id of the sensor that shows whether the watchdog is armed."""

_NO_PIN = ("-1", "65535")
_SETTLE = 0.1
"""Seconds. A new sensor reads inactive at first, whatever its pin does."""
_STARTS_OFF = 2
"""An output's flag, in case something else stores it. To this, 1 is added to invert it."""
_RESTARTED = "the command station has restarted"


class DccExProtocol(DeviceProtocol):
    line: Transport

    def __init__(
        self,
        rig: Rig,
        box: Box,
        line: Transport,
        inputs: Sequence[Address],
        outputs: Sequence[Address],
    ) -> None:
        super().__init__(box, line, inputs, outputs)
        self._requests = Requests(box, line)
        self._script = Script(rig, box.name) if has_script(rig, box.name) else None
        self._guarded = set(self._script.guarded if self._script else ())
        self._pins = [at for at in outputs if at.area == "vpin"]
        lamps = (at for c, at in rig.outputs.items() if c.element in rig.drives.lamps)
        self._aspects = [at for at in lamps if at.device == box.name and at.value is not None]
        self._turns = itertools.count()
        self._sensors: dict[Address, str] = {}
        self._marker = ""
        """A sensor with no pin, which a restart takes away."""
        self._defined: set[Address] = set()
        self._refreshed_at = -math.inf
        self._must_be_armed = self._is_armed = False

    def greet(self, watching: bool) -> float:
        ask, self._must_be_armed = self._requests.ask, False
        ask(may_refuse=True)  # This ends any frame that was cut off.
        listed = [f[1:3] for f in ask("S", expected=2000) if f[0] == "Q" and len(f) == 4]
        for number, pin in listed:
            if pin in _NO_PIN and number.isdecimal() and int(number) in NUMBERS:
                ask(f"S {number}", may_refuse=True)
        self._marker = str(random.choice(NUMBERS))
        ask(f"S {self._marker} -1 0")

        # Of two sensors on one pin of an expander, only one would be told of a change.
        ids = {pin: number for number, pin in listed}
        for at in self.inputs:
            if at.area == "sensor":
                self._sensors[at] = str(at.number)
            elif (known := ids.get(str(at.number))) is not None:
                self._sensors[at] = known
            else:
                self._sensors[at] = str(ID + at.number)
                ask(f"S {ID + at.number} {at.number} 1")
        if self._script and ids.get(str(self._script.armed)) != str(ARMED):
            ask(f"S {ARMED} {self._script.armed} 0")
        self._defined = set(self._outputs())
        return _SETTLE

    def arm(self, spared: Collection[Address]) -> None:
        if (script := self._script) is None:
            return
        for at in script.guarded:  # A proceed may have been asked for after a trip.
            self._requests.ask(f"z -{REQUEST + at.number}")
        deadline, self._is_armed = time.monotonic() + _SETTLE + self.box.timeout, False
        while not self._is_armed:
            if time.monotonic() > deadline:
                raise RefusedError(
                    "its watchdog script is missing, or is for another rig: "
                    "upload what `autocombinator watchdog` writes"
                )
            self._requests.ask(f"z {script.feed}", f"z {script.armed}")
            self._poll()
        self._must_be_armed = True

    def confirm(self, levels: Levels) -> bool:
        self._check(levels)
        self._requests.changes.clear()
        return True

    def feed(self) -> None:
        if self._script:
            self._requests.ask(f"z {self._script.feed}")

    def read(self) -> list[bool | None]:
        active = self._poll()
        changes, self._requests.changes = self._requests.changes, {}
        # One that has changed and changed back may have been anything meanwhile.
        ids = (self._sensors[at] for at in self.inputs)
        return [None if changes.get(number, 0) > 1 else active[number] for number in ids]

    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        at = due[0]
        try:
            if at.area == "vpin":
                self._switch(at, levels[at] != at.invert)
            elif at.area == "power":
                self._power(levels[at])
            elif levels[at]:
                self._send_value(at)
        except RefusedError:
            if self._marker:
                self._poll()  # A restart is the likeliest cause.
            raise
        return [at]

    def keep(self, levels: Levels) -> None:
        if time.monotonic() - self._refreshed_at > REFRESH:
            self._check(levels)
            # A decoder misses whatever is sent while the track has no power.
            if shown := [at for at in self._aspects if levels.get(at)]:
                self._send_value(shown[next(self._turns) % len(shown)])

    def read_back(self) -> Levels:
        return {
            at: (on and (self._is_armed or at not in self._guarded)) != at.invert
            for at, on in self._outputs().items()
        }

    def _poll(self) -> dict[str, bool]:
        """Whether each sensor is active, by its id."""
        reply = self._requests.ask("Q", expected=10 * len(self.inputs) + 20)
        active = {f[1]: f[0] == "Q" for f in reply if f[0] in ("Q", "q") and len(f) == 2}
        ours = {*self._sensors.values(), self._marker, *([str(ARMED)] if self._script else [])}
        if self._marker not in active and not any(int(n) >= ARMED for n in ours & active.keys()):
            raise LinkError(_RESTARTED)
        if missing := sorted(ours - active.keys()):
            raise MissedError(f"a short reply: sensor {missing[0]} is missing, or is not defined")
        self._is_armed = active.get(str(ARMED), False)
        if self._must_be_armed and not self._is_armed:
            raise LinkError("its watchdog has tripped")
        return active

    def _definition(self, at: Address) -> list[str]:
        guarded = at in self._guarded
        pin, flags = at.number + REQUEST * guarded, _STARTS_OFF + (at.invert and not guarded)
        return [str(ID + at.number), str(pin), str(flags)]

    def _outputs(self) -> dict[Address, bool]:
        """Those that are defined as we would have them, and whether it remembers each as on."""
        if not self._pins:
            return {}
        reply = self._requests.ask("Z", expected=20 * len(self._pins), may_refuse=True)
        listed = {tuple(f[1:4]): f[4] == "1" for f in reply if f[0] == "Y" and len(f) == 5}
        found = {at: listed.get(tuple(self._definition(at))) for at in self._pins}
        return {at: on for at, on in found.items() if on is not None}

    def _check(self, levels: Levels) -> None:
        shown = self._outputs()
        for at in self._pins:
            if at in levels and shown.get(at) != (levels[at] != at.invert):
                self._poll()
                if at not in shown:
                    raise MissedError(f"a short reply: the output on vpin {at.number} is missing")
                raise LinkError(f"vpin {at.number} is not as it was written")
        self._refreshed_at = time.monotonic()

    def _switch(self, at: Address, on: bool) -> None:
        # Defining an output switches it off, so that waits for its first order.
        commands = [] if at in self._defined else ["Z " + " ".join(self._definition(at))]
        commands.append(f"Z {ID + at.number} {on:d}")
        if at in self._guarded and not on:
            # At once, and even if someone has paused the script.
            commands.append(f"z {'' if at.invert else '-'}{at.number}")
        if self._script:  # Writing all the outputs afresh may take longer than it would wait.
            commands.append(f"z {self._script.feed}")
        reply = self._requests.ask(*commands)
        self._defined.add(at)
        if ["Y", str(ID + at.number), f"{on:d}"] not in reply:
            raise _wrong(reply, f"vpin {at.number} is not as it was written")

    def _power(self, on: bool) -> None:
        reply = self._requests.ask(f"{on:d} MAIN", "s", expected=2000)
        if (["p1", "MAIN"] in reply or ["p1", "JOIN"] in reply) != on:
            raise _wrong(reply, "track power is not as it was written: look for a short circuit")

    def _send_value(self, at: Address) -> None:
        """Its reply shows only that the command station took the command."""
        letter = {"turnout": "T", "accessory": "a", "extended": "A"}[at.area]
        self._requests.ask(f"{letter} {at.number} {at.value}")


def _wrong(reply: list[Frame], cause: str) -> LinkError:
    if not reply:
        return MissedError("a short reply: the acknowledgement is missing")
    return LinkError(f"a wrong acknowledgement: {cause}")
