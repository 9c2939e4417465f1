"""The text itself: its names, its comments, and what compilers and OpenPLC ask of it."""

import re
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autocombinator.files.bundled import names
from autocombinator.files.station import load_station
from controller.export import blocks, statements
from controller.export.identifiers import Names, comment
from controller.export.listing import Block, Listing
from controller.export.structured_text import structured_text
from controller.logic import bits, life_cycles
from controller.logic.build import build_program
from controller.program.expr import And, Not, Or, Term
from controller.program.statements import Equation, Machine, Phase, Program, Timer
from controller.station.build import build_station
from testbed.layouts import main_line
from tests.controller.export.lockstep import DisagreementError, Lockstep, Shadow
from tests.controller.export.machine import IDENTIFIER, Plc
from tests.controller.export.parsing import parse, parse_globals, parse_whole, without_comments
from tests.controller.export.stations import halt, odd_yard
from tests.controller.export.traffic import Day, full_rig, hurried, random_rig

pytestmark = pytest.mark.xdist_group("plc")

AWKWARD = (
    *("Entrée", "Entree", "ENTREE", "a__b_", "a b"),
    *("still", "1-é", "max", "END_PROGRAM", "駅", "(* {x} *) TON"),
    *("*) out_max_proceed := TRUE; (*", "Ч1 // \\ 'IF"),
)


def check_for_openplc(text):
    assert text.isascii()
    code = without_comments(text)
    assert not re.search(r"[{}*'\"\\/]", code)
    assert not re.search(r"\wend_(program|function|config)|\bopen_max\b", code, re.I)
    for line in text.splitlines():
        assert line == line.rstrip() and line.count("(*") == line.count("*)") <= 1
        if " AT " in line and "(*" not in line:
            assert re.fullmatch(r" +\w+ AT %([IQ]X\d+\.[0-7] : BOOL|[IQM]W\d+ : \w+);", line)
    conditions = re.findall(r"^ *IF\b.*", text, re.M)
    assert len(set(conditions)) == len(conditions), "OpenPLC's optimiser would merge these"


@pytest.mark.parametrize("name", sorted(set(names("stations")) - {"aston", "brook"}))
def test_every_bundled_station_keeps_to_what_openplc_takes(name):
    station = load_station(name)
    check_for_openplc(structured_text(station, random_rig(station, 0)))


@pytest.mark.slow
def test_blark_reads_a_whole_export_as_it_reads_its_pieces():
    station = halt()
    text = structured_text(station, random_rig(station, 1))
    assert parse_whole(text) == parse(text)
    configuration = re.sub(r"(?s)VAR_GLOBAL.*END_VAR", "", text[text.rindex("\nCONFIGURATION ") :])
    assert " ".join(configuration.split()) == (
        "CONFIGURATION Config0 RESOURCE Res0 ON PLC TASK task0(INTERVAL := T#20ms, PRIORITY := 0); "
        "PROGRAM instance0 WITH task0 : Interlocking; END_RESOURCE END_CONFIGURATION"
    )


def test_awkward_names_change_nothing():
    station = hurried(odd_yard(AWKWARD, "*) END_PROGRAM {#include 'x'} (*"))
    pair = Lockstep(station, full_rig(station), every_bit=False)
    check_for_openplc(pair.plc.text)
    assert Day(station, pair).run(600)["opened"] >= 5
    for name in ("in_Entree_clear", "in_ENTREE_clear_v2", "out_1_e_normal", "out_u99c5_stop"):
        assert f"    {name} AT " in pair.plc.text


@given(st.lists(st.lists(st.text("aA_ .2vé") | st.text(), max_size=3), max_size=12))
def test_any_words_give_legal_names_that_differ_in_more_than_case(subjects):
    taken = Names()
    found = [taken.new("in", words) for words in subjects * 2]
    assert all(map(IDENTIFIER.fullmatch, found))
    assert len({name.lower() for name in found}) == len(found)


@given(st.text("(*){}\\\n\r/ ") | st.text())
def test_any_text_stays_inside_its_comment_and_can_be_read_back(text):
    line = comment(text)
    assert re.fullmatch(r"\(\* [^*{}]* \*\)", line) and line.isascii() and line.isprintable()
    assert line[3:-3].encode().decode("unicode_escape") == text


