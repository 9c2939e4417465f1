"""Commissioning a simulated railway through wiring that is wrong on purpose, in virtual time."""

import re
from concurrent.futures import Future

import pytest

from autocombinator.files.rig import load_rig
from autocombinator.terminal.commissioning import places_of
from controller.runtime.commissioning.probe import Interrupted, Probe
from controller.runtime.commissioning.procedure import Procedure
from hal.driver import Readings
from hal.drives import Drive, Drives
from simulators.instructor import Instructor
from simulators.railway.railway import Railway
from tests.controller.drives.parts import channels
from tests.controller.runtime.journal.signal_box import passing_loop


class Site:
    """A railway behind a driver. `inputs` and `outputs` say what a channel really reaches."""

    def __init__(self, inputs=None, outputs=None, inverted="", drives=None, without=""):
        station = passing_loop()
        rig = load_rig("passing-loop", station)
        self.inputs = rig.inputs.keys() - channels(without)
        self.outputs = rig.outputs.keys()
        self.railway = Railway(station, outputs=self.outputs, drives=drives)
        self.instruct = Instructor(self.railway, lambda section: ()).instruct
        self._contacts = {c: c for c in self.inputs} | _crossed(inputs)
        self._motors = {c: c for c in self.outputs} | _crossed(outputs)
        self._inverted = channels(inverted)
        self.now = 0.0
        self.on, self.ever_on, self.questions = set(), set(), []
        self.each_scan = lambda: None
        self.probe = Probe(station, self, drives or Drives(), self._pace)
        self._places = places_of(rig)

    def _pace(self):
        self.now += 0.05
        self.each_scan()
        return self.now

    def read(self, now):
        troubles = self.railway.read(now).troubles
        lost = self.railway.lineside.has("link", None)
        inputs = {}
        for channel in self.inputs:
            real = self._contacts[channel]
            value = bool(real and self.railway.lineside.reading(real))
            inputs[channel] = None if lost else value != (channel in self._inverted)
        delivered = {c: None if lost else str(c) in self.on for c in self.outputs}
        return Readings(inputs, delivered, troubles)

    def write(self, changes, now):
        for channel, value in changes.items():
            (self.on.add if value else self.on.discard)(str(channel))
            if real := self._motors[channel]:
                self.railway.write({real: value}, now)
        self.ever_on |= self.on

    def commission(self, only="", permit=lambda question: True, look=None):
        def asking(reply):
            def ask(question):
                self.questions.append(question)
                answer = Future()
                answer.set_result(reply(question))
                return answer

            return reply and ask

        procedure = Procedure(
            passing_loop(), self.probe, self._places, asking(permit), asking(look)
        )
        try:
            self.probe.start()
            results = procedure.run(lambda name: not only or name in only.split())
            return {r.title: "; ".join([r.verdict, *r.notes]) for r in results}
        finally:
            self.undone = self.probe.finish()

    def eye(self, question):
        """Someone who looks at the real thing, and does as asked."""
        words = question.replace(".", "").replace("?", "").split()
        if question.startswith("Look at"):
            return self.railway.position(words[3]) == words[-1]
        if question.startswith("Put a vehicle"):
            assert self.instruct(f"fault dead {words[4]}").accepted
        elif question.startswith("Take the vehicle"):
            assert self.instruct("mend").accepted
        return True


def _crossed(wires):
    return {channels(a)[0]: next(iter(channels(b)), None) for a, b in (wires or {}).items()}


SWAP = {"1.normal": "1.reverse", "1.reverse": "1.normal"}


@pytest.mark.parametrize("kind", ["until-proved", "pulse", "held"])
def test_a_sound_rig_passes_and_is_left_as_it_was_found(kind):
    site = Site(drives=Drives(Drive(kind)))
    site.instruct("crank 2 reverse")
    results = site.commission()
    for title in ("point 1", "point 2", "signal D1", "signal D2"):
        assert results[title].startswith("ok; ")
    assert results["section main"] == "not tested; reads clear"
    assert [site.railway.position(n) for n in ("1", "2", "D1")] == ["normal", "reverse", "stop"]
    assert (site.on, site.undone) == (set(), [])


def test_throw_times_are_measured():
    result = Site().commission("1")["point 1"]
    times = re.fullmatch(r"ok; reverse in (.*) s, normal in (.*) s", result).groups()
    assert list(map(float, times)) == pytest.approx([2.4, 2.4], abs=0.11)


def test_nothing_is_worked_without_leave():
    site = Site()
    results = site.commission(permit=lambda question: "point 2" in question)
    assert results["point 1"] == results["signal D1"] == "not tested"
    assert site.ever_on == {"2.normal", "2.reverse"}
    assert len(site.questions) == 4


