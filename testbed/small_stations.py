"""Small random stations, as untidy as real ones: signals missing or staggered, track undetected."""

from itertools import product
from random import Random
from typing import Any

from controller.station.build import build_station
from controller.station.faults import StationError
from controller.station.plan import NORMAL, PROCEED, REVERSE, STOP
from testbed.layouts import Description, Sketch, element_of
from testbed.workings import with_workings

_ELEMENTS = ("tracks", "points", "crossings", "slips")


def small_station(seed: int) -> Description:
    """A single line through up to three features. It is sound, and has at least one route."""
    random = Random(seed)
    while True:
        description = _Generator(f"Small station {seed}", random).station()
        try:
            if any(route.moves for route in build_station(description).routes.values()):
                return with_workings(description, random)
        except StationError:
            # Such as a reversing loop that was left with no signal in it.
            continue


class _Generator:
    def __init__(self, name: str, random: Random) -> None:
        self._random = random
        self._with_groups = random.random() < 0.25
        # Where a track has no signal, a group gives the hand signal.
        self._signalled = random.choice((0.0, 0.5)) if self._with_groups else 0.9
        self._aspects = random.choice(((2,), (3,), (4,), (2, 3, 4)))
        self._sketch = Sketch(
            name,
            working=random.choice(("parallel", "parallel", "parallel", "one-at-a-time")),
            flank=random.random() < 0.7,
            overlap=random.choice((0, 0, 0, 50, 180)),
        )

    def station(self) -> Description:
        random = self._random
        features = (
            *(self._loop, self._loop, self._siding, self._siding, self._block_post),
            *(self._block_post, self._branch, self._crossing, self._section_met_twice),
        )
        finish = random.choice(("end", "end", "buffers", "buffers", "reversing loop", "oval"))
        port = self._way_in()
        junction = self._sketch.add("points", length=25) if finish == "oval" else None
        if junction is not None:
            self._sketch.link(port, f"{junction}.reverse")
            port = self._platform(f"{junction}.toe")
        for _ in range(random.randint(1, 2 if self._with_groups or junction else 3)):
            port = random.choice(features)(port)

        if junction is not None:
            self._sketch.link(self._platform(port), f"{junction}.normal")
        elif finish == "reversing loop":
            out, back = self._sketch.split(port)
            self._sketch.link(self._platform(out), back)
        elif finish == "buffers":
            self._bay(port)
        else:
            self._way_out(port)
        if random.random() < 0.6:
            self._take_out_detectors()
        if self._with_groups:
            self._write_groups()
        return self._sketch.description

    def _track(self, after: str | None) -> str:
        return self._sketch.track(after, self._random.randrange(150, 601, 50))

    def _short(self, after: str, **entry: Any) -> str:
        return self._sketch.track(after, self._random.choice((10, 30, 60)), **entry)

    def _signal(self, port: str, chance: float = 1.0) -> None:
        if self._random.random() < chance:
            self._sketch.add("signals", at=port, aspects=self._random.choice(self._aspects))

    def _way_in(self) -> str:
        port = self._track(None)
        if self._random.random() < 0.5:
            # An outer home, an advanced starter, both or neither.
            self._signal(port, 0.3)
            port = self._track(port)
            self._signal(_near_end(port), 0.6)
        self._signal(port)
        return port

    def _way_out(self, after: str) -> None:
        port = self._track(after)
        self._signal(_near_end(port), 0.9)
        if self._random.random() < 0.5:
            self._signal(port, 0.6)
            port = self._track(port)
            self._signal(_near_end(port), 0.3)
        self._sketch.add("ends", at=port)

    def _sections(self, after: str) -> str:
        """One to three in a row, with a signal for leaving the way that a train came."""
        port = (self._short if self._random.random() < 0.2 else self._track)(after)
        self._signal(_near_end(port), self._signalled)
        if self._random.random() < 0.3:
            port = self._track(port)
        return self._short(port) if self._random.random() < 0.35 else port

    def _platform(self, after: str) -> str:
        port = self._sections(after)
        self._signal(port, self._signalled)
        return port

    def _bay(self, after: str) -> None:
        self._sketch.add("ends", at=self._sections(after), buffer=True)

    def _lead(self, port: str) -> str:
        """What lies between one feature and the next: nothing, a short track or a berth."""
        choice = self._random.random()
        return port if choice < 0.4 else self._short(port) if choice < 0.6 else self._platform(port)

    def _loop(self, port: str) -> str:
        one, other = map(self._platform, self._sketch.split(port))
        return self._lead(self._sketch.merge(one, other))

    def _siding(self, port: str) -> str:
        if self._random.random() < 0.6:
            port, siding = self._sketch.split(port)
        else:
            point = self._sketch.add("points", length=25)
            self._sketch.link(port, f"{point}.normal")
            port, siding = f"{point}.toe", f"{point}.reverse"
        if self._random.random() < 0.25:
            siding, second = self._sketch.split(self._short(siding))
            self._bay(second)
        self._bay(siding)
        return self._lead(port)

    def _branch(self, port: str) -> str:
        return self._lead(self._sketch.merge(port, self._way_in()))

    def _block_post(self, port: str) -> str:
        """A signal each way: back to back, or a section apart in either order."""
        first = self._track(port)
        self._signal(_near_end(first), 0.5)
        second = self._track(first)
        if self._random.random() < 0.5:
            onward, back, last = first, second, second
        else:
            last = self._track(second)
            onward, back = self._random.choice(((first, last), (second, second)))
        self._signal(onward)
        self._signal(_near_end(back), 0.9)
        if onward != last:
            self._signal(last, 0.8)
        return last

    def _crossing(self, port: str) -> str:
        name = self._sketch.add(self._random.choice(("crossings", "slips")), length=30)
        self._sketch.link(port, f"{name}.a1")
        self._sketch.link(self._way_in(), f"{name}.a2")
        self._random.choice((self._way_out, self._bay))(f"{name}.b2")
        return self._lead(f"{name}.b1")

    def _section_met_twice(self, port: str) -> str:
        """One detector serves the track on both sides of another."""
        first = self._short(port)
        between = self._random.choice((self._short, self._track))(first)
        return self._platform(self._short(between, section=element_of(first)))

    def _take_out_detectors(self) -> None:
        random, description = self._random, self._sketch.description
        of_tracks, of_points = random.choice(
            ((0, 1), (0, 1), (0, 0.5), (0.1, 0.1), (0.1, 0.1), (0.25, 0), (0.3, 0.6), (1, 1))
        )
        shared = {entry.get("section") for entry in description["tracks"].values()}
        for key in _ELEMENTS:
            for name, entry in description.get(key, {}).items():
                chance = of_tracks if key == "tracks" else of_points
                if "section" not in entry and name not in shared and random.random() < chance:
                    entry["section"] = "none"
        timers = description["timers"] = {}
        if random.random() < 0.5:
            timers["gap"] = random.choice((60, 90))
        if random.random() < 0.5:
            timers["open"] = 45

    def _write_groups(self) -> None:
        """For each signal a few ways to lay the points, and as many with no signal open."""
        description = self._sketch.description
        points = [name for key in ("points", "slips") for name in description.get(key, {})]
        signals = description.get("signals", {})
        links = {a: b for pair in description["links"] for a, b in (pair, pair[::-1])}
        lies = product((NORMAL, REVERSE), repeat=len(points))
        layings = [dict(zip(points, each, strict=True)) for each in lies]
        groups = description["groups"] = {}
        for opened in (None, *signals):
            point, _, side = (
                links.get(signals[opened]["at"], "").partition(".") if opened else "..."
            )
            fitting = [at for at in layings if side not in (NORMAL, REVERSE) or at[point] == side]
            for laying in self._random.sample(fitting, min(len(fitting), 3 if opened else 4)):
                aspects = {name: PROCEED if name == opened else STOP for name in signals}
                groups[f"G{len(groups) + 1}"] = aspects | laying


def _near_end(port: str) -> str:
    return f"{element_of(port)}.a"
