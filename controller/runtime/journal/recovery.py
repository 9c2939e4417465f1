"""What an existing journal can be trusted for, and keeping aside one that cannot."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from controller.program.expr import Bit
from controller.runtime.journal import schema, stations
from controller.runtime.journal.schema import JournalError
from controller.station.model import Station

_SQLITE = b"SQLite format 3\0"
_COMPANIONS = ("-wal", "-shm", "-journal")
_NOT_OURS = ("This file is not a journal", "Name another file: a new one will be made")


@dataclass(frozen=True, slots=True)
class Found:
    held: frozenset[Bit] = frozenset()
    tokens: frozenset[str] = frozenset()
    """Of the runs that it remembers."""
    rig: str | None = None
    """That of the last run. None if there was none."""
    crashed: bool = False
    notice: str | None = None


def recover(path: Path, station: Station, *, was_journal: bool) -> Found:
    """Afterwards the path is free, or holds a sound journal of this station.

    With `was_journal`, a file that is past recognition is taken for damaged, not for the user's.
    """
    try:
        if path.exists() and not path.is_file():
            raise JournalError(*_NOT_OURS)
        if not path.exists() or path.stat().st_size == 0:
            # SQLite would delete a log that has lost its database.
            log = _beside(path, "-wal")
            return _keep_aside(path, "damaged") if log.exists() and log.stat().st_size else Found()
        return _recover_file(path, station, was_journal)
    except OSError as error:
        raise JournalError(f"Cannot use this journal: {error.strerror or error}") from error


def _recover_file(path: Path, station: Station, was_journal: bool) -> Found:
    with path.open("rb") as file:
        head = file.read(4096)
    is_database = head.startswith(_SQLITE)
    marked = int.from_bytes(head[68:72]) == schema.APPLICATION_ID
    if is_database and marked:
        schema.check_format(int.from_bytes(head[60:64]))
    elif was_journal or marked or b"CREATE TABLE held_locks" in head:
        return _keep_aside(path, "damaged")
    else:
        raise JournalError(*_NOT_OURS)

    # Read-only, so that a bad file is kept as it was found; but a hot rollback must be played.
    mode = "rw" if _beside(path, "-journal").exists() else "ro"
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode={mode}", uri=True)) as db:
            found = _examine(db, station)
    except (sqlite3.Error, ValueError, TypeError, LookupError) as error:
        if not schema.is_damage(error):
            raise JournalError(f"Cannot read this journal: {error}") from error
        return _keep_aside(path, "damaged")
    return found or _keep_aside(path, "other-station")


def _examine(db: sqlite3.Connection, station: Station) -> Found | None:
    """None if it is another station's."""
    version = db.execute("PRAGMA user_version").fetchone()[0]
    schema.check_format(version)
    if version == 0 and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        return Found()
    if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise ValueError("its structure is damaged")
    runs = db.execute("SELECT token, station, rig, ended FROM runs ORDER BY id").fetchall()
    if not runs:
        return Found()
    _, stored, rig, ended = runs[-1]
    (model,) = db.execute("SELECT model FROM stations WHERE id = ?", (stored,)).fetchone()
    if stations.fingerprint(stations.decode(model)) != stations.fingerprint(station):
        return None
    bits, digest = db.execute("SELECT bits, digest FROM held_locks").fetchone()
    if schema.digest(str(bits)) != digest:
        raise ValueError("its locks are damaged")
    tokens = frozenset(token for token, *_ in runs)
    return Found(frozenset(schema.read_values(bits)), tokens, rig, crashed=ended is None)


def _keep_aside(path: Path, why: str) -> Found:
    stem = f"{path.name}.{why}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (path.with_name(f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    aside = next(
        name for name in names if not any(_beside(name, e).exists() for e in ("", *_COMPANIONS))
    )
    # The database first: left behind without its log, it would pass for a sound, older one.
    for ending in ("", *_COMPANIONS):
        if _beside(path, ending).exists():
            _beside(path, ending).rename(_beside(aside, ending))
    cause = "is damaged" if why == "damaged" else "is that of a different station file"
    return Found(notice=f"The journal {cause}. It is kept as {aside}, and a new one is begun")


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)
