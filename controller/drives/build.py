"""From a station's wires, and the drives that its rig names, to the program that works them."""

from collections.abc import Set

from controller.drives import bits
from controller.drives.book import DriveBook, DriveProgram, When
from controller.drives.points import write_points
from controller.drives.signals import write_hand_lamps, write_signals
from controller.logic import bits as logic
from controller.program.gc_pause import collector_paused
from hal.channels import CLEAR, Channel
from hal.drives import Drives
from hal.wiring import Wiring


@collector_paused()
def build_drives(
    wiring: Wiring, drives: Drives, inputs: Set[Channel], outputs: Set[Channel]
) -> DriveProgram:
    """Raises ValueError if the outputs that are wired do not suit the drives."""
    book = DriveBook(wiring, drives, inputs, outputs)
    for section in wiring.sections:
        book.report(When.READ, logic.track_read(section), bits.input_fresh(section, CLEAR))
        book.report(When.READ, logic.track_clear(section), bits.input_on(section, CLEAR))
    write_signals(book)
    write_hand_lamps(book)
    write_points(book)
    return book.finished()
