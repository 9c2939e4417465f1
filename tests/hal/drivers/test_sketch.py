"""The sketch itself: compiled for the Uno, and run on the host against the real driver."""

import ctypes
import itertools
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hal.drivers import arduino as wire
from simulators.boxes import bus
from simulators.boxes.arduino import Arduino, ArduinoBoard
from simulators.boxes.board import Board, Request
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, channel, load, rig_data, wait_until
from tests.hal.drivers.suite import SerialSuite
from tests.support import ROOT, cli, need_tool

SKETCH = ROOT / "hal/drivers/autocombinator_io/autocombinator_io.ino"
AVR = Path("/usr/share/arduino/hardware/arduino/avr")
STRICT = ["-x", "c++", "-std=gnu++11", "-Wall", "-Wextra", "-Werror"]
PINS, OUTPUT = 20, 1


class Chip:
    """The compiled sketch, freshly reset: a copy of a library has variables of its own."""

    copies = itertools.count()

    def __init__(self, library):
        copy = shutil.copy(library, library.with_name(f"copy-{next(self.copies)}.so"))
        self.code = ctypes.CDLL(str(copy))
        self.mode, self.latch, self.grounded = (
            (ctypes.c_uint8 * PINS).in_dll(self.code, f"pin_{name}")
            for name in ("mode", "latch", "grounded")
        )
        self.clock = ctypes.c_uint32.in_dll(self.code, "clock_ms")

    def exchange(self, data=b""):
        reply = ctypes.create_string_buffer(4 * len(data) + 1)
        length = self.code.exchange(data, len(data), reply)
        return reply.raw[:length]

    def ask(self, kind, number, body):
        """The status of the reply."""
        [reply] = wire.messages(self.exchange(wire.frame(struct.pack(">BH", kind, number) + body)))
        return reply[4]

    def driven(self):
        return {pin: bool(self.latch[pin]) for pin in range(PINS) if self.mode[pin] == OUTPUT}


def mask(*pins):
    return sum(1 << pin for pin in set(pins)).to_bytes(wire.MASK_BYTES, "little")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("sketch") / "sketch.so"
    host = Path(__file__).parent / "host"
    # A trap ends the run at any index out of bounds.
    traps = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error", "-fno-gnu-unique"]
    command = [need_tool("g++"), *STRICT, *traps, "-shared", "-fPIC", f"-I{host}", SKETCH]
    subprocess.run([*command, "-o", path], check=True)
    return path


class ChipBoard(Board):
    library = None

    def __init__(self, rig, name):
        super().__init__(rig, name)
        self.chip = Chip(self.library)

    def restart(self):
        super().restart()
        self.chip = Chip(self.library)

    def tick(self, data=b""):
        self.chip.clock.value = round(clock.monotonic() * 1000) & 0xFFFFFFFF
        for address in self.inputs.values():
            self.chip.grounded[address.number] = self.level(("pin", address.number, None))
        reply = self.chip.exchange(data)
        self.latches = {("pin", pin, None): high for pin, high in self.chip.driven().items()}
        return reply

    def is_on(self, address):
        return address.number in self.chip.driven() and super().is_on(address)


class ChipLanguage:
    """It frames nothing and checks nothing: every byte goes to the sketch."""

    board = ChipBoard

    def split(self, heard):
        data = bytes(heard)
        heard.clear()
        return Request(1, data) if data else None

    def answer(self, board, frame):
        return board.tick(frame)


class TestTheSketchBehindTheDriver(SerialSuite):
    driver, causes = "arduino", {"restart": "the board has restarted"}
    # Good code cannot be told to answer wrongly. The tests below stand in for these.
    test_a_short_reply = test_an_exception_reply = test_a_wrong_acknowledgement = None

    @pytest.fixture(autouse=True)
    def _chip(self, library, monkeypatch):
        monkeypatch.setattr(ChipBoard, "library", library)
        monkeypatch.setitem(bus.LANGUAGES, "arduino", ChipLanguage())

    def test_a_pin_that_the_board_lacks(self):
        data = self.data()
        data["outputs"]["D2.proceed"]["pin"] = 40
        lab = self.make(data).control()
        lab.until_trouble("a pin that the board does not have")
        assert lab.wires.openings() == 0

    def test_an_output_that_is_shorted(self):
        lab = self.with_a_route_set()

        def short(on):
            lab.board.chip.grounded[lab.rig.outputs[PROCEED].number] = on

        self.survives(lab, lambda: short(True), lambda: short(False), "pin 6 is not as it was")

    def test_the_watchdog_knows_of_inversion_and_spares_one_coil_points(self):
        data = self.data(watchdog={"timeout": "200ms"})
        data["outputs"]["D1.proceed"]["invert"] = True
        data["drives"]["each"] = {"1": "one-coil"}
        del data["outputs"]["1.normal"]
        lab = self.make(data).connect()
        lab.deliver({"D1.proceed": True, "1.reverse": True, "2.reverse": True})
        lab.driver.close()
        wait_until(lambda: not lab.wires.coils[PROCEED])
        assert lab.board.chip.driven() == {3: True, 5: False, 6: True}
        assert lab.wires.coils[channel("1.reverse")]


