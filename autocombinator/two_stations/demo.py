"""Starts the two controllers, and carries each train from one simulator to the other."""

import os
import re
import secrets
import shlex
import time
import webbrowser
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from threading import Thread

from autocombinator.extras import require_extra
from autocombinator.files import bundled
from autocombinator.files.problems import InputError, Problem
from autocombinator.neighbours import KEY, parse_broker
from autocombinator.terminal import interrupts
from autocombinator.terminal.console import piped_lines
from autocombinator.terminal.foreground import has_a_screen
from autocombinator.terminal.printer import Printer, message
from autocombinator.two_stations.process import NoAnswerError, StationProcess
from autocombinator.two_stations.signallers import Box, Step, there_and_back
from simulators.boxes import ServeError
from simulators.boxes.broker import LocalBroker

_ENDS = {"Aston": "E", "Brook": "W"}
_TICK = 0.1
_LONGEST_STEP = 120.0
"""Seconds, after which the signallers give up."""
_SPEED, _HEADLESS_SPEED = 4, 25
_READING_TIME = 4.0
_YOURS = (
    "The line is now yours. On Aston's panel press Offer, and on Brook's Accept. Then set a route "
    "out of Aston, and one into Brook. Ctrl-C ends it."
)


def run_two_stations(broker: str | None, *, headless: bool, browse: bool) -> int:
    require_extra("mqtt")
    ended: list[bool] = []
    interrupts.catch(interrupts.ends(), lambda: ended.append(True))
    printer = Printer()
    with ExitStack() as stack:
        stack.callback(printer.flush)
        if broker is None:
            try:
                broker = str(stack.enter_context(LocalBroker()).address)
            except ServeError as error:
                raise InputError(Problem(error.cause, error.advice)) from None
        parse_broker(broker)
        pair = _Pair(stack, broker, printer, ended)
        if not headless:
            Thread(target=_await_quit, args=[ended], daemon=True).start()
        played = pair.play(_programme(pair, headless, browse), 0 if headless else _READING_TIME)
        if not (headless or pair.is_over):
            printer.say(f"\n{_YOURS}\n")
            pair.run_until(lambda: False, float("inf"))
    if not played and headless:
        message("The train did not get there and back.")
    failed = pair.accidents or any(box.controller.process.returncode for box in pair.boxes)
    return 1 if (headless and not played) or (failed and not ended) else 0


def _programme(pair: "_Pair", headless: bool, browse: bool) -> Iterator[str | Step]:
    speed = f"speed {_HEADLESS_SPEED if headless else _SPEED}"
    for box in pair.boxes:
        yield partial(box.controller.instruct, speed)
        if not headless:
            yield f"Panel of {box.name}: {box.controller.panel}"
            if browse and has_a_screen():
                Thread(target=webbrowser.open, args=[box.controller.panel], daemon=True).start()
    yield from there_and_back(*pair.boxes)
    yield "The train has been to Brook and back."


def _await_quit(ended: list[bool]) -> None:
    for line in piped_lines():
        if line.strip().lower() in ("quit", "exit"):
            ended.append(True)
        elif line.strip():
            message("Make requests on the panels. Here, only quit is understood.")


class _Pair:
    def __init__(self, stack: ExitStack, broker: str, printer: Printer, ended: list[bool]) -> None:
        self._printer, self._ended = printer, ended
        self._on_line: deque[tuple[str, str]] = deque()
        """Each train between the two plans, with the station that it has left."""
        self.accidents = 0
        self.boxes: list[Box] = []
        key = {KEY: os.environ.get(KEY) or secrets.token_hex(16)}
        for name, end in _ENDS.items():
            arguments = [str(bundled.path("stations", name.lower())), "--broker", broker]
            controller = StationProcess(arguments, key, partial(self._hear, name))
            stack.callback(controller.end)
            self.boxes.append(Box(name, end, controller))

    @property
    def is_over(self) -> bool:
        return bool(self._ended) or any(b.controller.process.poll() is not None for b in self.boxes)

    def play(self, programme: Iterator[str | Step], reading_time: float) -> bool:
        for step in programme:
            if isinstance(step, str):
                self._printer.say(f"\n{step}\n")
                self.run_until(lambda: False, reading_time)
            elif not self.run_until(step, _LONGEST_STEP):
                return False
        return True

    def run_until(self, done: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self.is_over and time.monotonic() < deadline:
            with suppress(NoAnswerError):  # If it has ended, so does this loop.
                self._carry()
                if done():
                    return True
            time.sleep(_TICK)
        return False

    def _carry(self) -> None:
        if self._on_line:
            train, left = self._on_line[0]
            (box,) = (box for box in self.boxes if box.name != left)
            if box.controller.instruct(f"send {shlex.quote(train)} from {box.end}"):
                self._on_line.popleft()

    def _hear(self, name: str, line: str) -> None:
        if leaves := re.fullmatch(rf"train (.+) leaves at {_ENDS[name]}", line):
            self._on_line.append((leaves[1], name))
        self.accidents += line.startswith("ACCIDENT")
        if " is running on the simulator" not in line:
            self._printer.say(f"{name}: {line}")
