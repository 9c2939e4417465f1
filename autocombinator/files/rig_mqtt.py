"""The MQTT nodes of a rig file, and their topics."""

from typing import NamedTuple

from autocombinator.files.rig_schema import (
    InputEntry,
    MqttEntry,
    Note,
    OutputEntry,
    PlaceEntry,
    RigFile,
    Side,
)
from controller.station.faults import Where
from controller.station.names import capitalised, listed
from hal.broker import Broker
from hal.rig import Address, Box, Topic

TOPIC_KEYS = {"state", "poll", "payload", "payload_on", "payload_off"}
GIVE_STATE = "Give state: the topic on which the node says what it has done"

_OWN = "Give each its own"
_ADVICE = {
    frozenset({"command", "state"}): "Give each its own, or a command's echo would confirm it",
    frozenset({"command", "input"}): "Give each its own, or a command's echo would be believed",
    frozenset({"state", "input"}): "The state of an output is no contact. Give each its own",
}


class _Use(NamedTuple):
    role: str
    device: str
    command: str | None
    """The topic whose state it is."""


class Topics:
    def __init__(self, file: RigFile, note: Note) -> None:
        self._file, self._note = file, note
        self._nodes = {n: e for n, e in file.devices.items() if isinstance(e, MqttEntry)}
        self._uses: dict[tuple[str, str], tuple[_Use, str]] = {}
        self._numbers: dict[tuple[str, ...], int] = {}
        self._states: dict[int, str | None] = {}
        self.boxes = {name: self._box(name, entry) for name, entry in self._nodes.items()}

    def address(self, box: Box, side: Side, entry: PlaceEntry, where: Where, user: str) -> Address:
        node, name = self._nodes[box.name], entry.topic or ""
        keys = entry.model_dump(exclude_none=True)
        on, off = (tuple(keys.get(k, getattr(node, k))) for k in ("payload_on", "payload_off"))
        payload = entry.payload if isinstance(entry, OutputEntry) else None
        misplaced = {"bit", "value"} | ({"state"} if side == "inputs" else set())
        misplaced |= {"payload_on", "payload_off"} if payload else set()
        if wrong := sorted(misplaced & keys.keys()):
            self._note(where, f"{capitalised(user)} cannot have {listed(wrong)}", "Remove it")
        if both := sorted({*on} & {*off}):
            self._note(where, f"The payload {both[0]} would be both on and off", "Change one")

        if side == "inputs":
            poll = entry.poll if isinstance(entry, InputEntry) else None
            self._use(box, name, "input", where, user)
            self._use(box, poll, "poll", where, f"the poll of {user}")
            topic = Topic(name, on, off, poll=poll)
            return Address(box.name, "topic", self._number(side, name, *sorted(on)), topic=topic)

        self._use(box, name, "command", where, user)
        self._use(box, entry.state, "state", where, f"the state of {user}", name)
        number = self._number(side, box.name, name)
        if entry.state is None and payload is None:
            self._note(where, f"Nothing would confirm {user}", GIVE_STATE)
        elif self._states.setdefault(number, entry.state) != entry.state:
            self._note(where, f"The topic {name} has two states", "Give all its outputs the same")
        if payload is None:
            return Address(box.name, "topic", number, topic=Topic(name, on, off, entry.state))
        topic, value = Topic(name, (payload,), (), entry.state), self._number(payload)
        return Address(box.name, "topic", number, value=value, topic=topic)

    def _box(self, name: str, entry: MqttEntry) -> Box:
        where = ("devices", name)
        if entry.password_env and not entry.user:
            self._note(where, f"{name} has a password but no user", "Give user")
        if entry.ca_file and not entry.tls:
            self._note(where, f"{name} has a ca_file, but TLS is off", "Give tls: true")
        outputs = [each for _, each in self._file.entries("outputs") if each.device == name]
        inputs = [each for _, each in self._file.entries("inputs") if each.device == name]
        if outputs and not (inputs or entry.tick or any(each.state for each in outputs)):
            advice = "Give it an input, or an output with a state"
            self._note(where, f"Nothing would show that {name} is alive", advice)
        switches = any(each.model_dump().get("payload") is None for each in outputs)
        if outputs and entry.watchdog and not (switches or entry.watchdog.heartbeat):
            cause = f"Nothing would feed the watchdog of {name}: a payload is sent only once"
            self._note((*where, "watchdog"), cause, "Give it a heartbeat")

        port = entry.port or (8883 if entry.tls else 1883)
        broker = Broker(entry.host, port, entry.user, entry.password_env, entry.tls, entry.ca_file)
        first = min((each.topic for each in outputs or inputs if each.topic), default=name)
        box = Box(name, "mqtt", broker, timeout=entry.timeout, topic=first, tick=entry.tick)
        self._use(box, entry.tick, "tick", (*where, "tick"), f"the tick of {name}")
        return box

    def _number(self, *key: str) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _use(
        self,
        box: Box,
        topic: str | None,
        role: str,
        where: Where,
        user: str,
        command: str | None = None,
    ) -> None:
        if topic is None:
            return
        use = _Use(role, box.name, command)
        first, other = self._uses.setdefault((box.link.endpoint, topic), (use, user))
        if first != use:
            cause = f"The topic {topic} is used twice: by {user} and by {other}"
            self._note(where, cause, _ADVICE.get(frozenset({role, first.role}), _OWN))
