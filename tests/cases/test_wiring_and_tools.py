"""Each way of wiring in the export, in `commission` and `io`, and over a socket to `emulate`."""

import re
import subprocess
from contextlib import suppress
from random import Random

import pytest

from autocombinator import Signalbox
from controller.export.listing import ExportError
from controller.export.structured_text import cautions, structured_text
from simulators.emulator import Emulator
from tests.cases.wired import Wired, coil, contact, files, load
from tests.controller.export.lockstep import PERIOD, Lockstep
from tests.controller.export.machine import Plc
from tests.simulators.test_emulate import started
from tests.support import cli, free_port, need_tool

DESK = {"outputs": {"H-Platform.set": coil(10, flash="0.5s"), "1.lies-reverse": coil(11)}}
CASES = {
    "one-contact-point": {},
    "crossover-one-output": {"drives": {"points": "held"}},
    "hand-points": {},
    "three-way-order": {},
    "direction-and-enable": {},
    "servo-register": {},
    "aspect-of-two-lamps": {},
    "flashing-aspect": {},
    "solenoid-signal": {},
    "push-buttons": DESK,
    "spot-detectors": {},
}


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(CASES.keys() - {"servo-register"}))
def test_the_export_does_what_the_controller_does(tmp_path, case):
    station, rig = load(case, tmp_path, **CASES[case])
    pair, field, random = Lockstep(station, rig), Emulator(station, rig), Random(1)
    field.open()
    verbs = ("set", "set", "cancel", "clear", "move", "release")
    lines = [line for verb in verbs for line in pair.plc.requests if line.startswith(verb)]
    pulses = [f"press {c}" for c in rig.inputs if c.position in ("enter", "leave")]
    ever_on = set()
    for scan in range(700):
        now = (pair.now + PERIOD) / 1000
        for wire, value in field.read(now).inputs.items():
            pair.set(wire, value)
        if scan % 150 in (100, 103):
            pair.link("box", scan % 150 == 103)
        if pulses and random.random() < 0.02:
            field.instruct(random.choice(pulses))
        pair.scan(random.choice(lines) if scan > 40 and scan % 6 == 0 else None)
        field.write(pair.outputs, now)
        ever_on |= {wire for wire, on in pair.outputs.items() if on}
    assert ever_on & rig.permissive and len(ever_on) >= len(rig.outputs) - 2


def test_the_export_refuses_a_servo_and_warns_of_what_is_unproved(tmp_path):
    with pytest.raises(ExportError, match="A register's value cannot work 1 from a PLC"):
        structured_text(*load("servo-register", tmp_path))
    assert "One contact serves" in " ".join(cautions(*load("one-contact-point", tmp_path)))


@pytest.mark.slow
def test_a_plc_takes_buttons_one_at_a_time_and_lights_its_alarm(tmp_path):
    inputs = {"H-Platform.cancel": contact(7), "stop": contact(8), "ack": contact(9)}
    plc = Plc(
        structured_text(*load("push-buttons", tmp_path, inputs=inputs, outputs={"alarm": coil(7)}))
    )
    clock = iter(range(PERIOD, 10**6, PERIOD))

    def wait(*on, scans=10):
        for number in range(10):
            plc[f"%IX{number // 8}.{number % 8}"] = number in (0, 2, 3, 4, 5, *on)
        for _ in range(scans):
            plc.scan(next(clock))
        return plc["state_route_H_Platform_1"]

    wait(6)
    assert plc["%QX0.7"]
    plc[plc.terminal("input: TRUE while I/O module box works")] = True
    assert wait(6, scans=30) == 0
    assert (wait(), wait(9), plc["%QX0.7"]) == (0, 0, False)
    assert (wait(6, 8), wait()) == (0, 0)
    assert (wait(6), plc["%QX0.2"]) == (2, True)
    assert (wait(6, 8), plc["%QX0.2"]) == (3, False)
    wait(6, 7, scans=1)
    plc["%MW1"] = plc.requests["block signal P"]
    assert (wait(6, 7), plc["%MW3"]) == (0, 1)


def operator(rig):
    """Does as he is asked, and reports truly what he sees."""

    def look(question, probe):
        if found := re.match(r"Look at \w+ (\S+)\. Is it at (\w+)", question):
            return rig.shows(found[1]) == found[2]
        for pattern, instruction in (
            (r"Put a vehicle on (\S+)\.", r"force \1.clear false"),
            ("Take the vehicle off", "unforce"),
            (r"Throw point (\S+) to (\w+)", r"crank \1 \2"),
            (r"Press (\S+),", r"press \1"),
            (r"Roll a vehicle wholly into (\S+)\.", r"press \1.enter"),
            ("Roll a vehicle wholly out", "press platform.leave"),
        ):
            if found := re.match(pattern, question):
                rig.instruct(found.expand(instruction))
        return True

    return look


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_commissioning_passes_sound_wiring(tmp_path, case):
    rig = Wired(case, tmp_path, **CASES[case])
    results = rig.commission(operator(rig))
    assert {title: r.notes for title, r in results.items() if r.verdict != "ok"} == {}
    assert {at.number for at in rig.rig.outputs.values()} == {
        n for _, on in rig.history for n in on
    }


