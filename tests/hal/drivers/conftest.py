import pytest

from hal.drivers import (
    arduino,
    bus_thread,
    cmri,
    device_link,
    modbus,
    modbus_frames,
    owed_replies,
    patience,
    polled,
    shared_state,
    transport,
    turns,
)
from simulators.boxes import board, server
from simulators.boxes import bus as emulated_bus
from tests.hal.drivers import clock
from tests.hal.drivers.lab import Lab

LINKS = (bus_thread, device_link, owed_replies, patience, shared_state, transport, turns)


@pytest.fixture
def make_lab(tmp_path, monkeypatch):
    for module in (arduino, modbus, modbus_frames, polled, *LINKS):
        monkeypatch.setattr(module, "time", clock)
    for module in (board, emulated_bus, server):
        monkeypatch.setattr(module, "time", clock)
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
