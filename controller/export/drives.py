"""Between the terminals and the logic: what `hal.field` does for the controller.

On a PLC an output counts as delivered in the scan after it is written, if its device is healthy.
"""

from controller.export.addresses import Addresses, feed
from controller.export.listing import ExportError, Listing, comparison
from controller.logic import bits
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.station.model import Station
from controller.station.plan import Device, Signal
from hal.channels import CLEAR, Channel, hand_lamp
from hal.drives import Drives
from hal.signal_drive import STOP_MOTOR_REST

_RUNNING_COUNT = Bit("motors_running")
_COOLING = Bit("supply_resting")
_COOLED = Bit("supply_timer")


class Field:
    def __init__(
        self, listing: Listing, terminals: Addresses, station: Station, drives: Drives
    ) -> None:
        self._listing, self._terminals, self._drives = listing, terminals, drives
        self._plan = station.plan
        ends = [end for route in station.routes.values() for end in route.ways_out]
        orders = {hand_lamp(end.element): bits.hand_signal(end.element) for end in ends}
        orders |= {hand_lamp(*end): bits.hand_end(*end) for end in ends}
        self._hand_lamps = {lamp: orders[lamp] for lamp in terminals.outputs if lamp in orders}
        self._throw = round(station.timers.throw * 1000)
        if faults := [
            (
                f"One coil cannot work {device.title} from a PLC: it switches its outputs off "
                "when it stops or starts, which could throw it under a train",
                "Give it an output for each position, and another drive",
            )
            for device in self._plan.devices.values()
            if drives.of(device.name).kind == "one-coil"
        ]:
            raise ExportError(faults)

    def write_sensing(self) -> None:
        listing, terminals = self._listing, self._terminals
        listing.heading("Read the inputs")
        for section in self._plan.detected_sections:
            wire = Channel(section, CLEAR)
            listing.say(f"section {section}")
            listing.let(bits.track_read(section), terminals.fresh([wire]))
            listing.let(bits.track_clear(section), terminals.reads(wire))
        for device in self._plan.devices.values():
            self._sense_device(device)
        for signal in self._plan.signals.values():
            self._sense_signal(signal)
        for track in dict.fromkeys(lamp.element for lamp in self._hand_lamps):
            listing.say(f"the hand lamps of {track}")
            lamps = [lamp for lamp in self._hand_lamps if lamp.element == track]
            lost = listing.let(bits.lamp_lost(track), no(self._delivered(lamps)))
            listing.let(bits.lamp_alight(track), any_of(lost, *map(feed, lamps)))

    def write_driving(self) -> None:
        listing, drives = self._listing, self._drives
        listing.heading("Drive the signals")
        for signal in self._plan.signals.values():
            self._drive_signal(signal)
        for lamp, order in self._hand_lamps.items():
            listing.say(bits.meaning(order))
            listing.let(feed(lamp), order)

        listing.heading("Drive the points")
        devices = [self._plan.devices[name] for name in sorted(self._plan.devices)]
        if drives.at_once:
            listing.write(f"{listing.name(listing.declare(_RUNNING_COUNT, 'UINT'))} := 0;")
        for device in devices:
            self._end_throw(device)
        if drives.spacing:
            listing.say("Time since the last start. The second call lets the timer start afresh.")
            listing.declare(_COOLING)
            self._time_supply()
            listing.let(_COOLING, all_of(_COOLING, no(_COOLED)))
            self._time_supply()
        for device in devices:
            self._start_throw(device)
        if drives.spacing:
            self._time_supply()

    def _delivered(self, wires: list[Channel]) -> Expr:
        return all_of(no(bits.RESTART), self._terminals.in_reach(wires))

    def _sense_device(self, device: Device) -> None:
        listing, terminals, name = self._listing, self._terminals, device.name
        wires = [Channel(name, position) for position in device.positions]
        listing.say(device.title)
        if device.proved:
            listing.let(bits.contacts_read(name), terminals.fresh(wires))
            for wire in wires:
                listing.let(bits.contact(*wire), terminals.reads(wire))
        reachable = listing.let(bits.reachable(name), self._delivered(wires))
        started = listing.declare(Bit("started", (name,)))
        listing.let(bits.fed(name), all_of(started, reachable))

    def _end_throw(self, device: Device) -> None:
        listing, name = self._listing, device.name
        wires = [Channel(name, position) for position in device.positions]
        fed, reachable = bits.fed(name), bits.reachable(name)
        ordered = any_of(*(bits.motor(*wire) for wire in wires))
        holds = []
        listing.say(f"{device.title}: no motor starts until all have been off for a scan")
        idle = listing.let(Bit("idle", (name,)), all_of(reachable, none_of(*map(feed, wires))))
        listing.let(Bit("started", (name,)), all_of(fed, ordered))
        if self._drives.of(name).kind == "held":
            listing.say(f"{device.title} is held after a good throw, until it lies elsewhere")
            if not device.proved:
                listing.timer(Bit("hold_timer", (name,)), fed, self._throw)
            for wire in wires:
                hold = listing.declare(Bit("hold", wire))
                there = bits.proved(*wire) if device.proved else Bit("hold_timer", (name,))
                elsewhere = (bits.proved(*w) for w in wires if w != wire and device.proved)
                arrives = all_of(fed, bits.sent(*wire), there)
                stays = all_of(hold, none_of(*elsewhere))
                holds.append(listing.let(hold, all_of(no(ordered), any_of(arrives, stays))))
        if self._drives.at_once:
            drawing, count = listing.declare(Bit("drawing", (name,))), listing.name(_RUNNING_COUNT)
            listing.let(drawing, all_of(drawing, reachable, no(idle), none_of(*holds)))
            listing.when(drawing, f"{count} := {count} + 1;", f"{device.title} is running")

    def _start_throw(self, device: Device) -> None:
        listing, drives, name = self._listing, self._drives, device.name
        wires = [Channel(name, position) for position in device.positions]
        drive, started = drives.of(name), Bit("started", (name,))
        turn = all_of(
            not drives.at_once or comparison(f"{listing.name(_RUNNING_COUNT)} < {drives.at_once}"),
            not drives.spacing or no(_COOLING),
        )
        ordered = any_of(*(bits.motor(*wire) for wire in wires))
        listing.say(f"{device.title}: drive {drive.kind}")
        starts = listing.let(
            Bit("starting", (name,)), all_of(ordered, no(started), Bit("idle", (name,)), turn)
        )
        listing.let(started, any_of(started, starts))
        if drives.at_once:
            drawing, count = Bit("drawing", (name,)), listing.name(_RUNNING_COUNT)
            listing.let(drawing, any_of(drawing, starts))
            listing.when(starts, f"{count} := {count} + 1;", f"{device.title} starts")
        if drives.spacing:
            listing.let(_COOLING, any_of(_COOLING, starts))
        spent = drive.kind == "pulse" and listing.timer(
            Bit("pulse_timer", (name,)), bits.fed(name), round(drive.pulse * 1000)
        )
        for wire in wires:
            held = drive.kind == "held" and Bit("hold", wire)
            listing.let(feed(wire), any_of(all_of(started, bits.motor(*wire), no(spent)), held))

    def _time_supply(self) -> None:
        self._listing.timer(_COOLED, _COOLING, round(self._drives.spacing * 1000))

    def _sense_signal(self, signal: Signal) -> None:
        listing, terminals, name = self._listing, self._terminals, signal.name
        stop, *others = aspects = [Channel(name, aspect) for aspect in signal.aspects]
        wired = [each for each in aspects if each in terminals.inputs]
        listing.say(f"signal {name}")
        wires = [each for each in aspects if each in terminals.outputs]
        listing.let(bits.reachable(name), self._delivered(wires))
        known = self._delivered(others)
        off = listing.let(Bit("unlit", (name,)), all_of(known, none_of(*map(feed, others))))
        stop_fed = stop in wires and all_of(self._delivered([stop]), feed(stop))

        enough: Expr = True
        if stop in wires and name in self._drives.lamps:
            enough = stop_fed
        elif stop in wires:
            had_time = self._time_stop_motor(name, stop, wired, all_of(off, stop_fed))
            enough = stop in wired or had_time
        delivered = listing.let(bits.stop_delivered(name), all_of(off, enough))

        # A contact that is not wired follows the outputs.
        listing.let(
            bits.contacts_read(name), all_of(terminals.fresh(wired), wired == aspects or known)
        )
        for each in aspects:
            follows = delivered if each == stop else all_of(known, feed(each))
            listing.let(bits.contact(*each), terminals.reads(each) if each in wired else follows)

    def _time_stop_motor(self, name: str, stop: Channel, wired: list[Channel], fed: Expr) -> Bit:
        listing, terminals = self._listing, self._terminals
        proved: Expr = False
        if stop in wired:
            others = none_of(*(terminals.reads(each) for each in wired if each != stop))
            shows = all_of(terminals.fresh(wired), terminals.reads(stop), others)
            shows = listing.let(Bit("shows_stop", (name,)), shows)
            # A contact that shows stop on a signal that is ordered open may be welded.
            doubted = listing.declare(Bit("doubted", (name,)))
            listing.let(doubted, all_of(doubted, shows))
            proved = all_of(shows, no(doubted))
        had_time = listing.declare(Bit("stop_spent", (name,)))
        timer = listing.timer(Bit("stop_timer", (name,)), all_of(fed, no(proved)), self._throw)
        spent = any_of(had_time, timer)
        tries_again: Expr = False
        if stop in wired:
            rest = STOP_MOTOR_REST * self._throw
            rested = listing.timer(Bit("stop_rest_timer", (name,)), spent, rest)
            tries_again = all_of(rested, no(shows))
        return listing.let(had_time, all_of(spent, no(proved), no(tries_again)))

    def _drive_signal(self, signal: Signal) -> None:
        listing, name = self._listing, signal.name
        stop, *others = (Channel(name, aspect) for aspect in signal.aspects)
        resting = bits.aspect(*stop)
        listing.say(f"signal {name}")
        if stop in self._terminals.outputs and name in self._drives.lamps:
            listing.let(feed(stop), resting)
        elif stop in self._terminals.outputs:
            proved: Expr = False
            if stop in self._terminals.inputs:
                doubted, shows = Bit("doubted", (name,)), Bit("shows_stop", (name,))
                was_open = any_of(*map(feed, others))
                listing.let(doubted, any_of(doubted, all_of(was_open, shows)))
                proved = all_of(shows, no(doubted))
            had_time = Bit("stop_spent", (name,))
            listing.let(had_time, all_of(had_time, resting))
            listing.let(feed(stop), all_of(resting, no(had_time), no(proved)))
        for each in others:
            listing.let(feed(each), bits.aspect(*each))
