"""From a station to its logic."""

from controller.logic.collector import collector_paused
from controller.logic.life_cycle import write_life_cycles
from controller.logic.memory import write_memory
from controller.logic.points import write_points
from controller.logic.program import Program
from controller.logic.setting import write_setting
from controller.logic.sheet import Sheet
from controller.logic.signals import write_signals
from controller.logic.station_state import write_station_state
from controller.logic.track import write_track
from controller.station.model import Station


@collector_paused()
def build_program(station: Station) -> Program:
    sheet = Sheet(station)
    write_station_state(sheet)
    write_track(sheet)
    write_points(sheet)
    write_signals(sheet)
    write_setting(sheet)
    write_life_cycles(sheet)
    write_memory(sheet)
    return sheet.program()
