"""A JMRI file as a tree with line numbers. Nothing is fetched, and no entity is expanded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from xml.parsers import expat

from autocombinator.files.problems import InputError, Problem
from autocombinator.files.text import MAX_BYTES
from autocombinator.files.tree import shown

STORE_IT = "Give the file that JMRI writes when you store the panels"
_DEEPEST = 200
_MOST_NODES = 400_000
_LARGEST_NUMBER = 1e9


@dataclass(eq=False, slots=True)
class Node:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Node"] = field(default_factory=list)
    text: str = ""

    def get(self, key: str) -> str:
        """Over the years, many values have moved between an attribute and a child."""
        written = self.attributes.get(key) or next((c.text for c in self.find(key)), "")
        return written if written.strip() else ""

    def find(self, *tags: str) -> Iterator["Node"]:
        """Those at the end of a path of tags, in which `*` is any."""
        for child in self.children:
            if tags[0] in (child.tag, "*"):
                yield from child.find(*tags[1:]) if tags[1:] else [child]

    def says(self, key: str) -> bool:
        return self.get(key).strip().lower() in ("yes", "true")

    def number(self, key: str) -> float | None:
        try:
            # Some releases wrote decimals as the owner's language does.
            number = float(self.get(key).replace(",", "."))
        except ValueError:
            return None
        return number if math.isfinite(number) and abs(number) < _LARGEST_NUMBER else None

    def place(self, suffix: str = "", otherwise: complex | None = None) -> complex:
        x, y = self.number(f"x{suffix}"), self.number(f"y{suffix}")
        if x is not None and y is not None:
            return complex(x, y)
        if otherwise is None:
            raise self.fault(f"has no numbers for x{suffix} and y{suffix}")
        return otherwise

    def fault(self, cause: str) -> InputError:
        advice = "Open the panel in JMRI, check it there, and store it again"
        return _refusal(f"The {self.tag} {shown(self.get('ident'))} {cause}", advice, self.line)


def parse(data: bytes) -> Node:
    if len(data) > MAX_BYTES:
        cause = f"The file is larger than the limit of {MAX_BYTES // 1_000_000} MB"
        raise _refusal(cause, "Check that it is the right file")
    parser = expat.ParserCreate()
    parser.buffer_text = True
    document, counter = Node("", {}, 0), count()
    open_nodes: list[tuple[Node, list[str]]] = [(document, [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        node = Node(tag, attributes, parser.CurrentLineNumber)
        if len(open_nodes) == 1 and tag != "layout-config":
            cause = f"This is not a JMRI panel file: it holds {shown(tag)}, not 'layout-config'"
            raise _refusal(cause, STORE_IT, node.line)
        if len(open_nodes) > _DEEPEST:
            raise _refusal(f"The nesting is deeper than {_DEEPEST} levels", STORE_IT, node.line)
        if next(counter) >= _MOST_NODES:
            raise _refusal(f"The file has more than {_MOST_NODES:,} tags", STORE_IT, node.line)
        open_nodes[-1][0].children.append(node)
        open_nodes.append((node, []))

    def end(_: str) -> None:
        node, texts = open_nodes.pop()
        node.text = "".join(texts)

    def declaration(name: str, *_: object) -> None:
        cause = f"The file has an entity or a default of its own, {shown(name)}, which is not read"
        raise _refusal(cause, f"JMRI writes none. {STORE_IT}", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: open_nodes[-1][1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = declaration
    parser.AttlistDeclHandler = declaration
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        what = "The XML is damaged or cut short" if document.children else "This is not JMRI's XML"
        raise _refusal(f"{what}: {expat.ErrorString(error.code)}", STORE_IT, error.lineno) from None
    except (LookupError, ValueError):
        raise _refusal("The file's encoding is not known", "Save it in UTF-8", 1) from None
    return document.children[0]


def _refusal(cause: str, advice: str, line: int | None = None) -> InputError:
    return InputError(Problem(cause, advice, line=line))
