"""Plays a scenario, a little before each scan, so that it can run in virtual or in real time."""

from collections.abc import Callable, Iterator
from typing import Literal

from controller.runtime.reports.state import Answer
from simulators.bench import Bench
from simulators.emulator import Emulator
from simulators.scenario.conditions import Condition, judge
from simulators.scenario.steps import (
    Do,
    Expect,
    Jump,
    Request,
    Restart,
    Say,
    Scenario,
    Step,
    Until,
    Wait,
)
from simulators.transcript import Line, Voice

# Times are sums of floats.
_HAIR = 1e-9
_Due = Literal["scan", "line"]


class _FailedError(Exception):
    pass


class Player:
    """Call `advance` before each scan, until `finished`. It ends at the first failed step.

    On an `Emulator` it plays the field's part: requests are told as cues, expectations are
    passed over, and `until` waits as long as the signaller takes.
    """

    def __init__(
        self,
        scenario: Scenario,
        stage: Bench | Emulator,
        tell: Callable[[Line], None] = lambda _: None,
    ) -> None:
        self.scenario = scenario
        self.finished = self.before_line = False
        self.failures: list[str] = []
        """Accidents, and the step that failed, in words."""
        self.has_shown_it = False
        """It has ended with the accident or the breach that it was written to show."""
        self._stage, self._listener = stage, tell
        self._last_accident = next(reversed(stage.railway.accidents), None)
        self._plays_on = scenario.shows_an_accident
        self._script = self._play()

    def advance(self, *, by_line: bool = False) -> None:
        """With `by_line` it also stops just before each line of narration, and sets `before_line`.

        No scan is due then: call it again first.
        """
        if self.finished:
            return
        self._note_accidents()
        if self.failures and not self._plays_on:
            self.finished = True
            return
        due = next((due for due in self._script if by_line or due == "scan"), "end")
        self.finished, self.before_line = due == "end", due == "line"
        self._note_accidents()

    def play_to_the_end(self, scan: Callable[[], object]) -> None:
        self.advance()
        while not self.finished:
            scan()
            self.advance()

    def _note_accidents(self) -> None:
        accidents = list(self._stage.railway.accidents)
        seen = [n for n, accident in enumerate(accidents, 1) if accident is self._last_accident]
        fresh = accidents[seen[0] :] if seen else accidents
        for accident in fresh:
            self.failures.append(f"Accident: {accident}")
            self._last_accident = accident

    def _play(self) -> Iterator[_Due]:
        scenario = self.scenario
        for number, (place, step) in enumerate(scenario.steps, 1):
            try:
                yield from self._take(step)
            except _FailedError as failure:
                self.failures.append(f"{place}: {failure}")
                self.has_shown_it = scenario.shows_a_breach and number == len(scenario.steps)
                if not self.has_shown_it:
                    self._tell("FAILED", str(failure))
                return
        self._note_accidents()
        self.has_shown_it = self._plays_on and bool(self.failures)

    def _take(self, step: Step) -> Iterator[_Due]:
        """Each `yield` says what is due next."""
        stage, controller = self._stage, self._stage.controller
        began = stage.now - _HAIR
        match step:
            case Say(text):
                yield "line"
                self._tell("narrator", text)
            case Do(line):
                self._check(step, stage.instruct(line), "instructor")
            case Request(line) if controller is not None:
                self._tell("signaller", line)
                answer = controller.submit(line)
                while not answer.done():
                    yield "scan"
                self._check(step, answer.result(), "controller")
            case Request(line, None):
                self._tell("signaller", f"(your part) {line}")
            case Jump(seconds) if isinstance(stage, Bench):
                stage.jump(seconds)
            case Restart() if isinstance(stage, Bench):
                self._tell("instructor", "the controller crashes, and starts again")
                stage.restart()
            case Restart():
                self._tell("signaller", "(your part) kill the controller, and start it again")
            case Wait(seconds, scans):
                for _ in range(scans):
                    yield "scan"
                while stage.now - began < seconds:
                    yield "scan"
            case Until(conditions, within):
                while (unmet := self._unmet(conditions)) is not None:
                    if controller is not None and stage.now - began >= within:
                        raise _FailedError(f"waited {within:g} s for {unmet}")
                    yield "scan"
            case Expect(conditions, during):
                while True:
                    if controller is not None and (unmet := self._unmet(conditions)) is not None:
                        raise _FailedError(f"expected {unmet}")
                    if stage.now - began >= during:
                        break
                    yield "scan"

    def _unmet(self, conditions: tuple[Condition, ...]) -> str | None:
        stage = self._stage
        for condition in conditions:
            if stage.controller is not None or not condition.needs_controller:
                holds, truth = judge(condition, stage.railway, stage.controller)
                if not holds:
                    return f"'{condition.text}', but {truth}"
        return None

    def _check(self, step: Do | Request, answer: Answer, voice: Voice) -> None:
        self._tell(voice, answer.text)
        if not answer.understood:
            raise _FailedError(f"'{step.line}' was not understood: {answer.text}")
        if step.refused is None:
            if not answer.accepted:
                raise _FailedError(f"expected '{step.line}' to be accepted, but: {answer.text}")
        elif answer.accepted:
            raise _FailedError(f"expected '{step.line}' to be refused, but it was accepted")
        elif step.refused.casefold() not in answer.text.casefold():
            raise _FailedError(f"expected a reason with '{step.refused}', but: {answer.text}")

    def _tell(self, voice: Voice, text: str) -> None:
        self._listener(Line(self._stage.now, voice, text))


def play(
    scenario: Scenario, bench: Bench, tell: Callable[[Line], None] = lambda _: None
) -> list[str]:
    """Play it to the end in virtual time. The result is what went wrong, if anything did."""
    player = Player(scenario, bench, tell)
    player.play_to_the_end(bench.step)
    return player.failures
