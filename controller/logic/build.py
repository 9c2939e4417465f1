"""From a station to its logic."""

from controller.logic.automatic import write_automatic
from controller.logic.level_crossings import write_level_crossings
from controller.logic.line_block import write_line_block
from controller.logic.memory import write_memory
from controller.logic.on_sight import write_on_sight
from controller.logic.points import write_points
from controller.logic.route_guards import write_life_cycles
from controller.logic.rulebook import Rulebook
from controller.logic.setting import write_setting
from controller.logic.signals import write_signals
from controller.logic.station_state import write_station_state
from controller.logic.supervision import write_supervision
from controller.logic.track import write_track
from controller.program.gc_pause import collector_paused
from controller.program.statements import Program
from controller.station.model import Station


@collector_paused()
def build_program(station: Station) -> Program:
    rules = Rulebook(station)
    write_station_state(rules)
    write_track(rules, write_supervision(rules))
    write_level_crossings(rules)
    write_points(rules)
    write_signals(rules)
    write_on_sight(rules)
    write_automatic(rules)
    write_setting(rules)
    write_life_cycles(rules)
    write_memory(rules)
    write_line_block(rules)
    return rules.program()
