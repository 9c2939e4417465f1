"""The scenario file: read, and checked against a station before any of it is played."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from autocombinator.files import bundled
from autocombinator.files.document import Document, parse_document, read_document, report
from autocombinator.files.fields import Duration, Name
from autocombinator.files.problems import Problem
from autocombinator.files.text import read_text
from controller.runtime.requests import USAGE, Language, NotUnderstoodError
from controller.station.faults import Where
from controller.station.model import Station
from controller.station.names import capitalised, listed
from simulators.instructions import Vocabulary, is_instruction
from simulators.scenario.conditions import Condition, Conditions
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
from simulators.words import name_among

WITHIN = 600.0
LONGEST_STEP = 86_400.0
MOST_SCANS = 1_000_000

Lines = str | list[str]

# Each kind of step, with the other key that may stand beside it.
_STEPS = {
    "say": None,
    "do": "refused",
    "request": "refused",
    "wait": None,
    "scans": None,
    "until": "within",
    "expect": "during",
    "jump": None,
    "restart": None,
}


class StepFile(BaseModel):
    """One step. It has one of say, do, request, wait, scans, until, expect, jump and restart."""

    model_config = ConfigDict(extra="forbid")

    say: str | None = Field(None, description="Narration")
    do: Lines | None = Field(None, description="Instructor's lines: trains and faults")
    request: Lines | None = Field(None, description="Signaller's requests")
    refused: bool | str = Field(
        False, union_mode="left_to_right", description="true, or words that the reason must hold"
    )
    wait: Duration | None = None
    scans: int | None = Field(None, ge=1, le=MOST_SCANS, description="Run exactly this many scans")
    until: Lines | None = Field(None, description="Conditions to wait for")
    within: Duration = Field(WITHIN, description="How long `until` may wait")
    expect: Lines | None = Field(None, description="Conditions that must hold now")
    during: Duration = Field(0.0, description="How long `expect` must go on holding")
    jump: Duration | None = Field(None, description="Move the clock on, with no scan")
    restart: bool | None = Field(None, description="The controller crashes and starts again")


class ScenarioFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    title: Name | None = None
    station: Name | None = Field(None, description="The name of the station that it is meant for")
    scan: Duration | None = Field(None, description="The length of one scan")
    steps: list[StepFile] = Field(min_length=1)


def load_scenario(name_or_path: str | Path, station: Station) -> Scenario:
    path = bundled.locate("scenarios", name_or_path)
    return parse_scenario(read_text(path), str(path), station)


def parse_scenario(text: str, name: str, station: Station) -> Scenario:
    """`name` is the file's."""
    document = parse_document(text, name, ScenarioFile)
    file, reader = document.value, _Reader(document, station)
    steps = tuple(step for index in range(len(file.steps)) for step in reader.steps(index))
    if file.scan is not None and not 0.001 <= file.scan <= 1:
        reader.problems.append(document.problem(("scan",), "A scan must last from 1ms to 1s"))
    if reader.problems and file.station is not None and not _is_for(file, station):
        cause = f"This scenario is meant for the station '{file.station}', not '{station.name}'"
        # The other mistakes most likely follow from that, so one is enough to show.
        reader.problems[1:] = [document.problem(("station",), cause)]
    if reader.problems:
        raise report(reader.problems)
    return Scenario(file.title or Path(name).stem, steps, file.scan)


def bundled_scenarios(station: Station) -> dict[str, str]:
    """The title of each bundled scenario that is meant for a station of this name."""
    found = {}
    for name in bundled.names("scenarios"):
        file = read_document(bundled.locate("scenarios", name), ScenarioFile).value
        if _is_for(file, station):
            found[name] = file.title or name
    return found


def _is_for(file: ScenarioFile, station: Station) -> bool:
    return (file.station or "").casefold() == station.name.casefold()