def test_no_old_frame_brings_an_output_back(library):
    chip = Chip(library)
    chip.clock.value = 0xFFFFFFFF - 50  # millis() is about to wrap round.
    on = mask(5) + mask(5)
    assert chip.ask(wire.WRITE, 1, on) == wire.NEVER_ARMED
    assert chip.ask(wire.ARM, 0xFFFE, struct.pack(">H", 100) + mask(5) + mask()) == wire.ARMED
    assert chip.ask(wire.WRITE, 0xFFFF, on) == wire.ARMED
    assert chip.ask(wire.WRITE, 0, mask(5) + mask()) == wire.ARMED
    assert chip.ask(wire.WRITE, 0xFFFF, on) == wire.OUT_OF_ORDER
    assert chip.driven() == {5: False}

    assert chip.ask(wire.WRITE, 1, on) == wire.ARMED
    chip.clock.value += 100
    assert chip.ask(wire.READ, 2, mask()) == wire.ARMED
    assert chip.driven() == {5: True}
    chip.clock.value += 1  # Reading has not fed it.
    assert chip.ask(wire.WRITE, 3, on) == wire.TRIPPED
    assert chip.driven() == {5: False}


def test_no_flipped_bit_and_no_lost_byte_is_obeyed(library):
    chip = Chip(library)
    chip.ask(wire.ARM, 1, struct.pack(">H", 100) + mask() + mask())
    good = wire.frame(struct.pack(">BH", wire.WRITE, 2) + mask(5) + mask(5))
    for index in range(len(good)):
        for bad in [b"", *(bytes([good[index] ^ 1 << bit]) for bit in range(8))]:
            assert chip.exchange(good[:index] + bad + good[index + 1 :] + b"x") == b""
    assert chip.driven() == {}
    assert chip.exchange(good)
    assert chip.driven() == {5: True}


MASKS = st.lists(st.integers(2, PINS - 1), max_size=4).map(lambda pins: mask(*pins))
REQUESTS = st.tuples(
    st.integers(0, 5) | st.just(0x9000),
    st.tuples(st.just(wire.READ), st.just(mask()))
    | st.tuples(st.just(wire.WRITE), st.tuples(MASKS, MASKS).map(b"".join))
    | st.tuples(st.just(wire.ARM), st.tuples(st.just(b"\xff\xff"), MASKS, MASKS).map(b"".join))
    | st.tuples(st.sampled_from(b"RAWX"), st.binary(max_size=8)),
    st.binary(max_size=80) | st.text(":0123456789ABCDEF\n", max_size=80).map(str.encode),
)


def test_the_emulated_board_behaves_as_the_sketch_does(library, tmp_path):
    rig = load(rig_data("arduino", tmp_path), tmp_path)

    @given(st.lists(REQUESTS, max_size=12))
    def compare(requests):
        chip, board, heard = Chip(library), ArduinoBoard(rig, "box"), bytearray()
        for number, (kind, body), noise in requests:
            data = noise + wire.frame(struct.pack(">BH", kind, number) + body)
            heard += data
            [real] = wire.messages(chip.exchange(data))
            [emulated] = wire.messages(Arduino().answer(board, Arduino().split(heard).frame))
            assert emulated[:5] == real[:5]
            assert {at[1]: high for at, high in board.latches.items()} == chip.driven()

    compare()


def test_it_builds_for_the_uno(tmp_path):
    compiler = need_tool("avr-g++")
    core = AVR / "cores/arduino"
    uno = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10807", "-Os"]
    uno += ["-ffunction-sections", "-fdata-sections", f"-I{core}"]
    uno += [f"-I{AVR}/variants/standard"]
    parts = ["main.cpp", "HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "abi.cpp"]
    plain = [core / name for name in ("wiring.c", "wiring_digital.c", "hooks.c")]

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(compiler, *uno, *STRICT, "-c", SKETCH, "-o", "sketch.o")
    run(compiler, *uno, "-std=gnu++11", "-fno-exceptions", "-c", *(core / name for name in parts))
    run(need_tool("avr-gcc"), *uno, "-c", *plain)
    run(need_tool("avr-gcc"), *uno, "-Wl,--gc-sections", *tmp_path.glob("*.o"), "-o", "uno.elf")
    code, data, variables = map(int, run(need_tool("avr-size"), "uno.elf").split()[6:9])
    assert 1000 < code + data < 32256
    assert data + variables < 1024  # Half of its memory is left for the stack.


def test_the_command_hands_it_out_and_overwrites_nothing(tmp_path):
    path = tmp_path / "autocombinator_io" / "autocombinator_io.ino"
    assert cli("sketch", cwd=tmp_path).returncode == 0
    assert path.read_bytes() == SKETCH.read_bytes()
    path.write_text("mine")
    refused = cli("sketch", cwd=tmp_path)
    assert (refused.returncode, path.read_text()) == (2, "mine")
    assert "exists already" in refused.stderr
