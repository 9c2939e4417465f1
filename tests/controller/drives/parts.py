"""A small wiring, and a field on the in-memory driver that is worked by hand."""

from dataclasses import replace

from controller.logic import bits
from controller.runtime.field import Field
from hal.channels import Channel
from hal.drives import Drives
from hal.wiring import Bundle, Orders, Wiring
from testbed.memory_driver import MemoryDriver

POSITIONS = ("normal", "reverse")
WIRING = Wiring(
    devices={"1": POSITIONS, "2": POSITIONS, "3": POSITIONS},
    unproved=frozenset({"3"}),
    signals={"A": ("stop", "proceed"), "B": ("stop", "caution", "proceed"),
             "dA": ("caution", "proceed")},
    distants={"dA": "A"},
    sections=("t",),
    bundles={
        "main": Bundle({"1": "normal", "3": "normal"}, ("A",)),
        "loop": Bundle({"1": "reverse", "2": "reverse", "3": "reverse"}, ("A",)),
        "out": Bundle({"2": "normal"}, ("B",), (Channel("t", "hand"),)),
    },
    throw=2.0,
)  # fmt: skip
CONTACTS = "1.normal 1.reverse 2.normal 2.reverse t.clear"
COILS = "1.normal 1.reverse 2.normal 2.reverse 3.normal 3.reverse"
ASPECTS = "A.proceed B.caution B.proceed dA.proceed"
AT_REST = Orders()


def channels(text):
    return [Channel(*each.split(".")) for each in text.split()]


def orders(selected="", motors="", aspects="", keyed="", hand=""):
    return Orders(
        selected=set(selected.split()),
        keyed=set(channels(keyed)),
        motors=set(channels(motors)),
        aspects=dict(channels(aspects)),
        hand_signals={Channel(track, "hand") for track in hand.split()},
    )


class Rigged:
    """Keeps the sum of all that has been sensed, as the logic does."""

    def __init__(self, inputs="", outputs="", without="", driver=MemoryDriver, **drives):
        wired = set(channels(f"{COILS} {ASPECTS} {outputs}")) - set(channels(without))
        self.driver = driver(channels(f"{CONTACTS} {inputs}"), wired)
        self.field = Field(WIRING, self.driver, replace(Drives(), **drives))
        self.now = 0.0
        self.orders = AT_REST
        self.reachable, self.fed, self.stop_delivered = {}, {}, {}
        self.lay("1", "normal")
        self.lay("2", "normal")

    def lay(self, device, position):
        for channel in self.driver.inputs:
            if channel.element == device:
                self.driver.set(channel, channel.position == position)

    def scan(self, orders=None, times=1):
        self.orders = orders or self.orders
        for _ in range(times):
            self.now += 0.125
            sensed, _ = self.field.sense(self.now)
            for bit, value in sensed.items():
                if bit.kind in ("reachable", "fed", "stop_delivered"):
                    getattr(self, bit.kind)[bit.of[0]] = value
            verdict = self.field.command(self.orders, self.now)
        return verdict

    def started(self):
        self.scan(times=3)
        return self

    def contact(self, name):
        (channel,) = channels(name)
        fresh = self.field[bits.contacts_read(channel.element)]
        return self.field[bits.contact(*channel)] if fresh else None

    @property
    def on(self):
        return {str(channel) for channel, value in self.driver.coils.items() if value}


class SlowDriver(MemoryDriver):
    """Its writes stay on their way until `deliver`."""

    def __init__(self, inputs, outputs):
        super().__init__(inputs, outputs)
        self.slow = False
        self.in_flight = {}

    def write(self, changes, now):
        self.in_flight.update(changes)
        if not self.slow:
            self.deliver()

    def deliver(self):
        super().write(self.in_flight, 0.0)
        self.in_flight = {}

    def mend(self):
        self.deliver()
        super().mend()
