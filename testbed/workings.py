"""Adding shunt signals, automatic signals, level crossings and supervision to a random station."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from random import Random

from controller.station.build import build_station
from controller.station.faults import StationError
from testbed.layouts import Description, element_of


def with_workings(description: Description, random: Random) -> Description:
    """Each addition is kept only if the station is still sound."""
    changes: list[Callable[[Description], None]] = []
    signals = list(description.get("signals", {}))
    if random.random() < 0.4:
        changes.append(partial(_level_crossing, random))
    if "groups" not in description:
        for kind, chance in (
            ("shunt", random.choice((0, 0.2, 0.5))),
            ("automatic", random.choice((0, 0.7))),
        ):
            changes += (partial(_signal, s, kind) for s in signals if random.random() < chance)
        if random.random() < 0.2:
            changes.append(partial(_named_aspects, random))
    for key in ("supervision", "flank_space"):
        if random.random() < 0.4:
            changes.append(partial(_switch_on, key))
    for change in changes:
        changed = deepcopy(description)
        change(changed)
        try:
            if any(route.moves for route in build_station(changed).routes.values()):
                description = changed
        except StationError:
            continue
    return description


def _switch_on(key: str, description: Description) -> None:
    description[key] = True


def _signal(name: str, kind: str, description: Description) -> None:
    entry = description["signals"][name]
    entry[kind] = True
    if kind == "shunt":
        entry["aspects"] = 2


def _level_crossing(random: Random, description: Description) -> None:
    links = description["links"]
    one, other = links.pop(random.randrange(len(links)))
    description["tracks"]["road"] = {"length": 20}
    links += [[one, "road.a"], ["road.b", other]]
    barrier = {"positions": ["up", "down"], "section": "road", "passable": "down", "warning": 3}
    if random.random() < 0.6:
        barrier["approach"] = [element_of(one), element_of(other)]
    description["devices"] = {"barrier": barrier}
    for group in description.get("groups", {}).values():
        group["barrier"] = "down"


def _named_aspects(random: Random, description: Description) -> None:
    routes = description["routes"] = {}
    for name, route in build_station(description).routes.items():
        points = {p: at for move in route.moves for s in move.steps for p, at in s.points.items()}
        routes[name] = {"from": route.moves[0].signal, "to": route.moves[-1].exit, "points": points}
        if "reverse" in points.values():
            routes[name]["aspect"] = random.choice(("slow", "caution"))
