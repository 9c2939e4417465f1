"""Stations as small as will show each safeguard at work."""

from functools import cache
from random import Random

import yaml

from controller.station.build import build_station
from controller.station.faults import StationError

# w -A>- a - b - c -B>- d - e -C>- f        A has four aspects, and an overlap over d.
LINE = """
working: parallel
overlap: 50
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}, c: {length: 100},
         d: {length: 100}, e: {length: 100}, f: {length: 100}}
links: [[w.b, a.a], [a.b, b.a], [b.b, c.a], [c.b, d.a], [d.b, e.a], [e.b, f.a]]
ends: {W: {at: w.a}, E: {at: f.b, buffer: true}}
signals: {A: {at: w.b, aspects: 4}, B: {at: c.b, aspects: 3}, C: {at: e.b}}
"""

# w -A>- 1 -- m -- n
#         \\-<S- s
FORK = """
working: parallel
tracks: {w: {length: 100}, m: {length: 100}, n: {length: 100}, s: {length: 100}}
points: {1: {}}
links: [[w.b, 1.toe], [1.normal, m.a], [m.b, n.a], [1.reverse, s.a]]
ends: {W: {at: w.a}, N: {at: n.b}, Siding: {at: s.b}}
signals: {A: {at: w.b}, S: {at: s.a}}
"""

# Three lines that share only a device and an exclusive set. Some track has no detection.
APART = """
working: parallel
tracks: {w: {length: 100}, gap: {length: 5, section: none}, x: {length: 100}, far: {length: 100},
         y: {length: 100}, z: {length: 100, section: none}, p: {length: 100}, q: {length: 100}}
devices: {table: {positions: [left, right], proved: false}}
links: [[w.b, gap.a], [gap.b, x.a], [x.b, far.a], [y.b, z.a], [p.b, q.a]]
ends: {W: {at: w.a}, X: {at: far.b}, Y: {at: y.a}, Z: {at: z.b}, P: {at: p.a}, Q: {at: q.b}}
signals: {A: {at: w.b}, B: {at: y.b}, C: {at: p.b}}
routes:
  one:   {from: A, to: X, needs: {table: left}}
  two:   {from: B, to: Z, needs: {table: right}}
  three: {from: C, to: Q}
exclusive: [[one, three]]
"""

# w -A>- a -B>- diamond - b        The overlap beyond B lies across the other line.
#      n -N>- diamond - s
CROSSING = """
working: parallel
overlap: 50
flank: false
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}, n: {length: 100}, s: {length: 100}}
crossings: {diamond: {length: 60}}
links: [[w.b, a.a], [a.b, diamond.a1], [diamond.b1, b.a], [n.b, diamond.a2], [diamond.b2, s.a]]
ends: {W: {at: w.a}, E: {at: b.b}, North: {at: n.a}, South: {at: s.b}}
signals: {A: {at: w.b}, B: {at: a.b}, N: {at: n.b}}
"""

# Two groups on separate lines, of which one keeps the other's signal at stop. None opens C.
KEPT = """
working: parallel
tracks: {w: {length: 100}, x: {length: 100}, y: {length: 100}, z: {length: 100}}
links: [[w.b, x.a], [y.b, z.a]]
ends: {W: {at: w.a}, X: {at: x.b}, Y: {at: y.a}, Z: {at: z.b}}
signals: {A: {at: w.b}, B: {at: y.b}, C: {at: z.a}}
groups: {upper: {A: proceed, B: stop, C: stop}, lower: {B: proceed}}
"""

# w -A>- x        The commutator rests on a group that is in conflict with nothing.
GATE = """
working: parallel
tracks: {w: {length: 100}, x: {length: 100}}
devices: {gate: {positions: [shut, open]}}
links: [[w.b, x.a]]
ends: {W: {at: w.a}, X: {at: x.b}}
signals: {A: {at: w.b}}
groups: {go: {A: proceed}, idle: {gate: open}}
rest: idle
"""

# w -A>- 1 -- bay ]        A train leaves the bay on a hand signal.
#         \\-- m
BAY = """
tracks: {w: {length: 100}, bay: {length: 100}, m: {length: 100}}
points: {1: {}}
links: [[w.b, 1.toe], [1.normal, bay.a], [1.reverse, m.a]]
ends: {W: {at: w.a}, Stop: {at: bay.b, buffer: true}, M: {at: m.b}}
signals: {A: {at: w.b}}
groups:
  in:      {A: proceed, 1: normal}
  through: {A: proceed, 1: reverse}
  out:     {A: stop, 1: normal}
rest: out
"""

# [ p - 1 - a        Two bays, whose ways out share the section of their points.
# [ q - 2 - b
BAYS = """
tracks: {p: {length: 100}, q: {length: 100}, a: {length: 100}, b: {length: 100}}
points: {1: {section: throat}, 2: {section: throat}}
links: [[p.b, 1.normal], [1.toe, a.a], [q.b, 2.normal], [2.toe, b.a]]
ends: {P: {at: p.a, buffer: true}, Q: {at: q.a, buffer: true}, A: {at: a.b}, B: {at: b.b},
       C: {at: 1.reverse}, D: {at: 2.reverse}}
groups: {out: {1: normal, 2: normal}}
"""

