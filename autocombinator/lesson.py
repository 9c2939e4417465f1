"""A scenario played for people to watch: slowly enough to read, or one line at a time."""

import math
from collections.abc import Callable

from autocombinator.pace import Pace
from simulators.bench import Bench
from simulators.scenario.player import Player
from simulators.scenario.steps import Say, Scenario
from simulators.transcript import Line

_LETTERS_A_SECOND = 20


class Lesson:
    """Time may stand still between two scans, but the scans are those that `simulate` runs."""

    def __init__(
        self, scenario: Scenario, bench: Bench, pace: Pace, tell: Callable[[Line], None]
    ) -> None:
        self.player = Player(scenario, bench, self._hear)
        self.lines = sum(isinstance(step, Say) for _, step in scenario.steps)
        self.line = 0
        """How many lines of narration have been told."""
        self.narration: Line | None = None
        self.last_line: int | None = None
        """It pauses when all that belongs to this line has happened."""
        self._pace, self._tell = pace, tell
        self._now, self._told_at = 0.0, -math.inf

    def advance(self, now: float) -> bool:
        """Call it before each scan, with the real time. Returns whether the scan may run."""
        player, self._now = self.player, now
        if player.finished:
            return True
        while not (player.before_line and self._must_wait()):
            player.advance(by_line=True)
            if player.finished:
                # One that is told scan by scan may fail in a state that the next scan would end.
                fleeting = bool(player.failures) and player.scenario.period is not None
                self._pace.paused |= fleeting
                return not fleeting
            if not player.before_line:
                return True
        return False

    def _must_wait(self) -> bool:
        if self.last_line is None:
            letters = len(self.narration.text) if self.narration else 0
            unread = (self._now - self._told_at) * self._pace.speed < letters / _LETTERS_A_SECOND
            return unread and not self._pace.paused
        if self.line < self.last_line:
            return False
        self._pace.paused, self.last_line = True, None
        return True

    def _hear(self, line: Line) -> None:
        if line.voice == "narrator":
            self.narration, self._told_at = line, self._now
            self.line += 1
        self._tell(line)
