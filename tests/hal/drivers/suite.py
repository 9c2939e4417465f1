"""What every driver must do. A driver's tests inherit this, and name the driver."""

import pytest

from hal.drivers import device_link
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, ROUTE, STOP_LAMP, channel, rig_data, wait_until


class DriverSuite:
    driver = ""
    causes = {}  # noqa: RUF012
    """The words of the alarm for the faults that each protocol names in its own way."""
    watchdog = None
    options = {}  # noqa: RUF012

    @pytest.fixture(autouse=True)
    def _bench(self, make_lab, tmp_path):
        self.data = lambda **options: rig_data(self.driver, tmp_path, **self.options | options)
        self.make = make_lab

    def with_a_route_set(self, **options):
        return self.make(self.data(**options)).control().open_signal()

    def survives(self, lab, fault, mend, cause):
        """The signal drops, the alarm says why, the link comes back, and the signal does not."""
        with lab.lock:
            openings = lab.wires.openings()
            fault()
        lab.until_trouble(cause)
        assert lab.controller.view().signals["D1"].aspect == "stop"
        with lab.lock:
            mend()
        lab.until_working()
        lab.until(lambda: lab.controller.view().signals["D1"].closed)
        lab.run(0.05)
        assert not lab.wires.coils[PROCEED]
        assert lab.wires.coils[STOP_LAMP]
        assert lab.wires.openings() == openings
        assert lab.controller.route_state(ROUTE) == "stopped"
        lab.open_signal()

    def survives_board_fault(self, fault, cause, lab=None):
        lab = lab or self.with_a_route_set()
        self.survives(
            lab,
            lambda: setattr(lab.board, "fault", fault),
            lambda: setattr(lab.board, "fault", None),
            cause,
        )

    def test_a_silent_device(self):
        self.survives_board_fault("silent", "no reply within 80 ms")

    def test_a_missed_reply_is_asked_for_again_and_counted(self):
        lab = self.make(self.data(timeout="150ms")).connect()
        lab.deliver({"D1.proceed": True})
        before = lab.repeats["box"]
        lab.lose_replies("xx")
        lab.set_contact("main.clear", False)
        lab.until(lambda: lab.inputs[channel("main.clear")] is False)
        assert (lab.causes, lab.wires.coils[PROCEED], lab.wires.openings()) == ([], True, 1)
        assert lab.repeats["box"] >= before + 2

    def test_a_connection_or_port_that_vanishes_and_returns(self):
        lab = self.with_a_route_set()
        self.survives(lab, lab.bus.unplug, lab.bus.plug, f"{lab.bus.link} was lost")

    def test_a_device_absent_at_the_start(self):
        lab = self.make(self.data())
        with lab.lock:
            lab.bus.unplug()
        lab.control().until_trouble("cannot")
        assert str(lab.bus.link) in lab.troubles["box"]
        assert {section.state for section in lab.controller.view().sections.values()} == {"unknown"}
        with lab.lock:
            lab.bus.plug()
        lab.until_working()
        assert lab.wires.openings() == 0
        lab.open_signal()

    def test_a_late_reply(self):
        self.survives_board_fault("late", "reply")

    def test_a_short_reply(self):
        self.survives_board_fault("short", self.causes["short"])

    def test_an_exception_reply(self):
        self.survives_board_fault("exception", self.causes["exception"])

    def test_line_noise(self):
        self.survives_board_fault("noise", "garbled")

    def test_a_wrong_acknowledgement(self):
        cause = self.causes["wrong-ack"]
        lab = self.with_a_route_set()

        def fault():
            lab.board.fault = "wrong-ack"
            lab.controller.submit("stop")

        self.survives(lab, fault, lambda: setattr(lab.board, "fault", None), cause)

    def test_an_echo_is_not_taken_for_a_device(self):
        lab = self.with_a_route_set()

        def echo(on):
            lab.bus.echoes, lab.board.fault = on, "silent" if on else None

        self.survives(lab, lambda: echo(True), lambda: echo(False), "only the echo")

    def test_a_restart_is_seen(self):
        lab = self.with_a_route_set(timeout="200ms")
        # Until its proceed is acknowledged, a repeat of that write could hide the restart.
        lab.until(lambda: lab.controller.view().signals["D1"].detected == "proceed")
        self.survives(lab, lab.board.restart, lambda: None, self.causes["restart"])

    def test_an_old_proceed_is_not_written_before_the_scan_has_seen_the_loss(self):
        lab = self.with_a_route_set()
        openings = lab.wires.openings()
        with lab.lock:
            lab.board.restart()
        clock.pause(0.35)  # No scan, and time enough to find the restart and get the link back.
        assert lab.wires.openings() == openings
        self.survives(lab, lambda: None, lambda: None, "")

    def test_a_stop_that_cannot_be_delivered_keeps_its_route_locked(self):
        lab = self.with_a_route_set()
        lab.board.fault = "silent"
        lab.request(f"release {ROUTE}")
        lab.run(0.3)  # Three times the release timer.
        assert ROUTE in lab.controller.locked_by("main")
        lab.board.fault = None
        lab.until(lambda: lab.controller.route_state(ROUTE) == "free")
        assert not lab.wires.coils[PROCEED]

    def test_a_device_that_hears_but_is_not_heard_still_gets_its_stop(self):
        lab = self.with_a_route_set()
        lab.board.fault = "unheard"
        lab.until(lambda: lab.wires.coils[STOP_LAMP] and not lab.wires.coils[PROCEED])
        assert not lab.controller.view().signals["D1"].closed

    def test_inputs_outputs_and_inversion(self):
        data = self.data()
        data["inputs"]["main.clear"]["invert"] = data["outputs"]["D1.stop"]["invert"] = True
        lab = self.make(data).connect()
        lab.until_working()
        assert lab.inputs == {c: c.position != "reverse" for c in lab.rig.inputs}
        assert not lab.board.latches
        lab.set_contact("main.clear", False)
        lab.until(lambda: lab.inputs[channel("main.clear")] is False)
        lab.deliver({"D1.stop": False, "2.reverse": True})
        for name in ("D1.stop", "2.reverse"):
            address = lab.rig.outputs[channel(name)]
            assert lab.board.latches[address.area, address.number, None] is True
        lab.deliver({"2.reverse": True})  # The same again is acknowledged again.

        lab.board.fault = "silent"
        lab.until_trouble("no reply")
        assert lab.inputs == dict.fromkeys(lab.rig.inputs)
        assert lab.delivered == dict.fromkeys(lab.rig.outputs)

    def test_the_watchdog_is_fed_until_the_controller_goes(self):
        lab = self.with_a_route_set(watchdog={"timeout": "400ms", **(self.watchdog or {})})
        lab.until(lambda: lab.stays_open(0.5))
        lab.driver.close()
        wait_until(lambda: not lab.wires.coils[PROCEED])

    def test_a_signal_does_not_outlive_the_scan(self, monkeypatch):
        monkeypatch.setattr(device_link, "STALL", 0.3)
        lab = self.with_a_route_set()
        wait_until(lambda: not lab.wires.coils[PROCEED])
        self.survives(lab, lambda: None, lambda: None, "no scan")