# w -A>- a -C>-<D- b -<B- e        A single line, with a block post.
BLOCK = """
working: parallel
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}, e: {length: 100}}
links: [[w.b, a.a], [a.b, b.a], [b.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, C: {at: a.b}, D: {at: b.a}, B: {at: e.a}}
"""

# far -<A- near -H>- 1 -<P- main ]        A train from outside runs past the back of A.
ENTRY = """
working: parallel
tracks: {far: {length: 100}, near: {length: 100}, main: {length: 100}}
points: {1: {}}
links: [[far.b, near.a], [near.b, 1.toe], [1.normal, main.a]]
ends: {W: {at: far.a}, Main: {at: main.b, buffer: true}, Bay: {at: 1.reverse, buffer: true}}
signals: {H: {at: near.b}, A: {at: near.a}, P: {at: main.a}}
"""

# far -H>-<A- near - 1 -<P- main ]        P sends a train towards one that waits at H.
FAR_END = ENTRY.replace("H: {at: near.b}", "H: {at: far.b}")

# w -A>- 1 - m -B>-<U1- u ]      The points and the siding have no detector.
GAPS = """
working: parallel
flank: false
timers: {gap: 30s}
tracks: {w: {length: 100}, m: {length: 100}, u: {length: 100, section: none}}
points: {1: {section: none}}
links: [[w.b, 1.toe], [1.normal, m.a], [m.b, u.a]]
ends: {W: {at: w.a}, U: {at: u.b, buffer: true}, X: {at: 1.reverse, buffer: true}}
signals: {A: {at: w.b}, B: {at: m.b}, U1: {at: u.a}}
routes: {in: {from: A, to: B}, on: {from: B, to: U}, out: {from: U1, to: W}}
"""

# w -A>- a -B>- u - e        The overlap has no detector.
UNSEEN_OVERLAP = """
working: parallel
overlap: 50
tracks: {w: {length: 100}, a: {length: 100}, u: {length: 100, section: none}, e: {length: 100}}
links: [[w.b, a.a], [a.b, u.a], [u.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, B: {at: a.b}}
"""

# a - 1 - m - 2 - b        A train on m can leave either way, on a hand signal.
TWO_WAYS = """
tracks: {a: {length: 100}, m: {length: 100}, b: {length: 100}}
points: {1: {}, 2: {}}
links: [[a.b, 1.toe], [1.normal, m.a], [m.b, 2.normal], [2.toe, b.a]]
ends: {A: {at: a.a}, B: {at: b.b}, C: {at: 1.reverse}, D: {at: 2.reverse}}
groups: {out: {1: normal, 2: normal}}
"""

# w -A>- a -<Y- b -X>- e        Y faces the other way, in the middle of the route A-X.
STAGGERED = """
working: parallel
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}, e: {length: 100}}
links: [[w.b, a.a], [a.b, b.a], [b.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b}}
signals: {A: {at: w.b}, Y: {at: b.a}, X: {at: b.b}}
"""

# w -A>- a -G>- b ]        G is a shunt signal, which the main route runs past.
SHUNT = """
working: parallel
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}}
links: [[w.b, a.a], [a.b, b.a]]
ends: {W: {at: w.a}, E: {at: b.b, buffer: true}}
signals: {A: {at: w.b}, G: {at: a.b, shunt: true}}
"""

# w -A>- 1 -<P- m ]        A train can be called into m, and out over the points.
PLATFORM = """
working: parallel
flank: false
tracks: {w: {length: 100}, m: {length: 100}}
points: {1: {}}
links: [[w.b, 1.toe], [1.normal, m.a]]
ends: {W: {at: w.a}, M: {at: m.b, buffer: true}, X: {at: 1.reverse, buffer: true}}
signals: {A: {at: w.b}, P: {at: m.a}}
routes: {in: {from: A, to: M}, out: {from: P, to: W}}
"""

# w -A>- a -B>- b        Two automatic blocks, which the route from C opposes.
AUTOMATIC = """
working: parallel
tracks: {w: {length: 100}, a: {length: 100}, b: {length: 100}}
links: [[w.b, a.a], [a.b, b.a]]
ends: {W: {at: w.a}, E: {at: b.b, buffer: true}}
signals: {A: {at: w.b, automatic: true}, B: {at: a.b, automatic: true}, C: {at: b.a}}
"""

# w -A>- road - e ]
ROAD = """
working: parallel
supervision: true
tracks: {w: {length: 100}, road: {length: 20}, e: {length: 100}}
devices:
  barrier: {positions: [up, down], section: road, passable: down, warning: 3, approach: [w]}
links: [[w.b, road.a], [road.b, e.a]]
ends: {W: {at: w.a}, E: {at: e.b, buffer: true}}
signals: {A: {at: w.b}}
"""

