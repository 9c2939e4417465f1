"""A station as a journal stores it, and whether two stations mean the same."""

import hashlib
import json
from dataclasses import replace
from functools import cache

from pydantic import ConfigDict, TypeAdapter

from controller.runtime.journal.stored_names import FIELDS
from controller.station.model import Station


@cache
def _adapter() -> TypeAdapter[tuple[Station]]:
    # Only a container takes a configuration, which then holds for all that is inside it.
    return TypeAdapter(tuple[Station], config=ConfigDict(alias_generator=FIELDS.__getitem__))


def encode(station: Station) -> str:
    """A new field needs a default, for the journals that lack it."""
    bare = replace(station, plan=replace(station.plan, links={}, diagram={}))
    (data,) = _adapter().dump_python((bare,), mode="json", by_alias=True)
    data["plan"]["links"] = list(station.plan.links.items())
    return json.dumps(data, separators=(",", ":"))


def decode(text: str) -> Station:
    """Raises ValueError for anything that `encode` did not write."""
    try:
        data = json.loads(text)
        data["plan"]["links"] = {tuple(a): b for a, b in data["plan"]["links"]}
    except (KeyError, TypeError) as error:
        raise ValueError("the stored station is incomplete") from error
    return _adapter().validate_python((data,))[0]


def fingerprint(station: Station) -> str:
    """The same for any two files that state the same railway, in whatever order.

    Of what is derived it takes only what a lock holds, so that a release which derives more
    still honours the locks of an earlier one.
    """
    plan, timers = station.plan, station.timers
    meaning: dict[str, object] = {
        "name": station.name,
        "elements": {
            n: (e.kind, e.section, e.detected, e.length) for n, e in plan.elements.items()
        },
        "links": sorted(plan.links.items()),
        "ends": {name: (end.at, end.buffer) for name, end in plan.ends.items()},
        "signals": {name: (s.at, s.aspects, s.distant_for) for name, s in plan.signals.items()},
        "devices": {
            name: (sorted(d.positions), d.proved, d.section, sorted(d.coupled), d.passable, d.rest)
            for name, d in plan.devices.items()
        },
        "routes": {
            name: (
                dict(route.positions),
                # In their order, because a lock names its move and its step by number.
                [(move.start, [step.section for step in move.steps]) for move in route.moves],
            )
            for name, route in station.routes.items()
        },
        "working": (station.one_at_a_time, sorted(map(sorted, station.exclusive)), station.rest),
        "protection": (station.flank, station.overlap),
        "timers": (timers.release, timers.throw, timers.clear),
    }
    # Left out when they are not used, so that a journal from before these keys still matches.
    newer: dict[str, object] = {"gap": timers.gap, "open": timers.open}
    newer["clear"] = dict(station.clear_times)
    newer["contrary"] = {name: sorted(d.contrary) for name, d in plan.devices.items() if d.contrary}
    newer["halves"] = {name: d.other_half for name, d in plan.devices.items() if d.other_half}
    newer["shunt"] = sorted(name for name, signal in plan.signals.items() if signal.shunt)
    newer["across"] = {n: sorted(d.sections) for n, d in plan.devices.items() if d.sections[1:]}
    newer["block"] = plan.neighbours
    meaning |= {key: value for key, value in newer.items() if value}
    # Through text and back, so that 30 and 30.0 are one number.
    canonical = json.loads(json.dumps(meaning), parse_int=float)
    return hashlib.sha256(json.dumps(canonical, sort_keys=True).encode()).hexdigest()
