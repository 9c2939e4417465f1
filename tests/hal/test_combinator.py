import ast
from pathlib import Path

import pytest

from hal import combinator
from hal.combinator import disagreement
from tests.controller.drives.parts import WIRING, Rigged, channels, orders


def contacts(made, unknown=""):
    table = dict.fromkeys(channels("1.normal 1.reverse 2.normal 2.reverse"), False)
    return table | dict.fromkeys(channels(made), True) | dict.fromkeys(channels(unknown))


NORMAL = contacts("1.normal 2.normal")


@pytest.mark.parametrize(
    "ordered",
    [
        orders(),
        orders("loop", motors="1.reverse 2.reverse"),
        orders(motors="2.reverse", keyed="2.reverse"),
        orders("main", aspects="A.proceed dA.proceed"),
        orders("loop main", aspects="A.proceed"),
        orders("out", aspects="B.caution", hand="t"),
        orders(aspects="A.stop dA.caution"),
    ],
)
def test_what_the_wires_carry(ordered):
    assert disagreement(WIRING, ordered, NORMAL) is None


@pytest.mark.parametrize(
    ("ordered", "why"),
    [
        (orders(motors="1.reverse"), "motor 1.reverse is ordered, but nothing selected feeds it"),
        (orders("main", motors="1.reverse"), "nothing selected feeds it"),
        (orders(motors="1.reverse", keyed="1.normal"), "nothing selected feeds it"),
        (orders("main loop", motors="1.normal 1.reverse"), "two motors of 1"),
        (orders(motors="1.left", keyed="1.left"), "there is no motor 1.left"),
        (orders(aspects="A.proceed"), "signal A is ordered to proceed, but nothing selected"),
        (orders("main", aspects="B.caution"), "nothing selected feeds it"),
        (orders("loop", aspects="A.proceed"), "the contacts of 1 do not show reverse"),
        (orders("main", "3.reverse", "A.proceed", "3.reverse"), "3 is being sent to reverse"),
        (orders("main", aspects="dA.proceed"), "signal A is at stop"),
        (orders("main", aspects="A.stop dA.proceed"), "signal A is at stop"),
        (orders("main", aspects="A.caution"), "there is no aspect A.caution"),
        (orders("main", hand="t"), "a hand signal is ordered on t, but nothing selected"),
        (orders("nowhere"), "nowhere is selected, but has no wires"),
    ],
)
def test_what_the_wires_do_not_carry(ordered, why):
    assert why in disagreement(WIRING, ordered, NORMAL)


@pytest.mark.parametrize(
    "read",
    [
        contacts(""),
        contacts("2.reverse"),
        contacts("2.normal 2.reverse"),
        contacts("", unknown="2.normal"),
        contacts("2.normal", unknown="2.reverse"),
        {},
    ],
)
@pytest.mark.parametrize("ordered", [orders("out", aspects="B.proceed"), orders("out", hand="t")])
def test_only_a_proved_position_closes_the_circuit(ordered, read):
    assert "the contacts of 2 do not show normal" in disagreement(WIRING, ordered, read)


def test_a_disagreement_stops_everything_in_that_scan_and_latches():
    rig = Rigged(outputs="t.hand").started()
    same = orders("main out", "3.normal", "A.proceed dA.proceed B.caution", hand="t")
    assert rig.scan(same) is None
    assert rig.on == {"3.normal", "A.proceed", "dA.proceed", "B.caution", "t.hand"}

    rig.lay("1", None)
    assert "the contacts of 1" in rig.scan(same)
    assert rig.on == set()

    rig.lay("1", "normal")
    assert "the contacts of 1" in rig.scan(orders("main", aspects="A.proceed"), times=3)
    assert rig.on == set()

    rig.field.reset()
    assert rig.scan() is None
    assert rig.on == {"A.proceed"}


def test_a_reset_does_not_pass_the_same_wrong_orders():
    rig = Rigged().started()
    assert rig.scan(orders(aspects="A.proceed"))
    rig.field.reset()
    assert rig.scan()
    assert rig.on == set()


def test_it_shares_no_code_with_the_logic():
    tree = ast.parse(Path(combinator.__file__).read_text(encoding="utf-8"))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert imported == {"collections.abc", "hal.channels", "hal.wiring"}


def test_the_circuit_of_a_group():
    rig = Rigged().started()
    rig.lay("2", "reverse")
    rig.scan(orders("loop", motors="1.reverse"))
    circuit = rig.field.circuit("loop")
    assert circuit.selected
    assert [(b.device, b.motor, b.contact) for b in circuit.branches] == [
        ("1", True, False),
        ("2", False, True),
        ("3", False, None),
    ]
    assert circuit.signals == {"A": False}

    rig.lay("1", "reverse")
    rig.scan(orders("loop", aspects="A.proceed"))
    assert rig.field.circuit("loop").signals == {"A": True}
    assert rig.field.circuit("main").signals == {"A": False}
