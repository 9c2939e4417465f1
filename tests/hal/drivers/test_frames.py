"""The protocols byte by byte, on a line that says only what it is told to."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hal.drivers import arduino, cmri
from hal.drivers.polled import PROTOCOLS
from hal.drivers.transport import LinkError, Transport
from hal.rig import Address, Box, SerialPort
from simulators.boxes.bus import LANGUAGES
from simulators.boxes.cmri import Cmri, CmriBoard
from tests.hal.drivers.lab import load, rig_data

GUARD = bytes.fromhex("00 03")


class Script(Transport):
    is_open = True
    open = close = abandon = None

    def __init__(self, *replies):
        self.replies, self.sent = list(replies), []

    def _send(self, data):
        self.sent.append(data)

    def _receive(self, seconds):
        return b""

    def listen(self, timeout, expected):
        reply = self.replies.pop(0) if self.replies else b""
        reply = reply(self.sent[-1]) if callable(reply) else reply
        yield from (reply[: n + 1] for n in range(len(reply)))


def node(*replies, inputs=range(24), **options):
    line = Script(*(bytes.fromhex(f"FF FF 02 41 52 {data} 03") for data in replies))
    box = Box("node", "cmri", SerialPort("unused"), unit=0, **options)
    outputs = [Address("node", "output", number) for number in (0, 23)]
    return PROTOCOLS["cmri"](None)(
        box, line, [Address("node", "input", n) for n in inputs], outputs
    )


def test_cmri_frames_are_as_other_programs_send_them():
    protocol = node(*["02 10 03 10 10"] * 2)  # ArduinoCMRI leaves the 02 unescaped.
    protocol.greet(watching=False)
    protocol.keep(dict.fromkeys(protocol.outputs, True))
    assert [n for n, level in enumerate(protocol.read()) if level] == [1, 8, 9, 20]
    assert protocol.line.sent[:4] == [
        GUARD,
        bytes.fromhex("FF FF 02 41 49 4D 00 00 00 03"),
        bytes.fromhex("FF FF 02 41 54 01 00 80 00 00 00 03"),
        bytes.fromhex("FF FF 02 41 50 03"),
    ]


def test_a_cpnode_is_told_its_size_with_escapes():
    protocol = node(board="cpnode", input_bytes=2, output_bytes=16)
    protocol.greet(watching=False)
    definition = "43 00 00 00 00 10 02 10 10 FF FF FF FF FF FF"
    assert protocol.line.sent == [GUARD, bytes.fromhex(f"FF FF 02 41 49 {definition} 03")]


def test_the_cmri_guard_goes_only_after_a_failure_and_is_followed_by_a_pause(monkeypatch):
    protocol = node(*["00 00 00"] * 2)
    sent = protocol.line.sent
    monkeypatch.setattr(cmri, "time", type("Clock", (), {"sleep": sent.append}))
    protocol.read()
    with pytest.raises(LinkError):
        protocol.read()
    protocol.keep({})
    protocol.keep({})
    poll, write = cmri.frame(0, b"P"), cmri.frame(0, b"T", bytes(6))
    assert sent == [GUARD, 0.025, poll, poll, poll, GUARD, 0.025, write, write]


@pytest.mark.parametrize(
    ("replies", "readings"),
    [
        ("00 00 01 00 00", [False, False]),  # Noise makes no contact.
        ("00 00 01 01", [False, True]),
        ("01 01 00 00", [True, False]),
        ("01 01 00 01 01 01 01", [True, None, True]),  # Noise, or a flicker: it is not passed over.
        ("00 00 01 00 01 00", [False, None]),
        ("01 00 00", [False]),
    ],
)
def test_a_cmri_input_is_believed_only_when_two_replies_agree(replies, readings):
    protocol = node(*(f"{data} 00 00" for data in replies.split()), inputs=[0])
    assert [protocol.read()[0] for _ in readings] == readings
    assert protocol.line.replies == []


def test_a_cut_off_cmri_frame_does_not_make_outputs_of_the_next(tmp_path):
    rig = load(rig_data("cmri", tmp_path), tmp_path)
    whole = cmri.frame(0, b"T", bytes([0, 0, 0x10, 0, 0, 0]))

    def switched_on(cut, then):
        board, heard = CmriBoard(rig, "box"), bytearray(whole[:cut] + then)
        board.set_up_in = 0
        while request := Cmri().split(heard):
            Cmri().answer(board, request.frame)
        return {at[1] for at, level in board.latches.items() if level}

    poll = cmri.frame(0, b"P")
    assert switched_on(5, poll) >= set(range(16))  # What would happen with no guard.
    for cut in range(len(whole)):
        assert switched_on(cut, GUARD + poll) <= {20}


def talker_of(driver, rig, line):
    inputs, outputs = list(rig.inputs.values()), list(rig.outputs.values())
    return PROTOCOLS[driver](rig)(rig.devices["box"], line, inputs, outputs)


FRAGMENTS = [
    b"\xff\xff\x02AR",
    b"\x03",
    b"\x10",
    b":",
    b"\n",
    b"\x01\x02",
    b"\x01\x82",
    b"\0\1\0\0",
]
NOISE = st.lists(st.binary(max_size=12) | st.sampled_from(FRAGMENTS), max_size=8).map(b"".join)


# MQTT's bytes are read by its library.
@pytest.mark.parametrize("driver", [name for name in PROTOCOLS if name != "mqtt"])
def test_arbitrary_bytes_give_only_clear_errors(driver, tmp_path, monkeypatch):
    monkeypatch.setattr(cmri, "_AFTER_GUARD", 0)
    rig = load(rig_data(driver, tmp_path), tmp_path)
    language = LANGUAGES[driver]

    def well_framed(body):
        """Nonsense that gets past the checksum."""

        def reply(request):
            if driver == "arduino":
                [message] = arduino.messages(request)
                return arduino.frame(bytes([message[0] | 0x20]) + message[1:3] + body)
            if driver == "cmri":
                return cmri.frame(0, b"R", body)
            if driver == "dcc-ex":
                return b"<" + body + b">"
            board = type("Any", (), {"answer": lambda pdu: pdu[:1] + body})
            return language.answer(board, request)

        return reply

    @given(NOISE | st.binary(max_size=12).map(well_framed), NOISE)
    def feed(reply, noise):
        protocol = talker_of(driver, rig, Script(*[reply] * 8))
        with suppress(LinkError):
            assert len(protocol.read()) == len(rig.inputs)
        with suppress(LinkError):
            assert protocol.outputs[0] in protocol.write(
                protocol.outputs, {protocol.outputs[0]: False}
            )

        board, heard = language.board(rig, "box"), bytearray(noise)
        while request := language.split(heard):
            language.answer(board, request.frame)
        if noise and driver.startswith("modbus"):
            assert board.answer(noise)[0] & 0x7F == noise[0] & 0x7F

    feed()


@pytest.mark.parametrize("driver", ["modbus-rtu", "arduino"])
def test_no_flipped_bit_passes_the_checksum(driver, tmp_path):
    rig = load(rig_data(driver, tmp_path), tmp_path)
    language = LANGUAGES[driver]
    board = language.board(rig, "box")

    def read(flip):
        def reply(request):
            good = language.answer(board, language.split(bytearray(request)).frame)
            return (int.from_bytes(good) ^ flip).to_bytes(len(good))

        return talker_of(driver, rig, Script(reply)).read()

    assert read(0) == [False] * len(rig.inputs)
    for bit in range(8 * (7 if driver == "modbus-rtu" else 34)):
        with pytest.raises(LinkError):
            read(1 << bit)


def test_a_sketch_of_another_version_is_named(tmp_path):
    def reply(request):
        [message] = arduino.messages(request)
        return arduino.frame(b"r" + message[1:3] + b"\x02")

    rig = load(rig_data("arduino", tmp_path), tmp_path)
    with pytest.raises(LinkError, match="version 2, not 1"):
        talker_of("arduino", rig, Script(reply)).read()


@pytest.mark.parametrize("driver", ["modbus-tcp", "arduino"])
def test_a_good_reply_to_an_earlier_request_is_refused(driver, tmp_path):
    rig = load(rig_data(driver, tmp_path), tmp_path)
    language, replies = LANGUAGES[driver], []

    def always_the_first(request):
        frame = language.split(bytearray(request)).frame
        replies.append(language.answer(language.board(rig, "box"), frame))
        return replies[0]

    protocol = talker_of(driver, rig, Script(always_the_first, always_the_first))
    protocol.read()
    with pytest.raises(LinkError, match="a late reply"):
        protocol.read()
