"""The station that is open: its text now, its earlier texts, and its file."""

import os.path
import secrets
from collections import deque
from itertools import count
from pathlib import Path

from autocombinator.editor.disk import Disk
from autocombinator.editor.errors import EditError
from autocombinator.editor.reading import Reading
from autocombinator.editor.yaml_spans import inline
from autocombinator.files import bundled
from autocombinator.files.problems import InputError, Problem
from autocombinator.files.text import read_bytes, read_text
from autocombinator.jmri import import_panel

_STEPS_KEPT = 500
_JOINERS = "\u200c\u200d"
"""Invisible, but part of the spelling in Persian and in the scripts of India."""
_Step = tuple[str, float]


class Workspace:
    """Use it from one thread at a time."""

    def __init__(self, path: Path, text: str | None = None, notes: list[str] | None = None) -> None:
        """`text` is for a file that is yet to be written. Raises InputError."""
        self.disk, self.notes = Disk(path), notes or []
        self.disk.accept(*self.disk.peek())
        text = text or self.disk.text or ""
        text = text if text.strip() else _blank(path)
        self.reading = Reading(text, str(path))
        self._opened = text
        self.run = secrets.token_hex(4)
        """By this a page that was left open can tell that the editor has been started again."""
        self._edits = 0
        self._undo: deque[_Step] = deque(maxlen=_STEPS_KEPT)
        self._redo: deque[_Step] = deque()

    @property
    def revision(self) -> str:
        return f"{self.run}-{self._edits}"

    @property
    def is_saved(self) -> bool:
        return self.reading.text == self.disk.text

    @property
    def has_unsaved_work(self) -> bool:
        return not self.is_saved and (self.reading.text != self._opened or bool(self.disk.text))

    @property
    def steps(self) -> tuple[int, int]:
        """How many can be undone, and redone."""
        return len(self._undo), len(self._redo)

    def step_to(self, reading: Reading) -> None:
        if reading.text != self.reading.text:
            self._undo.append((self.reading.text, self.reading.scale))
            self._redo.clear()
            self.reading = reading
            self._edits += 1

    def undo(self) -> None:
        self._travel(self._undo, self._redo, "undo")

    def redo(self) -> None:
        self._travel(self._redo, self._undo, "redo")

    def _travel(self, source: deque[_Step], other: deque[_Step], word: str) -> None:
        if not source:
            raise EditError(f"There is nothing to {word}.")
        other.append((self.reading.text, self.reading.scale))
        text, scale = source.pop()
        self.reading = Reading(text, self.reading.file, scale)
        self._edits += 1

    def look_at_disk(self) -> str | None:
        """Take over a change made elsewhere, if nothing is lost by it. Else say what is amiss."""
        try:
            if not self.disk.has_changed():
                return None
            if not self.has_unsaved_work:
                self.load()
                return None
        except (InputError, EditError) as error:
            return f"The file has changed on disk, and cannot be opened. {error}"
        return "The file has been changed on disk since it was opened here."

    def load(self) -> None:
        """The file as it is now. This can be undone."""
        try:
            raw, text = self.disk.peek()
            if text is not None:
                self.step_to(Reading(text, self.reading.file))
        except InputError as error:
            raise EditError(str(error.problems[0])) from None
        self.disk.accept(raw, text)

    def save(self, *, overwrite: bool = False) -> None:
        try:
            changed = self.disk.has_changed()
        except InputError as error:
            raise EditError(f"Not saved. {error}") from None
        if changed and not overwrite:
            raise EditError("Not saved: the file has been changed on disk. Choose which to keep.")
        if changed or not self.is_saved:
            self.disk.write(self.reading.text)


def open_workspace(given: str, panel: str | None = None) -> Workspace:
    """A station file, old or new; or a copy of a bundled station, or of a JMRI panel."""
    path = Path(given)
    if os.path.isdir(path) and given not in bundled.names("stations"):  # noqa: PTH112
        raise InputError(Problem("This is a folder, not a station file", "Name the file", given))
    exists = os.path.isfile(path)  # noqa: PTH113
    if path.suffix.lower() == ".xml" or (exists and _is_xml(read_bytes(path))):
        imported = import_panel(read_bytes(path), panel, file=given)
        return Workspace(_unused(path), imported.text, imported.notes)
    if panel is not None:
        raise InputError(Problem("Only a JMRI file has panels", "Leave out --panel", given))
    if not exists and given in bundled.names("stations"):
        return Workspace(_unused(path), read_text(bundled.path("stations", given)))
    if not exists and path.suffix.lower() not in (".yaml", ".yml"):
        path = Path(f"{given}.yaml")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(Problem("There is no such folder", "Check the path", str(path.parent)))
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113
        raise InputError(Problem("This is not an ordinary file", "Name another", str(path)))
    return Workspace(path)


def _is_xml(raw: bytes) -> bool:
    """In any encoding. `<<` is YAML's."""
    start = raw[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and not start.startswith(b"<<")


def _unused(source: Path) -> Path:
    """A copy never takes the place of a file that was not named."""
    names = (f"{source.stem}{f'-{n}' * (n > 1)}.yaml" for n in count(1))
    return next(path for path in map(source.with_name, names) if not os.path.lexists(path))


def _blank(path: Path) -> str:
    stem = path.stem.replace("_", " ")
    if stem.islower() and " " not in path.stem:  # In my-layout, a hyphen stands for a space.
        stem = stem.replace("-", " ")
    words = "".join(c if c.isprintable() or c in _JOINERS else " " for c in stem).split()
    name = " ".join(words)[:100].strip(f" {_JOINERS}") or "station"
    title = inline(name[0].upper() + name[1:])
    return f"format: 1\nname: {title}\nworking: parallel\nsupervision: true\n"
