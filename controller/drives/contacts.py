"""Reading the contacts of a point, or other device."""

from controller.drives import bits
from controller.drives.book import DriveBook, When
from controller.logic import bits as logic
from controller.program.expr import Expr, all_of, any_of, no, none_of
from hal.channels import Channel


def write_contacts(book: DriveBook) -> None:
    one_contact = set(book.drives.one_contact)
    thrown_by = {each: motor for motor, others in book.drives.shared.items() for each in others}
    for name, positions in book.wiring.devices.items():
        if name in book.wiring.unproved:
            continue
        contacts = [Channel(name, position) for position in positions]
        book.report(When.READ, logic.contacts_read(name), book.fresh(contacts))
        for contact in contacts:
            if name in one_contact:
                _write_one_contact(book, contact, thrown_by.get(contact, contact))
            else:
                book.report(When.READ, logic.contact(*contact), book.on(contact))


def _write_one_contact(book: DriveBook, contact: Channel, motor: Channel) -> None:
    """It reads the same half-way, or with a broken wire, as at one end. So it is believed only
    after a throw has had all its time, and for as long as it then agrees."""
    name, on, shown = contact.element, book.on(contact), logic.contact(*contact)
    timer, throw = bits.travel_timer(*contact), book.wiring.throw
    if book.drives.of(name).kind == "hand":
        book.report(When.REPORT, shown, book.timer(When.TIME, timer, on, throw))
        return
    # This runs out in the same scan as the logic's own timer, where an arrival still counts.
    book.timer(When.TIME, timer, all_of(bits.throwing(*motor), logic.fed(name)), throw)
    at_rest = none_of(*(bits.throwing(motor.element, p) for p in book.wiring.devices[name]))
    agrees = any_of(on, no(logic.contacts_read(name)))
    book.report(When.REPORT, shown, any_of(all_of(timer, on), all_of(shown, at_rest, agrees)))


def lies(book: DriveBook, motor: Channel) -> Expr:
    name, position = motor
    others = (logic.contact(name, p) for p in book.wiring.devices[name] if p != position)
    return name not in book.wiring.unproved and all_of(
        logic.contacts_read(name), logic.contact(name, position), none_of(*others)
    )
