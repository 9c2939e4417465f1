"""Point machines and signals: what they do with the current that reaches them."""

from collections.abc import Set

from controller.station.plan import Device, Signal
from hal.channels import Channel
from hal.drives import Drives

# The most that each kind takes, in seconds. With a short `timers.throw` they are quicker.
_POINT_TRAVEL = 2.5
_SOLENOID_TRAVEL = 0.1
_SIGNAL_TRAVEL = 0.5


class Machine:
    """Something with a motor for each position. Between two positions it makes no contact."""

    def __init__(
        self,
        name: str,
        title: str,
        positions: tuple[str, ...],
        at: str,
        travel: float,
        *,
        falls_to: str | None = None,
        completes: bool = False,
    ) -> None:
        self.name, self.title, self.positions = name, title, positions
        self.at: str | None = at
        self.came_from = at
        self.heading: str | None = None
        """Where it is going. None while it is still, be that in the middle."""
        self.fed: set[str] = set()
        self.seized = False
        self._travel = travel
        self._falls_to = falls_to
        self._completes = completes
        self._aim: str | None = None
        self._left = 0.0

    def advance(self, seconds: float) -> None:
        goal = None if self.seized else self._goal()
        if goal is None or goal == self.at:
            self.heading = None
            return
        self.heading = goal
        if self.at is not None:
            # However long the step, it is seen to be out of position before it arrives.
            self.came_from, self.at, self._aim, self._left = self.at, None, goal, self._travel
            return
        if goal != self._aim:
            back = goal == self.came_from
            self._aim, self._left = goal, self._travel - self._left if back else self._travel
        self._left -= seconds
        if self._left <= 0:
            self.put(goal)

    def put(self, position: str) -> None:
        self.at, self.heading, self._aim = position, None, None

    def _goal(self) -> str | None:
        if len(self.fed) == 1:
            return next(iter(self.fed))
        if self.fed:
            return None
        return self.heading if self._completes else self._falls_to


class Lamps(Machine):
    """A colour-light signal with a lamp for stop. With no lamp lit, or two, it shows nothing."""

    def advance(self, seconds: float) -> None:
        if not self.seized:
            self.at = self._goal()


def device_machine(device: Device, throw: float, drives: Drives, wired: Set[Channel]) -> Machine:
    drive = drives.of(device.name).kind
    unwired = [p for p in device.positions if Channel(device.name, p) not in wired]
    falls_to = unwired[0] if drive == "one-coil" and unwired else None
    return Machine(
        device.name,
        device.title,
        device.positions,
        falls_to or device.rest or device.positions[0],
        min(_SOLENOID_TRAVEL if drive == "pulse" else _POINT_TRAVEL, 0.3 * throw),
        falls_to=falls_to,
        completes=drive == "pulse",
    )


def signal_machine(signal: Signal, throw: float, drives: Drives, wired: Set[Channel]) -> Machine:
    name, rest = signal.name, signal.aspects[0]
    worked_to_rest = Channel(name, rest) in wired
    solenoid = name in drives.solenoids
    return (Lamps if worked_to_rest and name in drives.lamps else Machine)(
        name,
        f"signal {name}",
        signal.all_aspects,
        rest,
        min(_SOLENOID_TRAVEL if solenoid else _SIGNAL_TRAVEL, 0.1 * throw),
        falls_to=None if worked_to_rest else rest,
        completes=solenoid,
    )
