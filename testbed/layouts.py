"""Made-up stations for tests and benchmarks, each as the plain data of a station file.

`controller.station.build.build_station` makes a Station of one, and `yaml.safe_dump` a file.
"""

from collections import Counter
from random import Random
from typing import Any

Description = dict[str, Any]

GRETZ_SIZE = 3
"""The stations of a `main_line` with about 95 signals, 50 points and 124 routes."""
ROUTES_PER_STATION = 40

_LETTERS = {
    "tracks": "T",
    "points": "P",
    "crossings": "X",
    "slips": "K",
    "devices": "D",
    "signals": "S",
    "ends": "E",
}


class Sketch:
    """A description in the making. Laying takes the port reached so far and gives the next."""

    def __init__(self, name: str, **settings: Any) -> None:
        self.description: Description = {"format": 1, "name": name, "working": "parallel"}
        self.description |= settings
        self._numbers: Counter[str] = Counter()

    def add(self, key: str, **entry: Any) -> str:
        self._numbers[key] += 1
        name = f"{_LETTERS[key]}{self._numbers[key]}"
        self.description.setdefault(key, {})[name] = entry
        return name

    def link(self, one: str, other: str) -> None:
        self.description.setdefault("links", []).append([one, other])

    def track(self, after: str | None, length: float, **entry: Any) -> str:
        """With nothing before it, the track comes in from an open end."""
        name = self.add("tracks", length=length, **entry)
        if after is None:
            self.add("ends", at=f"{name}.a")
        else:
            self.link(after, f"{name}.a")
        return f"{name}.b"

    def split(self, after: str, **entry: Any) -> tuple[str, str]:
        point = self.add("points", **{"length": 25} | entry)
        self.link(after, f"{point}.toe")
        return f"{point}.normal", f"{point}.reverse"

    def merge(self, normal: str, reverse: str, **entry: Any) -> str:
        point = self.add("points", **{"length": 25} | entry)
        self.link(normal, f"{point}.normal")
        self.link(reverse, f"{point}.reverse")
        return f"{point}.toe"

    def crossover(self, leaving: str, joining: str) -> tuple[str, str]:
        straight, across = self.split(leaving)
        joined = self.merge(joining, across)
        self.description.setdefault("coupled", []).append([element_of(across), element_of(joined)])
        return straight, joined


def element_of(port: str) -> str:
    return port.rpartition(".")[0]


def main_line(stations: int) -> Description:
    """Fast and slow lines in each direction, with crossovers and a loop at each station.

    Every line is signalled one way, so traffic never comes to a deadlock.
    """
    sketch = Sketch(f"Main line of {stations} stations")

    def block(after: str | None, length: float) -> str:
        port = sketch.track(after, length)
        sketch.add("signals", at=port, aspects=3)
        return port

    for _direction in range(2):
        fast, slow = block(None, 900), block(None, 900)
        for _ in range(stations):
            fast, slow = sketch.crossover(sketch.track(fast, 60), sketch.track(slow, 90))
            slow, fast = sketch.crossover(sketch.track(slow, 40), sketch.track(fast, 90))
            platform, loop = sketch.split(sketch.track(slow, 40))
            fast, slow = block(fast, 450), sketch.merge(block(platform, 400), block(loop, 400))
            fast, slow = sketch.crossover(sketch.track(fast, 60), sketch.track(slow, 60))
            for _ in range(6):
                fast, slow = block(fast, 700), block(slow, 700)
        for line in (fast, slow):
            sketch.add("ends", at=sketch.track(line, 900))
    return sketch.description


def generate(seed: int, size: int = 4) -> Description:
    """A single line, signalled both ways, through `size` features chosen by the seed.

    It comes in from an open end, and finishes at another, at a buffer stop, in a reversing loop
    or in an oval. From a size of 10 it has every feature.
    """
    return _Generator(seed).line(size)


