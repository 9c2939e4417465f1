"""Lamps that are shared or flash, and signals that are thrown by a pulse."""

from itertools import pairwise, product
from random import Random

import pytest

from autocombinator.files.problems import InputError
from controller.logic import bits
from controller.runtime.field import Field
from controller.runtime.shutdown import shut_down
from hal.channels import Channel
from hal.drives import Drives, Lead
from hal.lamps import deadlock, may_be_better
from hal.wiring import Bundle, Orders, Wiring
from testbed.memory_driver import MemoryDriver
from tests.cases.wired import SCAN, Wired, coil, contact, load, warned

GREEN, RED, YELLOW = 2, 5, 6
THROUGH = {"ends": {"Siding": {"at": "siding.b"}}}
"""With an open end beyond it, H shows proceed for the siding."""


def lamps(rig):
    return [on & {GREEN, RED, YELLOW} for _, on in rig.history]


@pytest.mark.parametrize("seed", [None, *range(4)])
@pytest.mark.parametrize("red", [coil(RED), None], ids=["with a red lamp", "without"])
def test_caution_of_green_and_yellow_never_passes_through_green_alone(tmp_path, red, seed):
    rig = Wired("aspect-of-two-lamps", tmp_path, seed, outputs={"H.stop": red}).start()
    for _ in range(3):
        assert rig.open("H-Platform") == "caution" and lamps(rig)[-1] == {GREEN, YELLOW}
        rig.close("H-Platform")
    assert {GREEN} not in lamps(rig) and rig.alarms == []


def test_the_stop_goes_out_in_the_scan_that_sees_the_train(tmp_path):
    rig = Wired("aspect-of-two-lamps", tmp_path).start()
    rig.open("H-Platform")
    rig.run(0.2)
    rig.instruct("force 1.clear false")
    rig.until(lambda: rig.state("H-Platform") != "set")
    assert GREEN not in rig.on and RED in rig.on
    rig.scan()
    assert rig.on == {RED}


def test_a_lost_link_leaves_no_lamp_to_be_lit_again(tmp_path):
    rig = Wired("aspect-of-two-lamps", tmp_path).start()
    rig.open("H-Platform")
    rig.cut(0.2)
    rig.scan()
    assert rig.on == {RED}
    assert [rig.rig.outputs[wire].number for wire in rig.rig.restricting] == [YELLOW]
    assert not rig.rig.restricting & rig.rig.permissive


def test_a_bi_colour_lamp_and_a_relay_that_cuts_the_power(tmp_path):
    outputs = {"H.caution": [coil(GREEN), coil(RED), coil(9)], "H.proceed": [coil(GREEN), coil(9)]}
    rig = Wired("aspect-of-two-lamps", tmp_path, 0, station=THROUGH, outputs=outputs).start()
    assert rig.open("H-Platform") == "caution" and rig.on == {GREEN, RED, 9}
    rig.close("H-Platform")
    assert {GREEN} not in lamps(rig) and rig.on == {RED}
    assert rig.open("H-Siding") == "proceed" and rig.on == {GREEN, 9}


def test_any_lamps_that_are_accepted_reach_each_aspect_and_show_no_better_one():
    """Four lamps for the usual aspects and one of unknown rank, written in any order."""
    random, names, tried = Random(0), ("stop", "caution", "proceed", "shunt"), 0
    wires = [Channel("lamp", letter) for letter in "abcd"]
    choices = [
        {w for w, on in zip(wires, ons, strict=True) if on} for ons in product((0, 1), repeat=4)
    ]
    wiring = Wiring({}, frozenset(), {"H": names}, {}, (), {"r": Bundle({}, ("H",))}, 2.0)
    while tried < 60:
        aspects = dict(zip(names, random.sample(choices, 4), strict=True))
        if deadlock(aspects) or any(aspects[name] <= aspects["stop"] for name in names[1:]):
            continue
        tried += 1
        leads = {Channel("H", n): tuple(map(Lead, sorted(on))) for n, on in aspects.items() if on}
        board = Board([], set().union(*aspects.values()))
        field, shown = Field(wiring, board, Drives(lamps={"H"}, outputs=leads)), "stop"
        for aspect in ("stop", *random.choices(names, k=12)):
            orders = Orders({"r"}, aspects={"H": aspect})
            for _ in range(12):
                field.sense(0)
                field.command(orders, 0)
                board.deliver_one(random)
                for other in (name for name in names if aspects[name] == board.lit):
                    worse = (may_be_better(aspects, other, than) for than in (shown, aspect))
                    assert not all(worse), (aspects, shown, aspect)
            assert board.lit == aspects[aspect]
            assert [name for name in names if field[bits.contact("H", name)]] == [aspect]
            shown = aspect


class Board(MemoryDriver):
    def __init__(self, inputs, outputs):
        super().__init__(inputs, outputs)
        self.pending = {}

    def write(self, changes, now):
        self.pending.update(changes)

    def deliver_one(self, random):
        if self.pending:
            wire = random.choice(sorted(self.pending))
            super().write({wire: self.pending.pop(wire)}, 0)

    @property
    def lit(self):
        return {wire for wire, on in self.coils.items() if on}


