"""A controller on simulated motors, whose track circuits and contacts a test works by hand."""

import functools
import itertools

import pytest
import yaml

from autocombinator.files.bundled import locate
from autocombinator.files.document import read_document
from controller.logic.build import build_program
from controller.runtime.controller import Controller
from controller.station.build import build_station
from controller.station.description import StationFile
from hal.channels import Channel
from simulators.instructor import Instructor
from simulators.railway.railway import Railway
from tests.support import CASES

PERIOD = 0.1


def bundled(name, **changes):
    """A bundled station, with some keys replaced, or dropped where None is given."""
    plain = read_document(locate("stations", name), StationFile).value
    plain = plain.model_dump(by_alias=True, exclude_unset=True) | changes
    return build_station({key: value for key, value in plain.items() if value is not None})


def case(name, **changes):
    return bundled(str(CASES / name / "station.yaml"), **changes)


def drawn(text):
    """A station in parallel working, from the rest of its file."""
    return build_station({"working": "parallel"} | yaml.safe_load(text))


class Disk:
    """A journal that keeps only what must outlive a crash."""

    def __init__(self, kept=()):
        self.kept, self.recorded, self.trouble = set(kept), True, None

    def restore(self):
        return frozenset(self.kept)

    def record(self, scan, snapshot):
        for bit, value in scan.retained.items():
            (self.kept.add if value else self.kept.discard)(bit)


class Box:
    def __init__(self, station, broken=None, *, simulated=True, disk=None, settle=True):
        self.station, self.broken = station, broken
        program = build_program(station)
        if broken in program.terms():
            program = program.without(broken)
        self.railway, self.disk, self.now = Railway(station), disk or Disk(), 0.0
        self.controller = Controller(
            station, self.railway, recorder=self.disk, simulated=simulated, program=program
        )
        self._instructor = Instructor(self.railway, self.controller.locked_by)
        self.controller.subscribe(self._check)
        if settle:
            self.run(2)

    def restarted(self, **options):
        return Box(self.station, self.broken, disk=Disk(self.disk.kept), **options)

    def scan(self):
        self.now += PERIOD
        self.controller.scan(self.now)

    @staticmethod
    def _check(event):
        # The combinator would hide some of the logic's mistakes, and here they must show.
        assert event.subject != "combinator", event.text

    def run(self, seconds, *, always=lambda: True):
        for _ in range(round(seconds / PERIOD)):
            self.scan()
            assert always()

    def ask(self, line):
        answer = self.controller.submit(line)
        while not answer.done():
            self.scan()
        assert answer.result().understood, answer.result().text
        return answer.result()

    def do(self, *lines):
        for line in lines:
            answer = self.ask(line)
            assert answer.accepted, answer.text

    def refusal(self, line):
        answer = self.ask(line)
        assert not answer.accepted, answer.text
        return answer.text

    def open(self, *routes):
        self.do(*(f"set {route}" for route in routes))
        self.run(4)
        assert [self.state(route) for route in routes] == ["set"] * len(routes)

    def field(self, *lines):
        """Instructor's lines, seen by the next scan."""
        for line in lines:
            answer = self._instructor.instruct(line)
            assert answer.accepted, answer.text

    def occupy(self, *sections):
        self.field(*(f"force {section}.clear false" for section in sections))
        self.scan()

    def vacate(self, *sections, wait=1.5):
        self.field(*(f"unforce {section}.clear" for section in sections))
        self.run(wait)

    def drive(self, *sections):
        """A train that stands in the first section goes on, to stand wholly in the last."""
        self.occupy(sections[0])
        for behind, ahead in itertools.pairwise(sections):
            self.occupy(ahead)
            self.run(1)
            self.vacate(behind)

    def state(self, route):
        return self.controller.route_state(route)

    def on(self, output):
        return self.railway.lineside.is_on(Channel(*output.rsplit(".", 1)))

    def lies(self, *devices):
        return [self.railway.position(device) for device in devices]

    def aspects(self, *signals):
        view = self.controller.view()
        return [view.signals[signal].aspect for signal in signals]

    def locked(self):
        return {name for name, s in self.controller.view().sections.items() if s.locked_by}

    def remembered(self):
        return {name for name, s in self.controller.view().sections.items() if s.remembered}

    def alarms(self):
        """Each without the advice that follows it."""
        return [alarm.text.partition("; ")[0] for alarm in self.controller.view().alarms]


GUARDED = set()


def guards(*terms):
    """The test passes on the true logic, and must fail with each of these terms dropped from it.

    It is given `build`, which makes a Box of a station or of a bundled station's name.
    """
    GUARDED.update(terms)

    def decorate(test):
        @pytest.mark.parametrize(
            "broken", [None, *terms], ids=lambda t: f"without-{t}" if t else ""
        )
        def with_and_without(broken):
            def build(station="passing-loop", **options):
                station = _bundled_once(station) if isinstance(station, str) else station
                return Box(station, broken, **options)

            if broken is None:
                test(build)
            else:
                with pytest.raises(AssertionError):
                    test(build)

        with_and_without.__name__ = test.__name__
        return with_and_without

    return decorate


_bundled_once = functools.cache(bundled)
