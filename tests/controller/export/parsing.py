"""Exported text, parsed by blark into plain tuples.

blark reads only a few hundred words a second, and an export is the same few shapes over and over.
So `parse` gives it each shape once, with stand-ins for names, numbers and bracketed parts.
`parse_whole` gives it the text as it is, and a test holds the two against each other.
"""

import gc
import re
from functools import cache
from typing import NamedTuple

from blark.parse import new_parser
from lark import Token, Tree

WORDS = {"AND", "OR", "NOT", "IF", "THEN", "END_IF", "TRUE", "FALSE"}
TOKEN = re.compile(r"[A-Z]+#[\w#]+|\w+|:=|<>|\S")
DECLARATION = re.compile(r"(\w+(?:, \w+)*)(?: AT (%[IQM][XW][\d.]+))? : (\w+)(?: := (\d+))?")
BLOCKS = {
    "input_declarations": "VAR_INPUT",
    "output_declarations": "VAR_OUTPUT",
    "input_output_declarations": "VAR_IN_OUT",
    "external_var_declarations": "VAR_EXTERNAL",
}


class Variable(NamedTuple):
    block: str
    name: str
    at: str | None
    kind: str
    initial: int | None


class Unit(NamedTuple):
    sort: str
    name: str
    returns: str | None
    blocks: tuple[tuple[Variable, ...], ...]
    body: tuple


def without_comments(text):
    return re.sub(r"\(\*.*?\*\)", "", text, flags=re.S)


def parse_whole(text):
    """blark knows no CONFIGURATION, so that is left off."""
    return tuple(map(_unit, _blark(text[: text.rindex("\nCONFIGURATION ")], "iec_source").children))


def parse(text):
    units = r"^(TYPE|FUNCTION_BLOCK|FUNCTION|PROGRAM) (\w+)(.*?)\bEND_\1$"
    return tuple(map(_parsed, re.finditer(units, without_comments(text), re.S | re.M)))


def parse_globals(text):
    (block,) = re.findall(r"^ *(VAR_GLOBAL\b.*?)END_VAR", text, re.S | re.M)
    return _block(block)


def _parsed(found):
    sort, name, inside = found.groups()
    if sort == "FUNCTION":
        return _function(found[0])
    if sort == "TYPE":
        fields = re.fullmatch(r" : (STRUCT\b.*)END_STRUCT; ", inside, re.S)[1]
        return Unit(sort, name, None, (_block(fields),), ())
    *blocks, body = re.split(r"\bEND_VAR\b", inside)
    statements = tuple(_statements(TOKEN.findall(body)))
    return Unit(sort, name, None, tuple(map(_block, blocks)), statements)


@cache
def _parser():
    return new_parser(start=["iec_source", "statement_list", "expression"])


def _blark(text, start):
    # Earley's parser makes so many small objects that the collector would take half the time.
    gc.disable()
    try:
        return _parser().parse(text, start=start)
    finally:
        gc.enable()


@cache
def _function(text):
    return _unit(_blark(text, "iec_source").children[0])


def _block(text):
    block, rest = text.strip().split("\n", 1)
    *declarations, end = " ".join(rest.split()).split(";")
    assert not end, "the last declaration is not finished"
    found = (DECLARATION.fullmatch(each.strip()).groups() for each in declarations)
    return tuple(
        Variable(block.strip(), name, at, kind, initial and int(initial))
        for names, at, kind, initial in found
        for name in names.split(", ")
    )


def _statements(tokens):
    start = depth = 0
    for end, token in enumerate(tokens, 1):
        depth += (token == "IF") - (token == "END_IF")
        if token == ";" and depth == 0:
            yield _piece(iter(tokens[start:end]), "statement_list")[0][0]
            start = end
    assert start == len(tokens), "the last statement is not finished"


def _piece(tokens, start):
    """Reads up to a comma or closing bracket, and returns that too."""
    shape, parts, end = [], [], None

    def stand_in(part):
        shape.append(f"v{len(parts)}")
        parts.append(part)

    for token in tokens:
        if token in (",", ")"):
            end = token
            break
        if token == "(" and shape and re.fullmatch(r"v\d+", shape[-1]):
            closer = "("
            while closer != ")":
                shape.append(closer)
                if (parameter := next(tokens)) == ")":
                    closer = parameter
                    break
                stand_in(("name", parameter))
                shape.append(next(tokens))
                argument, closer = _piece(tokens, "expression")
                stand_in(argument)
            shape.append(closer)
        elif token == "(":
            inside, closer = _piece(tokens, "expression")
            assert closer == ")"
            stand_in(inside)
        elif token == ".":
            parts[-1] = ("field", parts[-1], ("name", next(tokens)))
        elif token.isdigit():
            stand_in(("constant", int(token), "UINT"))
        elif re.fullmatch(r"\w+", token) and token not in WORDS:
            stand_in(("name", token))
        else:
            shape.append(token)
    return _filled(_shape(" ".join(shape), start), parts), end


