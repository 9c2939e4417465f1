"""Where journals are kept, and opening one for a run or for reading."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from platformdirs import user_state_path

from autocombinator.files.problems import InputError, Problem
from autocombinator.rig_lock import endpoint_key, hold
from controller.runtime.journal.reader import Entry, Reader, read_journal
from controller.runtime.journal.schema import JournalError
from controller.runtime.journal.writer import Journal
from controller.station.model import Station
from hal.rig import Rig


def default_path(station: Station, rig: Rig) -> Path:
    """The same from any working folder: a restart must find the locks."""
    name = re.sub(r"[^a-z0-9]+", "-", station.name.lower()).strip("-")[:40] or "station"
    return _folder() / f"{name}-{endpoint_key(_wires(rig))[:8]}.journal"


@contextmanager
def open_journal(path: Path | None, station: Station, rig: Rig | None) -> Iterator[Journal]:
    """For one run. With no path, the rig's own journal; with no rig, a run on the simulator."""
    is_default = path is None
    if path is None:
        if rig is None:
            raise ValueError("only a rig has a journal by default")
        path = default_path(station, rig)
    with _reported(path):
        if is_default:
            path.parent.mkdir(parents=True, exist_ok=True)
        path = path.resolve()
        _check_writable(path)
    notes = [_folder() / f"{endpoint_key(e)}.last-run" for e in (rig.endpoints if rig else ())]
    with hold([str(path)]):
        last_run, last_path = _last_run(notes)
        with _reported(path):
            journal = Journal(
                path,
                station,
                rig=_wires(rig) if rig else "",
                last_run=last_run,
                was_journal=is_default or last_path == str(path),
            )
        try:
            _note_run(notes, journal)
            yield journal
        finally:
            if not journal.close():
                cause = journal.trouble or "the disk did not keep up"
                print(f"The end of this run is not in the journal: {cause}", file=sys.stderr)


@contextmanager
def reading(path: Path | None) -> Iterator[Reader]:
    """With no path, the default journal that was written last."""
    if path is None:
        journals = sorted(_folder().glob("*.journal"), key=lambda found: found.stat().st_mtime)
        if not journals:
            raise InputError(Problem(f"There is no journal in {_folder()}", "Name one"))
        path = journals[-1]
        print(f"Journal: {path}", file=sys.stderr)
    try:
        with read_journal(path) as reader:
            yield reader
    except JournalError as error:
        raise InputError(Problem(error.cause, error.advice, str(path))) from None


def local_time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds).isoformat(" ", "milliseconds")


def as_line(entry: Entry) -> str:
    """A request is the user's text: it must not forge a line, or command the terminal."""
    line = f"{local_time(entry.time)}  {entry.kind:8} {entry.text}"
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)


def _folder() -> Path:
    return user_state_path("autocombinator", appauthor=False)


def _wires(rig: Rig) -> str:
    # As the rig file spells them, since what a port's name resolves to changes with replugging.
    boxes = rig.devices.values()
    return ", ".join(sorted({box.endpoint if box.topic else str(box.link) for box in boxes}))


def _check_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise JournalError("Its folder does not exist", "Make the folder, or name another file")
    if not all(os.access(each, os.W_OK) for each in (path, path.parent) if each.exists()):
        raise JournalError("This file, or its folder, is not writable", "Name another file")


def _last_run(notes: list[Path]) -> tuple[str | None, str | None]:
    """The token and the journal of the latest run on any of these ports and sockets."""
    try:
        latest = max(filter(Path.exists, notes), key=lambda n: n.stat().st_mtime_ns, default=None)
        if latest is None:
            return None, None
        token, _, path = os.fsdecode(latest.read_bytes()).partition("\n")
    except (OSError, UnicodeError):
        return "unreadable", None
    return token, path


def _note_run(notes: list[Path], journal: Journal) -> None:
    try:
        for note in notes:
            note.parent.mkdir(parents=True, exist_ok=True)
            draft = note.with_suffix(".new")
            draft.write_bytes(os.fsencode(f"{journal.token}\n{journal.path}"))
            draft.replace(note)
    except OSError as error:
        journal.notices.append(
            f"Cannot note this run in {_folder()}: {error.strerror}. "
            "Always use this journal with this rig, for a change would go unnoticed"
        )


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except JournalError as error:
        raise InputError(Problem(error.cause, error.advice, str(path))) from None
    except OSError as error:
        cause = f"Cannot use this journal: {error.strerror or error}"
        raise InputError(Problem(cause, "Name another with --journal", str(path))) from None
