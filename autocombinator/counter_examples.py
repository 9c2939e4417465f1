"""A counter-example as a scenario file. Its last step expects what is safe, and so fails."""

import re
import shlex
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from autocombinator.files.problems import InputError, Problem
from autocombinator.files.scenario import parse_scenario
from autocombinator.files.text import as_text
from controller.logic import bits
from controller.program.expr import Bit, evaluate
from controller.proof.counter_example import Moment, moments
from controller.proof.runs import SCAN, Refutation
from controller.proof.search import SETTLING
from controller.station.model import Station
from hal.channels import TRACK_POWER, hand_lamp
from simulators.bench import Bench
from simulators.scenario.player import Player
from simulators.scenario.steps import BREACH, Scenario

_Step = dict[str, Any]
_HEADING = "# Written by 'autocombinator prove'. The last step expects what is safe, and fails.\n"
_NOT_PLAYED = "The simulator does not follow the proof as far as the breach: "
_MARGIN = 2.0
"""Seconds for the simulated devices to answer."""


class Script(NamedTuple):
    text: str
    plays: bool
    """The simulator has played it as far as the breach."""


def script_of(station: Station, refutation: Refutation) -> Script:
    """With the simulator's own motors if that reaches the breach, else with forced contacts."""
    for forced in (False, True):
        text = _Writer(station, refutation, forced).text(BREACH)
        if _plays(text, station, refutation):
            return Script(text, True)
    return Script(_Writer(station, refutation, forced=True).text(_NOT_PLAYED), False)


def save(text: str, folder: Path, *words: str) -> Path:
    """Under a name made of the words. A file that holds anything else is left alone."""
    stem = re.sub(r"\W+", "-", " ".join(words).lower()).strip("-")[-80:]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number in count(1):
            path = folder / (f"{stem}.yaml" if number == 1 else f"{stem}-{number}.yaml")
            try:
                with path.open("xb") as file:
                    file.write(text.encode())
            except FileExistsError:
                if not path.is_file() or path.read_bytes() != text.encode():
                    continue
            break
    except OSError as error:
        cause = f"The counter-example cannot be saved here ({error.strerror})"
        advice = "Name another folder with --save-in"
        raise InputError(Problem(cause, advice, str(folder))) from error
    return path


def scenario_in(text: str, station: Station) -> Scenario | None:
    """A counter-example as `simulate` would read it, or None if that would refuse it."""
    name = "counter-example.yaml"
    try:
        return parse_scenario(as_text(text.encode(), name), name, station)
    except InputError:
        return None


def _plays(text: str, station: Station, refutation: Refutation) -> bool:
    """The observer sees the breach, and the last step is the one that fails."""
    if (scenario := scenario_in(text, station)) is None:
        return False
    bench = Bench(station, period=scenario.period, program=refutation.watched)
    player, breached = Player(scenario, bench), False
    player.advance()
    while not player.finished:
        bench.step()
        breached = breached or not evaluate(
            refutation.claim.expr, bench.controller.logic.__getitem__
        )
        player.advance()
    last = f"{scenario.steps[-1][0]}: expected '"
    return breached and [failure.startswith(last) for failure in player.failures] == [True]


