"""The instructor's side: the simulator's own instructions, its pace, and its scenarios."""

import asyncio
from functools import cached_property
from typing import Any

from autocombinator.files.problems import InputError
from autocombinator.files.scenario import bundled_scenarios, load_scenario, parse_scenario
from autocombinator.files.text import as_text
from autocombinator.pace import FASTEST, SLOWEST
from autocombinator.panel.feed import between_scans
from autocombinator.session import Session
from controller.runtime.reports.state import Answer
from controller.station.names import suggestion
from simulators import instructions
from simulators.bench import Bench
from simulators.railway.lineside import fault_targets
from simulators.scenario.steps import Scenario

USAGE = {
    **instructions.USAGE,
    "pause": "pause",
    "resume": "resume",
    "step": "step",
    "next": "next",
    "speed": "speed FACTOR",
    "play": "play SCENARIO [afresh] | play again | play off",
    "reset": "reset",
}
_PROBLEMS_SHOWN = 5


class Instructor:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._last: Scenario | None = None

    @property
    def _bench(self) -> Bench:
        assert self._session.bench is not None
        return self._session.bench

    @cached_property
    def scenarios(self) -> dict[str, str]:
        return bundled_scenarios(self._session.station)

    def describe(self) -> dict[str, Any]:
        return {
            "verbs": USAGE,
            "faults": fault_targets(self._session.station.plan),
            "scenarios": list(self.scenarios.items()),
        }

    async def obey(self, line: str) -> Answer:
        session = self._session
        verb, _, rest = " ".join(line.split()).partition(" ")
        match verb.lower(), rest.lower():
            case "reset", "" if session.journal:
                return Answer(False, "this run keeps a journal, so it cannot start afresh")
            case "reset", "":
                bench = await asyncio.to_thread(self._bench.afresh, None)
                return await between_scans(session, lambda: self._reset(bench))
            case "play", "again":
                lesson = session.lesson
                if scenario := lesson.player.scenario if lesson else self._last:
                    return await self._play(scenario, afresh=True)
                return Answer(False, "no scenario has been played yet")
            case "play", what if what != "off":
                return await self._play_bundled(rest.removesuffix(" afresh"), rest)
        return await between_scans(session, lambda: self._do(verb.lower(), rest, line))

    async def play_file(self, name: str, content: bytes) -> Answer:
        def read() -> Scenario:
            return parse_scenario(as_text(content, name), name, self._session.station)

        try:
            scenario = await asyncio.to_thread(read)
        except InputError as error:
            text = "\n".join(map(str, error.problems[:_PROBLEMS_SHOWN]))
            more = len(error.problems) - _PROBLEMS_SHOWN
            return Answer(False, f"{text}\nand {more} more" if more > 0 else text, understood=False)
        return await self._play(scenario, afresh=True)

    async def _play_bundled(self, name: str, words: str) -> Answer:
        # Never a path: a request must not be able to read this machine's files.
        if name not in self.scenarios:
            advice = suggestion(name, self.scenarios)
            text = f"no bundled scenario for this station is called {name[:40]!r}. {advice}"
            return Answer(False, text.strip(), understood=False)
        try:
            scenario = await asyncio.to_thread(load_scenario, name, self._session.station)
        except InputError as error:
            return Answer(False, f"it was written for another plan: {error.problems[0].cause}")
        return await self._play(scenario, afresh=words != name)

    async def _play(self, scenario: Scenario, afresh: bool) -> Answer:
        """A journal records one controller on one railway, so with one nothing starts afresh."""
        session, bench = self._session, None
        if afresh and not session.journal:
            bench = await asyncio.to_thread(self._bench.afresh, scenario.period)

        def begin() -> Answer:
            if bench:
                session.start_afresh(bench)
            elif obstacle := self._obstacle_to(scenario):
                return Answer(False, obstacle)
            try:
                session.play(scenario)
            except InputError as error:
                return Answer(False, str(error))
            session.pace.paused = False
            return Answer(True, f"playing: {scenario.title}")

        return await between_scans(session, begin)

    def _obstacle_to(self, scenario: Scenario) -> str | None:
        railway = self._bench.view()
        held = [n for n, route in self._session.controller.view().routes.items() if route.holds]
        if railway.trains or railway.faults:
            return "a scenario needs an empty railway: remove the trains and mend the faults"
        if held:
            return f"a scenario needs a free station: cancel or release {held[0]}"
        if scenario.period not in (None, self._bench.period):
            return "this scenario has a scan of its own length: run it without --journal"
        return None

    def _reset(self, bench: Bench) -> Answer:
        self._put_lesson_aside()
        self._session.start_afresh(bench)
        self._session.pace.paused = False
        return Answer(True, "the railway is empty, and the controller has started afresh")

    def _put_lesson_aside(self) -> None:
        if lesson := self._session.lesson:
            self._last, self._session.lesson = lesson.player.scenario, None

    def _do(self, verb: str, rest: str, line: str) -> Answer:
        pace, lesson = self._session.pace, self._session.lesson
        if lesson and verb in ("pause", "resume", "step"):
            lesson.last_line = None
        match verb, rest.lower():
            case "pause" | "resume", "":
                pace.paused = verb == "pause"
                return Answer(True, "paused" if pace.paused else "running")
            case "step", "":
                pace.step()
                return Answer(True, f"one scan of {self._bench.period * 1000:g} ms")
            case "next", "":
                if lesson is None or lesson.player.finished:
                    return Answer(False, "no scenario is playing")
                lesson.last_line, pace.paused = lesson.line + lesson.player.before_line, False
                return Answer(True, "it will pause before the next line")
            case "speed", factor:
                try:
                    pace.speed = float(factor)
                except ValueError:
                    text = f"the speed must be a number from {SLOWEST:g} to {FASTEST:g}"
                    return Answer(False, text, understood=False)
                return Answer(True, f"running at {pace.speed:g} times real time")
            case "play", "off":
                self._put_lesson_aside()
                return Answer(True, "no scenario is playing: the station is yours")
            case "pause" | "resume" | "step" | "next" | "reset", _:
                return Answer(False, f"write it as: {verb}", understood=False)
        return self._bench.instruct(line)