@cache
def _shape(text, start):
    return _plain(_blark(text, start))


def _filled(node, parts):
    if not isinstance(node, tuple):
        return node
    if node[:1] == ("name",):
        return parts[int(node[1][1:])]
    return tuple(_filled(each, parts) for each in node)


def _unit(tree):
    if tree.data == "data_type_declaration":
        (structure,) = tree.find_data("structure_type_declaration")
        return Unit("TYPE", str(structure.children[0]), None, (_declared(tree, "STRUCT"),), ())
    name, *others = (each for each in tree.children if each is not None)
    sort, returns = "PROGRAM", None
    if tree.data == "function_declaration":
        sort, returns = "FUNCTION", _text(others.pop(0))
    elif tree.data == "function_block_type_declaration":
        sort, name, others = str(name), others[0], others[1:-1]
    else:
        assert tree.data == "program_declaration"
        others[:1] = others[0].children
    *blocks, body = others
    declared = (_declared(each, BLOCKS.get(each.data, "VAR")) for each in blocks)
    return Unit(sort, str(name), returns, tuple(declared), _plain(body))


def _declared(tree, block):
    block += "".join(f" {_text(each)}" for each in tree.find_data("variable_attributes"))
    variables = []
    for each in tree.iter_subtrees_topdown():
        if each.data.endswith(("_decl", "external_declaration", "element_declaration")):
            words = [str(token) for token in each.scan_values(lambda v: isinstance(v, Token))]
            initial = int(words.pop()) if words[-1].isdigit() else None
            *names, kind = words
            at = None
            if each.data == "located_var_decl":
                names, place = names[:1], names[1:]
                at = f"%{place[0]}{place[1]}{'.'.join(place[2:])}"
            variables += [Variable(block, name, at, kind, initial) for name in names]
    return tuple(variables)


def _text(node):
    if isinstance(node, Tree):
        return "".join(_text(each) for each in node.children if each is not None)
    return str(node)


def _plain(tree):
    """Only what the export may use. Anything else is an error."""
    children = [each for each in tree.children if each is not None]
    trees = [each for each in children if isinstance(each, Tree)]
    match tree.data:
        case "statement_list" | "case_element_statement_list":
            return tuple(map(_plain, trees))
        case "assignment_statement":
            target, value = trees
            return ("assign", _plain(target), _plain(value))
        case "if_statement":
            clauses = [trees[:2], *(each.children for each in trees[2:])]
            return ("if", tuple((_plain(test), _plain(body)) for test, body in clauses))
        case "case_statement":
            subject, elements = trees
            branches = (each.children for each in elements.children)
            return ("case", _plain(subject), tuple((int(_text(n)), _plain(b)) for n, b in branches))
        case "function_call":
            arguments = (tuple(map(_plain, each.children)) for each in trees[1:])
            return ("call", _plain(trees[0]), tuple(arguments))
        case "variable_name":
            word = _text(tree)
            return ("constant", word == "TRUE", "BOOL") if word in WORDS else ("name", word)
        case "multi_element_variable":
            instance, selector = trees
            return ("field", _plain(instance), ("name", _text(selector)))
        case "unary_expression" if len(children) == 2:
            assert children[0] == "NOT"
            return ("NOT", _plain(children[1]))
        case "duration":
            number, unit = int(_text(tree)), trees[0].data
            return ("constant", number * {"seconds": 1000, "milliseconds": 1}[unit], "TIME")
        case "hex_bit_string_literal":
            kind, digits = children
            return ("constant", int(digits, 16), str(kind))
        case "true" | "false" | "integer_literal" | "bit_string_literal":
            word = _text(tree)
            if word.isdigit():
                return ("constant", int(word), "UINT")
            return ("constant", word == "TRUE", "BOOL")
    if len(children) == 1:
        return _plain(children[0])
    assert tree.data.endswith("_expression"), f"{tree.data} is not expected in an export"
    (operator,) = set(map(str, children[1::2]))
    return (operator, *map(_plain, children[::2]))
