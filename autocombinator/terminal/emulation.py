"""The emulator as the whole of a program: its boxes, its instructor's console, and its end."""

from threading import Thread

from autocombinator.files.problems import InputError, Problem
from autocombinator.terminal import interrupts
from autocombinator.terminal.console import piped_lines
from autocombinator.terminal.printer import Printer, message
from controller.runtime import requests
from controller.station.model import Station
from hal.rig import Rig
from simulators import instructions
from simulators.boxes import ServeError, Server, serve
from simulators.emulator import PRESS, Emulator
from simulators.scenario.player import Player
from simulators.scenario.steps import Scenario
from simulators.transcript import Line


def run_emulator(station: Station, rig: Rig, scenario: Scenario | None, speed: float) -> int:
    """Until `quit`, Ctrl-C or SIGTERM. The exit status is 1 if anything went wrong meanwhile."""
    emulator, printer = Emulator(station, rig, speed), Printer()

    def tell(line: Line) -> None:
        printer.say(str(line))

    emulator.railway.subscribe(lambda happening: tell(Line.of_happening(happening)))
    player = None if scenario is None else Player(scenario, emulator, tell)

    def play(_: float) -> None:
        if player is not None and not player.finished:
            player.advance()
            if player.finished:
                tell(Line(emulator.now, "instructor", "the scenario has ended"))

    # A handler may take no lock, so it only leaves word.
    ended: list[bool] = []
    interrupts.catch(interrupts.ends(), lambda: ended.append(True))
    try:
        with serve(rig, emulator, each_step=play, speed=speed) as server:
            for box in rig.devices.values():
                key = "node" if box.driver == "cmri" else "unit"
                unit = "" if box.driver in ("arduino", "mqtt", "dcc-ex") else f", {key} {box.unit}"
                message(f"{box.name}: {box.driver} at {box.link}{unit}")
            message(f"{station.name} is being emulated. Type help, or quit.")
            Thread(target=_listen, args=(emulator, server, printer), daemon=True).start()
            while not ended and not server.wait(0.1):
                pass
    except ServeError as error:
        raise InputError(Problem(error.cause, error.advice)) from None
    finally:
        printer.flush()
    accidents = [f"Accident: {accident}" for accident in emulator.railway.accidents]
    failures = dict.fromkeys((*accidents, *(player.failures if player else ())))
    for failure in failures:
        message(failure)
    return 1 if failures else 0


def _listen(emulator: Emulator, server: Server, printer: Printer) -> None:
    for line in map(str.strip, piped_lines()):
        verb = next(iter(line.lower().split()), "#")
        if verb in ("quit", "exit"):
            server.stop()
            return
        if verb in ("help", "?"):
            printer.say("\n".join((*instructions.USAGE.values(), PRESS, "status", "quit")))
        elif verb in requests.USAGE and verb != "status":
            printer.say(f"'{verb}' is a request. Type it where the controller runs")
        elif not verb.startswith("#"):
            with server.lock:
                printer.say(emulator.instruct("trains" if verb == "status" else line).text)
