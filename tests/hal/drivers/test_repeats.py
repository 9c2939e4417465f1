"""Missed replies: what is asked again, for how long, and what is never believed."""

import struct

import pytest

from hal.drivers import owed_replies
from hal.drivers.owed_replies import OwedReplies
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, STOP_LAMP, channel, rig_data

MAIN = channel("main.clear")


@pytest.fixture
def data(tmp_path):
    return rig_data("modbus-tcp", tmp_path, timeout="100ms")


def until_read(lab):
    """Until a whole new reading has come."""
    wanted = not lab.inputs[MAIN]
    lab.set_contact("main.clear", wanted)
    lab.until(lambda: lab.inputs[MAIN] is wanted)


def test_a_rig_can_turn_repeats_off(make_lab, data):
    data["devices"]["box"]["repeat"] = False
    lab = make_lab(data).connect()
    lab.until_working()
    lab.lose_replies("x")
    lab.until_trouble("no reply within 100 ms")
    assert lab.repeats == {"box": 0}


@pytest.mark.parametrize("code", [5, 6, 11])
def test_not_now_is_a_missed_reply(make_lab, data, code):
    lab = make_lab(data).connect()
    lab.until_working()
    answer, left = lab.board.answer, [2]

    def busy(request):
        left[0] -= 1
        return bytes([request[0] | 0x80, code]) if left[0] >= 0 else answer(request)

    lab.board.answer = busy
    lab.deliver({"D1.proceed": True})
    assert (lab.causes, lab.repeats["box"] >= 2) == ([], True)
    left[0] = 10**6
    lab.until_trouble(f"exception {code}")


def test_a_detector_whose_pulses_are_counted_is_unknown_after_a_missed_reply(make_lab, data):
    del data["inputs"]["loop.clear"]
    data["inputs"]["loop.enter"] = [{"device": "box", "input": n} for n in (7, 10)]
    data["inputs"]["loop.leave"] = {"device": "box", "input": 11}
    lab = make_lab(data).connect()
    lab.until_working()
    unknown = set()

    def scan(scan=lab.scan):
        scan()
        unknown.update(wire for wire, value in lab.inputs.items() if value is None)

    lab.scan = scan
    lab.lose_replies("x")
    lab.until(lambda: unknown and None not in lab.inputs.values())
    assert unknown == {wire for wire in lab.rig.inputs if wire.element == "loop"}


def test_a_missed_proceed_is_not_repeated_once_a_stop_is_ordered(make_lab, data):
    data["devices"]["box"] |= {"timeout": "500ms", "single_writes": True}
    lab = make_lab(data).connect()
    lab.deliver({"D1.proceed": False})
    answer, writes = lab.board.answer, []

    def noting(request):
        if request[0] == 5:
            writes.append(bool(request[3]))
        return answer(request)

    with lab.lock:
        lab.board.answer, lab.board.loses_reply = noting, lambda: writes == [True]
    lab.scan({PROCEED: True})
    lab.until(lambda: writes)
    lab.deliver({"D1.proceed": False})
    assert (writes, lab.causes) == ([True, False], [])


@pytest.mark.slow
def test_a_read_back_that_is_never_answered_is_not_passed_over(make_lab, data):
    lab = make_lab(data).connect()
    lab.deliver({"D1.proceed": False})
    answer, functions = lab.board.answer, []
    with lab.lock:
        lab.board.answer = lambda request: (functions.append(request[0]), answer(request))[1]
        lab.board.loses_reply = lambda: functions[-1] == 1
    lab.until_trouble("no reply")