class _Writer:
    def __init__(self, station: Station, refutation: Refutation, forced: bool) -> None:
        self._station, self._refutation, self._forced = station, refutation, forced
        self._values: dict[Bit, bool] = {}

    def text(self, before_breach: str) -> str:
        breach = self._refutation.breach
        document: _Step = {"format": 1, "title": "Counter-example"}
        document["station"] = self._station.name
        if self._forced:
            document["scan"] = f"{SCAN}ms"
        steps: list[_Step] = []
        for step in (*self._run(), {"say": f"{before_breach}{breach}."}):
            if "scans" in step and "scans" in steps[-1]:
                steps[-1]["scans"] += step["scans"]
            else:
                steps.append(step)
        document["steps"] = [*steps, *({"expect": safe} for safe in list(self._safe())[:1])]
        return _HEADING + yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=100)

    def _run(self) -> Iterator[_Step]:
        told = moments(self._station, self._refutation)
        quiet = 1
        while quiet < min(SETTLING, len(told)) and not told[quiet].scan.chosen:
            quiet += 1
        for moment in told[:quiet]:
            self._values |= moment.scan.changes
        yield {"wait": f"{self._station.longest_clear_time + _MARGIN:g}s"}
        for moment in told[quiet:]:
            self._values |= moment.scan.changes
            yield from self._steps(moment)

    def _steps(self, moment: Moment) -> Iterator[_Step]:
        scan = moment.scan
        followed = [] if self._forced else list(self._followed(moment))
        if followed:
            yield {"until": followed, "within": f"{self._station.timers.throw + _MARGIN:g}s"}
        if causes := [cause for cause in moment.causes if not cause.startswith("The signaller")]:
            yield {"say": " ".join(f"{cause}." for cause in causes)}
        if scan.wait > SCAN:
            yield {"jump" if self._forced else "wait": f"{scan.wait}ms"}
        if bits.RESTART in scan.chosen:
            yield {"restart": True}
        if lines := list(dict.fromkeys(self._forces(moment))):
            yield {"do": lines}
        if moment.request:
            yield {"request": moment.request}
        elif scan.wait > SCAN and not self._forced:
            # The simulator may have started the timer a scan or two later.
            yield {"scans": 3}
        elif lines or not followed:
            yield {"scans": 1}

    def _followed(self, moment: Moment) -> Iterator[str]:
        """The points and signals that obey in this scan, and take the simulator longer."""
        plan = self._station.plan
        for bit, value in moment.scan.changes.items():
            if bit.kind != "contact" or not value or bit in moment.faults:
                continue
            name, position = bit.of
            if name in plan.devices:
                yield shlex.join(["point", name, "is", position])
                yield shlex.join(["point", name, "is", "proved"])
            else:
                at_rest = position == plan.signals[name].aspects[0]
                yield shlex.join(["signal", name, "is", "closed" if at_rest else position])

    def _forces(self, moment: Moment) -> Iterator[str]:
        plan, values = self._station.plan, self._values
        for bit in moment.scan.changes if self._forced else moment.faults:
            name = bit.of[0] if bit.of else ""
            if bit.kind in ("track_read", "track_clear"):
                yield _force(
                    f"{name}.clear", values[bits.track_read(name)], self._on("track_clear", name)
                )
            elif bit.kind in ("contacts_read", "contact"):
                signal = plan.signals.get(name)
                for position in signal.all_aspects if signal else plan.devices[name].positions:
                    made = self._on("contact", name, position)
                    yield _force(f"{name}.{position}", self._on("contacts_read", name), made)
            elif bit.kind == "reachable" and bit in moment.faults:
                yield shlex.join(["force", "link", name, "good" if moment.faults[bit] else "lost"])

    def _on(self, kind: str, *of: str) -> bool:
        return self._values.get(Bit(kind, of), False)

    def _safe(self) -> Iterator[str]:
        """Conditions that the breach makes false."""
        station = self._station
        for bit, value in self._refutation.wrong:
            name = bit.of[0] if bit.of else ""
            if bit == bits.TRACK_POWER:
                yield _is_off(str(TRACK_POWER))
            elif bit.kind == "route":
                move = station.routes[name].moves[int(bit.of[1]) - 1]
                aspects = station.plan.signals[move.signal].all_aspects if move.signal else ()
                shown = [
                    f"{move.signal}.{a}"
                    for a in aspects
                    if self._on("aspect", move.signal or "", a)
                ]
                yield _is_off(shown[0] if shown else str(hand_lamp(*move.start)))
            elif bit.kind in ("aspect", "motor"):
                yield _is_off(".".join(bit.of))
            elif bit.kind in ("hand_signal", "hand_end"):
                yield _is_off(str(hand_lamp(*bit.of)))
            elif bit.kind in ("active", "selected"):
                yield shlex.join(["route", name, "is", *([] if value else ["not"]), "free"])
            elif bit.kind in ("section_locked", "device_locked"):
                thing = "section" if bit.kind == "section_locked" else "point"
                yield shlex.join([thing, name, "is", "locked"])


def _force(channel: str, read: bool, value: bool) -> str:
    return shlex.join(["force", channel, str(value).lower() if read else "unknown"])


def _is_off(output: str) -> str:
    return shlex.join(["output", output, "is", "off"])
