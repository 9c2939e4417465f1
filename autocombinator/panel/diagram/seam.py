"""Cut ovals open at a seam, so that the plan can be laid from left to right."""

from collections import defaultdict
from collections.abc import Sequence

from autocombinator.panel.diagram.runs import Node, Run, Tip


def cut_open(runs: list[Run]) -> list[Run]:
    """The runs, with some cut in two, so that none leads round to itself."""
    level = sorted((run for run in runs if len(run.stretches) == 1), key=_weight)
    along = _distances(level)
    # A run that gets nowhere, for all its length, has probably gone right round.
    backwards = {
        run: None for run in level if along[_right(run)] - along[_left(run)] < _weight(run) / 20
    }
    onward: defaultdict[Node, list[Node]] = defaultdict(list)
    for run in level:
        if run not in backwards:
            onward[_left(run)].append(_right(run))
    cut = set()
    for run in backwards:
        if _reaches(onward, _right(run), _left(run)):
            cut.add(run)
        else:
            onward[_left(run)].append(_right(run))
    return [part for run in runs for part in (_halves(run) if run in cut else [run])]


def _left(run: Run) -> Node:
    return run.stretches[0].left.node


def _right(run: Run) -> Node:
    return run.stretches[0].right.node


def _weight(run: Run) -> float:
    """The seam is to fall on long plain line, not on a loop or a crossover."""
    branches = sum(tip.side == "reverse" for tip in (run.start, run.finish))
    return run.metres * 0.1**branches + 1e-6


def _distances(runs: Sequence[Run]) -> dict[Node, float]:
    """How far along each node lies, measured over the runs that come first.

    Crossovers tie neighbouring ovals together here, so that all are cut at the same place.
    """
    along = {node: 0.0 for run in runs for node in (_left(run), _right(run))}
    groups = {node: [node] for node in along}
    for run in runs:
        stays, moves, distance = _left(run), _right(run), _weight(run)
        if groups[stays] is groups[moves]:
            continue
        if len(groups[stays]) < len(groups[moves]):
            stays, moves, distance = moves, stays, -distance
        shift, moved = along[stays] + distance - along[moves], groups[moves]
        for node in moved:
            along[node] += shift
            groups[node] = groups[stays]
        groups[stays] += moved
    return along


def _reaches(onward: dict[Node, list[Node]], start: Node, finish: Node) -> bool:
    found, known = [start], {start}
    for node in found:
        fresh = [other for other in dict.fromkeys(onward.get(node, ())) if other not in known]
        known.update(fresh)
        found += fresh
    return finish in known


def _halves(run: Run) -> list[Run]:
    half, facing = len(run.tracks) // 2, run.start.heading
    parts = [
        Run(run.start, Tip(Node("seam", facing=facing), "a"), run.tracks[:half], 0),
        Run(Tip(Node("seam", facing=facing), "b"), run.finish, run.tracks[half:], 0),
    ]
    for part in parts:
        part.lay(part.tracks)
    return parts
