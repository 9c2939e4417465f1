"""What a JMRI file says apart from its drawings: turnouts, sensors, signals and blocks."""

from collections.abc import Iterable

from autocombinator.jmri.tree import Node

CLOSED, THROWN = "closed", "thrown"


def state(written: str) -> str:
    return THROWN if written.strip().lower() in ("4", THROWN) else CLOSED


class Table:
    """Each thing has a system name and perhaps a user name, and is referred to by either."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.entries: dict[str, list[Node]] = {}
        """By the name that the owner knows. One thing may be listed several times."""
        self._names: dict[str, str] = {}
        listings: dict[str, list[Node]] = {}
        for node in nodes:
            if system := node.get("systemName"):
                listings.setdefault(system, []).append(node)
        for system, found in listings.items():
            name = next(filter(None, (node.get("userName") for node in found)), system)
            self.entries.setdefault(name, []).extend(found)
            # Old releases put system names into capitals as they read them.
            self._names |= {system: name, system.upper(): name}
        self._names |= {name.strip(): name for name in self.entries}
        self._names |= {name: name for name in self.entries}

    def name(self, reference: str) -> str:
        """A reference to something that the file does not list stands for itself."""
        spellings = (reference, reference.strip(), reference.strip().upper())
        return next((self._names[s] for s in spellings if s in self._names), reference)

    def get(self, name: str, key: str) -> str:
        return next(filter(None, (node.get(key) for node in self.entries.get(name, ()))), "")


class Tables:
    def __init__(self, root: Node) -> None:
        self.turnouts = Table(root.find("turnouts", "turnout"))
        self.sensors = Table(root.find("sensors", "sensor"))
        self.heads = Table(root.find("signalheads", "*"))
        self.masts = Table(root.find("signalmasts", "*"))
        self.blocks = Table(root.find("blocks", "block"))
        # The oldest files keep these inside the panel.
        self._layout_blocks = Table(root.find("*", "layoutblock"))

    def block(self, reference: str) -> str:
        if (name := self._layout_blocks.name(reference)) in self._layout_blocks.entries:
            return name
        return self.blocks.name(reference)

    def detector(self, block: str) -> str:
        former = (s for node in self.blocks.entries.get(block, ()) for s in node.find("sensor"))
        return self.sensors.name(
            self._layout_blocks.get(block, "occupancysensor")
            or self.blocks.get(block, "occupancysensor")
            or next((sensor.get("systemName") for sensor in former), "")
        )

    def metres(self, block: str) -> float:
        lengths = (node.number("length") or 0 for node in self.blocks.entries.get(block, ()))
        return max([0, *lengths]) / 1000

    def contacts(self, turnout: str) -> list[str]:
        """Other kinds of feedback only repeat the order, or come over a bus that is JMRI's."""
        keys = {"ONESENSOR": ["sensor1"], "TWOSENSOR": ["sensor1", "sensor2"]}
        feedback = self.turnouts.get(turnout, "feedback").strip().upper()
        sensors = [self.turnouts.get(turnout, key) for key in keys.get(feedback, [])]
        return list(dict.fromkeys(map(self.sensors.name, sensors))) if all(sensors) else []
