from contextlib import suppress

import pytest

from hal.drivers import (
    arduino,
    broker_line,
    bus_thread,
    cmri,
    dcc_ex,
    device_link,
    modbus,
    modbus_frames,
    mqtt,
    owed_replies,
    patience,
    polled,
    shared_state,
    transport,
    turns,
)
from simulators.boxes import board, server
from simulators.boxes import bus as emulated_bus
from simulators.boxes import mqtt as emulated_node
from tests.hal.drivers import clock
from tests.hal.drivers.lab import Lab

LINKS = (bus_thread, device_link, owed_replies, patience, shared_state, transport, turns)


_work = emulated_node.Node.work


def _work_in_step_with_the_broker(node, cut_off):
    """So the clock also stands still while a busy machine holds up the broker."""
    _work(node, cut_off)
    if node.line.is_open:
        with suppress(transport.TransportError):
            node.line.unsubscribe(())
            node.line.settle()


@pytest.fixture
def make_lab(tmp_path, monkeypatch):
    for module in (arduino, modbus, modbus_frames, polled, *LINKS):
        monkeypatch.setattr(module, "time", clock)
    for module in (broker_line, dcc_ex, mqtt, board, emulated_bus, emulated_node, server):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(emulated_node.Node, "work", _work_in_step_with_the_broker)
    monkeypatch.setattr(modbus, "REFRESH", 0.05)
    # An emulated node is ready at once.
    monkeypatch.setattr(cmri, "_AFTER_INIT", 0)
    monkeypatch.setattr(patience, "_AT_START", 0.2)
    labs = []

    def make(data):
        labs.append(Lab(data, tmp_path))
        return labs[-1]

    yield make
    for lab in labs:
        print(lab.causes, lab.troubles)
        lab.close()
