"""The journal as the controller sees it. A thread does the writing, so no scan waits for a disk."""

import secrets
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable
from importlib import metadata
from itertools import islice
from pathlib import Path

from controller.logic import bits
from controller.program.engine import Snapshot
from controller.program.expr import Bit
from controller.runtime.journal import carry_over, stations
from controller.runtime.journal.recorder import ScanRecord
from controller.runtime.journal.recovery import recover
from controller.runtime.journal.schema import JournalError
from controller.runtime.journal.store import Checkpoint, Row, Run, Store
from controller.station.model import Station

RETENTION = 64 * 2**20
"""Bytes of history. The oldest goes first, in sixteenths; the held locks never do."""

_MOST_QUEUED = 20_000
_MOST_IN_ONE_WRITE = 200
# In seconds. History is gathered, to spare a memory card; a change of locks is written at once.
_GATHER = 0.2
_RETRY = 1.0
_HUNG = 3.0


def release() -> str:
    try:
        return metadata.version("autocombinator")
    except metadata.PackageNotFoundError:
        return "unknown"


class Journal:
    """A `Recorder`. Raises `JournalError` for a file that must be left alone.

    `rig` names the wires that this run works. `last_run` is the `token` of whichever run worked
    them last, if that is known: a journal that never heard of that run is out of date.
    """

    def __init__(
        self,
        path: Path,
        station: Station,
        *,
        rig: str = "",
        last_run: str | None = None,
        was_journal: bool = False,
        retention: int = RETENTION,
    ) -> None:
        self.path = path = path.resolve()
        self.token = secrets.token_hex(8)
        self._station, self._retention = station, retention
        self._run = Run(self.token, stations.encode(station), rig, release(), time.time())

        found = recover(path, station, was_journal=was_journal)
        self._restored = found.held
        self.notices = list(found.notices)
        """What the signaller should hear of how the journal was found."""
        if found.crashed:
            self.notices.append("The last run did not shut down")
        missed_a_run = last_run is not None and last_run not in found.tokens
        elsewhere = bool(rig) and found.rig not in (None, rig)
        out_of_date = missed_a_run or elsewhere
        if out_of_date and rig and found.rig is not None:
            # Trains may have been sent and accepted since, so each line is unknown again.
            lines = {bit for bit in found.held if bit.kind == bits.block().kind}
            self._restored -= {bits.WAITED, *lines}
            self.notices.append(
                "This journal was not the last to be used with this rig. Its locks are kept, "
                "but there may be others, so the wait at start-up applies"
            )
        if out_of_date:
            self._restored |= carry_over.carried_over(None, frozenset(), station)
        if out_of_date or found.damaged:
            self.notices.append(
                "Blocks of the last run may be lost, and automatic signals that were kept at stop "
                "may open. Block again whatever must stay out of use"
            )
        if out_of_date or found.notices:
            self.notices += carry_over.to_look_at(self._restored)

        # The mutex is never held while the disk is.
        self._changed = threading.Condition()
        self._held = set(self._restored)
        self._queue: deque[Row] = deque()
        self._dropped = 0
        self._checkpoint_due = False
        self._untold: list[str] = []
        self._closing = False
        # Editions of `_held`: the latest, the latest that gained a bit, and the one on disk.
        self._edition = self._gained = 1
        self._written = 0
        self._error: str | None = None
        self._busy_since: float | None = None

        begun = f"The controller starts on {rig or 'the simulator'}"
        start = Checkpoint(Snapshot(self._restored), True, [*self.notices, begun])
        self._queue.append((time.time(), start))
        self._thread = threading.Thread(target=self._write, name="journal", daemon=True)
        self._thread.start()
        self.flush(_HUNG)

    def restore(self) -> frozenset[Bit]:
        return self._restored

    def record(self, scan: ScanRecord, snapshot: Callable[[], Snapshot]) -> None:
        when = time.time()
        with self._changed:
            if scan.retained:
                self._edition += 1
                for bit, value in scan.retained.items():
                    (self._held.add if value else self._held.discard)(bit)
                if any(scan.retained.values()):
                    self._gained = self._edition
                self._changed.notify_all()
            # After an overflow, wait for real room: each resumption costs a snapshot.
            if len(self._queue) >= (_MOST_QUEUED // 2 if self._dropped else _MOST_QUEUED):
                self._dropped += 1
                return
            self._queue.append((when, scan))
            if self._dropped:
                lost = f"{self._dropped} scans were not recorded, because the disk did not keep up"
                self._queue[-1] = (when, Checkpoint(snapshot(), True, [lost, *_texts(scan)]))
            elif self._checkpoint_due:
                self._queue.append((when, Checkpoint(snapshot(), notices=self._untold)))
                self._untold = []
            self._dropped, self._checkpoint_due = 0, False

    @property
    def recorded(self) -> bool:
        return self._written >= self._gained

    @property
    def trouble(self) -> str | None:
        since = self._busy_since
        if self._error is None and since is not None and time.monotonic() - since > _HUNG:
            return f"the disk does not answer ({self.path})"
        return self._error

    def flush(self, limit: float = 30.0) -> bool:
        """Wait until all is on disk. False if it fails, or takes longer than `limit` seconds."""
        with self._changed:
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._error or not self._pending(), limit)
            return not self._pending()

    def close(self, limit: float = 5.0) -> bool:
        """False if something could not be written."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(limit)
        return not (self._thread.is_alive() or self._error or self._dropped)

    def _pending(self) -> bool:
        return bool(self._queue) or self._written != self._edition

    def _write(self) -> None:
        store: Store | None = None
        while True:
            with self._changed:
                if self._error:
                    self._changed.wait_for(lambda: self._closing, _RETRY)
                elif not self._urgent():
                    self._changed.wait(_GATHER)
                closing = self._closing
            self._busy_since = time.monotonic()
            try:
                if store is None:
                    store = self._open()
                    self._write_some(store, with_locks=True)
                elif self._pending():
                    self._write_some(store, with_locks=False)
                if closing and not self._pending():
                    store.end_run()
                    store.close()
                    return
            # Whatever went wrong, the thread must live to say so and to try again.
            except Exception as error:  # noqa: BLE001
                with self._changed:
                    self._error = f"{_cause(error)} ({self.path})"
                    self._changed.notify_all()
                if store is not None:
                    store.close()
                    store = None
                if closing:
                    return
            finally:
                self._busy_since = None

    def _urgent(self) -> bool:
        backlog = len(self._queue) >= _MOST_IN_ONE_WRITE
        return self._closing or backlog or self._written != self._edition

    def _open(self) -> Store:
        if self._error is not None:
            found = recover(self.path, self._station, was_journal=True)
            if self.token not in found.tokens:
                with self._changed:
                    self._checkpoint_due = True
                    # This run still knows where its trains are, so only the first concerns it.
                    self._untold += found.notices[:1]
        return Store(self.path, self._run, self._retention)

    def _write_some(self, store: Store, *, with_locks: bool) -> None:
        with self._changed:
            rows, edition = list(islice(self._queue, _MOST_IN_ONE_WRITE)), self._edition
            held = frozenset(self._held) if with_locks or edition != self._written else None
        store.append(rows, held)
        try:
            store.tidy(locks_changed=held is not None)
        finally:
            with self._changed:
                for _ in rows:
                    self._queue.popleft()
        with self._changed:
            self._written, self._error = edition, None
            if store.since_checkpoint > self._retention // 16:
                self._checkpoint_due, store.since_checkpoint = True, 0
            self._changed.notify_all()


def _texts(scan: ScanRecord) -> list[str]:
    return [event.text for event in scan.events]


def _cause(error: BaseException) -> str:
    error = error.__cause__ or error
    if isinstance(error, OSError):
        return error.strerror or str(error)
    return str(error) if isinstance(error, sqlite3.Error | JournalError) else repr(error)