class _Reader:
    def __init__(self, document: Document[ScenarioFile], station: Station) -> None:
        self.problems: list[Problem] = []
        self._document, self._station = document, station
        self._vocabulary, self._conditions = Vocabulary(station.plan), Conditions(station)
        self._language = Language(station)
        self._trains: dict[str, None] = {}
        self._unnamed = 0

    def steps(self, index: int) -> Iterator[tuple[str, Step]]:
        written = self._document.value.steps[index]
        kinds = [kind for kind in _STEPS if kind in written.model_fields_set]
        if len(kinds) != 1:
            cause = f"This step has {listed(kinds)}" if kinds else "This step does nothing"
            advice = f"Begin each step with a dash, and give it one of {listed(_STEPS, 'or')}"
            self._note((index,), cause, advice)
            return
        kind = kinds[0]
        for key in sorted(written.model_fields_set - {kind, _STEPS[kind]}):
            self._note((index, key), f"'{key}' does not go with '{kind}'")
        for key in ("wait", "within", "during", "jump"):
            if (getattr(written, key) or 0) > LONGEST_STEP:
                self._note((index, key), "A step may last at most 24h")

        where: Where = (index, kind)
        if getattr(written, kind) in ("", []):
            self._note(where, f"'{kind}' is empty")
        elif written.say is not None:
            if not all(c.isprintable() or c.isspace() for c in written.say):
                self._note(where, "The text holds a control or invisible character")
            yield self._place(where), Say(" ".join(written.say.split()))
        elif kind in ("wait", "scans"):
            yield self._place(where), Wait(written.wait or 0.0, written.scans or 0)
        elif written.jump is not None:
            yield self._place(where), Jump(written.jump)
        elif kind == "restart":
            if written.restart:
                yield self._place(where), Restart()
        elif kind == "until":
            yield self._place(where), Until(self._all(where, written.until), written.within)
        elif kind == "expect":
            yield self._place(where), Expect(self._all(where, written.expect), written.during)
        else:
            refused = written.refused
            reason = refused if isinstance(refused, str) else "" if refused else None
            for place, line in _each(where, getattr(written, kind)):
                try:
                    step = self._do(line, reason) if kind == "do" else self._request(line, reason)
                except NotUnderstoodError as error:
                    self._misread(place, error)
                else:
                    yield self._place(place), step

    def _do(self, line: str, refused: str | None) -> Do:
        if next(iter(line.lower().split()), "") in USAGE:
            raise NotUnderstoodError("this is for the signaller. Write 'request:', not 'do:'")
        order = self._vocabulary.parse(line, self._trains)
        if order.verb in ("couple", "uncouple"):
            name_among(order.target or "", self._trains, "train")
        if order.verb not in ("send", "place", "uncouple"):
            if order.train is not None:
                name_among(order.train, self._trains, "train")
        elif order.train is not None:
            self._trains[order.train] = None
        else:
            # As the instructor will number them.
            self._unnamed += 1
            while f"T{self._unnamed}" in self._trains:
                self._unnamed += 1
            self._trains[f"T{self._unnamed}"] = None
        return Do(line, refused)

    def _request(self, line: str, refused: str | None) -> Request:
        if is_instruction(line):
            raise NotUnderstoodError("this is for the instructor. Write 'do:', not 'request:'")
        self._language.parse(line)
        return Request(line, refused)

    def _all(self, where: Where, lines: Lines | None) -> tuple[Condition, ...]:
        conditions = []
        for place, line in _each(where, lines or []):
            try:
                conditions.append(self._conditions.parse(line, self._trains))
            except NotUnderstoodError as error:
                self._misread(place, error)
        return tuple(conditions)

    def _place(self, where: Where) -> str:
        return f"{self._document.file}:{self._document.problem(('steps', *where), '').line}"

    def _misread(self, where: Where, error: NotUnderstoodError) -> None:
        self._note(where, capitalised(str(error)))

    def _note(self, where: Where, cause: str, advice: str = "") -> None:
        self.problems.append(self._document.problem(("steps", *where), cause, advice))


def _each(where: Where, lines: Lines) -> list[tuple[Where, str]]:
    if isinstance(lines, str):
        return [(where, lines)]
    return [((*where, number), line) for number, line in enumerate(lines)]
