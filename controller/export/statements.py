"""Prints a `Program`. It knows no railway rule: each table becomes a function, and each
statement a statement."""

from collections.abc import Iterator

from controller.export import common_parts
from controller.export.expressions import INDENT, lay_out
from controller.export.identifiers import comment
from controller.export.listing import Block, Listing
from controller.logic import bits
from controller.program.expr import Bit, parts
from controller.program.state_table import Table
from controller.program.statements import (
    Machine,
    Phase,
    Program,
    Statement,
    Timer,
    expressions_of,
    written_by,
)


def tables_of(program: Program) -> list[Table]:
    return list(dict.fromkeys(each.table for each in machines_of(program)))


def machines_of(program: Program) -> list[Machine]:
    return [each for each in program.statements() if isinstance(each, Machine)]


def function_name(table: Table) -> str:
    return f"next_{table.name}_state"


def life_cycle(table: Table) -> Iterator[str]:
    name = function_name(table)
    yield comment(f"The life cycle of a {table.name}: it takes the first row whose guard holds.")
    yield f"FUNCTION {name} : UINT"
    yield "  VAR_INPUT"
    yield "    state : UINT;"
    yield from (f"    when_{guard} : BOOL;" for guard in _guards(table))
    yield "  END_VAR"
    yield f"  {name} := state;"
    yield "  CASE state OF"
    for number, state in enumerate(table.states):
        rows = [row for row in table.rows if state in row.sources]
        if rows:
            yield f"    {number}:  {comment(state)}"
            for row in rows:
                words = comment(f"{state} to {row.target}: {row.words}")
                yield f"      {'IF' if row is rows[0] else 'ELSIF'} when_{row.guard} THEN  {words}"
                yield f"        {name} := {table.states.index(row.target)};"
            yield "      END_IF;"
    yield "  END_CASE;"
    yield "END_FUNCTION"


def declare_bits(listing: Listing, program: Program) -> None:
    for table in tables_of(program):
        for number, state in enumerate(table.states):
            listing.declare(_constant(table, state), f"UINT := {number}", Block.CONSTANT)
    for bit in (*program.inputs, *program.requests):
        # The state of an earlier part's machine is read by comparing, and is no variable.
        if bit not in listing.readings:
            listing.declare(bit)
    for statement in program.statements():
        _declare(listing, statement, variable_of(statement))


def variable_of(statement: Statement) -> Bit:
    if isinstance(statement, Machine):
        return Bit(statement.table.name, statement.of)
    return statement.bit


def title_of(machine: Machine) -> str:
    subject = bits.meaning(machine.bit("")).removesuffix(" is ")
    return f"the state of {machine.table.name} {subject}"


def write_phases(listing: Listing, program: Program) -> None:
    for phase in program.phases:
        # A bit is written in one place only, so this tells a phase that runs twice in a scan.
        written = tuple(map(variable_of, phase.statements))
        if not listing.run_again(written):
            listing.heading(phase.title, written)
            _write_phase(listing, phase)


def _write_phase(listing: Listing, phase: Phase) -> None:
    """Statements run one after another here, but must all read the values from before the phase.
    So one that is read after it has run is copied first."""
    subjects: dict[str, list[Statement]] = {}
    for statement in phase.statements:
        subjects.setdefault(_subject(statement), []).append(statement)
    ordered = [each for group in subjects.values() for each in group]
    steps = common_parts.with_common_parts(ordered, listing.numbers)
    stale = set(_read_after_writing(steps))
    usual: dict[Bit, str] = {}
    common: list[Statement] = []
    for statement in steps:
        if _is_common(statement):
            common.append(statement)
            continue
        listing.subject = _subject(statement)
        if common:
            listing.say("common to several statements")
        while common:
            _write_statement(listing, common.pop(0))
        listing.say(_meaning(statement))
        if variable_of(statement) in stale:
            usual |= {bit: listing.readings[bit] for bit in written_by(statement)}
            _write_copy(listing, statement)
        _write_statement(listing, statement)
    listing.readings.update(usual)


def _subject(statement: Statement) -> str:
    return "".join(variable_of(statement).of[:1])


def _is_common(statement: Statement) -> bool:
    return variable_of(statement).kind == common_parts.KIND


def _meaning(statement: Statement) -> str:
    return title_of(statement) if isinstance(statement, Machine) else bits.meaning(statement.bit)


def _read_after_writing(statements: list[Statement]) -> Iterator[Bit]:
    writers: dict[Bit, Bit] = {}
    for statement in statements:
        for part in (part for expr in expressions_of(statement) for part in parts(expr)):
            if isinstance(part, Bit) and part in writers:
                yield writers[part]
        if not _is_common(statement):
            writers.update(dict.fromkeys(written_by(statement), variable_of(statement)))


def _write_copy(listing: Listing, statement: Statement) -> None:
    """From here on, the copy is read in place of the variable."""
    variable = variable_of(statement)
    copy = Bit(f"old_{variable.kind}", variable.of)
    if isinstance(statement, Machine):
        _declare(listing, statement, copy)
        listing.write(f"{listing.name(copy)} := {listing.name(variable)};")
    else:
        listing.readings[variable] = listing.read(listing.let(copy, variable))


def _write_statement(listing: Listing, statement: Statement) -> None:
    if isinstance(statement, Machine):
        table, name = statement.table, listing.name(variable_of(statement))
        lines = [f"state := {name},"]
        guards = _guards(table)
        for guard in guards:
            expr, end = statement.guards.get(guard, False), ");" if guard == guards[-1] else ","
            lines += lay_out(f"when_{guard} :=", expr, end, listing.read)
        listing.write(f"{name} := {function_name(table)}(", *(INDENT + line for line in lines))
    elif isinstance(statement, Timer):
        listing.timer(statement.bit, statement.expr, statement.milliseconds)
    else:
        listing.let(statement.bit, statement.expr)


def _declare(listing: Listing, statement: Statement, variable: Bit) -> None:
    if isinstance(statement, Machine):
        name = listing.name(listing.declare(variable, "UINT"))
        for state in statement.table.states:
            constant = listing.name(_constant(statement.table, state))
            listing.readings[statement.bit(state)] = f"({name} = {constant})"
    else:
        listing.declare(variable, "TON" if isinstance(statement, Timer) else "BOOL")


def _constant(table: Table, state: str) -> Bit:
    return Bit(f"{table.name}_{state}".upper())


def _guards(table: Table) -> list[str]:
    return list(dict.fromkeys(row.guard for row in table.rows))