@pytest.mark.parametrize(
    ("case", "fault", "title", "words"),
    [
        ("one-contact-point", "force 1.reverse false", "point 1", "never left normal"),
        ("hand-points", "force 1.reverse false", "point 1", "dead contact"),
        ("push-buttons", "force H-Platform.set true", "button H-Platform.set", "is on at rest"),
        ("push-buttons", "force H-Platform.set false", "button H-Platform.set", "never made"),
        ("spot-detectors", "force platform.leave false", "section platform", "never made"),
        ("three-way-order", "fault lost-contact 1b", "point 1a", "does not show normal"),
    ],
)
def test_commissioning_finds_a_fault(tmp_path, case, fault, title, words):
    rig = Wired(case, tmp_path)
    look = operator(rig)

    def at_fault(question, probe):
        answer = look(question, probe)
        rig.emulator.instruct(fault)
        return answer

    rig.instruct(fault)
    result = rig.commission(at_fault)[title]
    assert result.verdict != "ok" and words in " ".join(result.notes)


def test_commissioning_keeps_the_halves_of_a_three_way_apart(tmp_path):
    rig = Wired("three-way-order", tmp_path)
    rig.instruct("crank 1b reverse")
    lying = []
    rig.emulator.railway.subscribe(lambda _: lying.append((rig.shows("1a"), rig.shows("1b"))))
    assert rig.commission()["point 1a"].verdict == "ok"
    assert all("normal" in pair for pair in lying) and lying[-1] == ("normal", "reverse")


def test_commissioning_moves_no_point_in_a_counted_section_unless_someone_looks(tmp_path):
    inputs = {"1.clear": None, "1.enter": contact(3), "1.leave": contact(7)}
    rig = Wired("spot-detectors", tmp_path, inputs=inputs)
    assert "someone must look" in rig.commission()["point 1"].notes[0]
    assert not rig.spells(1)
    rig = Wired("spot-detectors", tmp_path, inputs=inputs)
    results = rig.commission(lambda question, _: not question.startswith("Test section"))
    assert results["point 1"].verdict == "ok"


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_route_is_set_through_emulate(tmp_path, case):
    port = free_port()
    box = {"driver": "modbus-tcp", "host": "127.0.0.1", "port": port, "timeout": "3s"}
    # A throw that is not waited out may as well have time for a busy machine.
    waited = case in ("one-contact-point", "crossover-one-output")
    timers = {"timers": {"release": 0.2, "clear": 0.1, "throw": 4 if waited else 20}}
    station, rig = files(case, tmp_path, timers, devices={"box": box}, **CASES[case])
    route, signal, moved = {
        "crossover-one-output": ("U-DE", "U", "point 1b lies reverse"),
        "three-way-order": ("H-L", "H", "point 1a lies reverse"),
        "push-buttons": ("H-Platform", "H", "output H-Platform.set goes on"),
        "spot-detectors": ("H-Platform", "H", ""),
    }.get(case, ("H-Siding", "H", "point 1 lies reverse"))
    aspect = "caution" if "aspect" in case else "proceed"

    with started("emulate", station, "--rig", rig, "--speed", 4) as field:
        field.wait_for("is being emulated")
        with Signalbox(station, rig, journal=tmp_path / "journal.db") as signalbox:
            signalbox.wait_until(lambda state: not state["waiting"], 60)
            if case == "hand-points":
                field.type("crank 1 reverse")
            if case == "spot-detectors":
                assert not signalbox.request(f"set {route}").accepted
                assert signalbox.request("clear platform").accepted
            if case == "push-buttons":
                # A busy machine may miss a press, as it would a real one.
                while signalbox.state()["routes"][route]["state"] == "free":
                    field.type(f"press {route}.set")
                    with suppress(TimeoutError):
                        signalbox.wait_until(lambda s: s["routes"][route]["state"] != "free", 2)
            else:
                assert signalbox.request(f"queue {route}").accepted
            field.wait_for(moved, f"signal {signal} shows {aspect}")
            if case == "servo-register":
                poll = [
                    need_tool("mbpoll"),
                    "-0",
                    "-1",
                    "-t4",
                    "-r0",
                    "-o10",
                    f"-p{port}",
                    "127.0.0.1",
                ]
                assert "1900" in subprocess.run(poll, capture_output=True, text=True).stdout
            if case == "spot-detectors":
                field.type("force platform.enter true")
                signalbox.wait_until(lambda state: state["routes"][route]["state"] == "stopped", 60)
        if case in ("servo-register", "one-contact-point", "aspect-of-two-lamps"):
            shown = cli("io", station, "--rig", rig, "--once").stdout
            assert re.search(
                {
                    "servo-register": r"1.reverse +ON +box holding register 0 value 1900",
                    "one-contact-point": r"1.normal +off +box input 1, inverted",
                    "aspect-of-two-lamps": r"caution +off +box coil 2\n.*caution +off +box coil 6",
                }[case],
                shown,
            ), shown
        field.type("quit")
        assert field.status() == 0
    assert aspect == "proceed" or f"signal {signal} shows proceed" not in "".join(field.said)
