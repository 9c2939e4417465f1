"""The locking file: levers, locks, and the combinations that are useful or dangerous."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from autocombinator.files.document import read_document, report
from autocombinator.files.fields import Name
from autocombinator.files.text import read_text
from autocombinator.files.tree import parse
from calculators import CalculatorError, Locking, analyse_locking


class LockingFile(BaseModel):
    """A lever frame. A combination is written `A.N B.I`; a lever left out may stand anywhere."""

    model_config = ConfigDict(extra="forbid")

    name: Name = "Lever frame"
    levers: dict[Name, list[Name]] = Field(description="Each lever's positions, in order of travel")
    locks: list[str] = Field([], description="Such as A.N -> B.I, A.N <-> B.N or AN/BI")
    useful: list[str] = Field([], description="The combinations that must be within reach")
    dangerous: list[str] = Field([], description="The combinations that must not")
    start: str | None = Field(None, description="The combination in which the levers start")


def analyse_file(path: Path) -> Locking:
    document = read_document(path, LockingFile)
    try:
        return analyse_locking(**document.value.model_dump())
    except CalculatorError as error:
        problems = (document.problem(flaw.where, flaw.cause, flaw.advice) for flaw in error.flaws)
        raise report(problems) from None


def is_station(path: Path) -> bool:
    root = parse(read_text(path), str(path))[0].value
    keys = {key.lower() for key in root} if isinstance(root, dict) else set()
    return "levers" not in keys and bool(keys & {"tracks", "links", "groups"})
