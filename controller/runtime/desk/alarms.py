"""Acknowledging alarms. Those of supervision are kept by the logic, which must be told."""

from controller.logic import bits
from controller.runtime.desk.jobs import Job
from controller.runtime.reports.event_log import EventLog
from controller.runtime.reports.state import Answer

_KINDS = {bits.vanished().kind: "section", bits.passed_at_stop().kind: "signal"}


def acknowledge(words: tuple[str, ...], log: EventLog, supervised: bool) -> Job:
    """`words` are none for all alarms, a number, or a kind and a name."""
    if not words:
        count = len(log.acknowledge(lambda *_: True))
        yield from [bits.ASK_ACK] if supervised else []
        return Answer(True, f"{count} alarm{'' if count == 1 else 's'} acknowledged")
    if len(words) == 1:
        meant = words[0]
        found = log.acknowledge(lambda _, alarm: alarm.number == int(meant))
    else:
        meant = f"of {' '.join(words)}"
        found = log.acknowledge(lambda cause, alarm: (_KINDS.get(cause), alarm.subject) == words)
    if not found:
        return Answer(False, f"ack refused: there is no alarm {meant}")
    ((cause, alarm),) = found
    if cause in _KINDS:
        yield bits.ask_ack_one(_KINDS[cause], alarm.subject)
    return Answer(True, f"alarm {alarm.number} acknowledged")
