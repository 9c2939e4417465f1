"""Rules 7, 8 and 9: cancelling, trains freeing their routes, release, and start-up."""

from controller.logic import bits
from tests.controller.logic.box import Disk, bundled, guards

WHOLE = {"1", "main", "2", "east"}


def undetected(*tracks):
    return bundled(
        "passing-loop",
        tracks={
            name: {"length": "400", "section": "none" if name in tracks else name}
            for name in ("west", "main", "loop", "east")
        },
    )


def is_freed_after_the_release_time(box):
    held = box.locked()
    box.run(29.5, always=lambda: box.locked() == held)
    box.run(2)
    return held and not box.locked()


@guards("cancel-after-closing")
def test_cancel_frees_at_once_if_the_approach_is_clear_and_the_signal_has_closed(build):
    box = build()
    box.open("M-N-main")
    box.do("cancel M-N-main")
    assert not box.on("D1.proceed")
    box.run(1, always=lambda: box.lies("D1") == ["stop"] or box.locked() == WHOLE)
    assert box.locked() == set()


@guards()
def test_cancel_frees_at_once_if_the_signal_never_opened(build):
    box = build()
    box.occupy("west")
    box.do("set M-N-loop", "cancel M-N-loop")
    box.scan()
    assert box.locked() == set()


