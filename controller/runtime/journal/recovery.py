"""What an existing journal can be trusted for, and keeping aside one that cannot."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from controller.program.expr import Bit
from controller.runtime.journal import carry_over, schema, stations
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
    damaged: bool = False
    notices: tuple[str, ...] = ()
    other_station: Station | None = None
    """The journal's own, if it is not the one that is to be run."""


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
            return _keep_aside(path, station) if log.exists() and log.stat().st_size else Found()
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
        return _keep_aside(path, station)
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
        return _keep_aside(path, station)
    return _keep_aside(path, station, found) if found.other_station else found


def _examine(db: sqlite3.Connection, station: Station) -> Found:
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
    bits, digest = db.execute("SELECT bits, digest FROM held_locks").fetchone()
    if schema.digest(str(bits)) != digest:
        raise ValueError("its locks are damaged")
    held, own = frozenset(schema.read_values(bits)), stations.decode(model)
    tokens = frozenset(token for token, *_ in runs)
    if stations.fingerprint(own) != stations.fingerprint(station):
        return Found(held, tokens, other_station=own)
    return Found(held, tokens, rig, crashed=ended is None)


def _keep_aside(path: Path, station: Station, found: Found | None = None) -> Found:
    """`found` is what could be read of it, if it is not damaged."""
    why = "other-station" if found else "damaged"
    stem = f"{path.name}.{why}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (path.with_name(f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    aside = next(
        name for name in names if not any(_beside(name, e).exists() for e in ("", *_COMPANIONS))
    )
    # The database first: left behind without its log, it would pass for a sound, older one.
    for ending in ("", *_COMPANIONS):
        if _beside(path, ending).exists():
            _beside(path, ending).rename(_beside(aside, ending))
    cause = "is that of a different station file" if found else "is damaged"
    notice = f"The journal {cause}. It is kept as {aside}, and a new one is begun"
    found = found or Found()
    kept = carry_over.carried_over(found.other_station, found.held, station)
    notices = (notice, *carry_over.lost_blocks(found.held, station))
    return Found(kept, found.tokens, damaged=why == "damaged", notices=notices)


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)
