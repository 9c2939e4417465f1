"""What must follow when a train vanishes, or passes a signal at stop (rule 17)."""

from controller.logic import bits
from controller.program.expr import Bit, all_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Property, Unit, implies
from controller.proof.opening import Scene


def state_supervision(scene: Scene) -> None:
    observer, plan = scene.observer, scene.station.plan
    for section in plan.detected_sections:
        if observer.logic_has(bits.POWER_CUT):
            _state_blindness(scene, section)
        if observer.logic_has(alarm := bits.vanished(section)):
            unit = _state_alarm(scene, alarm, "section")
            breach = f"section {section} is believed clear, though a train has vanished from it"
            believed = implies(observer.was(alarm), no(bits.clear(section)))
            unit.require(Property.SUPERVISION, believed, breach, bits.clear(section))
    for signal in plan.signals:
        if observer.logic_has(alarm := bits.passed_at_stop(signal)):
            _state_alarm(scene, alarm, "signal")


def _state_blindness(scene: Scene, section: str) -> None:
    beside = sorted(s for s in scene.walks.beside(section) if scene.station.plan.sections[s])
    unit, clear = scene.observer.unit([section, *beside]), bits.clear(section)
    blind = all_of(scene.observer.was(bits.POWER_CUT), none_of(*map(readings.occupied, beside)))
    breach = f"section {section} becomes clear, though its detector may have no power"
    unit.require(
        Property.SUPERVISION, implies(blind, no(scene.observer.rises(clear))), breach, clear
    )


def _state_alarm(scene: Scene, alarm: Bit, kind: str) -> Unit:
    unit, what, power = scene.observer.unit(alarm.of), Property.SUPERVISION, bits.TRACK_POWER
    unit.bits.add(power)
    says = bits.meaning(alarm)
    unit.bits.add(bits.POWER_CUT)
    unnoted = f"{says}, but detectors are believed as if the track had power"
    unit.require(what, implies(alarm, bits.POWER_CUT), unnoted)
    unit.require(what, implies(alarm, no(power)), f"{says}, but the track has power", power)
    stands = all_of(
        scene.observer.was(alarm), none_of(bits.ASK_ACK, bits.ask_ack_one(kind, *alarm.of))
    )
    unit.require(what, implies(stands, alarm), f"{says}, and that has been forgotten")
    return unit