@pytest.mark.slow
def test_a_feed_that_is_missed_is_sent_again_unchanged(make_lab, data):
    feed = [{"holding_register": 9, "value": [1, 2]}]
    data["devices"]["box"] |= {"single_writes": True, "timeout": "150ms"}
    data["devices"]["box"]["watchdog"] = {
        "timeout": "800ms",
        "heartbeat": {"coil": 20},
        "feed": feed,
    }
    lab = make_lab(data).connect()
    lab.deliver({"D1.stop": True})
    answer, seen = lab.board.answer, {5: [], 6: []}

    def deaf_to_the_first_of_each(request):
        function, _, value = struct.unpack_from(">BHH", request)
        seen.get(function, []).append(value)
        deaf = len(seen.get(function, ())) == 1
        return bytes([function | 0x80, 6]) if deaf else answer(request)

    until_read(lab)
    lab.board.answer = deaf_to_the_first_of_each
    lab.until(lambda: len(seen[6]) >= 3)
    assert seen[5][0] == seen[5][1]
    assert seen[6][0] == seen[6][1] != seen[6][2]
    assert lab.causes == []


def test_a_watchdog_is_set_up_again_if_a_restart_could_have_gone_unseen(make_lab, data):
    data["devices"]["box"]["watchdog"] = {"timeout": "9s", "setup": [{"coil": 20, "value": 0}]}
    lab = make_lab(data).connect()
    lab.deliver({"D1.proceed": False})
    until_read(lab)
    with lab.lock:
        lab.board.restart()
    lab.lose_replies("x")
    lab.until(lambda: lab.board.watchdog)
    assert lab.causes == []


@pytest.mark.parametrize("driver", ["modbus-rtu", "modbus-rtu-tcp"])
@pytest.mark.parametrize("in_order", [True, False])
def test_a_late_rtu_reply_does_not_pass_as_the_next_answer(make_lab, tmp_path, driver, in_order):
    """Two reads whose replies look alike, one of a clear section and one of an occupied one."""
    data = rig_data(driver, tmp_path, timeout="100ms")
    data["inputs"]["main.clear"]["input"] = 40
    data["inputs"]["loop.clear"]["input"] = 6
    data["inputs"]["2.clear"]["input"] = 7
    data["inputs"]["east.clear"]["input"] = 50
    lab = make_lab(data)
    lab.set_contact("main.clear", False)
    lab.connect().until(lambda: lab.inputs.get(MAIN) is False)
    send, answer, asked, held, count = lab.bus._send, lab.board.answer, [], [], []

    def late(peer, reply):
        """The first reply for input 0 is held back: from then on all are, or until input 40."""
        if not count and asked[-1] != 0:
            return send(peer, reply)
        count.append(reply)
        if len(count) == 1:
            held.append(reply)
        elif held and (in_order or asked[-1] == 40):
            held.append(reply)
            send(peer, held.pop(0))
        else:
            send(peer, reply)
        return None

    with lab.lock:
        lab.board.answer = lambda request: (asked.append(request[2]), answer(request))[1]
        lab.bus._send = late
    seen = set()
    lab.scan = lambda scan=lab.scan: (scan(), seen.add(lab.inputs[MAIN]))
    lab.until(lambda: len(count) > 30)
    assert True not in seen


