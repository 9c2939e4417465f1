"""`at_once` among more devices than the other tests have, against a plain count."""

from random import Random

import pytest

from controller.runtime.field import Field
from hal.channels import Channel
from hal.drives import Drives
from hal.wiring import Orders, Wiring
from testbed.memory_driver import MemoryDriver
from tests.controller.drives.parts import POSITIONS


@pytest.mark.parametrize("at_once", [1, 2, 3, 7, 12, 13])
def test_the_first_by_name_start_and_never_too_many(at_once):
    names, random = "mlkjihgfedcba", Random(at_once)
    wiring = Wiring(dict.fromkeys(names, POSITIONS), frozenset(names), {}, {}, (), {}, 2.0)
    driver = MemoryDriver((), [Channel(name, p) for name in names for p in POSITIONS])
    field = Field(wiring, driver, Drives(at_once=at_once))
    ordered, running = set(), set()
    for now in range(300):
        field.sense(now)
        field.command(Orders(keyed=ordered, motors=ordered), now)
        # One whose order has just ended keeps its turn until it is seen to be off.
        started = sorted(ordered - running)[: at_once - len(running)]
        running = (running & ordered) | set(started)
        assert {motor for motor, on in driver.coils.items() if on} == running
        ordered = ordered ^ {Channel(name, "reverse") for name in names if random.random() < 0.2}
