"""An emulated DCC-EX command station, with the rig's watchdog script if it has one."""

from hal.dcc_ex_script import REQUEST, Script, has_script
from hal.rig import Address, Area, Rig
from simulators.boxes.board import Board, Request, Terminal, terminal

_AREAS: dict[str, Area] = {"T": "turnout", "a": "accessory", "A": "extended"}
_POWER: Terminal = ("power", 0, None)


class CommandStation(Board):
    def __init__(self, rig: Rig, name: str) -> None:
        super().__init__(rig, name)
        self.script = Script(rig, name) if has_script(rig, name) else None
        self.values: dict[tuple[Area, int], int] = {}
        """What each decoder was last told. A restart does not change that."""
        self._stops = [at for c, at in self.outputs.items() if c in rig.at_rest]
        self._switches_power = any(at.area == "power" for at in self.outputs.values())
        self._forget()

    def restart(self) -> None:
        super().restart()
        self._forget()

    def is_on(self, address: Address) -> bool:
        if address.value is not None:
            return self.values.get((address.area, address.number)) == address.value
        # A pin that has never been written floats, and drives nothing.
        return terminal(address) in self.latches and super().is_on(address)

    def trip(self) -> None:
        if self.script and self._virtual.pop(self.script.armed, False):
            self._copy(self.script)
            for at in self._stops:
                if at.value is not None:
                    self._tell(at.area, at.number, at.value)
            self.latches[_POWER] = False

    def obey(self, words: list[str]) -> list[str]:
        """The result is the frames of the reply."""
        kind = words[0]
        if kind in ("0", "1"):
            self.latches[_POWER] = kind == "1"
            return []
        try:
            numbers = [int(word) for word in words[1:]]
        except ValueError:
            return ["X"]
        if kind == "JT" and numbers:
            return [f"jT {numbers[0]} X"]
        if self.fault == "exception":
            return ["X"]
        if kind == "s":
            on = self.latches.get(_POWER)
            return ["iDCC-EX V-5.6.0 / emulated", "p1 MAIN" if on else "p0"]
        return self._sensor(kind, numbers) if kind in ("Q", "S") else self._output(kind, numbers)

    def _sensor(self, kind: str, numbers: list[int]) -> list[str]:
        match [kind, len(numbers)]:
            case ["Q", 0]:
                active = {n: self._reads(pin) for n, pin in self.sensors.items()}
                active |= {n: self.level(("sensor", n, None)) for n in self._stored("sensor")}
                said = [f"{'Q' if on else 'q'} {number}" for number, on in active.items()]
                return said[:-1] if self.fault == "short" else said
            case ["S", 0]:
                return [f"Q {number} {pin} 1" for number, pin in self.sensors.items()]
            case ["S", 1] if numbers[0] in self.sensors:
                del self.sensors[numbers[0]]
                return ["O"]
            case ["S", 3]:
                self.sensors[numbers[0]] = numbers[1]
                return ["O"]
        return ["X"]

    def _output(self, kind: str, numbers: list[int]) -> list[str]:
        match [kind, len(numbers)]:
            case ["Z", 0] if self._defined:
                return [
                    f"Y {n} {pin} {flags} {on}" for n, (pin, flags, on) in self._defined.items()
                ]
            case ["Z", 3]:
                number, pin, flags = numbers
                self._defined[number] = (pin, flags, 0)
                self._write(pin, bool(flags & 1))
                return ["O"]
            case ["Z", 2] if numbers[0] in self._defined:
                (number, on), (pin, flags, _) = numbers, self._defined[numbers[0]]
                self._defined[number] = (pin, flags, on)
                self._write(pin, bool(on) != bool(flags & 1))
                return [f"Y {number} {on ^ (self.fault == 'wrong-ack')}"]
            case ["z", 1]:
                self._write(abs(numbers[0]), numbers[0] > 0)
                return []
            case ["a" | "A" | "T", 2] if kind != "T" or numbers[0] in self._stored("turnout"):
                self._tell(_AREAS[kind], *numbers)
                return []
        return ["X"]

    @property
    def _is_powered(self) -> bool:
        """Unless the rig switches the power, someone else has."""
        return self.latches.get(_POWER, False) or not self._switches_power

    def _forget(self) -> None:
        self.sensors: dict[int, int] = {}
        self._defined: dict[int, tuple[int, int, int]] = {}
        self._virtual: dict[int, bool] = {}

    def _stored(self, area: Area) -> list[int]:
        """The ids that the rig expects to find defined."""
        every = (*self.inputs.values(), *self.outputs.values())
        return [at.number for at in every if at.area == area]

    def _tell(self, area: Area, number: int, value: int) -> None:
        # A turnout may be a servo on the command station itself.
        if self._is_powered or area == "turnout":
            self.values[area, number] = value

    def _reads(self, pin: int) -> bool:
        return self._virtual.get(pin, False) if pin >= REQUEST else self.level(("vpin", pin, None))

    def _write(self, pin: int, level: bool) -> None:
        if pin < REQUEST:
            self.set(("vpin", pin, None), level)
        elif self.script and pin in _virtual_pins(self.script):
            self._virtual[pin] = level
            if pin == self.script.feed:
                self.feed()
            self._copy(self.script)

    def _copy(self, script: Script) -> None:
        for at in script.guarded:
            on = self._reads(script.armed) and self._reads(REQUEST + at.number)
            self.latches[terminal(at)] = on != at.invert


def _virtual_pins(script: Script) -> set[int]:
    return {script.feed, script.armed, *(REQUEST + at.number for at in script.guarded)}


class DccEx:
    board = CommandStation

    def split(self, heard: bytearray) -> Request | None:
        """All the whole frames that have come, since they are answered together."""
        end = heard.rfind(b">") + 1
        request = bytes(heard[:end])
        del heard[:end]
        del heard[:-100]
        return Request(1, request) if request else None

    def answer(self, board: CommandStation, frame: bytes) -> bytes:
        said = []
        for text in frame.decode("latin-1").split("<")[1:]:
            command, closed, _ = text.partition(">")
            said += board.obey(command.split()) if closed and command.split() else ["X"]
        return "".join(f"<{text}>\n" for text in said).encode()