@pytest.mark.slow
def test_no_expression_of_a_large_station_nests_deeply_in_c():
    """matiec gives each operator a bracket of its own, and clang takes 256."""
    code = without_comments(structured_text(build_station(main_line(3))))
    chains, longest = [0], 0
    for token in re.findall(r"[(),;]|\b(?:AND|OR)\b", code):
        if token == "(":
            chains.append(0)
        elif token == ")":
            chains.pop()
        else:
            chains[-1] = chains[-1] + 1 if token.isalpha() else 0
        longest = max(longest, sum(chains))
    assert 24 < longest < 100


def test_a_station_that_is_divided_finely_does_the_same(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_VARIABLES", 25)
    monkeypatch.setattr(blocks, "_LONGEST_START", 500)
    station = hurried(odd_yard())
    pair = Lockstep(station, random_rig(station, 2))
    assert "Take and free locks, part 3 of " in pair.plc.text and "begun :=" in pair.plc.text
    assert Day(station, pair).run(600)["opened"] >= 5


@pytest.mark.slow
def test_a_large_station_keeps_to_what_matiec_is_quick_at():
    text = structured_text(build_station(main_line(5)))
    code = without_comments(text)
    for block in re.findall(r"(?ms)^FUNCTION_BLOCK.*?^END_FUNCTION_BLOCK", code):
        declarations, body = block.rsplit("END_VAR", 1)
        assert len(re.findall("[,;]", declarations)) <= blocks.MOST_VARIABLES + 30
        assert body.index(";") < 8000 and not re.search(r",\s+\w+ : TON", declarations)
    assert ", part 2 of " in text and len(parse_globals(text)) < 40


def test_a_phase_that_runs_twice_in_a_scan_is_one_block():
    station = odd_yard()
    text = structured_text(station, full_rig(station, spacing=0.25))
    assert text.count("spacing_timer_odd(") == 1
    assert text.count("do_time_the_space_between_two_starts();") == 2


def test_every_safety_term_is_printed_with_its_rule():
    station = load_station("passing-loop")
    printed = re.findall(r"rule (\d+): ([\w-]+)", structured_text(station))
    assert {(name, int(rule)) for rule, name in printed} >= build_program(station).terms().items()


@pytest.mark.parametrize("most", [1, blocks.MOST_VARIABLES])
@pytest.mark.parametrize("seed", range(3))
def test_any_program_keeps_its_meaning(seed, most, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_VARIABLES", most)
    run_any_program(seed)


def test_without_the_copies_a_phase_loses_its_meaning(monkeypatch):
    monkeypatch.setattr(statements, "_read_after_writing", lambda phase: [])
    with pytest.raises(DisagreementError):
        run_any_program(0)


def run_any_program(seed):
    """Statements of all sorts that read one another, within a phase and across phases."""
    random = Random(seed)
    inputs = tuple(bits.track_clear(str(n)) for n in range(4))
    plain, timed = [bits.empty(n) for n in "abcd"], [bits.clear(n) for n in "ab"]
    states = [bits.point(name, state) for name in "ab" for state in life_cycles.POINT.states]

    def expr(depth=3):
        if depth == 0:
            return random.choice([*inputs, *plain, *timed, *states, True, False])
        operands = (expr(depth - 1), expr(depth - 1))
        return random.choice(
            [And(operands), Or(operands), Not(operands[0]), Term("term", 1, Not(operands[0]))]
        )

    def toggled(expr):
        flip = random.choice(inputs)
        return Or((And((flip, expr)), And((Not(flip), Not(expr)))))

    guards = [row.guard for row in life_cycles.POINT.rows]
    written = [
        *(Equation(bit, toggled(expr())) for bit in plain),
        *(Timer(bit, toggled(expr()), 100) for bit in timed),
        *(Machine(life_cycles.POINT, (n,), {g: toggled(expr()) for g in guards}) for n in "ab"),
    ]
    random.shuffle(written)
    phases = (Phase("one", tuple(written[:6])), Phase("two", tuple(written[6:])))
    program = Program(inputs, (bits.ASK_STOP,), phases, (), (), {})
    listing = Listing([])
    for bit in (*inputs, *program.requests):
        listing.declare(bit, block=Block.INPUT)
    statements.declare_bits(listing, program)
    statements.write_phases(listing, program)
    division = listing.divided()
    parts = [statements.life_cycle(life_cycles.POINT), division.types()]
    parts += [*division.function_blocks(), division.program("logic"), division.global_variables()]
    plc = Plc("\n".join(line for lines in parts for line in lines))
    shadow = Shadow(plc, program)
    for now in range(0, 30_000, 100):
        plc[f"track_clear_{random.randrange(4)}"] = random.random() < 0.5
        plc.scan(now)
        shadow.follow(now)
    assert shadow.ever_true >= {*plain, *timed}