def test_a_flashing_aspect_stays_open_and_is_not_closed_between_flashes(tmp_path):
    rig = Wired("flashing-aspect", tmp_path).start()
    rig.open("H-Platform")
    for _ in range(250):
        rig.scan()
        assert rig.shows("H") == "caution" and rig.controller.logic[bits.showing("H")]
        assert not rig.controller.logic[bits.stop_delivered("H")]
    spells = rig.spells(5)
    assert len(spells) >= 4 and rig.alarms == []
    for (began, ended), (again, _) in pairwise(spells):
        assert 0.5 <= ended - began <= 0.5 + 3 * SCAN and 1 <= again - began <= 1 + 3 * SCAN
    rig.until(lambda: 5 not in rig.on)
    before = len(rig.spells(5))
    rig.close("H-Platform")
    rig.run(2)
    assert len(rig.spells(5)) == before and rig.on == set() and rig.shows("H") == "stop"


def test_a_flashing_lamp_beside_a_shared_one_is_warned_of_and_read_rightly(tmp_path):
    changes = {"outputs": {"H.caution": [coil(GREEN), coil(YELLOW, flash="1s")]}}
    words = "Between two flashes, H.caution looks like H.proceed"
    assert words in warned("aspect-of-two-lamps", tmp_path, **changes)
    rig = Wired("aspect-of-two-lamps", tmp_path, **changes).start()
    rig.open("H-Platform")
    rig.run(4)
    assert len(rig.spells(YELLOW)) == 4 and rig.spells(GREEN) == []
    assert "signal H shows proceed" not in rig.said


def test_a_flashing_stop_lamp_counts_as_closed_and_is_left_alight(tmp_path):
    rig = Wired(
        "aspect-of-two-lamps", tmp_path, outputs={"H.stop": coil(RED, flash="0.5s")}
    ).start()
    for _ in range(100):
        rig.scan()
        assert rig.controller.logic[bits.closed("H")]
    rig.until(lambda: RED not in rig.on)
    assert shut_down(rig.controller, lambda: rig.now, rig._pace, sound=True) == []
    assert len(rig.spells(RED)) > 3 and rig.on == {RED}


@pytest.mark.parametrize("inputs", [{}, {"H.stop": contact(10), "H.proceed": contact(11)}])
def test_a_solenoid_signal_has_one_pulse_each_way(tmp_path, inputs):
    rig = Wired("solenoid-signal", tmp_path, inputs=inputs).start()
    assert len(rig.spells(5)) == (0 if inputs else 1)
    rig.open("H-Platform")
    rig.run(5)
    assert (rig.shows("H"), rig.state("H-Platform"), rig.on) == ("proceed", "set", set())
    assert not rig.controller.logic[bits.stop_delivered("H")]
    rig.close("H-Platform")
    assert rig.shows("H") == "stop"
    rig.run(10)
    assert (len(rig.spells(2)), len(rig.spells(5)), rig.alarms) == (1, 1 if inputs else 2, [])
    for began, ended in (rig.spells(2)[0], rig.spells(5)[-1]):
        assert 0.2 <= ended - began <= 0.2 + 3 * SCAN


def test_a_solenoid_signal_is_closed_after_a_lost_link_and_at_the_exit(tmp_path):
    rig = Wired("solenoid-signal", tmp_path).start()
    rig.open("H-Platform")
    rig.run(1)
    rig.cut(1)
    assert rig.shows("H") == "proceed" and not rig.controller.logic[bits.closed("H")]
    rig.run(1)
    assert rig.shows("H") == "stop"
    rig.open("H-Platform")
    assert shut_down(rig.controller, lambda: rig.now, rig._pace, sound=True) == []
    assert (rig.shows("H"), rig.on) == ("stop", set())


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        ("aspect-of-two-lamps", {"outputs": {"H.caution": coil(GREEN)}}, "would look alike"),
        ("aspect-of-two-lamps", {"outputs": {"H.stop": [coil(RED), coil(GREEN)]}}, "no lamp that"),
        ("aspect-of-two-lamps", {"outputs": {"P.proceed": coil(GREEN)}}, "used twice"),
        ("aspect-of-two-lamps", {"drives": {"each": {"H": "pulse"}}}, "Only lamps can"),
        ("flashing-aspect", {"outputs": {"H.caution": coil(5, flash="10ms")}}, "not between"),
        (
            "flashing-aspect",
            {"outputs": {"H.caution": coil(5, flash=1, alternate=True)}},
            "no part",
        ),
        ("solenoid-signal", {"outputs": {"H.stop": None}}, "H.stop is missing"),
    ],
)
def test_lamps_that_cannot_work_are_refused_by_name(tmp_path, case, changes, words):
    with pytest.raises(InputError, match=words):
        load(case, tmp_path, **changes)
