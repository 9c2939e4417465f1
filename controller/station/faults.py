"""What is found wrong with a description while a station is built from it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from controller.station.names import suggestion

Where = tuple[str | int, ...]
"""The keys and indexes that lead to a place in the description."""

# Looking for the nearest name is slow in a large station, and nobody reads on that far.
_MOST_SUGGESTIONS = 100


@dataclass(frozen=True, slots=True)
class Fault:
    where: Where
    cause: str
    advice: str = ""


class StationError(ValueError):
    """The description is not that of a station. It carries every fault that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n".join(fault.cause for fault in self.faults))


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fault(self, where: Where, cause: str, advice: str = "") -> None:
        self.faults.append(Fault(where, cause, advice))

    def known(self, where: Where, name: str, what: str, choices: Collection[str]) -> bool:
        """Whether the name is among the choices. It is a fault if not."""
        if name in choices:
            return True
        advice = suggestion(name, choices) if len(self.faults) < _MOST_SUGGESTIONS else ""
        self.fault(where, f"'{name}' is not {what}", advice)
        return False

    def raise_faults(self) -> None:
        if self.faults:
            raise StationError(self.faults)