def test_a_late_reply_is_owed_until_it_is_old_and_overtaken(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(owed_replies, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    owed = OwedReplies(timeout=1)

    def taken(kind, replies):
        left = list(replies)
        return owed.ask(kind, lambda: left.pop(0)), "".join(left)

    owed.add(2)
    assert taken(2, "onnn") == taken(2, "nonn") == ("n", "n")
    assert taken(1, "ab") == ("a", "b")
    assert taken(2, "nnn") == ("n", "n")  # Not old yet.
    now[0] = 6
    assert owed.need_quiet
    assert taken(2, "nnn") == ("n", "n")  # Age alone proves nothing.
    owed.add(1)
    taken(1, "aa")
    assert (taken(2, "nnn"), owed.need_quiet, owed.claim(2)) == (("n", "nn"), False, False)


def test_a_tcp_reply_that_a_timeout_cuts_in_two_does_no_harm(make_lab, data):
    lab = make_lab(data).connect()
    lab.until_working()
    send, rest = lab.bus._send, []

    def cut(peer, reply):
        if rest:
            send(peer, rest[0] + reply)
            lab.bus._send = send
        else:
            rest.append(reply[4:])
            send(peer, reply[:4])

    lab.bus._send = cut
    lab.until(lambda: lab.bus._send == send)
    until_read(lab)
    assert lab.causes == []


@pytest.mark.slow
def test_the_first_request_after_each_loss_is_the_stop(make_lab, data):
    data["devices"]["box"]["single_writes"] = True
    lab = make_lab(data).control()
    answer, writes = lab.board.answer, []

    def noting(request):
        if request[0] == 5 and lab.board.fault:
            writes.append(request)
        return answer(request)

    lab.board.answer = noting
    for _ in range(2):
        lab.open_signal().until(lambda: not lab.wires.coils[STOP_LAMP])
        lab.until(lambda: lab.controller.view().signals["D1"].detected == "proceed")
        writes.clear()
        lab.board.fault = "unheard"
        lab.until(lambda: writes)
        assert writes[0] == b"\x05\x00\x04\x00\x00"
        lab.board.fault = None
        lab.until_working()


def with_a_spare(driver, folder):
    data = rig_data(driver, folder, timeout="100ms")
    data["devices"]["spare"] = data["devices"]["box"] | {"unit": 7}
    data["inputs"]["loop.clear"]["device"] = data["outputs"]["D2.proceed"]["device"] = "spare"
    return data


@pytest.mark.parametrize("driver", ["modbus-tcp", "modbus-rtu"])
@pytest.mark.slow
def test_both_signals_get_their_stops_when_a_whole_line_is_unheard(make_lab, tmp_path, driver):
    lab = make_lab(with_a_spare(driver, tmp_path)).connect()
    signals = dict.fromkeys(["D1.proceed", "D2.proceed"], True)
    lab.deliver(signals)
    for board in lab.server.boards.values():
        board.fault = "unheard"

    def scan(scan=lab.scan):
        scan()
        lost = [name for name in signals if lab.delivered.get(channel(name), True) is None]
        lab.driver.write({channel(name): signals.pop(name) and False for name in lost}, 0)

    lab.driver.write, write = lambda changes, now: changes and write(changes, now), lab.driver.write
    lab.scan = scan
    lab.until(lambda: not any(lab.wires.coils.values()))


def behind_a_gateway(lab, seconds):
    """It takes one request at a time, and gives up on the spare only after so long."""
    answer, tries, free_at = lab.bus._answer, [], [0.0]
    lab.server.boards["spare"].answer = lambda request: bytes([request[0] | 0x80, 11])

    def queued(peer, request):
        now, board = clock.monotonic(), lab.bus.boards[request.unit]
        free_at[0] = max(free_at[0], now) + seconds * (request.unit == 7)
        board.fault, board.lateness = "late", free_at[0] - now
        tries.extend([now] * (request.unit == 7))
        answer(peer, request)

    lab.bus._answer = queued
    return tries


@pytest.mark.slow
def test_a_dead_unit_behind_a_slow_gateway_leaves_the_other_alone(make_lab, tmp_path):
    lab = make_lab(with_a_spare("modbus-tcp", tmp_path)).connect()
    lab.deliver({"D1.proceed": True, "D2.proceed": False})
    with lab.lock:
        tries = behind_a_gateway(lab, 0.22)
    lab.until(lambda: len(tries) > 4 and lab.troubles["spare"])
    assert {name for name, _ in lab.causes} == {"spare"}


@pytest.mark.slow
def test_a_gateway_that_is_slower_than_the_age_limit_is_named_and_not_provoked(make_lab, tmp_path):
    lab = make_lab(with_a_spare("modbus-tcp", tmp_path)).connect()
    lab.deliver({"D1.proceed": False, "D2.proceed": False})
    with lab.lock:
        tries = behind_a_gateway(lab, 0.7)
    lab.until_trouble("shorten the gateway's own timeout", "spare")
    lab.until(lambda: lab.troubles["box"] is None)
    before = len(tries)
    lab.causes.clear()
    lab.run(2)
    assert (len(tries), lab.causes) == (before, [])
