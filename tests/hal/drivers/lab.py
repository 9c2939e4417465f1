"""The passing loop on emulated boxes, behind real sockets and pseudo-terminals."""

import time
from contextlib import ExitStack
from dataclasses import replace
from functools import cache

import yaml

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.logic.build import build_program
from controller.runtime.controller import Controller
from controller.station.model import Timers
from hal.channels import Channel
from hal.drivers import connect
from simulators.boxes import serve
from testbed.memory_driver import MemoryDriver
from tests.hal.drivers import clock
from tests.support import free_port

SCAN = 0.005
ROUTE = "M-N-main"
OUTPUTS = ["1.normal", "1.reverse", "2.normal", "2.reverse", "D1.proceed", "D2.proceed", "D1.stop"]
SECTIONS = ["west", "1", "main", "loop", "2", "east"]
INPUTS = [*OUTPUTS[:4], *(f"{section}.clear" for section in SECTIONS)]


def channel(name):
    return Channel(*name.split("."))


PROCEED, STOP_LAMP = channel("D1.proceed"), channel("D1.stop")


@cache
def station():
    return replace(load_station("passing-loop"), timers=Timers(release=0.1, throw=2, clear=0.02))


@cache
def _program():
    return build_program(station())


def device(driver, folder, **options):
    """A device's entry, on a port of its own."""
    if driver.endswith(("tcp", "mqtt")) or "host" in options:
        place = {"host": "127.0.0.1", "port": free_port()}
    else:
        place = {"port": str(folder / f"port-{free_port()}"), "startup": 0}
        place |= {} if driver in ("arduino", "dcc-ex") else {"baud": 115200}
    return {"driver": driver, **place, "timeout": "80ms", **options}


def rig_data(driver, folder, **options):
    """All on one device, called box."""
    out, into, first = {
        "cmri": ("output", "input", 0),
        "arduino": ("pin", "pin", 2),
        "dcc-ex": ("vpin", "vpin", 2),
    }.get(driver, ("coil", "input", 0))
    outputs = {name: {out: first + n} for n, name in enumerate(OUTPUTS)}
    inputs = {name: {into: 5 * first + n} for n, name in enumerate(INPUTS)}
    if driver == "mqtt":
        outputs = {name: {"topic": f"{name}/set", "state": f"{name}/state"} for name in OUTPUTS}
        inputs = {name: {"topic": name} for name in INPUTS}
    return {
        "format": 1,
        "scan": SCAN,
        "devices": {"box": device(driver, folder, **options)},
        "drives": {"signals": "lamps"},
        "outputs": {name: {"device": "box", **place} for name, place in outputs.items()},
        "inputs": {name: {"device": "box", **place} for name, place in inputs.items()},
    }


def load(data, folder):
    path = folder / "rig.yaml"
    path.write_text(yaml.safe_dump(data, sort_keys=False))
    return load_rig(path, station())


def wait_until(condition, what="the condition", each=lambda: None):
    deadline = time.monotonic() + 60
    while True:
        each()
        if condition():
            return
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(SCAN)


class Wires(MemoryDriver):
    """Points lying normal and an empty station. It remembers all that reaches its outputs."""

    def __init__(self, rig):
        super().__init__(rig.inputs, rig.outputs)
        self.history = []
        for contact in rig.inputs:
            self.set(contact, contact.position != "reverse")

    def write(self, changes, now):
        self.history += changes.items()
        super().write(changes, now)

    def openings(self):
        return self.history.count((PROCEED, True))


class Lab(ExitStack):
    """Scans are made in the test's own thread, while it waits for something."""

    def __init__(self, data, folder):
        super().__init__()
        self.rig = load(data, folder)
        self.wires = Wires(self.rig)
        self.server = self.enter_context(serve(self.rig, self.wires))
        self.board, self.bus = self.server.boards["box"], self.server.buses["box"]
        self.lock = self.server.lock
        self.inputs, self.delivered, self.troubles = {}, {}, {}
        self.repeats = {}
        self.causes = []
        """Each device that has had a trouble, with that trouble."""
        self.controller = None

    def connect(self, **options):
        """With no controller: the test gives the orders."""
        self.driver = connect(self.rig, **options)
        self.driver.open()
        self.callback(self.driver.close)
        return self

    def control(self):
        self.connect()
        self.controller = Controller(
            station(), self.driver, drives=self.rig.drives, simulated=True, program=_program()
        )
        self.controller.subscribe(self._hear)
        return self

    def scan(self, changes=None):
        now = clock.monotonic()
        if self.controller:
            self.controller.scan(now)
            self.troubles = dict(self.controller.view().links)
            return
        readings = self.driver.read(now)
        self.inputs.update(readings.inputs)
        self.delivered.update(readings.delivered)
        self.troubles.update(readings.troubles)
        self.repeats.update(readings.repeats)
        self.causes += [(name, cause) for name, cause in readings.troubles.items() if cause]
        for output in changes or ():
            self.delivered.pop(output, None)
        self.driver.write(changes or {}, now)

    def until(self, condition, what="the condition"):
        wait_until(condition, what, self.scan)
        with self.lock:  # A box replies first, and then feeds its wires.
            pass

    def run(self, seconds):
        end = clock.monotonic() + seconds
        self.until(lambda: clock.monotonic() > end)

    def until_working(self):
        self.until(lambda: self.troubles == dict.fromkeys(self.rig.devices), "the links")

    def until_trouble(self, words, name="box"):
        """With a controller, it must be in an alarm that names the device."""
        start = f"I/O module {name}: " if self.controller else ""
        self.until(
            lambda: any(
                who == name and start in text and words in text for who, text in self.causes
            ),
            f"{words!r} from {name}",
        )

    def deliver(self, changes):
        changes = {channel(name): value for name, value in changes.items()}
        self.scan(changes)
        self.until(lambda: changes.items() <= self.delivered.items(), "the delivery")

    def lose_replies(self, pattern, name="box"):
        """One letter for each of the next replies: x is lost, and a dot is not."""
        left = list(pattern)
        self.server.boards[name].loses_reply = lambda: bool(left) and left.pop(0) == "x"
        self.until(lambda: not left, "the replies")

    def set_contact(self, name, value):
        with self.lock:
            self.wires.set(channel(name), value)

    def request(self, line):
        reply = self.controller.submit(line)
        self.until(reply.done, line)
        return reply.result()

    def open_signal(self):
        """It asks again if a busy machine has cost a link meanwhile."""

        def is_open():
            if self.controller.route_state(ROUTE) in ("free", "stopped"):
                self.request(f"set {ROUTE}")
            return self.wires.coils.get(PROCEED) and self.controller.route_state(ROUTE) == "set"

        self.until(is_open, "the signal")
        self.causes.clear()
        return self

    def stays_open(self, seconds):
        before = self.open_signal().wires.openings()
        self.run(seconds)
        return self.wires.coils[PROCEED] and self.wires.openings() == before

    def _hear(self, event):
        if event.kind == "alarm" or event.text.startswith(f"I/O module {event.subject}: "):
            self.causes.append((event.subject, event.text))
