"""What counts as a collision, and as a derailment."""

from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.proof.claims import at_most_one
from controller.proof.trains import state as t
from controller.proof.trains.ground import Ground
from controller.proof.trains.state import covered
from controller.station.plan import Port


def write_accidents(ground: Ground, name: str, heads: dict[Port, Expr], comers: list[Expr]) -> None:
    """`heads` come onto the element, by the port of entry. `comers` are all that do."""
    was, plan, section = ground.was, ground.plan, ground.plan.elements[name].section
    # A driver on sight closes up to what stands. Two trains that both move have met.
    standing = none_of(*map(ground.before, map(ground.moving, ground.walks.ports(name))))
    closes_up = {
        entry: name in ground.shared
        and all_of(ground.comes_on_sight(plan.links.get(entry)), standing)
        for entry in heads
    }
    unwary = (all_of(head, no(closes_up[entry])) for entry, head in heads.items())
    hits = all_of(any_of(*unwary), was(covered(name)))
    ground.observer.let(t.collision(name), any_of(hits, no(at_most_one(comers))))

    wrong: list[Expr] = []
    for entry, head in heads.items():
        behind = plan.links.get(entry)
        from_outside = behind is None or ground.walks.section(behind) != section
        barred = from_outside and ground.is_barred(section)
        wrong.append(all_of(head, any_of(no(ground.lies_for(entry, earlier=True)), barred)))
    needed = list(ground.walks.barriers.get(section, {}).items())
    if plan.elements[name].kind in ("point", "slip"):
        needed += [(name, position) for position in plan.devices[name].positions]
    moves = (all_of(was(t.lies(*each)), no(t.lies(*each))) for each in needed)
    under = all_of(covered(name), any_of(*moves))
    ground.observer.let(t.derailment(name), any_of(*wrong, under))
