"""The views of all routes, signals, devices and sections, kept up to date.

Views are taken in the scan's thread. Reading a large station afresh would take longer than a scan,
so only what a changed bit names is read again.
"""

from collections.abc import Iterable, Mapping, Set

from controller.program.expr import Bit
from controller.runtime.reports.state import DeviceView, RouteView, SectionView, SignalView
from controller.runtime.reports.state_reader import StateReader
from controller.station.model import Station


class StateCache:
    def __init__(self, station: Station, reader: StateReader) -> None:
        self._station, self._reader = station, reader
        plan = station.plan
        self._routes = {name: reader.route(name, 0, False, False) for name in station.routes}
        self._signals = {name: reader.signal(name) for name in plan.signals}
        self._devices = {name: reader.device(name) for name in plan.devices}
        self._sections = {name: reader.section(name) for name in plan.sections}
        self._changed: set[Bit] = set()
        self._restless: set[str] = set()
        """Routes whose view can change while no bit does: by a countdown or a standing order."""

    def note(self, inputs: Iterable[Bit], changes: Mapping[Bit, bool]) -> None:
        self._reader.note(changes)
        self._changed.update(inputs, changes)

    def read(
        self, now: int, queued: Set[str], automatic: Set[str]
    ) -> tuple[
        Mapping[str, RouteView],
        Mapping[str, SignalView],
        Mapping[str, DeviceView],
        Mapping[str, SectionView],
    ]:
        reader, names = self._reader, self._stale_names()
        routes = {name for name in names if name in self._routes}
        routes.update(self._restless, queued, automatic)
        for name in routes:
            self._routes[name] = reader.route(name, now, name in queued, name in automatic)
        self._restless = {
            *(name for name in routes if self._routes[name].holds),
            *queued,
            *automatic,
        }
        for name in names:
            if name in self._signals:
                self._signals[name] = reader.signal(name)
            if name in self._devices:
                self._devices[name] = reader.device(name)
            if name in self._sections:
                self._sections[name] = reader.section(name)
        return dict(self._routes), dict(self._signals), dict(self._devices), dict(self._sections)

    def _stale_names(self) -> set[str]:
        changed, self._changed = self._changed, set()
        names = {name for bit in changed for name in bit.of}
        # What two routes hold stays locked when one lets go, but its list of holders changes.
        for name in {bit.of[0] for bit in changed if bit.kind in ("lock", "active")}:
            route = self._station.routes[name]
            names.update(route.positions)
            names.update(s.section for move in route.moves for s in (*move.steps, *move.overlap))
        return names
