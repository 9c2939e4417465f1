"""What a level crossing owes to the road (rule 16). What it owes to trains, any barrier does."""

from collections.abc import Sequence

from controller.logic import bits
from controller.program.expr import all_of, any_of, no
from controller.proof import readings
from controller.proof.claims import Property, implies
from controller.proof.opening import Scene
from controller.station.model import Route
from controller.station.plan import Device


def state_crossing(scene: Scene, device: Device, routes: Sequence[Route]) -> None:
    """`routes` are those that need it."""
    observer, name, what = scene.observer, device.name, Property.LEVEL_CROSSINGS
    unit = observer.unit([name, *device.approach], [route.name for route in routes])
    unit.given += scene.readings.devices[name]
    falls, rises = (bits.motor(name, each or "") for each in (device.passable, device.rest))
    lights = bits.road_lights(name)
    unit.require(what, implies(falls, lights), f"{name} falls with its road lights out", falls)
    if device.warning:
        lit = all_of(observer.was(lights), no(bits.lights_lost(name)))
        warned = observer.ran_out(unit, bits.warning_timer(name), device.warning, lit)
        breach = f"{name} starts to fall before the road has had its warning"
        unit.require(what, implies(observer.rises(falls), warned), breach, falls)
    for section in device.approach:
        near = sorted(scene.walks.beside(section))
        if not all(scene.station.plan.sections[each] for each in near):
            continue
        unit.names.update(near)
        unit.invariant(implies(bits.clear(section), no(bits.going_away(name, section))))
        # Only a train that is on the crossing, or was leaving it, can have come from there.
        leaving = [readings.occupied(each) for each in near if each in device.sections]
        leaving += [bits.going_away(name, each) for each in near if each in device.approach]
        there = (any_of(bit, observer.was(bit)) for bit in leaving)
        appears = all_of(scene.readings.comes_into(section), no(any_of(*there)))
        coming = all_of(appears, observer.was(bits.clear(section)), no(bits.RESTART))
        breach = f"{name} rises, or shows no lights, though a train has come into {section}"
        unit.require(what, implies(coming, lights, no(rises)), breach, rises)
