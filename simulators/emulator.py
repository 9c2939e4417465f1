"""The railway behind a rig's wires, for a controller that is another program."""

from collections.abc import Mapping, Set

from controller.runtime.reports.state import Answer
from controller.station.model import Station
from hal.channels import Channel
from hal.driver import Readings
from hal.rig import Rig
from simulators.instructor import Instructor
from simulators.railway.railway import Railway


class Emulator:
    """A driver, for `boxes.serve` at the same `speed`. It cannot know which routes are locked."""

    controller = None

    def __init__(self, station: Station, rig: Rig, speed: float = 1.0) -> None:
        self.railway = Railway(station, inputs=rig.inputs, outputs=rig.outputs, drives=rig.drives)
        self.now = 0.0
        self._instructor = Instructor(self.railway)
        # A train passes one joint in a step. Each step must last until the controller has seen it.
        self._step = 2 * rig.scan * speed
        self._due = 0.0

    @property
    def inputs(self) -> Set[Channel]:
        return self.railway.inputs

    @property
    def outputs(self) -> Set[Channel]:
        return self.railway.outputs

    def open(self) -> None:
        self.railway.open()

    def close(self) -> None:
        self.railway.close()

    def read(self, now: float) -> Readings:
        self.now = now
        if now < self._due:
            return Readings()
        self._due = now + self._step
        return self.railway.read(now)

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        self.railway.write(changes, now)

    def instruct(self, line: str) -> Answer:
        return self._instructor.instruct(line)
