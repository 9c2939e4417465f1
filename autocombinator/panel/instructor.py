"""The instructor's side: the simulator's own instructions, its pace, and the bundled scenarios."""

import asyncio
from functools import cached_property
from typing import Any

from autocombinator.files.problems import InputError
from autocombinator.files.scenario import bundled_scenarios, load_scenario
from autocombinator.panel.feed import between_scans
from autocombinator.session import FASTEST, SLOWEST, Session
from controller.runtime.reports.state import Answer
from controller.station.names import suggestion
from simulators import instructions
from simulators.bench import Bench
from simulators.railway.lineside import fault_targets

USAGE = {
    **instructions.USAGE,
    "pause": "pause",
    "resume": "resume",
    "step": "step",
    "speed": "speed FACTOR",
    "play": "play SCENARIO | play off",
}


class Instructor:
    def __init__(self, session: Session, bench: Bench) -> None:
        self._session, self._bench = session, bench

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
        verb, _, rest = " ".join(line.split()).partition(" ")
        if verb.lower() == "play" and rest.lower() != "off":
            return await self._play(rest)
        return await between_scans(self._session, lambda: self._do(verb.lower(), rest, line))

    async def _play(self, name: str) -> Answer:
        # Never a path: a request must not be able to read this machine's files.
        if name not in self.scenarios:
            advice = suggestion(name, self.scenarios)
            text = f"no bundled scenario for this station is called {name[:40]!r}. {advice}"
            return Answer(False, text.strip(), understood=False)
        try:
            scenario = await asyncio.to_thread(load_scenario, name, self._session.station)
        except InputError as error:
            return Answer(False, f"it was written for another plan: {error.problems[0].cause}")

        def begin() -> Answer:
            railway = self._bench.view()
            held = [n for n, route in self._session.controller.view().routes.items() if route.holds]
            if railway.trains or railway.faults:
                return Answer(
                    False,
                    "a scenario needs an empty railway: remove the trains and mend the faults",
                )
            if held:
                return Answer(
                    False, f"a scenario needs a free station: cancel or release {held[0]}"
                )
            self._session.play(scenario)
            self._session.pace.paused = False
            return Answer(True, f"playing: {scenario.title}")

        return await between_scans(self._session, begin)

    def _do(self, verb: str, rest: str, line: str) -> Answer:
        pace = self._session.pace
        match verb, rest.lower():
            case "pause" | "resume", "":
                pace.paused = verb == "pause"
                return Answer(True, "paused" if pace.paused else "running")
            case "step", "":
                pace.step()
                return Answer(True, f"one scan of {self._bench.period * 1000:g} ms")
            case "speed", factor:
                try:
                    pace.speed = float(factor)
                except ValueError:
                    text = f"the speed must be a number from {SLOWEST:g} to {FASTEST:g}"
                    return Answer(False, text, understood=False)
                return Answer(True, f"running at {pace.speed:g} times real time")
            case "play", "off":
                self._session.player = None
                return Answer(True, "no scenario is playing: the station is yours")
            case "pause" | "resume" | "step", _:
                return Answer(False, f"write it as: {verb}", understood=False)
        return self._bench.instruct(line)