# v -V>- w -A>- 1 -- m        The route into the siding has an aspect of its own.
#                \\-- neck -<S- s ]
DIVERGING = """
working: parallel
flank_space: true
tracks: {v: {length: 100}, w: {length: 100}, m: {length: 100}, neck: {length: 20}, s: {length: 100}}
points: {1: {}}
links: [[v.b, w.a], [w.b, 1.toe], [1.normal, m.a], [1.reverse, neck.a], [neck.b, s.a]]
ends: {W: {at: v.a}, M: {at: m.b}, Siding: {at: s.b, buffer: true}}
signals: {V: {at: v.b, aspects: 3}, A: {at: w.b}, S: {at: s.a}}
routes: {up: {from: V, to: A}, on: {from: A, to: M}, in: {from: A, to: Siding, aspect: slow}}
"""

# w -A>- p -X>- <H- l ... to another station       The overlap of A-X lies on the way in from there.
BLOCK_END = """
working: parallel
overlap: 50
tracks: {w: {length: 100}, p: {length: 100}, l: {length: 100}}
links: [[w.b, p.a], [p.b, l.a]]
ends: {W: {at: w.a}, E: {at: l.b, block: {station: another, end: W}}}
signals: {A: {at: w.b}, X: {at: p.b}, H: {at: l.a}}
"""

SMALL = {
    "kept": KEPT,
    "fork": FORK,
    "apart": APART,
    "crossing": CROSSING,
    "line": LINE,
    "bay": BAY,
    "bays": BAYS,
    "gate": GATE,
    "block": BLOCK,
    "staggered": STAGGERED,
    "entry": ENTRY,
    "far-end": FAR_END,
    "gaps": GAPS,
    "unseen-overlap": UNSEEN_OVERLAP,
    "two-ways": TWO_WAYS,
    "shunt": SHUNT,
    "platform": PLATFORM,
    "automatic": AUTOMATIC,
    "road": ROAD,
    "diverging": DIVERGING,
    "block-end": BLOCK_END,
}


def description(name):
    found = {"format": 1, "name": name} | yaml.load(SMALL[name], yaml.BaseLoader)
    for signal in found.get("signals", {}).values():
        signal["aspects"] = int(signal.get("aspects", 2))
    return found


@cache
def small(name):
    return build_station(description(name))


SIDES = {
    "tracks": ("a", "b"),
    "points": ("toe", "normal", "reverse"),
    "crossings": ("a1", "a2", "b1", "b2"),
    "slips": ("a1", "a2", "b1", "b2"),
}


def tangle(seed):
    """Elements linked at random: ovals, reversing loops, shared and undetected sections, groups."""
    random = Random(seed)
    while True:
        try:
            station = build_station(_tangle(random))
        except StationError:
            continue
        if 0 < len(station.routes) <= 12:
            return station


def _tangle(random):
    def chance(share):
        return random.random() < share

    found = {
        "format": 1,
        "name": "Tangle",
        "working": "parallel" if chance(0.7) else "one-at-a-time",
    }
    found |= {"flank": chance(0.8), "overlap": random.choice([0, 30, 150])}
    ports = []
    for kind, least, most in (
        ("tracks", 3, 7),
        ("points", 1, 3),
        ("crossings", 0, 1),
        ("slips", 0, 1),
    ):
        for number in range(random.randint(least, most)):
            name, entry = f"{kind[0]}{number}", {"length": random.choice([20, 100])}
            if chance(0.25):
                entry["section"] = random.choice(["none", "shared"])
            if kind == "points" and chance(0.15):
                entry["proved"] = False
            found.setdefault(kind, {})[name] = entry
            ports += [f"{name}.{side}" for side in SIDES[kind]]
    found["signals"] = {
        f"S{number}": {"at": port, "aspects": random.randint(2, 4)}
        for number, port in enumerate(ports)
        if port[0] == "t" and chance(0.35)
    }
    random.shuffle(ports)
    ends = len(ports) % 2 + random.choice([0, 2, 4])
    found["ends"] = {f"E{n}": {"at": ports.pop(), "buffer": chance(0.4)} for n in range(ends)}
    found["links"] = [list(pair) for pair in zip(ports[::2], ports[1::2], strict=True)]
    if "p1" in found["points"] and chance(0.3):
        found["coupled"] = [["p0", "p1"]]
    choices = dict.fromkeys([*found["points"], *found.get("slips", ())], ("normal", "reverse"))
    if chance(0.3):
        found["devices"] = {
            "gate": {"positions": ["up", "down"], "section": "t0", "passable": "down"}
        }
        choices["gate"] = ("up", "down", "down")
    if chance(0.4):
        choices |= dict.fromkeys(found["signals"], ("stop", "stop", "stop", "proceed"))
        found["simultaneous"] = True
        found["groups"] = {
            f"g{number}": {name: random.choice(among) for name, among in choices.items()}
            for number in range(3)
        }
        if chance(0.3):
            found["rest"] = "g0"
    return found
