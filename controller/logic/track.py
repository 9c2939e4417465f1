"""What is known of the track: which sections are clear, and where trains have gone (rules 6, 8)."""

from controller.logic import bits
from controller.logic.expr import Expr, Term, all_of, any_of, no
from controller.logic.sheet import Sheet, When

# Sections can be so short that a tail leaves several of them between two scans.
_JOINTS_IN_ONE_SCAN = 3


def write_track(sheet: Sheet) -> None:
    for section in sheet.plan.detected_sections:
        _write_section(sheet, section)
    onward: dict[str, dict[str, None]] = {}
    for each in sheet.all_moves():
        for behind, ahead in each.joints():
            onward.setdefault(behind, {})[ahead] = None
    for behind, sections in onward.items():
        for ahead in sections:
            _write_joint(sheet, behind, ahead, onward)


def is_clear(name: str, rule: int, section: str) -> Term:
    unknown = (no(bits.track_read(section)), f"section {section} cannot be read")
    return Term(name, rule, bits.clear(section), f"section {section} is occupied", unless=unknown)


def becomes_occupied(section: str) -> Expr:
    return all_of(bits.occupied(section), Term("arrival-seen", 6, bits.was_empty(section)))


def holds_train(section: str) -> Expr:
    """Now or a scan ago: a short vehicle can leave one section as it enters the next."""
    return any_of(bits.occupied(section), bits.was_occupied(section))


def _write_section(sheet: Sheet, section: str) -> None:
    fresh, reads_clear = bits.track_read(section), bits.track_clear(section)
    sheet.inputs += [fresh, reads_clear]
    empty = all_of(Term("clear-is-fresh", 6, fresh), reads_clear)
    occupied = all_of(Term("train-is-fresh", 6, fresh), no(reads_clear))
    sheet.let(When.READ, bits.empty(section), empty)
    sheet.let(When.READ, bits.occupied(section), occupied)
    sheet.timer(When.READ, bits.clear(section), empty, sheet.station.timers.clear)
    sheet.let(When.ASPECTS, bits.was_empty(section), bits.empty(section))
    sheet.let(When.ASPECTS, bits.was_occupied(section), bits.occupied(section))


def _write_joint(sheet: Sheet, behind: str, ahead: str, onward: dict[str, dict[str, None]]) -> None:
    head, tail = bits.head_over(behind, ahead), bits.tail_over(behind, ahead)
    still_there = all_of(
        *(all_of(bits.track_read(section), no(bits.clear(section))) for section in (behind, ahead))
    )
    crosses = all_of(becomes_occupied(ahead), holds_train(behind))
    sheet.let(When.WATCH, head, any_of(crosses, all_of(head, still_there)))
    leaves = all_of(
        bits.was_occupied(behind),
        Term("head-went-first", 8, head),
        Term("train-is-ahead", 8, _train_at_or_beyond(behind, ahead, onward, _JOINTS_IN_ONE_SCAN)),
    )
    sheet.let(When.JUDGE, tail, all_of(bits.empty(behind), any_of(tail, leaves)))


def _train_at_or_beyond(
    behind: str, section: str, onward: dict[str, dict[str, None]], joints: int
) -> Expr:
    """Tells a train that has gone on from one that has vanished."""
    further = [
        all_of(
            bits.head_over(section, ahead), _train_at_or_beyond(section, ahead, onward, joints - 1)
        )
        for ahead in onward.get(section, ())
        if joints > 1 and ahead != behind
    ]
    return any_of(bits.occupied(section), all_of(bits.was_occupied(section), any_of(*further)))
