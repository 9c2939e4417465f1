"""Which of a file's panels to import, and where each lies if there are several."""

from collections.abc import Iterator, Mapping, Sequence

from autocombinator.files.problems import InputError, Problem
from autocombinator.files.tree import shown
from autocombinator.jmri.tree import STORE_IT, Node
from controller.station.names import listed

MAX_DRAWN = 10_000
_BETWEEN_PANELS = 80


class SeveralPanels(InputError):
    """The user has to choose one of `names`."""

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        super().__init__(problem)
        self.names = tuple(names)


def panels_of(root: Node) -> dict[str, Node]:
    """Those that hold track, by name."""
    panels: dict[str, Node] = {}
    for number, panel in enumerate(root.find("LayoutEditor"), start=1):
        name = panel.attributes.get("name", "").strip() or "Panel"
        if any(panel.find("tracksegment")):
            panels[f"{name} ({number})" if name in panels else name] = panel
    if panels:
        return panels
    if any(root.find("LayoutEditor")):
        raise InputError(Problem("No Layout Editor panel in this file has any track", STORE_IT))
    advice = "Only that editor stores how track is joined: the others store pictures"
    raise InputError(Problem("This JMRI file holds no Layout Editor panel", advice))


def choose(panels: Mapping[str, Node], wanted: str | None) -> dict[str, Node]:
    """With none named, panels that edge connectors join into one layout are taken together."""
    names = listed(map(shown, panels), "or", most=50)
    if wanted is not None:
        alike = [name for name in panels if name.casefold() == wanted.strip().casefold()]
        if not alike:
            cause = f"The file has no panel with track called {shown(wanted)}"
            raise SeveralPanels(Problem(cause, f"Choose from {names}"), list(panels))
        chosen = [wanted if wanted in panels else alike[0]]
    else:
        chosen = list(panels)
    drawn = sum("ident" in node.attributes for name in chosen for node in panels[name].children)
    if drawn > MAX_DRAWN:
        cause = f"The drawing has {drawn:,} pieces, and the limit is {MAX_DRAWN:,}"
        raise InputError(Problem(cause, "Divide it into panels, and import one with --panel"))
    if wanted is None and len(offsets(panels)) < len(panels):
        cause = f"The file holds {len(panels)} panels"
        raise SeveralPanels(Problem(cause, f"Choose one with --panel: {names}"), chosen)
    return {name: panels[name] for name in chosen}


def connectors(panels: Mapping[str, Node]) -> Iterator[tuple[str, Node, str, Node]]:
    """Each edge connector that leads to another among these panels, with the names of both."""
    points = {
        (name, point.get("ident")): point
        for name, panel in panels.items()
        for point in panel.find("positionablepoint")
    }
    for (name, _), point in points.items():
        beyond = point.get("linkedpanel").strip()
        if (other := points.get((beyond, point.get("linkpointid")), point)) is not point:
            yield name, point, beyond, other


def offsets(panels: Mapping[str, Node]) -> dict[str, complex]:
    """How far to move each panel that is joined to the first, so that they lie side by side."""
    joints: dict[str, list[tuple[Node, str, Node]]] = {name: [] for name in panels}
    for name, point, beyond, other in connectors(panels):
        joints[name].append((point, beyond, other))
        joints[beyond].append((other, name, point))
    order = list(panels)[:1]
    moved = {order[0]: 0j}
    left, right = _span(panels[order[0]])
    for name in order:
        middle = sum(_span(panels[name])) / 2
        for point, beyond, other in joints[name]:
            if beyond in moved:
                continue
            start, finish = _span(panels[beyond])
            if point.place().real < middle:
                x = left - _BETWEEN_PANELS - finish
            else:
                x = right + _BETWEEN_PANELS - start
            left, right = min(left, start + x), max(right, finish + x)
            moved[beyond] = complex(x, (moved[name] + point.place() - other.place()).imag)
            order.append(beyond)
    return moved


def _span(panel: Node) -> tuple[float, float]:
    drawn = (node for node in panel.children if "ident" in node.attributes)
    xs = [x for node in drawn for key in ("x", "xcen") if (x := node.number(key)) is not None]
    return min(xs, default=0), max(xs, default=0)
