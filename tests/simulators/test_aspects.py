"""Drivers go by aspects, so a train may need more than a block to stop."""

import pytest

from controller.logic.build import build_program
from controller.station.build import build_station
from simulators.bench import Bench
from tests.simulators.stations import Yard

# It stops in 28 s, which is within `timers.release`, and in 840 m, which is over two blocks.
EXPRESS = "send from West speed 60m/s brake 2.15"
# This one needs 590 m.
TWO_BLOCKS = "send from West speed 42m/s brake 1.5"


def blocks(*aspects, length=400):
    """Blocks from S1 on, and trailing points beyond the last signal."""
    last = len(aspects) - 1
    tracks = {f"t{n}": {"length": length if n else 2000} for n in range(len(aspects))}
    return build_station(
        {
            "working": "parallel",
            "tracks": tracks | {"side": {"length": 400}, "on": {"length": 2000}},
            "points": {"1": {"length": 30}},
            "links": [
                *([f"t{n}.b", f"t{n + 1}.a"] for n in range(last)),
                [f"t{last}.b", "1.normal"],
                ["side.b", "1.reverse"],
                ["1.toe", "on.a"],
            ],
            "ends": {"West": {"at": "t0.a"}, "Side": {"at": "side.a"}, "East": {"at": "on.b"}},
            "signals": {
                f"S{n + 1}": {"at": f"t{n}.b", "aspects": k} for n, k in enumerate(aspects)
            },
        }
    )


def show(yard, **aspects):
    for signal, aspect in aspects.items():
        yard.feed(*(f"{signal}.{a}" for a in yard.railway.plan.signals[signal].aspects), on=False)
        yard.feed(f"{signal}.{aspect}")
    yard.run(2)


@pytest.mark.parametrize(
    ("first", "second", "shown", "blocks_clear"),
    [
        (2, 4, "proceed", 1),
        (3, 4, "caution", 1),
        (4, 4, "caution", 1),
        (3, 4, "proceed", 2),
        (4, 4, "preliminary", 2),
        (4, 2, "proceed", 2),
        (4, 3, "proceed", 3),
        (4, 4, "proceed", 3),
    ],
)
def test_a_driver_passes_a_signal_as_fast_as_its_promise_allows(first, second, shown, blocks_clear):
    yard = Yard(blocks(first, second, 4, 4, 4))
    show(yard, S1=shown, S2="proceed", S3="proceed", S4="proceed", S5="proceed")
    yard.do("send from West speed 100m/s brake 2 length 20")
    yard.run_until(lambda: yard.railway.is_occupied("t1"))
    assert yard.train().speed ** 2 / (2 * 2) == pytest.approx(400 * blocks_clear, abs=20)


def test_true_aspects_stop_a_train_that_needs_more_than_two_blocks():
    yard = Yard(blocks(4, 4, 4, 4))
    show(yard, S1="proceed", S2="preliminary", S3="caution", S4="stop")
    yard.do(EXPRESS)
    yard.run_until(lambda: yard.railway.is_occupied("t1"))
    assert yard.train().speed == 60
    yard.run(60)
    assert yard.where() == "train T1 stands on t3, at signal S4"


@pytest.mark.parametrize("warned", [False, True])
def test_a_signal_stuck_at_proceed_makes_a_false_promise_unless_drivers_are_warned(warned):
    yard = Yard(blocks(4, 4, 4), warned=warned)
    yard.work("1.reverse")
    show(yard, S1="proceed", S2="caution", S3="stop")
    yard.do("fault stuck S1", "send from West speed 70m/s brake 2.5")
    yard.run(120)
    causes = [accident.unguardable for accident in yard.railway.accidents]
    assert causes == ([] if warned else ["signal S1 had failed, and promised that S3 was open"])
    assert warned == (yard.where() == "train T1 stands on t2, at signal S3")


def test_a_stuck_signal_whose_promise_was_true_is_not_blamed():
    yard = Yard(blocks(3, 3))
    show(yard, S1="proceed", S2="proceed")
    yard.do("fault stuck S1", TWO_BLOCKS)
    yard.run_until(lambda: yard.railway.is_occupied("t1"))
    show(yard, S2="stop")
    yard.work("1.reverse")
    yard.run(60)
    assert [(each.kind, each.unguardable) for each in yard.railway.accidents] == [
        ("derailment", None)
    ]


@pytest.mark.parametrize("reaches_back", [True, False])
@pytest.mark.parametrize(
    ("train", "track", "metres"), [(TWO_BLOCKS, "t1", 230), (EXPRESS, "t0", 1990)]
)
def test_approach_locking_must_reach_back_as_far_as_aspects_do(train, track, metres, reaches_back):
    station = blocks(4, 4, 4, length=300)
    program = build_program(station)
    if not reaches_back:
        program = program.without("earlier-approach-clear")
    bench = Bench(station, program=program)
    assert bench.request("set S1 East").accepted
    assert bench.run_until(lambda: bench.railway.position("S1") == "proceed")
    assert bench.instruct(train).accepted
    running = bench.railway.trains["T1"]
    assert bench.run_until(lambda: running.front.element == track and running.head > metres)
    bench.request("cancel S3-East")
    bench.run(1)
    assert bench.request("move 1 reverse").accepted != reaches_back
    bench.run(60)
    assert [each.kind for each in bench.railway.accidents] == (
        [] if reaches_back else ["derailment"]
    )
    assert running.state == ("overrun" if reaches_back else "wrecked")
