"""Appending to the journal's file, and keeping it within its size. Every call may block."""

import sqlite3
import time
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from controller.program.engine import Snapshot
from controller.program.expr import Bit
from controller.runtime.journal import schema
from controller.runtime.journal.recorder import ScanRecord


@dataclass(frozen=True, slots=True)
class Run:
    token: str
    model: str
    rig: str
    release: str
    started: float


@dataclass(frozen=True, slots=True)
class Checkpoint:
    state: Snapshot
    resumes: bool = False
    notices: Sequence[str] = ()


Row = tuple[float, ScanRecord | Checkpoint]
"""With its time by the wall clock."""


class Store:
    def __init__(self, path: Path, run: Run, retention: int) -> None:
        self._path, self._run, self._retention = path, run, retention
        self._run_id: int | None = None
        self._db = sqlite3.connect(path, timeout=2.0)
        self.since_checkpoint = 0
        """Roughly, in bytes."""
        try:
            self._db.execute("PRAGMA synchronous = FULL")
            self._db.execute("PRAGMA fullfsync = ON")
            if not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                self._db.executescript(schema.SCHEMA)
            # So that someone reading the log never holds up a lock.
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA journal_size_limit = 4194304")
            self._file = path.stat()
        except BaseException:
            self._db.close()
            raise

    def append(self, rows: Sequence[Row], held: Set[Bit] | None) -> None:
        """All or nothing, and on disk when it returns. The first call must give `held`."""
        now = self._path.stat()
        if (now.st_dev, now.st_ino) != (self._file.st_dev, self._file.st_ino):
            raise OSError("the file has been replaced")
        with self._db:
            if self._run_id is None:
                self._run_id = self._enter_run()
            if held is not None:
                bits = schema.write_bits(held)
                self._db.execute(
                    "REPLACE INTO held_locks VALUES (1, ?, ?)", (bits, schema.digest(bits))
                )
            for when, row in rows:
                self._insert(when, row)

    def tidy(self, *, locks_changed: bool) -> None:
        self._trim()
        if locks_changed:
            # Into the main file too, so that a copy made without the -wal still has the locks.
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def end_run(self) -> None:
        with self._db:
            self._db.execute("UPDATE runs SET ended = ? WHERE id = ?", (time.time(), self._run_id))
        # At rest the journal is one plain file. With a reader in it, it just stays as it is.
        with suppress(sqlite3.OperationalError):
            self._db.execute("PRAGMA busy_timeout = 0")
            self._db.execute("PRAGMA journal_mode = DELETE")

    def close(self) -> None:
        self._db.close()

    def _enter_run(self) -> int | None:
        db, run = self._db, self._run
        if known := db.execute("SELECT id FROM runs WHERE token = ?", (run.token,)).fetchone():
            return int(known[0])
        same = db.execute("SELECT id FROM stations WHERE model = ?", (run.model,)).fetchone()
        insert = "INSERT INTO stations (model) VALUES (?)"
        station = same[0] if same else db.execute(insert, (run.model,)).lastrowid
        return db.execute(
            "INSERT INTO runs (token, station, rig, release, started) VALUES (?, ?, ?, ?, ?)",
            (run.token, station, _storable(run.rig), run.release, run.started),
        ).lastrowid

    def _insert(self, when: float, row: ScanRecord | Checkpoint) -> None:
        values: tuple[object, ...]
        if isinstance(row, Checkpoint):
            values = (None, None, None, schema.write_snapshot(row.state), row.resumes)
            events = [("notice", "journal", text) for text in row.notices]
            self.since_checkpoint = 0
        else:
            inputs, changes = schema.write_values(row.inputs), schema.write_values(row.changes)
            values = (row.now, inputs, changes, None, False)
            events = [(event.kind, event.subject, event.text) for event in row.events]
            self.since_checkpoint += 40 + len(inputs) + len(changes)
            self.since_checkpoint += sum(40 + len(text) for *_, text in events)
        scan = self._db.execute(
            "INSERT INTO scans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (self._run_id, when, *values)
        ).lastrowid
        self._db.executemany(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
            [(scan, number, *map(_storable, event)) for number, event in enumerate(events)],
        )

    def _trim(self) -> None:
        """Drop the oldest history, always up to a checkpoint so that the rest can be replayed."""
        db = self._db
        while self._size() > self._retention:
            (first_kept,) = db.execute(
                "SELECT min(id) FROM scans "
                "WHERE checkpoint IS NOT NULL AND id > (SELECT min(id) FROM scans)"
            ).fetchone()
            if first_kept is None:
                return
            with db:
                db.execute("DELETE FROM events WHERE scan < ?", (first_kept,))
                db.execute("DELETE FROM scans WHERE id < ?", (first_kept,))
                db.execute(
                    "DELETE FROM runs WHERE id < (SELECT run FROM scans WHERE id = ?)",
                    (first_kept,),
                )
                db.execute("DELETE FROM stations WHERE id NOT IN (SELECT station FROM runs)")

    def _size(self) -> int:
        pages, free, size = (
            self._db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("page_count", "freelist_count", "page_size")
        )
        return int((pages - free) * size)


def _storable(text: str) -> str:
    """A mistyped request may hold half a character, which SQLite would refuse for ever."""
    return text.encode(errors="backslashreplace").decode()