class _Generator:
    def __init__(self, seed: int) -> None:
        self._random = random = Random(seed)
        self._sketch = Sketch(
            f"Generated line {seed}",
            flank=random.random() < 0.75,
            overlap=random.choice((0, 0, 50)),
        )

    def line(self, size: int) -> Description:
        sketch, random = self._sketch, self._random
        features = [
            self._loop,
            self._ladder,
            self._siding,
            self._crossovers,
            self._diamond,
            self._slip,
            self._shared_section,
            self._level_crossing,
            self._three_positions,
            self._undetected,
        ]
        random.shuffle(features)
        finish = random.choice(("end", "buffer", "reversing loop", "oval"))

        port = self._way_in()
        junction = sketch.add("points", length=25) if finish == "oval" else None
        if junction is not None:
            sketch.link(port, f"{junction}.reverse")
            port = self._berth(f"{junction}.toe")
        for number in range(size):
            port = self._berth(features[number % len(features)](port))

        if junction is not None:
            port, way_out = sketch.split(port)
            self._way_out(way_out)
            sketch.link(self._berth(port), f"{junction}.normal")
        elif finish == "reversing loop":
            out, back = sketch.split(port)
            sketch.link(self._berth(out), back)
        else:
            self._way_out(port, buffer=finish == "buffer")
        return sketch.description

    def _length(self) -> int:
        return self._random.randrange(300, 701, 50)

    def _signal(self, port: str) -> str:
        return self._sketch.add("signals", at=port, aspects=self._random.choice((2, 2, 3, 4)))

    def _berth(self, after: str) -> str:
        """A track that holds a train, with a signal at each end."""
        port = self._sketch.track(after, self._length())
        self._signal(f"{element_of(port)}.a")
        self._signal(port)
        return port

    def _way_in(self) -> str:
        outer = self._sketch.track(None, self._length())
        if self._random.random() < 0.5:
            self._signal(outer)
            return outer
        inner = self._sketch.track(outer, self._length())
        self._sketch.add("signals", at=outer, distant=self._signal(inner))
        return inner

    def _way_out(self, after: str, buffer: bool = False) -> None:
        port = self._sketch.track(after, self._length())
        self._signal(f"{element_of(port)}.a")
        self._sketch.add("ends", at=port, buffer=buffer)

    def _loop(self, port: str) -> str:
        return self._ladder(port, 2)

    def _ladder(self, port: str, tracks: int | None = None) -> str:
        berths = []
        for _ in range((tracks or self._random.randint(3, 4)) - 1):
            straight, port = self._sketch.split(port)
            berths.append(self._berth(straight))
        port = self._berth(port)
        for berth in reversed(berths):
            port = self._sketch.merge(berth, port)
        return port

    def _siding(self, port: str) -> str:
        port, siding = self._sketch.split(port)
        self._way_out(siding, buffer=True)
        return port

    def _crossovers(self, port: str) -> str:
        """Two tracks with a crossover each way, so that there are several paths to one signal."""
        sketch = self._sketch
        one, other = map(self._berth, sketch.split(port))
        one, other = sketch.crossover(one, other)
        other, one = sketch.crossover(sketch.track(other, 30), sketch.track(one, 80))
        return sketch.merge(self._berth(one), self._berth(other))

    def _diamond(self, port: str, key: str = "crossings") -> str:
        name = self._sketch.add(key, length=30)
        self._sketch.link(port, f"{name}.a1")
        self._sketch.link(self._way_in(), f"{name}.a2")
        self._way_out(f"{name}.b2")
        return f"{name}.b1"

    def _slip(self, port: str) -> str:
        return self._diamond(port, "slips")

    def _shared_section(self, port: str) -> str:
        """Two tracks that cross on the level, with nothing but their section to show it."""
        port = self._sketch.track(port, 40)
        self._way_out(self._sketch.track(self._way_in(), 40, section=element_of(port)))
        return self._sketch.track(port, 30, section=element_of(port))

    def _device(self, port: str, positions: list[str], rest: str | None) -> str:
        # Beyond any overlap, so that the device is needed only by the routes over it.
        port = self._sketch.track(self._sketch.track(port, 60), 20)
        entry = {"positions": positions, "section": element_of(port), "passable": positions[0]}
        self._sketch.add("devices", **entry, **({"rest": rest} if rest else {}))
        return self._sketch.track(port, 60)

    def _level_crossing(self, port: str) -> str:
        return self._device(port, ["down", "up"], "up")

    def _three_positions(self, port: str) -> str:
        return self._device(port, ["through", "shed", "pit"], None)

    def _undetected(self, port: str) -> str:
        """Short enough for any train to bridge, since only then can a train free it."""
        gap = self._sketch.track(self._sketch.track(port, 60), 5, section="none")
        return self._sketch.track(gap, 60)