@pytest.mark.parametrize(
    ("wiring", "finding"),
    [
        ({"inputs": SWAP}, "swapped: input 1.normal (box input 0) and input 1.reverse"),
        ({"outputs": SWAP}, "or the outputs are crossed"),
        ({"inputs": {"1.reverse": ""}}, "dead contact: input 1.reverse (box input 1) is never"),
        ({"inputs": {"1.normal": ""}}, "dead contact: input 1.normal"),
        ({"inputs": {"1.normal": "", "1.reverse": ""}}, "dead contacts"),
        ({"inputs": {"1.reverse": ""}, "inverted": "1.reverse"}, "stuck contact: input 1.reverse"),
        ({"inverted": "1.normal"}, "input 1.normal (box input 0) works backwards"),
        ({"inverted": "1.normal 1.reverse"}, "both made while it moves"),
        ({"outputs": {"1.reverse": ""}}, "never left normal"),
        ({"outputs": {"1.reverse": "2.reverse"}}, "input 2.reverse (box input 3) changed when"),
        (
            {"inputs": {"1.normal": "", "1.reverse": "1.normal", "2.normal": "1.reverse"}},
            "off by one: the contact for 1.reverse seems to be at box input 2, not box input 1",
        ),
        (
            {"outputs": {"1.normal": "1.reverse", "1.reverse": "2.normal", "2.normal": ""}},
            "or else box coil 0 seems to work 1.reverse, not 1.normal",
        ),
    ],
)
def test_a_fault_in_a_point_s_wiring_is_named(wiring, finding):
    site = Site(**wiring)
    result = site.commission("1")["point 1"]
    assert result.startswith("fault; ")
    assert finding in result
    assert ("off by one" in result) == ("seems to" in finding)
    assert site.on == set()


def test_only_the_eye_sees_outputs_and_contacts_both_crossed():
    site = Site(inputs=SWAP, outputs=SWAP)
    assert "though its contacts show it" in site.commission("1", look=site.eye)["point 1"]


def test_a_disc_with_swapped_contacts_is_still_left_at_stop():
    site = Site(inputs={"D1.stop": "D1.proceed", "D1.proceed": "D1.stop"})
    assert "swapped" in site.commission("D1")["signal D1"]
    assert (site.railway.position("D1"), site.on) == ("stop", set())
    assert site.undone == ["signal D1 was not seen to close"]


def test_a_signal_without_contacts_is_not_passed_unseen():
    assert Site(without="D1.stop D1.proceed").commission("D1")["signal D1"].startswith("not tested")
    site = Site(without="D1.stop D1.proceed")
    assert site.commission("D1", look=site.eye) == {"signal D1": "ok"}


@pytest.mark.parametrize(
    ("wiring", "result"),
    [
        ({}, "ok"),
        ({"inverted": "main.clear"}, "works backwards"),
        ({"inputs": {"main.clear": ""}}, "always reads occupied"),
        (
            {"inputs": {"main.clear": "loop.clear", "loop.clear": "main.clear"}},
            "always reads clear; input loop.clear (box input 7) changed",
        ),
    ],
)
def test_a_section_is_tried_with_a_vehicle(wiring, result):
    site = Site(**wiring)
    assert result in site.commission("main", look=site.eye)["section main"]


def test_a_point_whose_section_is_not_clear_is_not_moved():
    site = Site()
    site.instruct("fault dead 1")
    assert site.commission("1")["point 1"] == "not worked; section 1 does not read clear"
    assert site.ever_on == set()


def test_nor_one_that_was_occupied_while_the_question_waited():
    site = Site()
    site.commission("1", permit=lambda question: site.instruct("fault dead 1").accepted)
    assert site.ever_on == set()


def test_a_motor_is_cut_in_the_scan_in_which_its_section_is_occupied():
    site, fed = Site(), []

    def each_scan():
        if site.on:
            fed.append(site.now)
            site.instruct("fault dead 1")

    site.each_scan = each_scan
    assert site.commission("1")["point 1"].startswith("not worked")
    assert len(fed) == 1


def test_a_wrong_address_that_moves_an_occupied_point_is_cut_short():
    site = Site(outputs={"1.reverse": "2.reverse"})
    site.instruct("fault dead 2")
    assert "the contacts of 2 moved" in site.commission("1")["point 1"]
    assert site.railway.position("2") != "reverse"


@pytest.mark.parametrize("output", ["1.reverse", "D1.proceed"])
@pytest.mark.parametrize("ending", [Interrupted, ZeroDivisionError])
def test_however_it_ends_signals_are_at_stop_and_motors_off(output, ending):
    site = Site()

    def each_scan():
        if output in site.on and site.railway.position(output.split(".")[0]) is None:
            site.each_scan = site.probe.interrupt
            if ending is ZeroDivisionError:
                raise ending

    site.each_scan = each_scan
    with pytest.raises(ending):
        site.commission()
    assert (site.railway.position("D1"), site.on, site.undone) == ("stop", set(), [])


def test_a_lost_link_is_reported_and_no_safe_end_is_claimed():
    site = Site()
    site.each_scan = lambda: "D1.proceed" in site.on and site.instruct("fault link")
    results = site.commission()
    assert "out of reach (simulator: the link" in results["signal D1"]
    assert "signal D1 was not seen to close" in site.undone