@guards("approach-clear", "approach-time-up")
def test_cancel_waits_for_a_train_on_the_approach_even_if_it_vanishes(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    box.do("cancel M-N-main")
    box.run(1)
    box.vacate("west", wait=0.1)
    box.run(28, always=lambda: box.locked() == WHOLE)
    assert 1 < box.controller.view().routes["M-N-main"].countdown < 2
    box.run(3)
    assert box.locked() == set()


@guards("approach-clear")
def test_an_undetected_approach_counts_as_occupied(build):
    box = build(undetected("west"))
    box.open("M-N-main")
    box.do("cancel M-N-main")
    assert is_freed_after_the_release_time(box)


@guards("way-detected")
def test_without_detection_only_the_timer_frees_an_opened_route(build):
    box = build(undetected("main"))
    box.open("M-N-main")
    box.do("cancel M-N-main")
    assert is_freed_after_the_release_time(box)


@guards()
def test_a_route_opened_once_stays_approach_locked_when_set_again(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    box.do("stop")
    box.run(2)
    box.disk.recorded = False
    box.do("set M-N-main", "cancel M-N-main")
    assert is_freed_after_the_release_time(box)


@guards()
def test_a_train_that_enters_a_cancelled_route_stops_its_timer(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    box.do("cancel M-N-main")
    box.run(20)
    box.occupy("1")
    box.run(60, always=lambda: box.locked() == WHOLE)


@guards()
def test_cancel_with_a_train_inside_frees_nothing_ahead_of_or_under_it(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1", "main")
    assert "a train has entered it" in box.refusal("cancel M-N-main")
    box.run(60, always=lambda: box.locked() == {"main", "2", "east"})


@guards("nothing-inside")
def test_cancel_frees_nothing_while_a_vehicle_is_inside(build):
    box = build()
    box.open("M-N-main")
    box.occupy("main")
    assert "stays locked while section main is occupied" in box.ask("cancel M-N-main").text
    box.run(60, always=lambda: box.locked() == WHOLE)


@guards("left-clear")
def test_a_train_frees_its_route_section_by_section(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1")
    assert (box.on("D1.proceed"), box.locked()) == (False, WHOLE)
    box.occupy("main")
    box.vacate("1", wait=0.5)
    assert box.locked() == WHOLE
    box.run(1)
    assert box.locked() == {"main", "2", "east"}
    box.drive("main", "2")
    assert box.locked() == {"2", "east"}
    box.occupy("east")
    box.field("unforce 2.clear", "unforce east.clear")
    box.run(60, always=lambda: box.locked() == {"2", "east"})


@guards()
def test_a_train_wholly_in_the_last_section_frees_what_is_held_off_the_path(build):
    box = build()
    box.open("cross-a-from-M")
    box.drive("west", "1")
    box.occupy("main")
    assert "point 2 is locked" in box.refusal("move 2 normal")
    box.vacate("1")
    assert box.state("cross-a-from-M") == "free"
    box.do("move 2 normal")


@guards()
def test_a_tail_may_leave_several_short_sections_between_two_scans(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    box.occupy("1", "main", "2")
    box.occupy("east")
    box.vacate("west")
    box.vacate("1", "main", "2", wait=2)
    assert box.state("M-N-main") == "free"


@guards("always-watched")
def test_a_flicker_ahead_of_a_train_frees_nothing_and_drops_the_signal(build):
    for section in sorted(WHOLE):
        box = build()
        box.open("M-N-main")
        box.occupy("west")
        box.occupy(section)
        assert not box.on("D1.proceed")
        box.vacate(section)
        box.run(40)
        assert (box.on("D1.proceed"), box.locked()) == (False, WHOLE)
        box.open("M-N-main")


@guards("berth-left")
def test_two_flickers_in_turn_free_nothing_before_the_real_train_can_have_stopped(build):
    box = build()
    box.open("cross-a-from-M")
    box.occupy("west")
    box.drive("1", "main")
    box.run(25, always=lambda: box.locked() == {"1", "main"})
    box.run(10)
    assert box.locked() == set()


@guards("berth-left")
def test_where_the_approach_is_undetected_a_passage_frees_nothing_before_the_timer(build):
    box = build(undetected("west"))
    box.open("cross-a-from-M")
    box.drive("1", "main")
    box.run(25, always=lambda: box.locked() == {"1", "main"})
    box.run(10)
    assert box.locked() == set()


@guards()
def test_an_entry_breaks_off_a_release_once(build):
    box = build()
    box.open("M-N-main")
    box.occupy("west")
    for state in ("entered", "free"):
        box.do("release M-N-main")
        box.run(20)
        box.occupy("1")
        box.vacate("1", wait=12)
        assert box.state("M-N-main") == state
    assert "a train has entered M-N-main, so its release is abandoned" in box.alarms()


@guards("from-approach")
def test_a_vehicle_that_did_not_come_from_the_approach_frees_nothing(build):
    box = build()
    box.open("M-N-main")
    box.drive("1", "main", "2", "east")
    box.run(40, always=lambda: box.locked() == WHOLE)


@guards("freed-in-order")
def test_sections_ahead_of_a_train_are_not_freed_by_another_vehicle(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1")
    box.drive("2", "east")
    box.run(40, always=lambda: box.locked() == WHOLE)


@guards("head-went-first")
def test_a_section_that_was_occupied_already_does_not_pass_for_the_train(build):
    box = build()
    box.open("cross-a-from-M")
    box.occupy("west", "main")
    box.drive("west", "1")
    box.vacate("1")
    box.run(40, always=lambda: box.locked() == {"1", "main"})


@guards("train-is-ahead", "still-whole")
def test_a_train_that_vanishes_frees_nothing(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1")
    box.occupy("main")
    box.vacate("1", "main")
    box.occupy("west")
    box.run(60, always=lambda: box.locked() == WHOLE)
    assert "a train has entered it" in box.refusal("set M-N-main")


@guards("train-is-fresh")
def test_unknown_readings_are_no_train(build):
    box = build()
    box.open("cross-a-from-M")
    box.occupy("west")
    box.field("force 1.clear unknown")
    box.run(1)
    assert box.state("cross-a-from-M") == "stopped"
    box.field("force main.clear unknown")
    box.vacate("west")
    box.vacate("1")
    box.run(40, always=lambda: box.locked() == {"1", "main"})


@guards("arrival-seen")
def test_a_passage_made_while_the_link_was_lost_frees_nothing(build):
    box = build()
    box.open("cross-a-from-M")
    box.drive("west", "1")
    box.field("force main.clear unknown")
    box.scan()
    box.drive("1", "main")
    box.run(40, always=lambda: box.locked() == {"1", "main"})


@guards("passage-after-closing", "release-after-closing")
def test_nothing_is_freed_and_no_timer_starts_before_the_signal_is_closed(build):
    box = build()
    box.open("M-N-main")
    box.field("fault stuck D1")
    box.drive("west", "1", "main", "2", "east")
    assert box.locked() == WHOLE
    box.do("release M-N-main")
    box.run(60, always=lambda: box.locked() == WHOLE)
    box.field("force D1.proceed false", "force D1.stop true")
    assert is_freed_after_the_release_time(box)


@guards("release-time-up")
def test_release_closes_the_signal_and_frees_after_its_time(build):
    box = build()
    box.open("M-N-main")
    box.do("release M-N-main")
    assert not box.on("D1.proceed")
    box.occupy("2")
    assert is_freed_after_the_release_time(box)
    assert "section 2 is occupied" in box.refusal("move 2 reverse")


@guards()
def test_start_up_moves_nothing(build):
    box = build(settle=False)
    wires = [f"{point}.{to}" for point in "12" for to in ("normal", "reverse")]
    box.run(60, always=lambda: not any(map(box.on, [*wires, "D1.proceed", "D2.proceed"])))


@guards()
def test_locks_and_blocks_outlive_a_crash_until_they_are_released(build):
    box = build()
    box.open("M-N-main")
    box.drive("west", "1", "main")
    box.do("block section loop")
    box = box.restarted(simulated=False).restarted(simulated=False)
    assert (box.state("M-N-main"), box.locked()) == ("held", {"main", "2", "east"})
    assert "only release frees it" in box.refusal("cancel M-N-main")
    assert "not been freed" in box.refusal("set M-N-main")
    box.run(60, always=lambda: box.lies("D1") == ["stop"])
    box.do("release M-N-main")
    assert is_freed_after_the_release_time(box)
    assert "section loop is blocked" in box.refusal("set M-N-loop")


@guards("waited", "wait-after-closing")
def test_with_no_journal_nothing_is_set_until_the_signals_have_been_closed_for_a_time(build):
    box = build(simulated=False, settle=False)
    box.field("force D1.proceed true")
    box.run(40)
    assert "once signal D1 is proved closed" in box.ask("status").text
    box.field("unforce")
    box.run(20)
    assert "waiting for 10 s more" in box.ask("status").text
    assert "waiting after start-up" in box.refusal("set M-N-main")
    assert "waiting after start-up" in box.refusal("move 1 reverse")
    assert box.restarted(simulated=False).controller.view().wait > 20
    box.run(11)
    box.open("M-N-main")
    assert build(simulated=False, disk=Disk([bits.WAITED])).controller.view().waiting is None


@guards("recorded")
def test_no_signal_opens_and_no_group_is_set_before_its_locks_are_on_disk(build):
    box = build()
    for name in ("cross-a-leave", "M-N-main"):
        box.disk.recorded = False
        box.do(f"set {name}")
        box.run(6)
        assert (box.state(name), box.on("D1.proceed")) == ("setting", False)
        box.disk.recorded = True
        box.scan()
        assert box.state(name) == "set"


@guards("journal-works")
def test_a_failing_disk_refuses_new_routes_and_delays_no_stop(build):
    box = build("junction")
    box.open("S1-S3")
    box.disk.trouble = "the disk is full"
    assert "the journal cannot be written" in box.refusal("set S2-S4")
    assert "the journal cannot be written: the disk is full" in box.alarms()
    box.occupy("down-2")
    assert box.aspects("S1") == ["stop"]


@guards("running")
def test_the_logic_closes_every_signal_for_a_shutdown(build):
    box = build()
    box.open("M-N-main")
    box.controller.stop_working()
    box.scan()
    assert not box.on("D1.proceed")
