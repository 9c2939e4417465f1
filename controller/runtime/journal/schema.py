"""Format 1 of the journal. Every later release must open it."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Mapping

from controller.program.engine import Snapshot
from controller.program.expr import Bit
from controller.runtime.journal.stored_names import BITS, KINDS

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"ACMB")

# A row of `scans` is either a scan, or a checkpoint: the logic's whole state after the row before.
# A checkpoint that `resumes` does not follow from that row: it starts a run, or ends a gap.
SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE stations (id INTEGER PRIMARY KEY, model TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, station INTEGER NOT NULL,
    rig TEXT NOT NULL, release TEXT NOT NULL, started REAL NOT NULL, ended REAL
);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL, now INTEGER,
    inputs TEXT, changes TEXT, checkpoint TEXT, resumes INTEGER NOT NULL
);
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
CREATE TABLE events (
    scan INTEGER NOT NULL, number INTEGER NOT NULL,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (scan, number)
) WITHOUT ROWID;
CREATE TABLE held_locks (
    id INTEGER PRIMARY KEY CHECK (id = 1), bits TEXT NOT NULL, digest TEXT NOT NULL
);
COMMIT;
"""


class JournalError(Exception):
    """The file cannot be used, and has been left as it is."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause)
        self.cause, self.advice = cause, advice


def check_format(version: int) -> None:
    if version > FORMAT:
        cause = f"This journal has format {version}, and this release knows only {FORMAT}"
        raise JournalError(cause, "Use a newer release, or name another journal")


def is_damage(error: Exception) -> bool:
    """The file's content is at fault, and not the disk, a permission or another program."""
    if not isinstance(error, sqlite3.Error):
        return isinstance(error, ValueError | TypeError | LookupError)
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


def digest(text: str) -> str:
    """SQLite checks its own structure, but would not notice a changed byte in a lock's name."""
    return hashlib.sha256(text.encode()).hexdigest()


def write_values(values: Mapping[Bit, int]) -> str:
    """`[["proved", "1", "normal", 1]]`: each bit's kind and names, then its value."""
    rows = [[BITS.get(b.kind, b.kind), *b.of, int(value)] for b, value in values.items()]
    return json.dumps(rows, separators=(",", ":"))


def read_values(text: str) -> dict[Bit, bool]:
    return {bit: bool(value) for bit, value in _numbers(json.loads(text)).items()}


def write_bits(bits: Iterable[Bit]) -> str:
    return write_values(dict.fromkeys(sorted(bits), True))


def write_snapshot(snapshot: Snapshot) -> str:
    return f'{{"true":{write_bits(snapshot.true)},"timers":{write_values(snapshot.timers)}}}'


def read_snapshot(text: str) -> Snapshot:
    data = json.loads(text)
    return Snapshot(frozenset(_numbers(data["true"])), _numbers(data["timers"]))


def _numbers(rows: list[list[str]]) -> dict[Bit, int]:
    return {
        Bit(KINDS.get(str(name), str(name)), tuple(map(str, of))): int(value)
        for name, *of, value in rows
    }
