"""The keys of a rig file, and what each may hold."""

import re
from collections.abc import Callable, Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from autocombinator.files.fields import Duration, Name
from controller.station.faults import Where
from hal.drives import DriveKind
from hal.rig import ARDUINO_PINS

Note = Callable[[Where, str, str], None]
"""Takes a mistake's place, its cause and what to do."""
Side = Literal["inputs", "outputs"]


def _integer(value: object, low: int, high: int) -> int:
    text = str(value).strip().lower() if isinstance(value, str | int) else ""
    if re.fullmatch(r"[0-9]{1,10}|0x[0-9a-f]{1,8}", text):
        number = int(text, 16 if "x" in text else 10)
        if low <= number <= high:
            return number
    found = f", not {text[:50]!r}" if text else ""
    raise ValueError(f"expected a whole number from {low} to {high}{found}")


def _whole(low: int, high: int) -> BeforeValidator:
    return BeforeValidator(lambda value: _integer(value, low, high))


def _between(low: float, high: float) -> AfterValidator:
    def check(seconds: float) -> float:
        if not low <= seconds <= high:
            raise ValueError(
                f"{seconds:g}s is not between {low * 1000:g}ms and {high:g}s. "
                "A bare number is seconds: write 20ms for milliseconds"
            )
        return seconds

    return AfterValidator(check)


def _host(text: str) -> str:
    host = text.removeprefix("[").removesuffix("]")
    name = r"[\w-]{1,63}(\.[\w-]{1,63})*\.?"
    if not re.fullmatch(rf"{name}|[0-9a-fA-F.]*(:[0-9a-fA-F.]*){{2,7}}(%\w+)?", host, re.ASCII):
        raise ValueError(f"{text!r} is not a host's name or address. The port has a key of its own")
    return host


def _readback(value: object) -> object:
    word = str(value).strip().lower()
    if word in ("auto", "none"):
        return word
    try:
        return _integer(value, 0, 0xFFFF)
    except ValueError:
        raise ValueError("expected auto, none or an offset such as 512") from None


def _topic(text: str) -> str:
    if not text or len(text) > 1000 or not text.isprintable():
        raise ValueError("a topic has from 1 to 1000 characters, none of them invisible")
    if re.search(r"[+#]|^\$", text):
        raise ValueError(f"{text!r} is not one topic: it may not hold + or #, nor start with $")
    return text


def _variable(text: str) -> str:
    # It may be the password itself, so it is not repeated.
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", text):
        raise ValueError(
            "expected the name of an environment variable in capitals, such as MQTT_PASSWORD. "
            "Keep the password itself out of the file"
        )
    return text


_LISTED = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_WHOLE = WithJsonSchema({"type": ["integer", "string"], "minimum": 0})
_SEVERAL = WithJsonSchema({"type": ["integer", "string", "array"]})

Word16 = Annotated[int, _whole(0, 0xFFFF), _WHOLE]
Timeout = Annotated[Duration, _between(0.01, 60)]
Startup = Annotated[Duration, _between(0, 60)]
Pulse = Annotated[Duration, _between(0.001, 60)]
Baud = Annotated[int, _whole(300, 4_000_000), _WHOLE]
StopBits = Annotated[int, _whole(1, 2), _WHOLE]
Bytes = Annotated[int, _whole(1, 64), _WHOLE]
SignalDrive = Literal["lamps", "motors"]
Host = Annotated[Name, AfterValidator(_host)]
TcpPort = Annotated[int, _whole(1, 0xFFFF), _WHOLE]
TopicName = Annotated[str, AfterValidator(_topic)]
Payloads = Annotated[
    list[Name],
    _LISTED,
    Field(min_length=1),
    WithJsonSchema({"type": ["integer", "string", "boolean", "array"]}),
]
DccId = Annotated[int, _whole(0, 0x7FFF), _WHOLE]
DccAddress = Annotated[int, _whole(1, 2044), _WHOLE]


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class PlaceEntry(_Entry):
    coil: Word16 | None = None
    input: Word16 | None = None
    holding_register: Word16 | None = None
    input_register: Word16 | None = None
    bit: Annotated[int, _whole(0, 15), _WHOLE] | None = None
    output: Word16 | None = None
    pin: Annotated[int, _whole(2, ARDUINO_PINS - 1), _WHOLE] | None = None
    vpin: Annotated[int, _whole(2, 9999), _WHOLE] | None = None
    topic: TopicName | None = None
    state: TopicName | None = None


class AddressEntry(PlaceEntry):
    device: Name
    invert: bool = False
    sensor: DccId | None = None
    turnout: DccId | None = None
    accessory: DccAddress | None = None
    extended: DccAddress | None = None
    power: Literal["main"] | None = None
    payload_on: Payloads | None = None
    payload_off: Payloads | None = None


