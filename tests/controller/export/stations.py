"""Small stations for the tests of the export."""

from controller.station.build import build_station

WORDS = ("west", "gap", "main", "bay", "east", "1", "2", "A", "B", "C", "table", "one", "two")


def halt():
    return build_station(
        {
            "format": 1,
            "name": "Halt",
            "tracks": {"a": {"length": 100, "section": "none"}, "b": {"length": 100}},
            "links": [["a.b", "b.a"]],
            "ends": {"in": {"at": "a.a"}, "out": {"at": "b.b"}},
            "signals": {"S": {"at": "a.b"}},
        }
    )


def odd_yard(words=WORDS, title="Odd yard"):
    """What no bundled station has: a point without contacts, undetected track, three positions."""
    west, gap, main, bay, east, one, two, a, b, c, table, first, second = words
    return build_station(
        {
            "format": 1,
            "name": title,
            "working": "parallel",
            "tracks": {
                **{name: {"length": 200} for name in (west, main, bay, east)},
                gap: {"length": 5, "section": "none"},
            },
            "points": {one: {"proved": False}, two: {}},
            "devices": {table: {"positions": ["left", "middle", "right"]}},
            "links": [
                [f"{west}.b", f"{gap}.a"],
                [f"{gap}.b", f"{one}.toe"],
                [f"{one}.normal", f"{main}.a"],
                [f"{one}.reverse", f"{bay}.a"],
                [f"{main}.b", f"{two}.normal"],
                [f"{bay}.b", f"{two}.reverse"],
                [f"{two}.toe", f"{east}.a"],
            ],
            "ends": {"W": {"at": f"{west}.a"}, "E": {"at": f"{east}.b"}},
            "signals": {a: {"at": f"{west}.b"}, b: {"at": f"{main}.b"}, c: {"at": f"{bay}.b"}},
            "routes": {
                first: {"from": a, "to": b, "needs": {table: "right"}},
                second: {"from": a, "to": c, "needs": {table: "middle"}},
                f"{first} out": {"from": b, "to": "E"},
                f"{second} out": {"from": c, "to": "E"},
            },
        }
    )
