"""The client's settings, against real brokers."""

import time

import pytest

from hal.broker import Broker, BrokerError
from simulators.boxes import ServeError, broker
from simulators.boxes.broker import LocalBroker
from tests.support import need_tool


def echo(address):
    """What a client hears of its own message."""
    client, heard = address.connect(30), []
    client.on_message = lambda _client, _data, message: heard.append(message.payload)
    client.subscribe("a")
    client.publish("a", "hello")
    deadline = time.monotonic() + 60
    while not heard and time.monotonic() < deadline and client.loop(0.1) == 0:
        pass
    client.disconnect()
    return heard


def test_mosquitto_is_stopped_and_started_on_the_same_port():
    need_tool("mosquitto")
    with LocalBroker() as local:
        address = local.address
        assert echo(address) == [b"hello"]
        local.stop()
        with pytest.raises(BrokerError, match="cannot connect to the broker"):
            address.connect(30)
        local.start()
        assert echo(address) == [b"hello"]
        with pytest.raises(ServeError, match="Cannot listen"):
            LocalBroker(address.port).start()
    assert local.process is None


@pytest.mark.slow
def test_amqtt_stands_in_for_mosquitto(monkeypatch):
    monkeypatch.setattr(broker, "find_mosquitto", lambda: None)
    with LocalBroker() as local:
        assert "amqtt" in " ".join(local.process.args)
        assert echo(local.address) == [b"hello"]


def test_with_neither_broker_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(broker, "find_mosquitto", lambda: None)
    monkeypatch.setattr(broker, "find_spec", lambda name: None)
    with pytest.raises(ServeError, match=r"Install mosquitto, or run: .*amqtt"):
        LocalBroker().start()


def test_a_password_that_is_not_in_the_environment_is_named(monkeypatch):
    monkeypatch.delenv("BROKER_PASSWORD", raising=False)
    with pytest.raises(BrokerError, match="BROKER_PASSWORD holds no password"):
        Broker("127.0.0.1", 0, user="box", password_env="BROKER_PASSWORD").connect(1)
