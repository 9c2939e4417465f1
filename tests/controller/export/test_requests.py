"""The words that a panel uses, with no controller beside the PLC."""

import pytest

from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.export.structured_text import structured_text
from tests.controller.export.machine import Plc

pytestmark = pytest.mark.xdist_group("plc")

REQUEST, TAKEN, ANSWER, WAITING, ALARM = (f"%MW{number}" for number in range(1, 6))
HEALTHY, D1_PROCEED, D1_AT_STOP, MAIN_CLEAR = "%IX2.0", "%QX0.4", "%IX1.2", "%IX0.6"


class Box:
    """The bundled rig, with its points normal, its track clear and its discs at stop."""

    def __init__(self):
        station = load_station("passing-loop")
        self.plc = Plc(structured_text(station, load_rig("passing-loop", station)))
        self.now = 0
        for number in (0, 2, 4, 5, 6, 7, 8, 9, 10, 12, 16):
            self.plc[f"%IX{number // 8}.{number % 8}"] = True

    def run(self, scans=1):
        for _ in range(scans):
            self.now += 500
            self.plc.scan(self.now)

    def ask(self, line):
        self.plc[REQUEST] = self.plc.requests[line]
        self.run()
        assert self.plc[TAKEN] == self.plc.requests[line]
        answer = self.plc[ANSWER]
        self.plc[REQUEST] = 0
        self.run()
        assert (self.plc[TAKEN], self.plc[ANSWER]) == (0, 0)
        return answer

    def coils(self):
        return [at for at in self.plc.located if at.startswith("%QX") and self.plc[at]]


@pytest.fixture
def box():
    return Box()


@pytest.fixture
def started(box):
    box.run(62)
    return box


def test_nothing_is_set_or_moved_until_the_release_time_has_passed(box):
    box.run(50)
    assert (box.ask("set M-N-main"), box.ask("move 1 reverse")) == (2, 2)
    box.run(7)
    assert box.plc[WAITING] == 1 and not box.coils()
    box.run()
    assert box.plc[WAITING] == 0 and not box.coils()
    assert box.ask("set M-N-main") == 1
    assert box.coils() == [D1_PROCEED]


def test_a_signal_found_open_is_closed_and_the_wait_counts_from_then(box):
    box.plc[D1_AT_STOP] = False
    box.run()
    assert box.coils() == ["%QX0.6"]
    box.run(100)
    assert box.plc[ALARM] == box.plc.alarms["signal D1 has failed to close"]
    box.plc[D1_AT_STOP] = True
    box.run(60)
    assert box.plc[WAITING] == 1
    box.run()
    assert box.plc[WAITING] == 0


@pytest.mark.parametrize("line", ["set M-N-main", "block section main"])
def test_a_request_left_from_before_a_restart_is_refused(box, line):
    box.plc[REQUEST] = box.plc.requests[line]
    box.run(70)
    assert box.plc[ANSWER] == 2 and not box.coils() and not box.plc["blocked_section_main"]


def test_a_number_that_is_left_standing_does_not_open_the_signal_again(started):
    plc = started.plc
    plc[REQUEST] = plc.requests["set M-N-main"]
    started.run(3)
    assert plc[D1_PROCEED]
    plc[MAIN_CLEAR] = False
    started.run()
    assert not plc[D1_PROCEED]
    plc[MAIN_CLEAR] = True
    started.run(20)
    assert not plc[D1_PROCEED] and plc[ANSWER] == 1
    plc[REQUEST] = 0
    started.run()
    assert started.ask("set M-N-main") == 1 and plc[D1_PROCEED]


def test_a_number_beyond_the_list_is_answered_as_unknown(started):
    started.plc[REQUEST] = len(started.plc.requests) + 1
    started.run()
    assert started.plc[ANSWER] == 3 and not started.coils()


def test_an_unhealthy_device_closes_the_signal_and_raises_an_alarm_until_it_is_acknowledged(
    started,
):
    plc = started.plc
    started.ask("set M-N-main")
    assert plc[D1_PROCEED] and plc[ALARM] == 0
    plc[HEALTHY] = False
    started.run()
    assert not plc[D1_PROCEED]
    assert started.ask("ack") == 1 and plc[ALARM] == plc.alarms["I/O module box is not healthy"]
    plc[HEALTHY] = True
    started.run(5)
    assert plc[ALARM] != 0
    assert started.ask("ack") == 1 and plc[ALARM] == 0 and not plc[D1_PROCEED]


def test_a_point_that_does_not_arrive_is_switched_off_with_an_alarm(started):
    assert started.ask("move 2 reverse") == 1
    assert started.coils() == ["%QX0.3"] and started.plc["state_point_2"] == 1
    started.run(17)
    assert not started.coils()
    assert started.plc[ALARM] == started.plc.alarms["point 2 was not proved in time"]


def test_a_lost_point_contact_raises_an_alarm_that_lasts_until_it_is_back(started):
    plc, lost = started.plc, started.plc.alarms["point 1 is no longer proved"]
    plc["in_1_normal"] = False
    started.run()
    assert plc[ALARM] == lost
    assert started.ask("ack") == 1 and plc[ALARM] == lost
    plc["in_1_normal"] = True
    started.run(3)
    assert plc[ALARM] == lost
    assert started.ask("ack") == 1 and plc[ALARM] == 0


def test_a_point_that_turns_up_elsewhere_raises_the_alarm(started):
    started.plc["in_1_normal"], started.plc["in_1_reverse"] = False, True
    started.run(3)
    assert started.plc[ALARM] == started.plc.alarms["point 1 is no longer proved"]


def test_a_point_that_is_thrown_raises_no_alarm(started):
    assert started.ask("move 1 reverse") == 1
    started.plc["in_1_normal"] = False
    started.run(2)
    started.plc["in_1_reverse"] = True
    started.run(2)
    assert started.plc[ALARM] == 0 and not started.coils()
