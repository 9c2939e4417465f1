"""A journal's names are pinned in one place."""

from autocombinator.files.station import load_station
from controller.logic import bits
from controller.logic.build import build_program
from controller.program.expr import Bit
from controller.runtime.journal import schema, stored_names
from tests.support import CASES


def test_every_bit_that_another_release_reads_has_a_stored_name():
    for path in ("passing-loop", "junction", *CASES.glob("*/station.yaml")):
        logic = build_program(load_station(path))
        kinds = {b.kind for b in (*logic.retained, *logic.inputs, *logic.requests, *logic.outputs)}
        assert kinds <= stored_names.BITS.keys()


def test_a_bit_that_is_renamed_in_the_code_is_stored_as_before(monkeypatch):
    stored = schema.write_bits([bits.lock("A-B", "1", "2")])
    monkeypatch.setitem(stored_names.BITS, "holds", "lock")
    monkeypatch.setitem(stored_names.KINDS, "lock", "holds")
    renamed = Bit("holds", ("A-B", "1", "2"))
    assert schema.write_bits([renamed]) == stored
    assert schema.read_values(stored) == {renamed: True}
