"""A PLC for the tests. It runs a parsed export, and is as strict about names and types as the
standard is. It is driven as a stranger would drive it: by what the header says."""

import re
from functools import cached_property

from tests.controller.export.parsing import parse, parse_globals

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
FIRST = {"BOOL": "False", "TON": "Ton()", "UINT": "0", "WORD": "0"}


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
        units = parse(text)
        self.program = units[-1]
        self.memory, library = {"Ton": Ton}, Library(units, parse_globals(text))
        for unit in units:
            exec(Compiler(unit, library).source(), self.memory)
        variables = variables_of(self.program)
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


def variables_of(unit):
    return [each for block in unit.blocks for each in block]


class Library:
    """All of a text's units. Their memory is kept under the bare names, `v_restart` for
    `p1.restart`, so no two may keep the same name."""

    def __init__(self, units, global_variables):
        self.units = {each.name.lower(): each for each in units}
        assert len(self.units) == len(units), "two units have one name"
        self.globals = {each.name.lower(): each.kind for each in global_variables}
        kept = [
            each
            for unit in units
            for each in variables_of(unit)
            if unit.sort == "PROGRAM" or each.block in ("VAR", "STRUCT")
        ]
        self.timers = {each.name.lower() for each in kept if each.kind == "TON"}
        names = [(each.name.lower(), each.kind == "TON") for each in kept if each.name != "begun"]
        assert len(set(names)) == len(names), "two variables have one name"
        kinds = [each.kind for each in (*kept, *global_variables) if each.kind not in FIRST]
        assert len(set(kinds)) == len(kinds), "a block or structure has two instances"
        self.fields = {
            unit.name: {each.name.lower(): each.kind for each in variables_of(unit)}
            for unit in units
            if unit.sort == "TYPE"
        }

    def field(self, name):
        """A timer's output is shared under the timer's own name."""
        return f"{'q' if name.lower() in self.timers else 'v'}_{name.lower()}"


class Compiler:
    """From one unit to Python. Only what the unit declares is in its reach."""

    def __init__(self, unit, library):
        self.unit, self.library = unit, library
        self.kinds = {unit.name.lower(): unit.returns} if unit.returns else {}
        self.fixed, self.assigned = set(), set()
        for block in unit.blocks:
            assert block, "a block of variables is empty"
            assert len({each.at is None for each in block}) == 1, "located and other variables mix"
            for each in block:
                name = each.name.lower()
                assert IDENTIFIER.fullmatch(name), f"{name} is not a legal name"
                assert name not in RESERVED and name not in library.units, f"{name} clashes"
                assert name not in self.kinds, f"{name} is declared twice"
                assert not each.at or (each.at[2] == "X") == (each.kind == "BOOL")
                assert each.block != "VAR_EXTERNAL" or library.globals[name] == each.kind
                assert (each.block, each.kind) != ("VAR_EXTERNAL", "TON"), "OpenPLC cannot call it"
                self.kinds[name] = each.kind
                if each.block in ("VAR_INPUT", "VAR CONSTANT") or (each.at or "").startswith("%I"):
                    self.fixed.add(name)

    def source(self):
        unit, name = self.unit, self.unit.name.lower()
        variables = {f"v_{each.name.lower()}": each for each in variables_of(unit)}
        if unit.sort == "TYPE":
            fields = variables.values()
            return "\n".join(f"{self.library.field(v.name)} = {FIRST[v.kind]}" for v in fields)
        body = self.statements(unit.body, "  ")
        if unit.sort == "FUNCTION":
            head = f"def f_{name}({', '.join(variables)}):"
            return "\n".join([head, *body, f"  return v_{name}"])
        head, handed, back, constants = "run", [], [], []
        if unit.sort == "FUNCTION_BLOCK":
            head = f"f_{name}"
            handed = [n for n, v in variables.items() if v.block in ("VAR_INPUT", "VAR_IN_OUT")]
            back = [n for n, v in variables.items() if v.block == "VAR_IN_OUT"]
            constants = [n for n, v in variables.items() if v.block == "VAR CONSTANT"]
        kept = {n: v for n, v in variables.items() if v.kind in FIRST}
        lines = [
            *(f"{n} = {FIRST[v.kind]}" for n, v in kept.items() if n not in handed + constants),
            f"def {head}({', '.join(['now', *handed])}):",
            *(f"  global {each}" for each in self.assigned - set(handed)),
            *(f"  {each} = {variables[each].initial}" for each in constants),
            *body,
            f"  return [{', '.join(back)}]",
        ]
        return "\n".join(lines)

    def statements(self, nodes, indent):
        assert nodes, "a list of statements is empty"
        return [line for node in nodes for line in self.statement(node, indent)]

    def statement(self, node, indent):
        match node:
            case ("assign", target, value):
                code, kind = self.written(target)
                yield f"{indent}{code} = {self.typed(value, kind)}"
            case ("call", timer, ((("name", "IN"), on), (("name", "PT"), preset))):
                arguments = f"{self.typed(on, 'BOOL')}, {self.typed(preset, 'TIME')}"
                yield f"{indent}{self.typed(timer, 'TON')}(now, {arguments})"
            case ("call", ("name", instance), arguments):
                block = self.library.units[self.kinds[instance.lower()].lower()]
                assert block.sort == "FUNCTION_BLOCK"
                given = {parameter: value for (_, parameter), value in arguments}
                handed = [v for v in variables_of(block) if v.block in ("VAR_INPUT", "VAR_IN_OUT")]
                assert len(arguments) == len(handed)
                values = (f"v_{v.name.lower()}={self.typed(given[v.name], v.kind)}" for v in handed)
                back = (self.written(given[v.name])[0] for v in handed if v.block == "VAR_IN_OUT")
                call = f"f_{block.name.lower()}({', '.join(['now', *values])})"
                yield f"{indent}[{', '.join(back)}] = {call}"
            case ("if", clauses):
                for number, (test, body) in enumerate(clauses):
                    yield f"{indent}{'elif' if number else 'if'} {self.typed(test, 'BOOL')}:"
                    yield from self.statements(body, indent + "  ")
            case ("case", subject, branches):
                tests = ((("=", subject, ("constant", n, "UINT")), body) for n, body in branches)
                yield from self.statement(("if", tuple(tests)), indent)
            case _:
                raise AssertionError(f"not a statement: {node}")

    def written(self, target):
        code, kind = self.expression(target)
        assert target[0] in ("name", "field") and kind != "TON" and not code.endswith(".q")
        assert code[2:] not in self.fixed, f"{code} may not be written"
        self.assigned.add(code)
        return code, kind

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
            case ("field", ("name", structure), ("name", name)):
                fields = self.library.fields[self.kinds[structure.lower()]]
                return self.library.field(name), fields[name.lower()]
            case ("NOT", operand):
                return f"(not {self.typed(operand, 'BOOL')})", "BOOL"
            case ("call", ("name", name), arguments):
                function = self.library.units[name.lower()]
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
