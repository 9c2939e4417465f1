"""Joining a station to its neighbours: the broker that the user names, and the shared key."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from autocombinator.extras import require_extra
from autocombinator.files.problems import InputError, Problem
from controller.runtime.block.neighbours import Neighbours, topic
from controller.station.model import Station
from hal.broker import Broker
from hal.broker_carrier import BrokerCarrier

KEY = "AUTOCOMBINATOR_BLOCK_KEY"
PASSWORD = "AUTOCOMBINATOR_BROKER_PASSWORD"
_SHORTEST_KEY = 16
_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class _NoCarrier:
    """The station works on without its neighbours, and an alarm says why."""

    trouble: str

    def send(self, topic: str, payload: bytes) -> None:
        """It is lost."""

    def take(self) -> list[tuple[str, bytes]]:
        return []


def parse_broker(text: str) -> Broker:
    # The text is never repeated, for it may hold a password.
    advice = "Write HOST, HOST:PORT or, with TLS and a user, mqtts://USER@HOST:PORT"
    wrong = InputError(Problem("--broker is not the address of a broker", advice))
    try:
        url = urlsplit(text if "://" in text else f"mqtt://{text}")
        port = url.port
    except ValueError:
        raise wrong from None
    if url.password is not None:
        advice = f"Put it in the environment variable {PASSWORD}"
        raise InputError(Problem("A password in --broker can be read by other users", advice))
    if url.scheme not in _PORTS or not url.hostname or url.path.strip("/") or port == 0:
        raise wrong
    user = unquote(url.username) if url.username else None
    password = PASSWORD if user else None
    return Broker(url.hostname, port or _PORTS[url.scheme], user, password, url.scheme == "mqtts")


@contextmanager
def join_neighbours(station: Station, broker: Broker | None) -> Iterator[Neighbours | None]:
    others, key = station.plan.neighbours.values(), os.environ.get(KEY, "").strip()
    if not others:
        if broker:
            advice = "Give an end a 'block', or leave out --broker"
            raise InputError(Problem(f"No end of {station.name} leads to another station", advice))
        yield None
    elif broker is None:
        yield Neighbours(station, _NoCarrier("no broker was named with --broker"), "")
    elif len(key) < _SHORTEST_KEY:
        trouble = f"{KEY} must hold the shared key, of at least {_SHORTEST_KEY} characters"
        yield Neighbours(station, _NoCarrier(f"the environment variable {trouble}"), "")
    else:
        require_extra("mqtt")
        with BrokerCarrier(broker, map(topic, others)) as carrier:
            yield Neighbours(station, carrier, key)
