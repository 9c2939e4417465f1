"""Mistakes that can be made with any command."""

import os
import subprocess

import pytest

from controller.station.build import build_station
from tests.support import COMMAND, cli


def test_a_file_of_the_wrong_kind_is_called_that(tmp_path):
    assert cli("init", tmp_path).returncode == 0
    result = cli("check", "rig.yaml", cwd=tmp_path)
    assert result.returncode == 2
    assert result.stderr == "rig.yaml: This looks like a rig file. A station file is needed here\n"


@pytest.mark.parametrize("command", [["table", "terminus"], ["demo", "--headless"]])
def test_a_closed_pipe_is_no_failed_check(command):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND, *command], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_a_full_disk_is_reported():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        result = subprocess.run(
            [*COMMAND, "check", "junction"], stdout=full, stderr=subprocess.PIPE
        )
    assert result.returncode == 2
    assert result.stderr.decode() == "Failed: [Errno 28] No space left on device\n"


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"signals": {"S": {"at": "t.b"}, "T": {"at": "u.b"}}}, "No track lies beyond signal T"),
        ({"tracks": {"t": {"length": 9}, "u": {"length": 9, "section": "none"}}}, "can free S-B"),
        ({"timers": {"clear": 500}}, "meant in milliseconds"),
    ],
)
def test_a_station_that_would_trap_its_trains_is_warned_of(changes, warning):
    line = {
        "format": 1,
        "tracks": {"t": {"length": 9}, "u": {"length": 9}},
        "links": [["t.b", "u.a"]],
        "ends": {"A": {"at": "t.a"}, "B": {"at": "u.b"}},
        "signals": {"S": {"at": "t.b"}},
    }
    assert not build_station(line).warnings
    *_, found = build_station(line | changes).warnings
    assert warning in found
