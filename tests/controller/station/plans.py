"""Small track plans for the tests, written in a line or two."""

import re
from random import Random

import pytest
import yaml

from controller.station.build import build_station
from controller.station.faults import StationError
from controller.station.network import Network, points_of
from controller.station.plan_builder import SIDES
from tests.support import ROOT

KINDS = {"P": "point", "X": "crossing", "K": "slip"}
SHORT = {"t": "toe", "n": "normal", "r": "reverse"}


def plan(links, signals="", **settings):
    """`plan("w.b-P1.t P1.n-m.a", "A@w.b")`.

    P is a point, X a crossing, K a slip, and anything else a track of 100 m. Every loose port is
    an open end, named like `m_b`. Settings for elements and ends are laid over the defaults.
    """
    pairs = [[_port(text) for text in link.split("-")] for link in links.split()]
    ports = {port for pair in pairs for port in pair}
    description = {"format": 1, "working": "parallel", "links": pairs, "ends": {}}
    for name in dict.fromkeys(port.rpartition(".")[0] for pair in pairs for port in pair):
        kind = KINDS.get(name[0], "track")
        description.setdefault(f"{kind}s", {})[name] = {"length": 100} if kind == "track" else {}
        for side in SIDES[kind]:
            if f"{name}.{side}" not in ports:
                description["ends"][f"{name}_{side}"] = {"at": f"{name}.{side}"}
    placed = (signal.split("@") for signal in signals.split())
    description["signals"] = {name: {"at": _port(at)} for name, at in placed}
    for key, value in settings.items():
        if isinstance(value, dict) and key in description:
            for name, entry in value.items():
                description[key][name] = description[key].get(name, {}) | entry
        else:
            description[key] = value
    return description


def _port(text):
    return re.sub(r"\.([tnr])$", lambda found: f".{SHORT[found[1]]}", text)


def station(links, signals="", **settings):
    return build_station(plan(links, signals, **settings))


LOOP = "w.b-P1.t P1.n-m.a P1.r-l.a m.b-P2.n l.b-P2.r P2.t-e.a"


def diamonds(count):
    """Loops in a row with no signal between them, from `t0.a` to `tCOUNT.b`: 2 ** count paths."""
    return " ".join(
        f"t{n}.b-Pa{n}.t Pa{n}.n-Pb{n}.n Pa{n}.r-Pb{n}.r Pb{n}.t-t{n + 1}.a" for n in range(count)
    )


def tangle(seed):
    """Elements joined at random: figures of eight, loops within loops, odd couplings."""
    random = Random(seed)
    names = [f"{kind}{n}" for n, kind in enumerate(["t", "P", "P", *random.choices("ttPXK", k=7)])]
    ports = [f"{name}.{side}" for name in names for side in SIDES[KINDS.get(name[0], "track")]]
    random.shuffle(ports)
    links = " ".join(f"{a}-{b}" for a, b in zip(ports[::2], ports[1::2], strict=False))
    signals = " ".join(f"S{n}@{port}" for n, port in enumerate(random.sample(ports, 6)))
    return plan(links, signals, coupled=[["P1", "P2"]], overlap=random.choice([0, 50, 250]))


def bundled(name, **changes):
    text = (ROOT / "config" / "stations" / f"{name}.yaml").read_text("utf-8")
    return yaml.safe_load(text) | changes


def faults(description, **options):
    """All that is said against a description, as one text."""
    with pytest.raises(StationError) as caught:
        build_station(description, **options)
    return "\n".join(f"{fault.cause}. {fault.advice}" for fault in caught.value.faults)


def sections(steps):
    return [step.section for step in steps]


def points(built, route):
    network = Network(built.plan)
    return points_of(hop for move in route.moves for hop in network.hops(move.start, move.path))
