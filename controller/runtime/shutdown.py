"""Rule 9 on the way out: close the signals, then switch the motors off."""

from collections.abc import Callable

from controller.runtime.controller import Controller
from hal.wiring import Orders

_AT_REST = Orders()
_DELIVERY = 2.0
"""Seconds allowed for a write to be acknowledged."""


def shut_down(
    controller: Controller, now: Callable[[], float], pause: Callable[[], None], *, sound: bool
) -> list[str]:
    """Returns, in words, whatever could not be seen to have been made safe.

    `sound` is False after a scan has raised. The logic is then left out, since it may be the cause,
    and the field is put to rest directly.
    """
    field, troubles = controller.field, dict[str, None]()

    def attempt(action: Callable[[float], object]) -> bool:
        try:
            action(now())
        except Exception as error:  # noqa: BLE001 - reported; nothing may keep a stop from going out
            troubles[f"while shutting down: {error!r}"] = None
            return False
        return True

    def work_until(done: Callable[[], bool], turn: Callable[[], None], seconds: float) -> None:
        limit = now() + seconds
        turn()
        while not done() and now() < limit:
            pause()
            turn()

    def close_signals() -> None:
        nonlocal sound
        sound = sound and attempt(controller.scan)
        if not sound:
            attempt(field.sense)
            attempt(lambda time: field.command(_AT_REST, time))

    def switch_off() -> None:
        attempt(field.sense)
        attempt(field.motors_off)

    def closed_or_out_of_reach() -> bool:
        # Nothing can be done over a dead link, so that is not waited for as long.
        waited_for = {*field.closing, *field.unclosed}
        return not waited_for or (
            now() > began + _DELIVERY and not any(map(field.reaches, waited_for))
        )

    began = now()
    controller.stop_working()
    field.hurry()
    work_until(closed_or_out_of_reach, close_signals, controller.station.timers.throw + _DELIVERY)
    unclosed = field.unclosed
    work_until(lambda: field.idle, switch_off, _DELIVERY)
    report = [f"signal {name} was not seen to close: it may still be open" for name in unclosed]
    if not field.idle:
        report.append("not every motor and hand lamp was seen to be switched off")
    return [*report, *troubles]
