"""A PLC for the tests. It runs a parsed export, and is as strict about names and types as the
standard is. It is driven as a stranger would drive it: by what the header says."""

import re
from functools import cached_property

from tests.controller.export.parsing import parse

IDENTIFIER = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")
TYPES = "BOOL BYTE WORD DWORD LWORD SINT INT DINT LINT USINT UINT UDINT ULINT REAL LREAL TIME DATE"
RESERVED = f"""{TYPES} STRING WSTRING TOD DT TIME_OF_DAY DATE_AND_TIME ANY ANY_BIT ANY_INT ANY_NUM
    PROGRAM FUNCTION FUNCTION_BLOCK CONFIGURATION RESOURCE TASK ON WITH AT VAR VAR_INPUT VAR_OUTPUT
    END_VAR END_IF END_CASE END_PROGRAM CONSTANT RETAIN NON_RETAIN READ_ONLY READ_WRITE R_EDGE TYPE
    IF THEN ELSE ELSIF CASE OF FOR TO BY DO WHILE REPEAT UNTIL EXIT RETURN STEP INITIAL_STEP ACTION
    TRANSITION FROM AND OR XOR NOT MOD TRUE FALSE EN ENO REF REF_TO NULL ARRAY STRUCT TON TOF TP SR
    RS R_TRIG F_TRIG CTU CTD CTUD RTC SEMA PID RAMP INTEGRAL HYSTERESIS ABS SQRT LN LOG EXP SIN COS
    TAN ADD SUB MUL DIV MOVE SHL SHR SEL MAX MIN LIMIT MUX GT GE EQ LE LT NE LEN LEFT RIGHT MID
    CONCAT INSERT DELETE REPLACE FIND INT_TO_BOOL CONFIG0 RES0 TASK0 INSTANCE0""".lower().split()


class Ton:
    """Never true in the scan in which its input rises, as in matiec's library."""

    def __init__(self):
        self.q, self.since = False, None

    def __call__(self, now, on, preset):
        if not on:
            self.q, self.since = False, None
        elif self.since is None:
            self.since = now
        elif now >= self.since + preset:
            self.q = True


class Plc:
    def __init__(self, text):
        self.text = text
        *functions, self.program = units = parse(text)
        self.memory = {}
        for unit in units:
            exec(Compiler(unit, functions).source(), self.memory)
        variables = [each for block in self.program.blocks for each in block]
        self.located = {each.at: each.name for each in variables if each.at}
        assert len(self.located) == sum(1 for each in variables if each.at), "an address is shared"

    @cached_property
    def requests(self):
        return self._numbered("REQUESTS")

    @cached_property
    def alarms(self):
        return self._numbered("ALARMS")

    def __getitem__(self, name):
        return self.memory[f"v_{self.located.get(name, name).lower()}"]

    def __setitem__(self, name, value):
        assert type(self[name]) is type(value)
        self.memory[f"v_{self.located.get(name, name).lower()}"] = value

    def scan(self, milliseconds):
        self.memory["run"](milliseconds)

    def terminal(self, meaning):
        """The address, or else the name, of the header's row that starts so."""
        rows = (re.fullmatch(r"(%\S+ +)?(\w+) +(.*)", row) for row in self._section("TERMINALS"))
        (row,) = (r for r in rows if r and f"{r[3]}: ".startswith(f"{meaning}: "))
        return (row[1] or row[2]).strip()

    def _numbered(self, title):
        rows = (row.split("  ", 1) for row in self._section(title))
        return {words: int(number) for number, words in rows}

    def _section(self, title):
        start = self.text.index(f"\n(* {title}. ")
        lines = self.text[start : self.text.index("\n\n", start)].splitlines()
        rows = (line[5:-3].lstrip() for line in lines if line.startswith("(*   "))
        return [row.encode().decode("unicode_escape") for row in rows]


