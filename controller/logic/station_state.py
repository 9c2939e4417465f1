"""The station as a whole: start-up (rule 9), and what is blocked for maintenance."""

from controller.logic import bits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Expr, Term, all_of, any_of, no


def write_station_state(rules: Rulebook) -> None:
    plan = rules.plan
    rules.inputs += [bits.RESTART, bits.RUNNING, bits.TRUSTED]
    rules.inputs += [bits.JOURNAL_WORKS, bits.RECORDED, bits.MORE_TO_COME]
    rules.requests.append(bits.ASK_STOP)

    # A signal may have been left open by a crash, so the wait counts from when all are closed.
    # It is retained, so that a second restart cannot cut it short.
    all_closed = Term("wait-after-closing", 9, all_of(*map(bits.closed, plan.main_signals)))
    waiting = all_of(no(bits.WAITED), all_closed)
    rules.timer(When.WATCH, bits.startup_timer, waiting, rules.station.timers.release)
    rules.let(When.JUDGE, bits.WAITED, any_of(bits.WAITED, bits.TRUSTED, bits.startup_timer))
    rules.retained.append(bits.WAITED)

    for kind, names in plan.blockable.items():
        for name in names:
            block, unblock = bits.ask_block(kind, name), bits.ask_unblock(kind, name)
            blocked = bits.blocked(kind, name)
            rules.requests += [block, unblock]
            rules.let(When.READ, blocked, any_of(block, all_of(blocked, no(unblock))))
            rules.retained.append(blocked)


def is_running() -> Term:
    return Term("running", 9, bits.RUNNING, "the controller is halted or shutting down")


def in_service() -> Expr:
    return all_of(
        is_running(),
        # The retained locks have not been summed yet in the first scan.
        Term("not-first-scan", 9, no(bits.RESTART), "the controller is starting"),
        Term(
            "waited",
            9,
            bits.WAITED,
            "the controller is waiting after start-up, for it has no record of earlier locks",
        ),
    )


def is_unblocked(kind: str, name: str, title: str) -> Term:
    return Term(f"{kind}-unblocked", 10, no(bits.blocked(kind, name)), f"{title} is blocked")
