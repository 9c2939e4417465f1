"""`emulate` as a real process, with `run` and mbpoll on the other side of a socket."""

import re
import signal
import subprocess
import threading
import time
from contextlib import closing, contextmanager

import pytest

from autocombinator.files.bundled import locate
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.runtime.controller import Controller
from hal.channels import Channel
from hal.drivers import connect
from simulators.boxes import serve
from simulators.emulator import Emulator
from tests.support import COMMAND, cli, free_port, need_tool


class Program:
    def __init__(self, process):
        self.process, self.said = process, []
        self.reader = threading.Thread(target=lambda: self.said.extend(process.stdout), daemon=True)
        self.reader.start()

    def type(self, line):
        self.process.stdin.write(f"{line}\n")
        self.process.stdin.flush()

    def wait_for(self, *texts):
        deadline = time.monotonic() + 90
        while not all(text in "".join(self.said) for text in texts):
            assert self.reader.is_alive() and time.monotonic() < deadline, "".join(self.said)
            time.sleep(0.02)

    def status(self):
        status = self.process.wait(60)
        self.reader.join(10)
        assert "Traceback" not in "".join(self.said)
        return status


@contextmanager
def started(*arguments):
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        program = Program(process)
        try:
            yield program
        finally:
            process.kill()
            program.reader.join(10)


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def rig(tmp_path, port):
    """The bundled rig on a free port, and patient enough for a busy machine."""
    text = locate("rigs", "passing-loop").read_text(encoding="utf-8")
    text = re.sub(r"timeout: \w+", "timeout: 3s", text.replace("port: 5020", f"port: {port}"))
    (tmp_path / "rig.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "rig.yaml"


def coils_on(port):
    command = [need_tool("mbpoll"), "-0", "-1", "-t0", "-r0", "-c10", "-o10", f"-p{port}"]
    output = subprocess.run(
        [*command, "127.0.0.1"], capture_output=True, text=True, check=True, timeout=30
    ).stdout
    coils = re.findall(r"^\[(\d+)\]:\s+([01])", output, re.MULTILINE)
    assert len(coils) == 10, output
    return {int(number) for number, value in coils if value == "1"}


def coils_become(port, expected):
    deadline = time.monotonic() + 30
    while (found := coils_on(port)) != expected:
        assert time.monotonic() < deadline, found


def test_run_and_emulate_complete_a_crossing(tmp_path, rig, port):
    need_tool("mbpoll")
    # With a new journal nothing may be set for the release time, and that passes in real time.
    station = tmp_path / "station.yaml"
    text = locate("stations", "passing-loop").read_text(encoding="utf-8")
    station.write_text(text + "timers: {release: 2s, clear: 200ms}\n", encoding="utf-8")
    with (
        started("emulate", station, "--rig", rig, "--speed", 12) as field,
        started("run", station, "--rig", rig, "--journal", tmp_path / "journal.db") as box,
    ):
        field.type("send Eastbound from M")
        field.type("send Westbound from N")
        field.wait_for("at signal D1", "at signal D2")
        field.type("halt Eastbound")
        field.type("halt Westbound")
        field.wait_for("Westbound is told to stop")

        for group, train, disc, coil, track in (
            ("cross-a-from-M", "Eastbound", "D1", 4, "main, at point 2"),
            ("cross-a-from-N", "Westbound", "D2", 5, "loop, at point 1"),
        ):
            box.type(f"queue {group}")
            field.wait_for(f"signal {disc} shows proceed")
            coils_become(port, {coil})
            field.type(f"go {train}")
            field.wait_for(f"train {train} stands on {track}")
            box.wait_for(f"{group} free")
            coils_become(port, set())

        field.type("halt Eastbound")
        field.type("halt Westbound")
        box.type("set cross-a-leave")
        coils_become(port, {8, 9})
        field.type("go Eastbound")
        field.type("go Westbound")
        field.wait_for("Eastbound leaves at N", "Westbound leaves at M")
        coils_become(port, set())

        box.type("quit")
        assert box.status() == 0, "".join(box.said)
        field.type("quit")
        assert field.status() == 0, "".join(field.said)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_it_outlives_its_input_and_ends_cleanly_on_a_signal(rig, ending):
    with started("emulate", "passing-loop", "--rig", rig, "--speed", 20) as field:
        for line in ("fault jamed 1", "set M-N-main", "send from M", "status"):
            field.type(line)
        field.process.stdin.close()
        field.wait_for("Did you mean jammed?", "is a request", "runs on west", "at signal D1")
        field.process.send_signal(ending)
        assert field.status() == 0


def test_it_plays_the_fields_part_of_a_scenario_and_reports_an_accident(rig):
    with started(
        "emulate", "passing-loop", "--rig", rig, "--scenario", "passing-loop", "--speed", 20
    ) as field:
        field.wait_for("Westbound comes in", "(your part) set cross-a-from-M")
        field.type("place on main length 410")
        field.type("crank 1 reverse")
        field.wait_for("ACCIDENT")
        field.type("quit")
        assert field.status() == 1


def lamps(path, box=""):
    """The rig with lamps for its discs, and with further settings for its box."""
    text = re.sub(r"  D\d\.\w+: .*input.*\n", "", path.read_text(encoding="utf-8"))
    text = text.replace("unit: 1", f"unit: 1{box}") + "drives: {signals: lamps}\n"
    path.write_text(text, encoding="utf-8")
    station = load_station("passing-loop")
    return station, load_rig(path, station)


def test_a_lost_link_leaves_the_outputs_to_the_module(rig):
    emulator, said = Emulator(*lamps(rig)), []
    emulator.railway.subscribe(lambda happening: said.append(happening.text))
    emulator.write({Channel("D1", "proceed"): True}, 0)
    assert all(emulator.instruct(line).accepted for line in ("fault link", "send from M"))
    for tenth in range(600):
        emulator.read(tenth / 10)
    assert "train T1 passes signal D1" in said
    emulator.write({Channel("D1", "proceed"): False}, 60)
    assert said[-1] == "output D1.proceed goes off"


@pytest.mark.slow
@pytest.mark.parametrize("watchdog", ["", ", watchdog: {timeout: 4s}"])
def test_only_a_watchdog_puts_out_a_green_that_is_cut_off_and_nothing_lights_it_again(
    rig, watchdog
):
    station, wires = lamps(rig, watchdog)
    emulator = Emulator(station, wires)
    with serve(wires, emulator) as server, closing(connect(wires)) as driver:
        driver.open()
        controller = Controller(station, driver, drives=wires.drives, simulated=True)

        def until(condition):
            deadline = time.monotonic() + 60
            while not condition():
                assert time.monotonic() < deadline
                controller.scan(time.monotonic())
                time.sleep(wires.scan)

        def shows():
            with server.lock:
                return emulator.railway.position("D1")

        controller.submit("queue M-N-main")
        until(lambda: shows() == "proceed")
        board, written = server.boards["box"], []
        with server.lock:
            emulator.instruct("fault link")
            board.set = lambda at, on, set_=board.set: (written.append((at[1], on)), set_(at, on))
        until(lambda: controller.route_state("M-N-main") == "stopped")
        if watchdog:
            until(lambda: shows() is None)
        else:
            assert shows() == "proceed"
        with server.lock:
            emulator.instruct("mend")
        until(lambda: shows() == "stop" and controller.view().signals["D1"].closed)
    green = wires.outputs[Channel("D1", "proceed")].number
    assert (green, False) in written and (green, True) not in written


def test_a_second_emulator_on_the_same_port_is_refused(rig):
    with started("emulate", "passing-loop", "--rig", rig) as first:
        first.wait_for("is being emulated")
        second = cli("emulate", "passing-loop", "--rig", rig, stdin=subprocess.DEVNULL)
    assert second.returncode == 2 and "Cannot listen" in second.stderr
