import pytest

from hal.drivers import cmri
from tests.drivers.lab import Lab


@pytest.fixture
def make_lab(tmp_path, monkeypatch):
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
