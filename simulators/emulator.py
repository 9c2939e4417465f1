"""The railway behind a rig's wires, for a controller that is another program."""

from collections.abc import Mapping, Set

from controller.runtime.reports.state import Answer
from controller.runtime.requests import NotUnderstoodError
from controller.station.model import Station
from hal.channels import Channel
from hal.driver import Readings
from hal.rig import Rig
from simulators import words
from simulators.instructor import Instructor
from simulators.railway.railway import Railway
from simulators.rig_inputs import RigInputs
from simulators.rig_outputs import RigOutputs

PRESS = "press BUTTON|DETECTOR"


class Emulator:
    """A driver, for `boxes.serve` at the same `speed`. It cannot know which routes are locked."""

    controller = None

    def __init__(self, station: Station, rig: Rig, speed: float = 1.0) -> None:
        self.inputs: Set[Channel] = rig.inputs.keys()
        self.outputs: Set[Channel] = rig.outputs.keys()
        self._ins = ins = RigInputs(station.plan, rig, speed)
        self._outs = outs = RigOutputs(station.plan, rig, speed)
        self.railway = Railway(
            station, inputs=ins.channels, outputs=outs.channels, drives=rig.drives
        )
        # The emulated modules hold the outputs, and have a watchdog only if the rig says so.
        self.railway.lineside.has_watchdog = False
        self.now = 0.0
        self._instructor = Instructor(self.railway)
        # A train passes one joint in a step. Each step must last until the controller has seen it.
        self._step = 2 * rig.scan * speed
        self._due = 0.0
        self._fed: dict[Channel, bool] = {}

    def open(self) -> None:
        self.railway.open()

    def close(self) -> None:
        self.railway.close()

    def read(self, now: float) -> Readings:
        self.now = now
        if now < self._due:
            return Readings()
        self._due = now + self._step
        if self._outs.flashes:
            self.write({}, now)
        readings = self.railway.read(now)
        return Readings(self._ins.read(readings.inputs, now), troubles=readings.troubles)

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        self._outs.write(changes, now)
        news = {c: on for c, on in self._outs.fed(now).items() if on != self._fed.get(c, False)}
        self._fed.update(news)
        for output in (each for each in self._outs.indicators if each in news):
            text = f"output {output} goes {'on' if news.pop(output) else 'off'}"
            self.railway.tell("machine", output.element, text)
        if any(fault.kind == "link" for fault in self.railway.lineside.faults):
            # The controller cannot report this, and a dark signal shows nothing to be told of.
            for output in (each for each, on in news.items() if not on):
                self.railway.tell("machine", output.element, f"output {output} goes off")
        self.railway.write(news, now)

    def instruct(self, line: str) -> Answer:
        said = words.with_names_quoted(line, map(str, self._ins.own))
        try:
            text = self._work_input(said)
        except NotUnderstoodError as error:
            return Answer(False, str(error), understood=False)
        return self._instructor.instruct(line) if text is None else Answer(True, text)

    def _work_input(self, line: str) -> str | None:
        """None unless the instruction is for a push-button or a spot detector."""
        ins = self._ins
        named = {str(channel): channel for channel in ins.own}
        try:
            said = words.split(line)
        except NotUnderstoodError:
            if line.lower().split()[:1] == ["press"]:
                raise
            return None
        match [*(verb.lower() for verb in said[:1]), *said[1:]]:
            case ["press", name]:
                channel = words.channel_among(name, named, "push-button or spot detector")
                ins.pulse(ins.own[channel][0], self.now)
                return f"{channel} is pressed"
            case ["press", *_]:
                raise words.not_understood("'press' is not used like that", f"Write: {PRESS}")
            case ["force", name, value] if name in named:
                on = words.word_among(value, ("true", "false"), "value") == "true"
                ins.forced[ins.own[named[name]][0]] = on
                return f"{name} is forced {value.lower()}"
            case ["unforce", name] if name in named:
                ins.forced.pop(ins.own[named[name]][0], None)
                return f"{name} is no longer forced"
            case ["unforce"]:
                ins.forced.clear()
        return None
