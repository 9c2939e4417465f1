"""A scenario: steps that are played one after another."""

from dataclasses import dataclass

from simulators.scenario.conditions import ACCIDENTS, Condition

BREACH = "The breach: "
"""A counter-example's last narration begins so. The step after it expects what is safe."""


@dataclass(frozen=True, slots=True)
class Say:
    text: str


@dataclass(frozen=True, slots=True)
class Do:
    """An instructor's line."""

    line: str
    refused: str | None = None
    """None if it must be accepted. Else it must be refused, with these words in the reason."""


@dataclass(frozen=True, slots=True)
class Request:
    """A signaller's line."""

    line: str
    refused: str | None = None


@dataclass(frozen=True, slots=True)
class Wait:
    seconds: float = 0.0
    scans: int = 0


@dataclass(frozen=True, slots=True)
class Until:
    conditions: tuple[Condition, ...]
    within: float


@dataclass(frozen=True, slots=True)
class Expect:
    conditions: tuple[Condition, ...]
    during: float = 0.0
    """They must go on holding for this long."""


@dataclass(frozen=True, slots=True)
class Jump:
    """The clock moves on with no scan."""

    seconds: float


@dataclass(frozen=True, slots=True)
class Restart:
    """The controller crashes, and starts again from its journal."""


Step = Say | Do | Request | Wait | Until | Expect | Jump | Restart


@dataclass(frozen=True, slots=True)
class Scenario:
    title: str
    steps: tuple[tuple[str, Step], ...]
    """Each with the place at which it is written."""
    period: float | None = None
    """The length of a scan, if it asks for one."""

    @property
    def shows_an_accident(self) -> bool:
        return any(
            condition.kind in ACCIDENTS and not condition.negated
            for _, step in self.steps
            if isinstance(step, Until | Expect)
            for condition in step.conditions
        )

    @property
    def shows_a_breach(self) -> bool:
        """Its last step is written to fail."""
        match self.steps[-2:]:
            case ((_, Say(text)), (_, Expect())):
                return text.startswith(BREACH)
        return False
