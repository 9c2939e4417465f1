"""The block's faults, on a real broker."""

import os
import signal
import time
from contextlib import ExitStack

import pytest

from autocombinator.files.problems import InputError
from autocombinator.neighbours import KEY, PASSWORD, parse_broker
from controller.runtime.block import neighbours, telegrams
from controller.station.plan import Neighbour
from hal.broker import Broker
from hal.broker_carrier import BrokerCarrier
from simulators.boxes.broker import LocalBroker
from tests.controller.block import pair as pairs
from tests.support import cli, need_tool

ASTON, BROOK = (neighbours.topic(Neighbour(*each)) for each in (("Aston", "E"), ("Brook", "W")))
LONG = 1000.0
"""The timeout here. It runs out when a test says so, and never because the machine is busy."""


class Pair(pairs.Pair):
    def __init__(self, stack, broker, brook_key=pairs.KEY):
        self.skipped, self.broker = 0.0, broker
        wires = [stack.enter_context(BrokerCarrier(broker.address, [t])) for t in (BROOK, ASTON)]
        self.aston = pairs.Box("aston", wires[0], self.clock)
        self.brook = pairs.Box("brook", wires[1], self.clock, brook_key)
        self.running = [self.aston, self.brook]

    def clock(self):
        return time.monotonic() + self.skipped

    def step(self):
        time.sleep(0.01)
        for box in self.running:
            box.bench.step()

    def time_out(self):
        self.step()
        self.skipped += 3 * LONG
        self.run(1)


@pytest.fixture
def start(monkeypatch):
    need_tool("mosquitto")
    for module, name in ((telegrams, "TIMEOUT"), (neighbours, "TIMEOUT"), (neighbours, "_GRACE")):
        monkeypatch.setattr(module, name, LONG)
    monkeypatch.setattr(neighbours, "BEAT", 0.03)
    with ExitStack() as stack:
        broker = stack.enter_context(LocalBroker())
        yield lambda **options: Pair(stack, broker, **options)


@pytest.mark.slow
def test_the_broker_is_killed_and_restarted(start):
    pair = start().reset().opened()
    pair.broker.stop()
    pair.until(lambda: pair.aston.alarms and pair.brook.alarms)
    pair.time_out()
    assert not pair.aston.is_open
    for box in pair.running:
        raised = [event.text for event in box.bench.controller.events if event.kind == "alarm"]
        assert len(raised) == 1 and "broker" in raised[0], raised
    pair.broker.start()
    pair.until(lambda: pair.aston.line.heard and not pair.aston.alarms + pair.brook.alarms)
    assert pair.states == ("taken", "accepted") and not pair.aston.is_open
    assert pair.aston.ask("set out-one").accepted


@pytest.mark.slow
def test_a_neighbour_falls_silent(start):
    pair = start().reset().opened()
    pair.running.remove(pair.brook)
    pair.time_out()
    pair.until(lambda: pair.aston.alarms)
    assert pair.aston.alarms == ["Brook cannot be heard at its end W"] and not pair.aston.is_open


@pytest.mark.slow
def test_a_stale_acceptance_is_retained_and_played_again(start):
    pair, sent = start().reset(), []
    send = pair.brook.carrier.send
    pair.brook.carrier.send = lambda *telegram: (sent.append(telegram), send(*telegram))
    pair.accepted().work(pair.aston, "withdraw")
    pair.work(pair.aston, "offer")
    stale = [payload for _, payload in sent if b"accepted" in payload]
    heard, take = [], pair.aston.carrier.take

    def overhear():
        heard.extend(taken := take())
        return taken

    pair.aston.carrier.take = overhear
    stray = pair.broker.address.connect(30)
    for payload in (*stale, b"clear"):
        stray.publish(BROOK, payload, retain=True)
    pair.until(lambda: stray.loop(0) == 0 and (BROOK, b"clear") in heard)
    stray.disconnect()
    assert (BROOK, stale[-1]) in heard
    assert pair.aston.line.state == "offered" and not pair.aston.ask("set out-one").accepted


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it freezes the broker with a signal")
def test_an_acceptance_is_held_up_in_a_stalled_connection(start):
    pair = start().reset()
    pair.work(pair.aston, "offer")
    pair.until(lambda: "accept" in pair.brook.line.requests)
    pair.broker.process.send_signal(signal.SIGSTOP)
    os.waitpid(pair.broker.process.pid, os.WUNTRACED)
    assert pair.brook.ask("accept").accepted
    pair.run(1)
    pair.running.remove(pair.brook)
    pair.time_out()
    pair.broker.process.send_signal(signal.SIGCONT)
    pair.run(5)
    assert pair.aston.line.state == "offered" and not pair.aston.ask("set out-one").accepted
    pair.running.append(pair.brook)
    pair.until(lambda: pair.aston.line.state == "clear")


@pytest.mark.slow
def test_the_keys_differ(start):
    pair = start(brook_key="another key altogether")
    pair.time_out()
    pair.until(lambda: "same key" in "".join(pair.aston.alarms))
    assert len(pair.aston.alarms) == 1 and pair.aston.line.heard is None


@pytest.mark.slow
def test_the_demonstration_takes_a_train_there_and_back():
    result = cli("demo", "--line", "--headless")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Brook: train T1 passes signal H" in result.stdout
    assert "Aston: train T1 passes signal H" in result.stdout


@pytest.mark.slow
def test_the_key_stays_out_of_the_journal_and_a_missing_one_is_named(tmp_path):
    need_tool("mosquitto")
    with LocalBroker() as broker:
        run = ("run", "aston", "--broker", str(broker.address), "--journal", tmp_path / "j")
        for key in ("", pairs.KEY):
            result = cli(*run, input="reset E\nquit\n", env=os.environ | {KEY: key})
            assert result.stdout.count(KEY) == (0 if key else 1), result.stdout
    assert not any(pairs.KEY.encode() in file.read_bytes() for file in tmp_path.iterdir())
    assert cli("replay", tmp_path / "j").returncode == 0


def test_the_address_of_a_broker():
    assert parse_broker("pi.invalid") == Broker("pi.invalid", 1883)
    secure = Broker("pi.invalid", 8883, "box", PASSWORD, True)
    assert parse_broker("mqtts://box@pi.invalid") == secure
    for wrong in ("", "pi:x", "http://pi", "pi:99999", "mqtt://box:secret@pi"):
        with pytest.raises(InputError) as error:
            parse_broker(wrong)
        assert "secret" not in str(error.value)
