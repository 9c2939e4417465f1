"""The scan loop and the shutdown, on a virtual clock."""

import pytest

from autocombinator.pace import Pace
from autocombinator.session import Session
from controller.runtime.loop import ScanLoop
from controller.runtime.shutdown import shut_down
from hal.channels import Channel
from simulators.bench import Bench
from simulators.railway.lineside import all_outputs
from tests.controller.logic.box import Box, bundled

LOOP = bundled("passing-loop")


def run_loop(lengths):
    """The times at which scans began, when each takes so long and every sleep is 1 ms late."""
    clock, began = [100.0], []

    def scan(now):
        began.append(now)
        clock[0] += lengths[len(began) - 1]
        if len(began) == len(lengths):
            loop.stop()

    def sleep(seconds):
        clock[0] += seconds + 0.001

    loop = ScanLoop(scan, 0.02, clock=lambda: clock[0], sleep=sleep)
    loop.run()
    return began, loop.timing


def test_the_period_does_not_drift():
    began, timing = run_loop([0.003] * 5001)
    assert began[-1] == pytest.approx(100.001)
    assert (timing.scans, timing.overruns) == (5001, 0)


def test_an_overrun_is_counted_and_not_made_up_for():
    began, timing = run_loop([0.003, 0.05, 0.003, 0.003])
    assert began == pytest.approx([0, 0.021, 0.081, 0.101])
    assert (timing.overruns, timing.worst) == (1, pytest.approx(0.05))


def test_a_call_is_served_after_a_scan_or_cancelled_when_the_loop_has_ended():
    loop = ScanLoop(lambda now: loop.stop(), 1, clock=lambda: 0, sleep=lambda seconds: None)
    good, bad = loop.call(lambda: loop.timing.scans), loop.call(lambda: 1 / 0)
    loop.run()
    assert good.result(0) == 1
    assert isinstance(bad.exception(0), ZeroDivisionError)
    assert loop.call(print).cancelled()


def shut(box, sound=True):
    def pause():
        box.now += 0.1

    return shut_down(box.controller, lambda: box.now, pause, sound=sound)


@pytest.mark.parametrize("sound", [True, False])
def test_shutdown_closes_the_signals_and_then_cuts_every_motor(sound):
    box = Box(bundled("junction"))
    box.open("S6-S10")
    box.do("set S7-Branch")
    assert box.on("3.reverse")
    waiting = box.controller.submit("set S1-S3")
    assert shut(box, sound) == []
    assert box.lies("S6") == ["stop"]
    assert not any(box.railway.lineside.is_on(output) for output in box.railway.outputs)
    assert "shutting down" in waiting.result(0).text
    assert box.restarted().state("S6-S10") == "held"


@pytest.mark.parametrize("fault", ["fault stuck D1", "fault link"])
def test_shutdown_says_which_signal_it_did_not_see_close(fault):
    box = Box(LOOP)
    box.open("M-N-main")
    box.field(fault)
    began = box.now
    assert "signal D1 was not seen to close: it may still be open" in shut(box)
    assert box.now - began < 13
    assert not box.on("D1.stop")


@pytest.mark.parametrize("part", ["logic", "reading"])
def test_an_exception_in_a_scan_closes_the_signals_before_it_goes_on(part, monkeypatch):
    bench = Bench(LOOP)
    bench.request("set M-N-main")
    bench.run(2)
    assert bench.railway.position("D1") == "proceed"

    def fail(*_):
        raise OSError("broken")

    monkeypatch.setattr(
        *{"logic": (bench.controller.logic, "step"), "reading": (bench.railway, "read")}[part], fail
    )
    session = Session(bench.controller, 0.001, bench)
    session.pace.step()
    with pytest.raises(OSError, match="broken"):
        session.run()
    assert not bench.railway.lineside.is_on(Channel("D1", "proceed"))
    assert bool(session.left_unsafe) == (part == "reading")


def test_simulated_time_follows_the_speed_and_can_be_stepped():
    pace = Pace()
    pace.speed = 5
    assert sum(pace.scans_due(0.02, 0.25) for _ in range(101)) == 40
    pace.step()
    assert [pace.scans_due(0.02, 0.25) for _ in range(3)] == [1, 0, 0]
    with pytest.raises(ValueError, match="speed"):
        pace.speed = float("nan")


def test_shutdown_waits_for_a_disc_that_falls_back_by_itself():
    outputs = set(all_outputs(LOOP.plan)) - {Channel("D1", "stop"), Channel("D2", "stop")}
    bench = Bench(LOOP, outputs=outputs)
    bench.request("set M-N-main")
    bench.run(2)
    session = Session(bench.controller, 0.001, bench)
    session.loop.stop()
    session.run()
    assert (session.left_unsafe, bench.railway.position("D1")) == ([], "stop")


def test_shutdown_feeds_a_stop_motor_that_was_resting():
    box = Box(LOOP)
    box.open("M-N-main")
    box.field("fault stuck D1")
    box.do("stop")
    box.run(10)
    box.field("mend")
    assert (shut(box), box.lies("D1")) == ([], ["stop"])
