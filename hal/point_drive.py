"""Feeding the motors of one point, or other device, as its drive requires."""

from collections.abc import Set

from hal.channels import Channel
from hal.combinator import Contacts, lies
from hal.drives import Drive
from hal.outputs import Outputs
from hal.wiring import Wiring

# The logic counts whole milliseconds, so it may end a full throw that much early by our clock.
_ROUNDING = 0.002


class PointDrive:
    """A motor for each position. A throw is ordered, waits its turn, starts, and is delivered."""

    def __init__(
        self, name: str, drive: Drive, wiring: Wiring, outputs: Outputs, contacts: Contacts
    ) -> None:
        self.name = name
        self.ordered: str | None = None
        self._drive = drive
        self._wiring = wiring
        self._outputs = outputs
        self._contacts = contacts
        self.motors = tuple(Channel(name, position) for position in wiring.devices[name])
        self._started = False
        self._fed_since: float | None = None
        self._holding: str | None = None

    @property
    def reachable(self) -> bool:
        return all(self._outputs.in_reach(motor) for motor in self.motors)

    @property
    def fed(self) -> bool:
        return self._fed_since is not None

    @property
    def waiting(self) -> bool:
        return self.ordered is not None and not self._started

    @property
    def ready(self) -> bool:
        """Break before make: a board that takes one write at a time must never have two on."""
        return self.reachable and self.off

    @property
    def off(self) -> bool:
        return all(self._outputs.shows(motor, False) for motor in self.motors)

    @property
    def running(self) -> bool:
        """It may be drawing a motor's current. One out of reach must not hold up the rest."""
        return self._holding is None and self.reachable and not self.off

    def order(self, position: str | None, now: float) -> None:
        if position is None and self.ordered is not None and self._arrived(self.ordered, now):
            self._holding = self.ordered if self._drive.kind == "held" else None
        else:
            self._holding = None
        self.ordered, self._started, self._fed_since = position, False, None

    def start(self) -> None:
        self._started = True

    def let_go(self) -> None:
        self._holding = None

    def observe(self, now: float) -> None:
        """Take in what has just been read."""
        if self._started and not self.reachable:
            # Nobody knows how far it got, so it is thrown afresh if the order outlasts the fault.
            self._started, self._fed_since = False, None
        if self._started and self._fed_since is None and self._delivered():
            self._fed_since = now
        # A hold outlasts a bad contact, since a sprung point would move if it were let go.
        if self._holding is not None and self._lying() not in (None, self._holding):
            self._holding = None

    def feed(self, now: float) -> None:
        """Say what each output is to be."""
        live = self.ordered if self._started else self._holding
        if self._drive.kind == "pulse" and self._fed_for(self._drive.pulse, now):
            live = None
        for motor in self.motors:
            self._outputs.want(motor, motor.position == live)

    def _delivered(self) -> bool:
        return all(self._outputs.shows(m, m.position == self.ordered) for m in self.motors)

    def _fed_for(self, seconds: float, now: float) -> bool:
        return self._fed_since is not None and now - self._fed_since >= seconds - _ROUNDING

    def _lying(self) -> str | None:
        positions = self._wiring.devices[self.name]
        return next(
            (p for p in positions if lies(self._wiring, self._contacts, self.name, p)), None
        )

    def _arrived(self, position: str, now: float) -> bool:
        if self.name in self._wiring.unproved:
            return self._fed_for(self._wiring.throw, now)
        return self._started and self._lying() == position


class OneCoilDrive(PointDrive):
    """One output for both positions. Any write may move it, so only a throw writes it."""

    def __init__(
        self,
        name: str,
        wiring: Wiring,
        outputs: Outputs,
        contacts: Contacts,
        wired: Set[Channel],
    ) -> None:
        super().__init__(name, Drive("one-coil"), wiring, outputs, contacts)
        coils = tuple(motor for motor in self.motors if motor in wired)
        if len(self.motors) != 2 or len(coils) != 1:
            raise ValueError(f"{name} has one coil, so it needs two positions and one output")
        self.motors = coils
        self._coil = coils[0]
        self._before: bool | None = None
        """What the coil was, for as long as a throw's write has not been acknowledged."""

    @property
    def reachable(self) -> bool:
        # A driver need say nothing of an output that was never written.
        return self._outputs.reported.get(self._coil, False) is not None

    @property
    def off(self) -> bool:
        return not self._started

    def start(self) -> None:
        super().start()
        if self._before is None:
            self._before = self._outputs.wanted.get(self._coil)
        if self._before is None and (lying := self._lying()) is not None:
            self._before = lying == self._coil.position

    def observe(self, now: float) -> None:
        super().observe(now)
        if self._outputs.shows(self._coil, True) or self._outputs.shows(self._coil, False):
            self._before = None

    def feed(self, now: float) -> None:
        if self._started:
            self._outputs.want(self._coil, self.ordered == self._coil.position)
        elif self._before is not None and not self.reachable:
            # Left with the driver, the throw would happen whenever the link came back, perhaps
            # under a train.
            self._outputs.want(self._coil, self._before)
