"""The real controller and a real journal, on the simulated passing loop, in virtual time."""

from functools import cache

from autocombinator.files.station import load_station
from controller.runtime.controller import Controller
from controller.runtime.journal.reader import read_journal
from controller.runtime.journal.replay import replay
from controller.runtime.journal.writer import Journal
from hal.channels import Channel
from simulators.instructor import Instructor
from simulators.railway.railway import Railway
from tests.support import ROOT

STATION_TEXT = (ROOT / "config/stations/passing-loop.yaml").read_text(encoding="utf-8")


@cache
def passing_loop():
    return load_station("passing-loop")


class SignalBox:
    """It takes the railway for hardware, so that the wait at start-up applies."""

    def __init__(self, path, station=None, **options):
        station = station or passing_loop()
        self.journal = Journal(path, station, **options)
        self.railway = Railway(station)
        self.controller = Controller(station, self.railway, recorder=self.journal)
        self.instruct = Instructor(self.railway, self.controller.locked_by).instruct
        self.now = 0.0
        self.in_step = True
        """The disk keeps up with virtual time."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closed_well = self.journal.close(30)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            self.controller.scan(self.now)
            if self.in_step and not self.journal.recorded:
                self.journal.flush()
            if until():
                return True
        return False

    def waited(self):
        assert self.run(60, until=lambda: self.now > 2 and not self.waiting)
        return self

    def request(self, line):
        reply = self.controller.submit(line)
        assert self.run(60, until=reply.done)
        return reply.result()

    def open_signal(self, route="M-N-loop"):
        assert self.request(f"set {route}").accepted
        assert self.run(20, until=lambda: self.proceed)

    def pass_a_train(self):
        self.instruct("send from M")
        self.open_signal()
        assert self.run(300, until=lambda: self.controller.route_state("M-N-loop") == "free")

    @property
    def waiting(self):
        return self.controller.view().waiting is not None

    @property
    def proceed(self):
        return self.railway.lineside.is_on(Channel("D1", "proceed"))

    @property
    def alarms(self):
        return [alarm.text for alarm in self.controller.view().alarms if alarm.active]


def texts(path):
    with read_journal(path) as reader:
        return [entry.text for entry in reader.entries(inputs=False)]


def replayed(path, station=None):
    with read_journal(path) as reader:
        return replay(reader, station)
