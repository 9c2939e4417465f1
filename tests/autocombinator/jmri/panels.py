"""Small JMRI panels for the tests, in the spelling of old releases or of new ones."""

from xml.etree import ElementTree as Xml

NUMBERS = {
    **{"POS_POINT": 1, "ANCHOR": 1, "END_BUMPER": 2, "EDGE_CONNECTOR": 3},
    **{"RH_TURNOUT": 1, "LH_TURNOUT": 2, "WYE_TURNOUT": 3, "DOUBLE_XOVER": 4, "RH_XOVER": 5},
    **{"LH_XOVER": 6, "SINGLE_SLIP": 7, "DOUBLE_SLIP": 8, "TURNTABLE_RAY_0": 50},
    **{
        f"{kind}_{leg}": first + number
        for kind, first in (("TURNOUT", 2), ("LEVEL_XING", 6), ("SLIP", 21))
        for number, leg in enumerate("ABCD")
    },
}
LEGS = {"layoutturnout": "TURNOUT", "levelxing": "LEVEL_XING", "layoutSlip": "SLIP"}


def add(parent, tag, /, **values):
    """A value whose key starts with an underscore is written as a child."""
    node = Xml.SubElement(parent, tag, {k: str(v) for k, v in values.items() if k[0] != "_"})
    for key, value in values.items():
        if key[0] == "_":
            Xml.SubElement(node, key[1:]).text = str(value)
    return node


class File:
    def __init__(self, old=False):
        self.old, self.root = old, Xml.Element("layout-config")
        self.new_panel("Test")

    def __bytes__(self):
        doctype = b'<!DOCTYPE layout-config SYSTEM "layout-config-2-1-5.dtd">\n' * self.old
        Xml.indent(self.root)
        return doctype + Xml.tostring(self.root, encoding="utf-8")

    def new_panel(self, name):
        self.panel, self.nodes = add(self.root, "LayoutEditor", name=name), {}

    def word(self, word):
        return NUMBERS[word] if self.old else word

    def entry(self, table, system, user=None, **values):
        names = {"systemName": system} | ({"userName": user} if user else {})
        names = names if self.old else {f"_{key}": name for key, name in names.items()}
        return add(add(self.root, f"{table}s"), table, **names, **values)

    def blocks(self, *names):
        for name in names:
            self.entry("layoutblock", f"ILB{name}", name, occupancysensor=f"LS{name}")

    def node(self, tag, ident, **values):
        self.nodes[ident] = add(self.panel, tag, ident=ident, **values)
        return self.nodes[ident]

    def point(self, ident, x, y, kind="ANCHOR", **values):
        self.node("positionablepoint", ident, type=self.word(kind), x=x, y=y, **values)

    def turnout(self, ident, x, y, kind="RH_TURNOUT", facing=1, **values):
        reach, up = (40 * facing, 10) if "XOVER" in kind else (20 * facing, 0)
        places = {"xb": x + reach, "yb": y - up, "xc": x + reach, "yc": y + 20 - up}
        self.node("layoutturnout", ident, type=self.word(kind), xcen=x, ycen=y, **places | values)

    def crossing(self, ident, x, y, slip=None, **values):
        places = {"xcen": x, "ycen": y, "xa": x - 30, "ya": y, "xb": x - 20, "yb": y + 20}
        kind = {"slipType": self.word(slip)} if slip else {}
        return self.node("layoutSlip" if slip else "levelxing", ident, **kind, **places, **values)

    def track(self, one, other, block=None, **values):
        """Each end is a node, as `A1`, or a leg of one, as `TO1.B`."""
        for end, text in enumerate((one, other), start=1):
            ident, _, leg = text.partition(".")
            kind = f"{LEGS[self.nodes[ident].tag]}_{leg}" if leg else "POS_POINT"
            values = {f"connect{end}name": ident, f"type{end}": self.word(kind)} | values
        values |= {"blockname": block} if block else {}
        count = len(self.panel.findall("tracksegment"))
        return add(self.panel, "tracksegment", ident=f"T{count + 1}", **values)

    def pair(self, start, finish):
        table = add(self.root, "signalmastlogics")
        logic = add(table, "signalmastlogic", _sourceSignalMast=start)
        return add(logic, "destinationMast", _destinationSignalMast=finish)

    def path(self, start, finish, **settings):
        path = add(self.entry("block", f"IB{start}", start), "path", block=f"IB{finish}")
        self.entry("block", f"IB{finish}", finish)
        for turnout, setting in settings.items():
            add(add(path, "beansetting", setting=setting), "turnout", systemName=turnout)


def passing_loop(old=False, **west):
    file = File(old)
    file.blocks("west", "W", "main", "loop", "E", "east")
    file.entry("turnout", "LT1", "West", feedback="DIRECT")
    file.entry("turnout", "LT2", "East", feedback="MONITORING")
    file.entry("signalmast", "IF$vsm:basic:one-low($1)", "Home")
    file.point("EC1", 0, 100, "EDGE_CONNECTOR", linkedpanel="", linkpointid="")
    file.point("A1", 60, 100)
    west = {"turnoutname": "LT1", "_signalAMast": "IF$vsm:basic:one-low($1)"} | west
    file.turnout("TO1", 200, 100, blockname="W", **west)
    masts = {"_signalBMast": "Main", "_signalCMast": "Loop"}
    file.turnout("TO2", 500, 100, "LH_TURNOUT", -1, turnoutname="East", blockname="E", **masts)
    file.point("EB1", 700, 100, "END_BUMPER", westboundsignalmast="Stop")
    file.track("EC1", "A1", "west")
    file.track("TO1.A", "A1", "west")
    file.track("TO1.B", "TO2.B", "main")
    file.track("TO1.C", "TO2.C", "loop")
    file.track("TO2.A", "EB1", "east")
    return file


def four_ways(file, ident, places):
    """Lead each leg to a bumper, over a block and past a mast that are named after the leg."""
    file.blocks(*"ABCD", "X")
    for leg, (x, y) in zip("ABCD", places, strict=True):
        file.point(f"to {leg}", x, y, "END_BUMPER")
        file.track(f"{ident}.{leg}", f"to {leg}", leg)
        Xml.SubElement(file.nodes[ident], f"signal{leg}Mast").text = f"from {leg}"
    return file


def crossover(kind, old=False, **values):
    file = File(old)
    file.turnout("TO1", 200, 110, kind, **{"turnoutname": "LT1", "blockname": "X"} | values)
    return four_ways(file, "TO1", [(0, 100), (400, 100), (400, 120), (0, 120)])


def crossing(slip=None, old=False, **values):
    file = File(old)
    blocks = {"blockname": "X"} if slip else {"blocknameac": "X", "blocknamebd": "X"}
    file.crossing("X1", 200, 100, slip, **blocks | values)
    return four_ways(file, "X1", [(0, 100), (100, 200), (400, 100), (300, 0)])