class Compiler:
    """From one FUNCTION or PROGRAM to Python."""

    def __init__(self, unit, functions):
        self.unit = unit
        self.functions = {each.name.lower(): each for each in functions}
        self.kinds = {unit.name.lower(): unit.returns} if unit.returns else {}
        self.fixed = set()
        for block in unit.blocks:
            assert block, "a block of variables is empty"
            assert len({each.at is None for each in block}) == 1, "located and other variables mix"
            for each in block:
                name = each.name.lower()
                assert IDENTIFIER.fullmatch(name), f"{name} is not a legal name"
                assert name not in (*RESERVED, *self.functions, unit.name.lower()), (
                    f"{name} clashes"
                )
                assert name not in self.kinds, f"{name} is declared twice"
                assert not each.at or (each.at[2] == "X") == (each.kind == "BOOL")
                self.kinds[name] = each.kind
                if each.block in ("VAR_INPUT", "VAR CONSTANT") or (each.at or "").startswith("%I"):
                    self.fixed.add(name)

    def source(self):
        unit = self.unit
        variables = {f"v_{each.name.lower()}": each for block in unit.blocks for each in block}
        body = self.statements(unit.body, "  ")
        if unit.returns:
            name = unit.name.lower()
            lines = [f"def f_{name}({', '.join(variables)}):", *body, f"  return v_{name}"]
        else:
            first = {"BOOL": "False", "TON": "Ton()", "UINT": "0", "WORD": "0"}
            lines = [
                f"from {__name__} import Ton",
                *(f"{name} = {v.initial or first[v.kind]}" for name, v in variables.items()),
                "def run(now):",
                f"  global {', '.join(variables)}",
                *body,
            ]
        return "\n".join(lines)

    def statements(self, nodes, indent):
        assert nodes, "a list of statements is empty"
        return [line for node in nodes for line in self.statement(node, indent)]

    def statement(self, node, indent):
        match node:
            case ("assign", ("name", name), value):
                assert name.lower() not in self.fixed, f"{name} may not be written"
                yield f"{indent}v_{name.lower()} = {self.typed(value, self.kinds[name.lower()])}"
            case ("call", timer, ((("name", "IN"), on), (("name", "PT"), preset))):
                arguments = f"{self.typed(on, 'BOOL')}, {self.typed(preset, 'TIME')}"
                yield f"{indent}{self.typed(timer, 'TON')}(now, {arguments})"
            case ("if", clauses):
                for number, (test, body) in enumerate(clauses):
                    yield f"{indent}{'elif' if number else 'if'} {self.typed(test, 'BOOL')}:"
                    yield from self.statements(body, indent + "  ")
            case ("case", subject, branches):
                tests = ((("=", subject, ("constant", n, "UINT")), body) for n, body in branches)
                yield from self.statement(("if", tuple(tests)), indent)
            case _:
                raise AssertionError(f"not a statement: {node}")

    def typed(self, node, wanted):
        code, kind = self.expression(node)
        assert kind == wanted, f"{code} is {kind}, not {wanted}"
        return code

    def expression(self, node):
        match node:
            case ("name", name):
                return f"v_{name.lower()}", self.kinds[name.lower()]
            case ("constant", value, kind):
                assert kind == "TIME" or 0 <= value <= 0xFFFF
                return repr(value), kind
            case ("field", timer, ("name", "Q")):
                return f"{self.typed(timer, 'TON')}.q", "BOOL"
            case ("NOT", operand):
                return f"(not {self.typed(operand, 'BOOL')})", "BOOL"
            case ("call", ("name", name), arguments):
                function = self.functions[name.lower()]
                kinds = {each.name: each.kind for each in function.blocks[0]}
                given = (f"v_{p.lower()}={self.typed(e, kinds[p])}" for (_, p), e in arguments)
                return f"f_{name.lower()}({', '.join(given)})", function.returns
        operator, *operands = node
        first, kind = self.expression(operands[0])
        python, result = {
            ("AND", "BOOL"): ("and", "BOOL"),
            ("OR", "BOOL"): ("or", "BOOL"),
            ("AND", "WORD"): ("&", "WORD"),
            ("OR", "WORD"): ("|", "WORD"),
            ("<>", "WORD"): ("!=", "BOOL"),
            ("<>", "UINT"): ("!=", "BOOL"),
            ("=", "UINT"): ("==", "BOOL"),
            ("<", "UINT"): ("<", "BOOL"),
            (">", "UINT"): (">", "BOOL"),
            ("+", "UINT"): ("+", "UINT"),
        }[operator, kind]
        others = (self.typed(each, kind) for each in operands[1:])
        return f"({f' {python} '.join([first, *others])})", result
