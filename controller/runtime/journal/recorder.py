"""What the controller asks of a journal."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from controller.program.engine import Snapshot
from controller.program.expr import Bit
from controller.runtime.reports.state import Event


@dataclass(frozen=True, slots=True)
class ScanRecord:
    """A scan in which something changed. A run's first has `RESTART` among its inputs.

    `Interlocking(program, Snapshot(restored))`, stepped with each record's `now` and `inputs`,
    gives each record's `changes` again.
    """

    now: int
    """Milliseconds, on the controller's clock."""
    inputs: Mapping[Bit, bool]
    changes: Mapping[Bit, bool]
    retained: Mapping[Bit, bool]
    """Those of the changes that must outlive a crash."""
    events: Sequence[Event]


class Recorder(Protocol):
    """No call may wait for the disk, but `restore`, which comes before the first scan."""

    def restore(self) -> frozenset[Bit]:
        """The retained bits that were true when the last run ended.

        None are, for a new journal. `WAITED` is then false, which starts the wait of rule 9.
        """

    def record(self, scan: ScanRecord, snapshot: Callable[[], Snapshot]) -> None:
        """`snapshot` gives the state after this scan, and may only be called from here."""

    @property
    def recorded(self) -> bool:
        """Every retained bit that has come true so far is on disk."""

    @property
    def trouble(self) -> str | None:
        """Why the journal cannot be written, in words."""
