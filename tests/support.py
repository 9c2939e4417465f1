"""Helpers that every folder of tests uses."""

import contextlib
import itertools
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "autocombinator"]
SHARED_STATIONS = ROOT.parent / "shared" / "stations"
CASES = ROOT / "tests" / "cases"
PUBLISHED = ("drain", "gretz-armainvilliers", "swtbahn-lite")


def cli(*arguments, **options):
    """Run the command as a user would."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=150, **options
    )


def need_tool(name):
    """The path of a program. Without it the test is skipped, but in CI it fails."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def published_layout(name):
    """Other people's layouts are not part of the project."""
    path = SHARED_STATIONS / f"{name}.yaml"
    if not path.exists():
        pytest.skip("the published layouts are not beside the project")
    return path


def _ports():
    """Below those that the system hands out by itself, and apart for each of pytest's workers.

    So nothing takes a port while its server is away, as when a test pulls the plug.
    """
    first = 12_000 + 2_500 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 8)
    return (first + number % 2_500 for number in itertools.count(os.getpid() * 97))


_PORTS = _ports()


def free_port():
    for port in itertools.islice(_PORTS, 2_500):
        with contextlib.suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", port))
            return port
    raise OSError("no port is free")
