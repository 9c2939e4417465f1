"""Running a journal's inputs through the logic again, to see whether the same comes out."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

from controller.logic.build import build_program
from controller.program.engine import Interlocking, Snapshot
from controller.program.expr import Bit
from controller.program.statements import Program
from controller.runtime.journal import schema
from controller.runtime.journal.reader import Entry, Reader, StoredScan
from controller.runtime.journal.stored_names import OUTPUTS_LACKED
from controller.runtime.journal.writer import release
from controller.station.model import Station


@dataclass(frozen=True, slots=True)
class Difference:
    scan: StoredScan
    bits: list[tuple[Bit, bool | None, bool | None]]
    """What each became in the journal and in the replay, outputs first. None is no change."""
    before: list[Entry]
    """The last few events up to that scan."""


@dataclass
class Outcome:
    runs: set[int] = field(default_factory=set)
    scans: int = 0
    outputs: int = 0
    """Changes of output that came out the same."""
    gaps: int = 0
    """Places where scans are missing, and the replay took up again from a checkpoint."""
    skipped: int = 0
    """Scans that no checkpoint leads to."""
    other_releases: set[str] = field(default_factory=set)
    difference: Difference | None = None


def replay(reader: Reader, station: Station | None = None) -> Outcome:
    """With `station`, through that one's logic and not that of the station in the journal."""
    outcome = Outcome()
    recent: deque[Entry] = deque(maxlen=5)
    run: _Run | None = None
    last_id = 0
    for scan in reader.scans():
        if run is None or run.number != scan.run:
            run = _Run(reader, scan.run, station, run)
            outcome.runs.add(scan.run)
            outcome.other_releases |= {run.release} - {release()}
        elif scan.resumes or scan.id != last_id + 1:
            run.logic = None
            outcome.gaps += 1
        last_id = scan.id
        recent.extend(scan.events)
        if scan.checkpoint is not None:
            if run.logic is None:
                run.start(schema.read_snapshot(scan.checkpoint))
        elif run.logic is None:
            outcome.skipped += 1
        else:
            recorded = schema.read_values(scan.changes or "")
            inputs = schema.read_values(scan.inputs or "")
            replayed = run.logic.step(
                scan.now, {b: v for b, v in inputs.items() if b in run.inputs}
            )
            if differing := run.compare(recorded, replayed):
                outcome.difference = Difference(scan, differing, list(recent))
                break
            outcome.scans += 1
            outcome.outputs += len(recorded.keys() & run.outputs)
    return outcome


class _Run:
    def __init__(
        self, reader: Reader, number: int, instead: Station | None, last: "_Run | None"
    ) -> None:
        self.number = number
        stored, self.release = reader.run(number)
        self._station: Station = instead or stored
        same = last is not None and last._station == self._station
        self._program: Program = last._program if last and same else build_program(self._station)
        self.inputs = {*self._program.inputs, *self._program.requests}
        lacked = OUTPUTS_LACKED.get(self.release, ())
        self.outputs = {bit for bit in self._program.outputs if bit.kind not in lacked}
        # The inner bits of another station's or release's logic may rightly differ.
        self._exact = instead is None and self.release == release()
        self.logic: Interlocking | None = None

    def start(self, state: Snapshot) -> None:
        blank = Interlocking(self._program)
        known = frozenset(bit for bit in state.true if bit in blank)
        self.logic = Interlocking(self._program, Snapshot(known, state.timers))

    def compare(
        self, recorded: Mapping[Bit, bool], replayed: Mapping[Bit, bool]
    ) -> list[tuple[Bit, bool | None, bool | None]]:
        kinds = {bit.kind for bit in self.outputs} if recorded != replayed else set()
        differing = [
            bit
            for bit in recorded.keys() | replayed.keys()
            if recorded.get(bit) != replayed.get(bit) and (self._exact or bit.kind in kinds)
        ]
        differing.sort(key=lambda bit: (bit not in self.outputs, bit))
        return [(bit, recorded.get(bit), replayed.get(bit)) for bit in differing]