class SharedBusSuite(DriverSuite):
    """For the drivers that can have several devices on one line."""

    def test_one_dead_unit_on_a_shared_bus(self):
        data = self.data(timeout="300ms")
        number = "node" if self.driver == "cmri" else "unit"
        data["devices"]["spare"] = data["devices"]["box"] | {number: 7, "timeout": "100ms"}
        data["inputs"]["loop.clear"]["device"] = "spare"
        lab = self.make(data).control().open_signal()
        lab.until_working()
        spare = lab.server.boards["spare"]

        spare.fault = "silent"
        lab.until_trouble("no reply", "spare")
        lab.until(lambda: lab.stays_open(0.4))
        assert lab.controller.view().sections["loop"].state == "unknown"

        spare.fault = None
        self.survives_board_fault("silent", "no reply", lab)


class SerialSuite(DriverSuite):
    def test_it_works_through_an_adapter_that_echoes(self):
        lab = self.make(self.data())
        lab.bus.echoes = True
        lab.control().open_signal()
        self.survives_board_fault("silent", "only the echo", lab)

    def test_a_board_that_resets_when_its_port_opens(self):
        lab = self.with_a_route_set()
        lab.board.boot_time = 0.3  # Longer than the timeout, and the rig does not allow for it.
        restarts = lab.board.restarts
        self.survives(lab, lab.bus.unplug, lab.bus.plug, "was lost")
        assert lab.board.restarts == restarts + 1
