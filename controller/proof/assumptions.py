"""What a proof takes for granted, in plain words."""

from collections.abc import Iterator

from controller.proof.plan_walks import PlanWalks
from controller.station.model import Station
from controller.station.names import listed


def assumptions(station: Station) -> Iterator[str]:
    plan, timers = station.plan, station.timers
    yield "The station file describes the track as it really is, and the rig is wired as written."
    yield (
        "Contacts are honest: a section that reads clear holds no train, and a point or signal "
        "lies as its contacts show. The proof allows any readings, but speaks only of readings."
    )
    yield (
        f"Trains obey signals, and can stop within the release time ({timers.release:g} s). "
        "Nothing runs away."
    )
    if ends := [name for name, end in plan.ends.items() if not end.buffer]:
        yield (
            f"A train enters at an open end ({listed(ends)}) only when the track as far as the "
            "first signal is clear and locked by no route. The line beyond is not protected."
        )
    yield (
        "A train with no signal before it moves only on a hand signal that the controller shows. "
        "Shunting and all other moves are the signaller's own care."
    )
    if unproved := [device.title for device in plan.devices.values() if not device.proved]:
        yield (
            f"Without contacts ('proved: false'), {listed(unproved)} cannot be proved. Each is "
            f"taken to lie where it was sent, {timers.throw:g} s after the throw was delivered."
        )
    if undetected := [name for name, detected in plan.sections.items() if not detected]:
        yield (
            f"Undetected track ({listed(undetected)}) is empty at the first start, and whenever "
            "the signaller clears it. No vehicle is put on by hand there, or beside a train that "
            "is remembered there. A route over it is released only when its train has drawn clear."
        )
        if timers.gap is not None:
            yield f"A train draws clear of undetected track on its way within {timers.gap:g} s."
        if timers.open is not None:
            yield (
                f"One train, and only one, passes a signal that has no detection beside it in the "
                f"{timers.open:g} s for which it is open."
            )
        walks = PlanWalks(station)
        if unsignalled := [
            end
            for end, way in walks.ways_in.items()
            if end not in walks.unseen_entries and not plan.elements[way[0].element].detected
        ]:
            yield f"No train comes in at {listed(unsignalled, 'or')}, where no signal faces it."
    if not station.flank:
        yield "No flank protection is asked for ('flank: false'), so none is proved."
    elif any(route.is_group for route in station.routes.values()):
        yield "A group guards its flank only by the positions that it lists."
    if not station.overlap:
        yield "No overlap is asked for, so no train runs past a signal at stop."
    yield (
        "After a crash the journal gives back the locks. If it is lost, the controller knows so, "
        "and waits."
    )
