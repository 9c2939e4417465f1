"""Reading a journal, even while a controller writes it."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from controller.logic import bits
from controller.program.expr import Bit
from controller.runtime.journal import schema, stations
from controller.runtime.journal.schema import JournalError
from controller.station.model import Station

_PAGE = 500


@dataclass(frozen=True, slots=True)
class Entry:
    time: float
    """Seconds since 1970, by the wall clock."""
    run: int
    kind: str
    subject: str
    text: str


@dataclass(frozen=True, slots=True)
class StoredScan:
    """A row of the table `scans`, with its events."""

    id: int
    run: int
    time: float
    now: int
    inputs: str | None
    changes: str | None
    checkpoint: str | None
    resumes: bool
    events: list[Entry]


class Reader:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def scans(self) -> Iterator[StoredScan]:
        """A page at a time: a transaction left open would let the controller's log grow."""
        last = -1
        while rows := self._db.execute(
            "SELECT id, run, time, now, inputs, changes, checkpoint, resumes FROM scans "
            "WHERE id > ? ORDER BY id LIMIT ?",
            (last, _PAGE),
        ).fetchall():
            events: dict[int, list[list[str]]] = defaultdict(list)
            for scan, *event in self._db.execute(
                "SELECT scan, kind, subject, text FROM events "
                "WHERE scan > ? AND scan <= ? ORDER BY scan, number",
                (last, rows[-1][0]),
            ).fetchall():
                events[scan].append(event)
            for last, run, time, now, inputs, changes, checkpoint, resumes in rows:
                if not 0 <= time < 2**35:
                    raise ValueError(f"scan {last} has no proper time")
                told = [Entry(time, run, *map(str, event)) for event in events[last]]
                yield StoredScan(last, run, time, now, inputs, changes, checkpoint, resumes, told)

    def entries(self, *, inputs: bool) -> Iterator[Entry]:
        for scan in self.scans():
            if inputs and scan.inputs is not None:
                for bit, value in schema.read_values(scan.inputs).items():
                    if not bit.kind.startswith("ask_"):
                        subject = bit.of[0] if bit.of else "controller"
                        text = f"{in_words(bit)}: {'yes' if value else 'no'}"
                        yield Entry(scan.time, scan.run, "input", subject, text)
            yield from scan.events

    def run(self, number: int) -> tuple[Station, str]:
        """Its station, and the release that ran it."""
        model, release = self._db.execute(
            "SELECT model, release FROM runs JOIN stations ON stations.id = station "
            "WHERE runs.id = ?",
            (number,),
        ).fetchone()
        return stations.decode(model), release


def in_words(bit: Bit) -> str:
    try:
        return bits.meaning(bit)
    except LookupError:
        # Another release wrote it.
        return str(bit)


@contextmanager
def read_journal(path: Path) -> Iterator[Reader]:
    """Never writes. Damage, wherever it is met, is a `JournalError`."""
    if not path.is_file():
        raise JournalError("There is no such journal", "`run` prints the path of its journal")
    not_ours = JournalError("This file is not a journal, or is damaged past recognition")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
                raise not_ours
            schema.check_format(db.execute("PRAGMA user_version").fetchone()[0])
            yield Reader(db)
    except (sqlite3.Error, ValueError, TypeError, LookupError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            raise not_ours from error
        what = "This journal is damaged" if schema.is_damage(error) else "Cannot read this journal"
        raise JournalError(f"{what}: {str(error).splitlines()[0]}") from error
