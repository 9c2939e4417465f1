"""Two controllers work the line between them."""

import pytest
import yaml

from autocombinator.files import bundled
from autocombinator.files.station import load_station
from controller.export.listing import ExportError
from controller.export.structured_text import structured_text
from controller.runtime.journal import stations
from controller.runtime.journal.writer import Journal
from controller.station.build import build_station
from controller.station.faults import StationError
from tests.controller.block.pair import Box, Pair


@pytest.fixture
def pair():
    return Pair().reset()


def test_the_line_is_nobodys_until_both_signallers_have_reset_it():
    pair = Pair()
    pair.work(pair.aston, "reset")
    pair.run(20)
    assert pair.states == ("reset", "unknown")
    assert "waiting for Brook" in pair.aston.ask("offer").text
    assert not pair.aston.ask("set out-one").accepted


def test_one_train_goes_for_each_acceptance_and_frees_the_line_when_it_is_in(pair):
    refusal = pair.aston.ask("set out-one")
    assert "Brook must accept the train: type offer E" in refusal.text and refusal.rule == 18
    pair.sent().run(60)
    assert not any(pair.aston.ask(line).accepted for line in ("set out-two", "offer", "withdraw"))
    assert not any(pair.brook.ask(line).accepted for line in ("set out-two", "offer"))
    pair.brook.bench.instruct("send T from W")
    pair.run(60)
    assert "occupied" in pair.brook.ask("arrived").text
    assert pair.brook.ask("set in-one").accepted
    pair.until(lambda: pair.states != ("sent", "coming"))
    assert not pair.brook.bench.railway.is_occupied("line")
    pair.until(lambda: pair.states == ("normal", "normal"))
    assert not pair.aston.alarms + pair.brook.alarms


@pytest.mark.parametrize("section", ["line", "1"])
def test_a_detector_that_flickers_is_no_arrival(pair, section):
    assert pair.sent().brook.ask("set in-one").accepted
    pair.run(10)
    for line in (f"force {section}.clear false", "unforce"):
        assert pair.brook.bench.instruct(line).accepted
        pair.run(5)
    assert pair.states == ("sent", "coming")


def test_a_train_that_came_in_unseen_is_reported_by_hand(pair):
    assert not pair.brook.ask("arrived").accepted
    pair.sent().work(pair.brook, "arrived")
    pair.until(lambda: pair.states == ("normal", "normal"))


def test_an_offer_is_withdrawn_only_when_its_route_is_free(pair):
    pair.aston.bench.instruct("place T on one facing a")
    assert pair.opened().aston.ask("cancel out-one").accepted
    pair.run(5)
    assert not pair.aston.ask("withdraw").accepted
    pair.work(pair.aston, "withdraw")
    pair.until(lambda: pair.states == ("normal", "normal"))


def test_of_two_offers_that_cross_one_gives_way(pair):
    assert pair.aston.ask("offer").accepted and pair.brook.ask("offer").accepted
    pair.run(3)
    assert pair.states == ("offered", "normal")
    assert any("yours has given way" in event.text for event in pair.brook.bench.controller.events)
    assert pair.brook.ask("accept").accepted


def test_the_signal_drops_when_the_far_end_is_obstructed(pair):
    pair.opened().brook.bench.instruct("force line.clear false")
    pair.run(1)
    assert not pair.aston.is_open


def test_silence_drops_the_signal_and_gives_the_line_to_nobody(pair):
    pair.opened().brook.carrier.cut = True
    pair.run(3.1)
    assert not pair.aston.is_open
    pair.run(120)
    assert pair.states == ("taken", "accepted")
    assert pair.aston.alarms == ["Brook cannot be heard at its end W"]
    assert "Brook cannot be heard" in pair.aston.ask("set out-one").text
    pair.brook.carrier.cut = False
    pair.run(2)
    assert not pair.aston.is_open and not pair.aston.alarms
    assert pair.aston.ask("set out-one").accepted


@pytest.mark.parametrize("new_run", [False, True])
def test_signed_telegrams_that_are_played_again_clear_nothing(pair, new_run):
    recording = pair.accepted().brook.carrier.sent[-3:]
    assert b"accepted" in recording[-1][1]
    if new_run:
        pair = Pair().reset()
    else:
        pair.work(pair.aston, "withdraw")
    pair.work(pair.aston, "offer")
    for _ in range(50):
        pair.aston.carrier.inbox += recording
        pair.step()
    assert pair.aston.line.state == "offered"


def test_an_answer_that_was_held_up_is_not_believed(pair):
    pair.work(pair.aston, "offer")
    pair.run(1)
    wire = pair.brook.carrier
    wire.cut = True
    pair.work(pair.brook, "accept")
    pair.run(5)
    pair.aston.carrier.inbox.append(wire.sent[-1])
    pair.run(1)
    assert b"accepted" in wire.sent[-1][1] and pair.aston.line.state == "offered"


def test_what_is_not_signed_for_this_line_is_ignored(pair):
    pair.work(pair.aston, "offer")
    for _ in range(30):
        (topic, real), (_, own) = pair.brook.carrier.sent[-1], pair.aston.carrier.sent[-1]
        forged = (real.replace(b"normal", b"accepted"), own, b"", b"\xff" * 5000, real[64:])
        pair.aston.carrier.inbox[:0] = [(topic, each) for each in forged]
        pair.step()
    assert (pair.aston.line.state, pair.aston.line.heard) == ("offered", "normal")
    assert not pair.aston.alarms


