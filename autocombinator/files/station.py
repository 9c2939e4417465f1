"""The station file."""

from pathlib import Path

from autocombinator.files.bundled import locate
from autocombinator.files.document import Document, Salvaged, read_document, report
from autocombinator.files.problems import Problem
from controller.station.build import build_station
from controller.station.description import StationFile
from controller.station.faults import StationError
from controller.station.model import Station

__all__ = ["StationFile", "load_station"]


def load_station(
    name_or_path: str | Path, *, derive: bool = False, all_paths: bool = False
) -> Station:
    """Read a station file, or a bundled station by its name. Raises InputError.

    `derive` puts derived routes in the place of declared ones; `all_paths` adds their variants.
    """
    path = locate("stations", name_or_path)
    problems: list[Problem] = []
    document: Document[StationFile]
    try:
        document = read_document(path, StationFile)
    except Salvaged as error:
        document, problems = error.document, list(error.problems)

    file = document.value
    if file.name is None and path.stem.isprintable():
        file = file.model_copy(update={"name": path.stem})
    try:
        station = build_station(file, derive=derive, all_paths=all_paths)
    except StationError as error:
        # On a line that is known to be wrong, a further fault is usually the same one again.
        wrong = {problem.line for problem in problems}
        found = (document.problem(f.where, f.cause, f.advice) for f in error.faults[:1000])
        raise report([*problems, *(p for p in found if p.line not in wrong)]) from None
    if problems:
        raise report(problems)
    return station
