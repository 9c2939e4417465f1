"""One master for each rig: a lock for each port or socket, which dies with its process."""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from autocombinator.files.problems import InputError, Problem


class RigHeld(InputError):
    """Another process has one of the rig's ports or sockets."""


def endpoint_key(endpoint: str) -> str:
    """A name for it that any file system takes."""
    return hashlib.sha256(endpoint.encode(errors="replace")).hexdigest()[:16]


@contextmanager
def hold(endpoints: Iterable[str]) -> Iterator[None]:
    """Have all of these to ourselves, or none: `RigHeld` says which is taken."""
    # Not TMPDIR, which differs between users and services that must find each other's locks.
    folder = Path("/tmp" if os.name == "posix" and Path("/tmp").is_dir() else tempfile.gettempdir())
    with ExitStack() as held:
        for endpoint in sorted(set(endpoints)):
            path = folder / f"autocombinator-{endpoint_key(endpoint)}.lock"
            try:
                held.enter_context(FileLock(path, timeout=0, mode=0o666))
            except Timeout:
                cause = f"{endpoint} is held by another autocombinator on this machine"
                advice = "Stop that `run`, `commission` or `io` first"
                raise RigHeld(Problem(cause, advice)) from None
            except OSError as error:
                cause = f"Cannot tell whether {endpoint} is in use: {error.strerror or error}"
                advice = "Make this file and its folder writable"
                raise InputError(Problem(cause, advice, str(path))) from None
        yield
