"""The answer to `status`, as plain text."""

from collections.abc import Iterable

from controller.runtime.reports.state import DeviceView, RouteView, SectionView, SignalView, View


def status_text(view: View) -> str:
    routes = ((n, r) for n, r in view.routes.items() if r.state != "free" or r.queued)
    lines = [
        _line("routes", (f"{name} {_route(route)}" for name, route in routes), "none set"),
        _line("signals", (f"{name} {_signal(each)}" for name, each in view.signals.items())),
        _line("points", (f"{name} {_device(each)}" for name, each in view.devices.items())),
        _line("sections", (f"{name} {_section(each)}" for name, each in view.sections.items())),
    ]
    one_way = (end for end in view.hand_ends if end.rpartition(".")[0] not in view.hand_signals)
    if lit := [*view.hand_signals, *(f"{end} only" for end in one_way)]:
        lines.append(_line("hand signals", lit))
    lines.append(_line("links", (_link(view, name) for name in {**view.repeats, **view.links})))
    for end, line in view.lines.items():
        unheard = line.heard is None and f"{line.neighbour} is not heard"
        lines.append(f"line {end}: {line.text}{_notes(unheard)}")
    if view.track_power is False:
        lines.append("track power: off")
    if view.waiting:
        left = "" if view.wait is None else f" for {view.wait:.0f} s more"
        lines.append(f"waiting{left}: {view.waiting}")
    for alarm in view.alarms:
        notes = _notes(not alarm.active and "over", alarm.acknowledged and "acknowledged")
        lines.append(f"alarm {alarm.number}: {alarm.text}{notes}")
    return "\n".join(lines)


def _line(title: str, items: Iterable[str], nothing: str = "none") -> str:
    return f"{title}: {', '.join(items) or nothing}"


def _notes(*notes: object) -> str:
    given = [note for note in notes if isinstance(note, str)]
    return f" ({'; '.join(given)})" if given else ""


def repeats_text(count: int) -> str:
    return _notes(bool(count) and f"{count} repeat{'' if count == 1 else 's'}")


def _link(view: View, name: str) -> str:
    state = view.links.get(name, "starting") or "ok"
    return f"{name} {state}{repeats_text(view.repeats.get(name, 0))}"


def _route(route: RouteView) -> str:
    countdown = route.countdown is not None and f"free in {route.countdown:.0f} s"
    how = (route.queued and "queued", route.automatic and "auto", route.on_sight and "on sight")
    return route.state + _notes(countdown, *how)


def _signal(signal: SignalView) -> str:
    differs = signal.detected != signal.aspect and "not proved"
    return signal.aspect + _notes(differs, signal.blocked and "blocked")


def _device(device: DeviceView) -> str:
    lies = f"moving to {device.commanded}" if device.moving else device.detected or "not proved"
    locked = bool(device.locked_by) and "locked"
    lights, blocked = device.road_lights and "lights on", device.blocked and "blocked"
    return lies + _notes(device.assumed and "no contacts", locked, lights, blocked)


def _section(section: SectionView) -> str:
    return section.state + _notes(
        section.remembered and "may hold a train",
        bool(section.locked_by) and "locked",
        bool(section.overlap_of) and "overlap",
        section.blocked and "blocked",
    )
