"""From a station's wires, and the drives that its rig names, to the program that works them."""

from collections.abc import Set

from controller.drives.book import DriveBook, DriveProgram
from controller.drives.fittings import NO_FITTINGS, Fittings, write_fittings
from controller.drives.points import write_points
from controller.drives.sections import write_sections
from controller.drives.signals import write_hand_lamps, write_signals
from controller.program.gc_pause import collector_paused
from hal.channels import Channel
from hal.drives import Drives
from hal.wiring import Wiring


@collector_paused()
def build_drives(
    wiring: Wiring,
    drives: Drives,
    inputs: Set[Channel],
    outputs: Set[Channel],
    fittings: Fittings = NO_FITTINGS,
) -> DriveProgram:
    """Raises ValueError if the outputs that are wired do not suit the drives."""
    book = DriveBook(wiring, drives, inputs, outputs)
    write_sections(book)
    write_signals(book)
    write_hand_lamps(book)
    write_points(book)
    write_fittings(book, fittings)
    return book.finished()
