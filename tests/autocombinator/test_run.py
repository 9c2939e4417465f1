"""`run` and `demo` as programs: pipes, a terminal, and the system's signals."""

import os
import pty
import select
import signal
import subprocess
import termios
import time
from contextlib import contextmanager

import pytest

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from hal.channels import Channel
from simulators.boxes import serve
from simulators.railway.railway import Railway
from tests.controller.runtime.rigs import quick_station, rig_on_a_free_port
from tests.support import COMMAND, cli


def read_until(descriptor, text):
    seen, limit = "", time.monotonic() + 60
    while text not in seen:
        assert time.monotonic() < limit, f"no {text!r} in {seen!r}"
        if select.select([descriptor], [], [], 1)[0]:
            chunk = os.read(descriptor, 4096)
            assert chunk, f"no {text!r} in {seen!r}"
            seen += chunk.decode()
    return seen


@contextmanager
def running(*arguments, **streams):
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    with subprocess.Popen([*COMMAND, "run", *map(str, arguments)], **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def test_the_headless_demo_crosses_two_trains():
    result = cli("demo", "--headless")
    assert result.returncode == 0
    assert "leaves at M" in result.stdout
    assert "leaves at N" in result.stdout


def test_requests_come_from_a_pipe():
    lines = b"\xef\xbb\xbfset M-N-main\r\nset M-N-loop\nset M-N-lop\n\xff\x00\nhlp\nstatus\nquit"
    result = subprocess.run(
        [*COMMAND, "run", "passing-loop"], input=lines, capture_output=True, timeout=60
    )
    assert result.returncode == 0
    printed = result.stdout.decode()
    assert "M-N-loop refused: point 1 is locked by M-N-main" in printed
    assert "Did you mean M-N-loop?" in printed
    assert "Did you mean help?" in printed
    assert "overruns" in printed
    assert b"Traceback" not in result.stderr


def test_a_table_that_omits_a_section_runs_only_when_that_is_asked_for():
    refused = cli("run", "faulty-table", input="quit\n")
    assert (refused.returncode, "--allow-unsafe" in refused.stderr) == (2, True)
    allowed = cli("run", "faulty-table", "--allow-unsafe", input="quit\n")
    assert (allowed.returncode, "Unsafe" in allowed.stderr) == (0, True)


def test_names_complete_on_a_terminal_which_is_left_as_it_was():
    keyboard, terminal = pty.openpty()
    before = termios.tcgetattr(terminal)
    with running("passing-loop", stdin=terminal, stdout=terminal) as process:
        read_until(keyboard, "> ")
        os.write(keyboard, b"se\t")
        os.write(keyboard, b"t M-N-l\t\n")
        read_until(keyboard, "M-N-loop accepted")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert termios.tcgetattr(terminal) == before
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize("end", ["quit", signal.SIGINT, signal.SIGTERM])
def test_every_way_out_closes_the_signals_of_a_real_rig(end, tmp_path):
    station_file, rig_file = quick_station(tmp_path), rig_on_a_free_port(tmp_path)
    station = load_station(station_file)
    rig = load_rig(rig_file, station)
    railway = Railway(station, inputs=rig.inputs, outputs=rig.outputs)
    with serve(rig, railway), running(station_file, "--rig", rig_file) as process:
        process.stdin.write(b"queue M-N-main\n")
        process.stdin.flush()
        if end != "quit":
            process.stdin.close()  # The end of the input must not stop it.
        read_until(process.stdout.fileno(), "signal D1 goes to proceed")
        while railway.position("D1") != "proceed":
            assert process.poll() is None
            time.sleep(0.02)
        if end == "quit":
            process.stdin.write(b"quit\n")
            process.stdin.flush()
        else:
            process.send_signal(end)
        assert process.wait(60) == 0, process.stderr.read()
    assert railway.position("D1") == "stop"
    assert not any(railway.lineside.is_on(Channel("D1", wire)) for wire in ("stop", "proceed"))
