import pytest

from hal.drivers import arduino, bus, cmri, ledger, line, modbus, modbus_frames, polled, unit
from simulators.boxes import board, server
from simulators.boxes import bus as emulated_bus
from tests.drivers import clock
from tests.drivers.lab import Lab


@pytest.fixture
def make_lab(tmp_path, monkeypatch):
    for module in (arduino, bus, ledger, line, modbus, modbus_frames, polled, unit):
        monkeypatch.setattr(module, "time", clock)
    for module in (board, emulated_bus, server):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(modbus, "REFRESH", 0.05)
    # An emulated node is ready at once.
    monkeypatch.setattr(cmri, "_AFTER_INIT", 0)
    labs = []

    def make(data):
        labs.append(Lab(data, tmp_path))
        return labs[-1]

    yield make
    for lab in labs:
        print(lab.causes, lab.troubles)
        lab.close()
