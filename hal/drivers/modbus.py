"""A Modbus device: which requests read and write its wires, and see that they stay so.

Neighbouring addresses are read and written together, and only those in the rig file are touched.
A device that refuses function 15 or 16 as illegal is written with 5 and 6 instead.

Function 15 fills its last byte with zeros, and some devices write those too. So function 5 is used
wherever they would fall on an output of the rig that may be on. `writes_padding` protects the
device's other coils as well, by using function 15 only for eight coils at a time.

A proceed counts as off only when it has also been read back so, where the device allows that.
Exceptions 5, 6 and 11 count as missed replies.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from hal.drivers.modbus_blocks import Block, plan_reads, span
from hal.drivers.modbus_frames import Frames
from hal.drivers.modbus_requests import NoSuchFunctionError, Requests, UnsupportedError
from hal.drivers.protocol import REFRESH, DeviceProtocol, Levels, MakeProtocol
from hal.drivers.transport import LinkError, RefusedError, Transport
from hal.rig import Address, Box, WatchdogWrite

_Result = TypeVar("_Result")

_MOST_COILS_WRITTEN = 1968
_SETTLING = 0.1
"""Seconds that a device may take before a write shows in what is read back."""
_MOST_MISSES = 3
"""Read-backs that may fail, with none ever good, before a device is taken not to have them."""


def sharing(frames: Frames) -> MakeProtocol:
    return partial(ModbusProtocol, frames)


class ModbusProtocol(DeviceProtocol):
    line: Transport

    def __init__(
        self,
        frames: Frames,
        box: Box,
        line: Transport,
        inputs: Sequence[Address],
        outputs: Sequence[Address],
    ) -> None:
        super().__init__(box, line, inputs, outputs)
        self._frames, self._requests = frames, Requests(frames, box, line)
        self._input_blocks = plan_reads(inputs, 0, box.read_count)
        self._output_blocks = plan_reads(outputs, box.readback_offset, box.read_count)
        self._block_of = {at: block for block in self._output_blocks for at, _ in block.wires}
        self._coils = {address.number: address for address in outputs if address.area == "coil"}
        self._reads_back = box.readback != "none"
        self._has_read_back = False
        self._misses = 0
        self._single = box.single_writes
        self._has_single = True
        """It has not refused function 5."""
        self._to_check: deque[Block] = deque()
        self._to_rewrite: list[Address] = []
        self._refreshed_at = -math.inf
        self._written_at: dict[Address, float] = {}
        self._feeds = 0
        self._greeted = False

    def greet(self, watching: bool) -> float:
        """An RTU reply may answer an earlier request. So ask, believe nothing, and wait it out."""
        self._reads_back = self.box.readback != "none" and self._misses < _MOST_MISSES
        self._single = self.box.single_writes
        self._to_check, self._to_rewrite = deque(self._output_blocks), []
        self._frames.start_afresh(self.box)
        if self._frames.numbered:
            return 0.0
        again, self._greeted = self._greeted, True
        # A device that is always late answers one request in time, with the reply to the last.
        for _ in range(2):
            with suppress(RefusedError):  # A tripped watchdog may refuse all until it is set up.
                self._probe()
        return 2 * self.box.timeout if again else 0.0

    def read(self) -> list[bool]:
        if not self.inputs:
            self._probe()
        levels: dict[Address, bool] = {}
        for block in self._input_blocks:
            levels.update(self._read(block))
        return [levels[address] for address in self.inputs]

    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        written = self._singly_if_need_be(lambda: self._write(due, levels))
        self._written_at.update(dict.fromkeys(written, time.monotonic()))
        return written

    def keep(self, levels: Levels) -> None:
        """One request at most, so that the inputs are not kept waiting."""
        if not (self._to_check or self._to_rewrite):
            if time.monotonic() - self._refreshed_at < REFRESH:
                return
            self._refreshed_at = time.monotonic()
            if self._reads_back:
                self._to_check.extend(self._output_blocks)
            else:
                self._to_rewrite = sorted(levels, key=lambda address: address.number)
        if self._to_rewrite:
            written = self.write(self._to_rewrite, levels)
            self._to_rewrite = [address for address in self._to_rewrite if address not in written]
        elif self._to_check:
            self._check(self._to_check[0], levels)
            self._to_check.popleft()  # Only now: a reply that is missed must be asked for again.

    def confirm(self, levels: Levels) -> bool:
        """A coil that is stuck on acknowledges every stop. Only reading it back shows that."""
        deadline = time.monotonic() + self.box.timeout / 2
        while self._to_check and self._check(self._to_check[0], levels):
            self._to_check.popleft()
            if time.monotonic() > deadline:
                break
        return not self._to_check

    def verify(self, address: Address, levels: Levels) -> Collection[Address]:
        block = self._block_of[address]
        return {at for at, _ in block.wires} if self._check(block, levels) else ()

    def read_back(self) -> Levels:
        return {a: level for b in self._output_blocks for a, level in self._read_back(b).items()}

    def arm(self, spared: Collection[Address]) -> None:
        for write in self.box.watchdog.setup if self.box.watchdog else ():
            self._singly_if_need_be(partial(self._poke, write, write.values[0]))

    def feed(self) -> None:
        for write in self.box.watchdog.feed if self.box.watchdog else ():
            value = write.values[self._feeds % len(write.values)]
            self._singly_if_need_be(partial(self._poke, write, value))
        self._feeds += 1

    def shows_restart(self, levels: Levels) -> bool:
        return self._has_read_back and any(on and at.value is None for at, on in levels.items())

    def _probe(self) -> None:
        """Hear from the device, if only a refusal."""
        for block in (self._input_blocks or self._output_blocks)[:1]:
            with suppress(UnsupportedError):
                self._read(block)

    def _check(self, block: Block, levels: Levels) -> bool:
        """Whether it is as written. False only while a write may be yet to show."""
        settled = time.monotonic() - _SETTLING
        shown = self._read_back(block)
        # A value stays when its output goes off, and a servo may report how far it has got.
        wrong = [at for at, on in shown.items() if at.value is None and levels.get(at, on) != on]
        for address in wrong:
            if self._written_at[address] < settled:
                raise LinkError(
                    f"{span(address.area, address.number, 1)} is not as it was written: the "
                    "module has restarted, its watchdog has tripped, or something else writes "
                    "to it (if it cannot be read back there, set readback)"
                )
        return not wrong

    def _read_back(self, block: Block) -> Levels:
        if not self._reads_back:
            return {}
        on_trial = self.box.readback == "auto" and bool(self.inputs) and not self._has_read_back
        if on_trial and self._misses:
            self._probe()  # A miss counts only against a device that can read its inputs.
        try:
            shown = self._read(block)
        except UnsupportedError:
            if self.box.readback != "auto":
                raise
            self._reads_back = False
            return {}
        except LinkError:
            self._misses += on_trial
            self._reads_back = self._misses < _MOST_MISSES or not on_trial
            raise
        self._has_read_back, self._misses = True, 0
        return shown

    def _singly_if_need_be(self, write: Callable[[], _Result]) -> _Result:
        try:
            return write()
        except NoSuchFunctionError:
            if self._single:
                raise
            self._single = True
            return write()

    def _write(self, due: Sequence[Address], levels: Levels) -> set[Address]:
        if due[0].value is not None:
            if levels[due[0]]:
                self._requests.write_register(due[0].number, due[0].value, self._single)
            return {due[0]}
        if due[0].area == "holding_register":
            return self._write_bits(due[0].number, levels)
        run = [due[0]] if self._single else self._run(due, levels)
        if self._has_single and not self._single and self._padding_could_harm(run, levels):
            try:
                self._requests.write_coils(due[0].number, [levels[due[0]]], single=True)
                return {due[0]}
            except NoSuchFunctionError:
                self._has_single = False
        self._requests.write_coils(
            run[0].number, [levels[address] for address in run], self._single
        )
        return set(run)

    def _padding_could_harm(self, run: Sequence[Address], levels: Levels) -> bool:
        """Function 15 fills its last byte with zeros, and some devices write those too."""
        end = run[-1].number + 1
        padding = range(end, end + -len(run) % 8)
        if self.box.writes_padding:
            return bool(padding)
        return any(levels.get(self._coils[n], True) for n in padding if n in self._coils)

    def _run(self, due: Sequence[Address], levels: Levels) -> list[Address]:
        """The coils for one request. It never spans one that the controller has not named."""
        first = last = due[0].number
        while self._coils.get(first - 1) in levels and last - first + 1 < _MOST_COILS_WRITTEN:
            first -= 1
        while self._coils.get(last + 1) in levels and last - first + 1 < _MOST_COILS_WRITTEN:
            last += 1
        # No wider than it need be: writing a coil again would hide that the device had lost it.
        within = [at.number for at in due if at.area == "coil" and first <= at.number <= last]
        return [self._coils[number] for number in range(min(within), max(within) + 1)]

    def _write_bits(self, number: int, levels: Levels) -> set[Address]:
        ours = {a for a in levels if a.area == "holding_register" and a.number == number}
        word = 0
        if len(ours) < 16:  # The other bits are not ours to change.
            block = Block("holding_register", number + self.box.readback_offset, 1, [])
            word = int.from_bytes(self._requests.fetch(block))
        for address in ours:
            mask = 1 << (address.bit or 0)
            word = word | mask if levels[address] else word & ~mask
        self._requests.write_register(number, word, self._single)
        return ours

    def _poke(self, write: WatchdogWrite, value: int) -> None:
        if write.area == "coil":
            single = self._single or self.box.writes_padding
            self._requests.write_coils(write.number, [bool(value)], single)
        else:
            self._requests.write_register(write.number, value, single=True)

    def _read(self, block: Block) -> dict[Address, bool]:
        return block.levels(self._requests.fetch(block))
