"""An export and the real controller, side by side on the same wires, compared in every scan."""

import re

from controller.export.structured_text import structured_text
from controller.program.engine import Interlocking
from controller.program.statements import Machine, Timer
from controller.runtime.controller import Controller
from hal.driver import Readings
from testbed.memory_driver import MemoryDriver
from tests.controller.export.machine import Plc

PERIOD = 125
"""Milliseconds. Its multiples are exact as seconds too, so rounding cannot part the two."""


class DisagreementError(AssertionError):
    pass


def agree(what, plc, controller):
    if plc != controller:
        raise DisagreementError(f"{what}: the PLC has {plc}, and the controller {controller}")


class Boxes:
    """The rig's devices as one driver. Each acknowledges a write by the next scan."""

    def __init__(self, rig):
        self.rig, self.inputs, self.outputs = rig, set(rig.inputs), set(rig.outputs)
        parts = {name: rig.only([name]) for name in rig.devices}
        self.boxes = {name: MemoryDriver(p.inputs, p.outputs) for name, p in parts.items()}
        self.written = dict.fromkeys(rig.outputs, False)

    def read(self, now):
        readings = [box.read(now) for box in self.boxes.values()]
        return Readings(
            {channel: value for each in readings for channel, value in each.inputs.items()},
            {channel: value for each in readings for channel, value in each.delivered.items()},
        )

    def write(self, changes, now):
        self.written.update(changes)
        for channel, value in changes.items():
            self.boxes[self.rig.outputs[channel].device].write({channel: value}, now)


class Lockstep:
    """Without `located`, the rig only tells the controller what the plain export takes as given."""

    def __init__(self, station, rig, *, located=True, tamper=str, every_bit=True):
        self.rig, self.located, self.now = rig, located, 0
        self.plc = plc = Plc(tamper(structured_text(station, rig if located else None)))
        self.driver = Boxes(rig)
        self.controller = Controller(station, self.driver, drives=rig.drives)
        self.shadow = Shadow(plc, self.controller.logic.program) if every_bit else None
        self.words = ("%MW1", "%MW2", "%MW3") if located else ("request", "request_taken", "answer")
        self._ins = {channel: plc.terminal(f"input {channel}") for channel in rig.inputs}
        self._outs = {channel: plc.terminal(f"output {channel}") for channel in rig.outputs}
        self._asked = None
        for box in rig.devices:
            self.plc[self._health(box)] = True

    @property
    def outputs(self):
        return self.driver.written

    def set(self, channel, value):
        address, at = self.rig.inputs[channel], self._ins[channel]
        self.driver.boxes[address.device].set(channel, value)
        level = value != address.invert
        if address.bit is not None:
            level = self.plc[at] & ~(1 << address.bit) | level << address.bit
        self.plc[at] = level

    def link(self, box, works):
        self.plc[self._health(box)] = works
        self.driver.boxes[box].mend() if works else self.driver.boxes[box].cut()

    def scan(self, line=None):
        """Returns whether the request was accepted."""
        request, _, answer = self.words
        assert line is None or line != self._asked, "0 must be written in between"
        self._asked = line
        self.plc[request] = self.plc.requests[line] if line else 0
        reply = line and self.controller.submit(line)
        self._step()
        if not reply:
            assert self.plc[answer] == 0
            return None
        if not reply.done():
            # The cause of the refusal went in that very scan, so the controller asks again at once.
            agree(f"the first answer to {line} at {self.now} ms", self.plc[answer], 2)
            self.plc["request_seen"] = 0
            self._step()
        accepted = reply.result(timeout=0).accepted
        agree(f"the answer to {line} at {self.now} ms", self.plc[answer], 1 if accepted else 2)
        return accepted

    def _step(self):
        self.now += PERIOD
        self.plc.scan(self.now)
        self.controller.scan(self.now / 1000)
        if self.shadow:
            inputs, logic = self.shadow.follow(self.now), self.controller.logic
            for bit, value in zip(self.shadow.inputs, inputs, strict=True):
                if value is not logic[bit]:
                    agree(f"{bit} at {self.now} ms", value, logic[bit])
        for channel, address in self.rig.outputs.items():
            level = self.plc[self._outs[channel]]
            on = bool(level if address.bit is None else level >> address.bit & 1) != address.invert
            agree(f"{channel} at {self.now} ms", on, self.outputs[channel])
        assert self.plc[self.words[1]] == self.plc[self.words[0]]

    def _health(self, box):
        what = f"I/O module {box}" if self.located else "all the I/O"
        return self.plc.terminal(f"input: TRUE while {what} works")


class Shadow:
    """An `Interlocking` that is given the PLC's inputs, and must agree on every other bit."""

    def __init__(self, plc, program):
        self.logic = Interlocking(program)
        self.asks = len(program.requests)
        self.inputs = (*program.inputs, *program.requests)
        spelt = {}
        for each in program.statements():
            if isinstance(each, Machine):
                name = _name(each.table.name, each.of)
                spelt |= {each.bit(s): f"{name} == {n}" for n, s in enumerate(each.table.states)}
            else:
                spelt[each.bit] = _name(*each.bit) + (".q" if isinstance(each, Timer) else "")
        self.expected = {bit: self.logic[bit] for bit in spelt}
        self.ever_true = set()
        self._inputs = eval(f"lambda: [{', '.join(_name(*b) for b in self.inputs)}]", plc.memory)
        self._bits = eval(f"lambda: [{', '.join(spelt.values())}]", plc.memory)
        self._before = [False] * len(self.inputs)

    def follow(self, now):
        """Returns the inputs."""
        inputs = self._inputs()
        assert sum(inputs[-self.asks :]) <= 1, "two requests in one scan"
        rows = zip(self.inputs, inputs, self._before, strict=True)
        changes = self.logic.step(now, {bit: new for bit, new, old in rows if new is not old})
        self._before = inputs
        self.expected.update(changes)
        self.ever_true.update(changes)
        if self._bits() != list(self.expected.values()):
            for (bit, expected), found in zip(self.expected.items(), self._bits(), strict=True):
                agree(f"{bit} at {now} ms", found, expected)
        return inputs


def _name(kind, of):
    return re.sub(r"\W+", "_", "_".join(["v", kind, *of])).lower()