def test_a_wrong_key_is_one_alarm():
    pair = Pair(brook_key="another key altogether")
    pair.run(30)
    for box in (pair.aston, pair.brook):
        (alarm,) = [event.text for event in box.bench.controller.events if event.kind == "alarm"]
        assert "both stations need the same key" in alarm


def test_a_restart_keeps_the_line_and_a_lost_journal_needs_both_signallers(pair):
    pair.sent()
    for box in (pair.aston, pair.brook):
        box.bench.restart()
    pair.run(10)
    assert pair.states == ("sent", "coming")
    pair.brook = Box("brook", pair.brook.carrier, pair.clock)
    pair.work(pair.brook, "reset")
    pair.run(10)
    assert pair.states == ("unknown", "reset")
    assert ["type reset E" in alarm for alarm in pair.aston.alarms] == [True]
    pair.work(pair.aston, "reset")
    assert pair.opened().aston.alarms == []


def test_a_consent_from_before_a_reset_does_not_count_for_it():
    pair = Pair()
    pair.work(pair.brook, "reset")
    pair.until(lambda: pair.aston.line.heard == "reset")
    pair.brook.carrier.cut = True
    pair.run(1)
    pair.work(pair.aston, "reset")
    pair.aston.carrier.inbox.append(pair.brook.carrier.sent[-1])
    pair.run(1)
    assert pair.aston.line.state == "reset"


def test_the_journal_holds_the_state_unless_it_has_missed_a_run(tmp_path):
    def start(last_run):
        journal = Journal(tmp_path / "j", load_station("aston"), rig="box", last_run=last_run)
        journal.notices.clear()
        pair.aston = Box("aston", pair.aston.carrier, pair.clock, recorder=journal)
        return journal

    class Flushing(Pair):
        def step(self):
            super().step()
            assert journal.flush()

    pair = Flushing()
    journal = start(None)
    pair.reset().accepted()
    assert journal.close()
    journal = start(journal.token)
    assert pair.aston.line.state == "clear" and journal.close()
    journal = start("a run with another journal")
    assert pair.aston.line.state == "unknown" and journal.close()


def test_nothing_is_said_until_it_is_on_disk():
    class Disk:
        recorded, trouble, restore = True, None, frozenset

        def record(self, scan, snapshot):
            self.recorded = self.recorded and not (stalled and any(scan.retained.values()))

    pair, disk, stalled = Pair(), Disk(), False
    pair.aston = Box("aston", pair.aston.carrier, pair.clock, recorder=disk)
    pair.reset()
    stalled = True
    pair.work(pair.aston, "offer")
    pair.run(5)
    assert not any(b"offered" in payload for _, payload in pair.aston.carrier.sent)
    disk.recorded = True
    pair.until(lambda: pair.brook.line.heard == "offered")


def aston(**changes):
    plain = yaml.safe_load(bundled.path("stations", "aston").read_text()) | {"routes": {}}
    for key, value in changes.items():
        plain[key] = plain[key] | value if isinstance(value, dict) else value
    return build_station(plain)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"name": "Brook"}, "leads to this same station"),
        ({"name": None}, "needs this station's name"),
        ({"signals": {"H": {"at": "one.a"}}}, "has no home signal"),
        ({"signals": {"H": {"at": "line.a", "shunt": True}}}, "only a shunt signal"),
        ({"signals": {"Z": {"at": "line.b"}}}, "on the very end"),
        ({"tracks": {"line": {"length": 9, "section": "none"}}}, "cannot see trains"),
        ({"points": {1: {"section": "line"}}}, "in the middle of section line"),
    ],
)
def test_a_block_end_that_cannot_be_worked_safely_is_refused(changes, says):
    with pytest.raises(StationError, match=f"The block end E .*{says}"):
        aston(**changes)


def test_another_neighbour_is_another_station_to_the_journal():
    other = aston(ends={"E": {"at": "line.b", "block": {"station": "Cole", "end": "W"}}})
    assert stations.fingerprint(other) != stations.fingerprint(aston())


def test_the_export_refuses_a_block_end_by_name():
    with pytest.raises(ExportError, match="The block end E cannot be exported"):
        structured_text(aston())


def test_a_dip_of_two_detectors_is_no_arrival():
    pair = Pair().reset().sent()
    assert pair.brook.ask("set in-one").accepted
    pair.run(10)
    for line, seconds in (
        ("force line.clear false", 0),
        ("force 1.clear false", 0.2),
        ("unforce line.clear", 0.1),
        ("unforce", 8),
    ):
        pair.brook.bench.instruct(line)
        pair.run(seconds)
    assert pair.states == ("sent", "coming")


@pytest.mark.parametrize(("accepted", "state"), [(True, "sent"), (False, "unknown")])
def test_a_train_that_leaves_with_no_route_takes_the_line(accepted, state):
    pair = Pair().reset().accepted() if accepted else Pair().reset()
    bench = pair.aston.bench
    bench.instruct("place T on one facing b")
    pair.aston.ask("move 1 normal")
    pair.run(8)
    bench.instruct("fault stuck X1 proceed")
    pair.until(lambda: bench.railway.is_occupied("1"))
    bench.instruct("mend")
    pair.until(lambda: not bench.railway.trains)
    pair.run(8)
    assert pair.states[0] == state
    assert not pair.aston.ask("set out-one").accepted
