"""Which Modbus reads fetch a set of wires."""

from collections.abc import Iterable
from typing import NamedTuple

from hal.rig import Address, Area

_MOST_BITS_READ, _MOST_REGISTERS_READ = 2000, 125


class Block(NamedTuple):
    """What one read asks for."""

    area: Area
    start: int
    size: int
    wires: list[tuple[Address, int]]
    """Each with the place of its bit in the reply, taken as one little-endian number."""

    def __str__(self) -> str:
        return span(self.area, self.start, self.size)

    def levels(self, reply: bytes) -> dict[Address, bool]:
        """A value is on while its register holds it."""
        data = int.from_bytes(reply, "little")
        return {
            at: bool(data >> place & 1)
            if at.value is None
            else int.from_bytes(reply[place // 8 : place // 8 + 2]) == at.value
            for at, place in self.wires
        }


def plan_reads(addresses: Iterable[Address], offset: int, fixed: int | None) -> list[Block]:
    """The fewest reads that touch no other address, or else reads of the fixed size."""
    blocks: list[Block] = []
    for address in sorted(addresses, key=lambda address: (address.area, address.number)):
        area, number = address.area, address.number + offset
        words = area.endswith("register")
        most = _MOST_REGISTERS_READ if words else _MOST_BITS_READ
        last = blocks[-1] if blocks and blocks[-1].area == area else None
        if last is None or number >= last.start + last.size:
            if fixed is not None and not words:
                start = number - number % fixed
                blocks.append(Block(area, start, min(fixed, 0x10000 - start), []))
            elif last is not None and number == last.start + last.size and last.size < most:
                blocks[-1] = last._replace(size=last.size + 1)
            else:
                blocks.append(Block(area, number, 1, []))
        index = number - blocks[-1].start
        # A register travels high byte first.
        place = (16 * index if words else index) + (0 if address.bit is None else address.bit ^ 8)
        blocks[-1].wires.append((address, place))
    return blocks


def span(area: Area, start: int, size: int) -> str:
    name = area.replace("_", " ")
    return f"{name} {start}" if size == 1 else f"{name}s {start} to {start + size - 1}"
