"""How simulated time follows the real clock."""

SLOWEST, FASTEST = 0.1, 50.0
TICK = 0.02
"""Real seconds from one batch of simulated scans to the next."""


class Pace:
    """Change it from the scan's thread."""

    def __init__(self) -> None:
        self.paused = False
        self._speed = 1.0
        self._steps = 0
        self._owed = 0.0

    @property
    def speed(self) -> float:
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        if not SLOWEST <= speed <= FASTEST:
            raise ValueError(f"the speed must be from {SLOWEST:g} to {FASTEST:g}")
        self._speed = speed

    def step(self) -> None:
        """Pause, and run one scan."""
        self.paused = True
        self._steps += 1

    def scans_due(self, elapsed: float, period: float) -> int:
        if self.paused:
            steps, self._steps = self._steps, 0
            return steps
        # Time that a stalled machine has lost is not made up for.
        self._owed += min(elapsed, 5 * TICK) * self._speed
        scans, self._owed = divmod(self._owed, period)
        return int(scans)