class OutputEntry(AddressEntry):
    value: Word16 | None = None
    payload: Name | None = None
    flash: Annotated[Duration, _between(0.1, 60)] | None = None
    alternate: bool = False

    @property
    def stays(self) -> bool:
        """It is a value or a payload, which only another can take back."""
        return self.value is not None or self.payload is not None


class InputEntry(AddressEntry):
    hold: Pulse | None = None
    poll: TopicName | None = None


class WriteEntry(_Entry):
    coil: Word16 | None = None
    holding_register: Word16 | None = None
    value: Annotated[
        list[Word16],
        _LISTED,
        Field(min_length=1),
        _SEVERAL,
    ]


class WatchdogEntry(_Entry):
    timeout: Annotated[Duration, _between(0.05, 60)]
    heartbeat: PlaceEntry | None = None
    setup: list[WriteEntry] = []
    feed: list[WriteEntry] = []


class HealthEntry(_Entry):
    coil: Word16 | None = None
    input: Word16 | None = None
    pin: Annotated[int, _whole(2, ARDUINO_PINS - 1), _WHOLE] | None = None


class PlcEntry(_Entry):
    """A module whose addresses a PLC can have too."""

    timeout: Timeout = 0.25
    repeat: bool = True
    watchdog: WatchdogEntry | None = None
    plc_health: HealthEntry | None = None


class ModbusEntry(PlcEntry):
    unit: Annotated[int, _whole(0, 255), _WHOLE] = 1
    single_writes: bool = False
    writes_padding: bool = False
    read_count: Annotated[int, _whole(1, 2000), _WHOLE] | None = None
    readback: Annotated[int | Literal["auto", "none"], BeforeValidator(_readback), _WHOLE] = "auto"


class SerialEntry(PlcEntry):
    port: Name
    baud: Baud = 9600
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: StopBits = 1
    rts: Literal["none", "high", "low"] = "none"
    startup: Startup = 0.0


class TcpEntry(ModbusEntry):
    driver: Literal["modbus-tcp", "modbus-rtu-tcp"]
    host: Host
    port: TcpPort = 502


class RtuEntry(ModbusEntry, SerialEntry):
    driver: Literal["modbus-rtu"]


class CmriEntry(SerialEntry):
    driver: Literal["cmri"]
    stop_bits: StopBits = 2
    node: Annotated[int, _whole(0, 127), _WHOLE] = 0
    board: Literal["smini", "cpnode"] = "smini"
    input_bytes: Bytes | None = None
    output_bytes: Bytes | None = None


class ArduinoEntry(PlcEntry):
    driver: Literal["arduino"]
    port: Name
    startup: Startup = 2.0


class MqttEntry(_Entry):
    driver: Literal["mqtt"]
    host: Host
    port: TcpPort | None = None
    user: Name | None = None
    password_env: Annotated[str, AfterValidator(_variable)] | None = None
    tls: bool = False
    ca_file: Name | None = None
    timeout: Timeout = 1.0
    watchdog: WatchdogEntry | None = None
    payload_on: Payloads = ["ON"]
    payload_off: Payloads = ["OFF"]
    tick: TopicName | None = None


class DccExEntry(_Entry):
    driver: Literal["dcc-ex"]
    host: Host | None = None
    port: Name | None = None
    startup: Startup | None = None
    timeout: Timeout = 0.25
    repeat: bool = True
    watchdog: WatchdogEntry | None = None


DeviceEntry = TcpEntry | RtuEntry | CmriEntry | ArduinoEntry | MqttEntry | DccExEntry


class DriveEntry(_Entry):
    drive: Literal[DriveKind, SignalDrive]
    pulse: Pulse | None = None


class DrivesEntry(_Entry):
    points: DriveKind = "until-proved"
    signals: Literal[SignalDrive, "pulse"] | None = None
    pulse: Pulse = 0.25
    at_once: Annotated[int, _whole(1, 10_000), _WHOLE] | None = None
    spacing: Startup = 0.0
    each: dict[Name, DriveEntry | Literal[DriveKind, SignalDrive]] = {}


class RigFile(_Entry):
    """Which wire of which I/O module each channel of a station is."""

    scan: Annotated[Duration, _between(0.001, 1)] = 0.02
    devices: dict[Name, Annotated[DeviceEntry, Field(discriminator="driver")]]
    drives: DrivesEntry = DrivesEntry()
    outputs: dict[Name, OutputEntry | Annotated[list[OutputEntry], Field(min_length=1)]] = {}
    inputs: dict[Name, InputEntry | Annotated[list[InputEntry], Field(min_length=1)]] = {}

    def entries(self, side: Side) -> Iterator[tuple[str, AddressEntry]]:
        for name, given in (self.inputs if side == "inputs" else self.outputs).items():
            yield from ((name, each) for each in (given if isinstance(given, list) else [given]))
