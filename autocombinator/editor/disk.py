"""The one file that the editor writes, and what others may have done to it meanwhile."""

import codecs
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from autocombinator.editor.errors import EditError
from autocombinator.files.text import as_text, read_bytes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


class Disk:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._seen: bytes | None = None
        self.text: str | None = None
        """What the file said when it was last read or written. None if there was none."""

    def _now(self) -> bytes | None:
        return read_bytes(self.path) if os.path.exists(self.path) else None  # noqa: PTH110

    def has_changed(self) -> bool:
        """Raises InputError if the file cannot be read."""
        return self._now() != self._seen

    def peek(self) -> tuple[bytes | None, str | None]:
        raw = self._now()
        return raw, None if raw is None else as_text(raw, str(self.path))

    def accept(self, raw: bytes | None, text: str | None) -> None:
        self._seen, self.text = raw, text

    def write(self, text: str) -> None:
        """All of it or nothing. A text that has not changed keeps its very bytes."""
        raw = self._seen if text == self.text and self._seen is not None else self._encoded(text)
        # A link stays a link.
        target = Path(os.path.realpath(self.path))
        temporary = target.with_name(f".{secrets.token_hex(6)}.tmp")
        try:
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError(0, "the file is read-only")
            with temporary.open("xb") as file:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        except OSError as error:
            with suppress(OSError):
                temporary.unlink()
            advice = "Your work is still here, and can be downloaded under File"
            raise EditError(f"{self.path} was not saved: {error.strerror}. {advice}.") from None
        self.accept(raw, text)

    def _encoded(self, text: str) -> bytes:
        """With the byte-order mark and the line ends that the file had."""
        seen = self._seen or b""
        marked = next((name for name in _MARKED if seen.startswith("\ufeff".encode(name))), None)
        if "\r\n" in codecs.decode(seen, marked or "utf-8", "replace"):
            text = text.replace("\n", "\r\n")
        return f"\ufeff{text}".encode(marked) if marked else text.encode()
