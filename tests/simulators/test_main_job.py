"""`run` against `emulate` over Modbus TCP, worked from their consoles as a user would."""

import re
import time

import pytest
import yaml

from autocombinator.files.station import load_station
from tests.simulators.test_emulate import started
from tests.support import free_port, published_layout


def write_rig(path, station):
    """One box, with a relay for each signal and contacts on the points."""
    plan = load_station(station).plan
    points = [f"{name}.{lie}" for name, point in plan.devices.items() for lie in point.positions]
    outputs = [*points, *(f"{name}.proceed" for name in plan.signals)]
    inputs = [*points, *(f"{name}.clear" for name in plan.detected_sections)]
    box = {"driver": "modbus-tcp", "host": "127.0.0.1", "port": free_port(), "timeout": "3s"}
    rig = {
        "format": 1,
        "devices": {"box": box},
        "outputs": {name: {"device": "box", "coil": n} for n, name in enumerate(outputs)},
        "inputs": {name: {"device": "box", "input": n} for n, name in enumerate(inputs)},
    }
    path.write_text(yaml.safe_dump(rig), encoding="utf-8")
    return path


def drive(field, box, *journeys):
    """Each journey is a train, its routes, and the signal at which it then stands."""
    marks = {field: len(field.said), box: len(box.said)}
    awaited = []
    for train, routes, signal in journeys:
        awaited.append((field, rf"train {train} stands on \w+, at signal {signal}\b"))
        for route in routes.split():
            box.type(f"queue {route}")
            awaited.append((box, rf"(?m)^{route} free$"))
    deadline = time.monotonic() + 60
    for program, pattern in awaited:
        while not re.search(pattern, "".join(program.said[marks[program] :])):
            assert time.monotonic() < deadline, "".join([pattern, "\n", *field.said, *box.said])
            time.sleep(0.02)


@pytest.mark.slow
@pytest.mark.timeout(400)
def test_two_trains_go_out_round_and_back_with_no_release(tmp_path):
    station = published_layout("swtbahn-lite")
    rig = write_rig(tmp_path / "rig.yaml", station)
    with started("emulate", station, "--rig", rig, "--speed", 8) as field:
        # A train is longer than the last section of any route, so it stops over several.
        field.type("place A on seg28 facing b length 50cm")
        field.type("place B on seg24 facing a length 50cm")
        field.wait_for("train A is placed", "train B is placed")
        with started("run", station, "--rig", rig, "--journal", tmp_path / "box.journal") as box:
            box.wait_for("the wait at start-up is over")
            # They go round opposite ways, pass on the two loops, and change sidings.
            drive(field, box, ("A", "R71 R28", "signal8"))
            drive(field, box, ("B", "R61 R6 R23", "signal1"))
            drive(field, box, ("A", "R2", "signal4"), ("B", "R13", "signal5"))
            drive(field, box, ("A", "R36 R32", "signal12"))
            drive(field, box, ("B", "R41 R26 R53 R10", "signal15"))
            # Both turn back at the buffers. B goes once round the oval, and each ends at home.
            field.type("reverse A")
            field.type("reverse B")
            drive(field, box, ("B", "R71 R28", "signal8"))
            drive(field, box, ("A", "R61 R10", "signal15"), ("B", "R2 R37 R46", "signal2"))
            drive(field, box, ("B", "R19 R36 R32", "signal12"))

            box.type("status")
            box.type("quit")
            assert box.status() == 0, "".join(box.said)
        field.type("quit")
        assert field.status() == 0, "".join(field.said)
    heard = "".join(box.said)
    assert "routes: none set" in heard
    assert "ACCIDENT" not in "".join(field.said)
    assert "alarm" not in heard.lower()
