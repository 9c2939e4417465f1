"""`log`: read the journal."""

import csv
import re
import sys
from collections import deque
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from autocombinator.cli.common import warn
from autocombinator.files.problems import InputError, Problem

if TYPE_CHECKING:
    from controller.runtime.journal.reader import Entry

JournalArgument = Annotated[
    Path | None, typer.Argument(help="Without it, the default journal that was written last.")
]
_WHEN = "2026-03-01, '2026-03-01 14:30', 14:30 (today), or 10min, 2h, 3d (ago)"
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def register(app: typer.Typer) -> None:
    @app.command()
    def log(
        journal: JournalArgument = None,
        kind: Annotated[
            list[str] | None,
            typer.Option(
                metavar="WORD",
                help="request, route, signal, point, section, alarm, notice, input or all. "
                "May be repeated. By default, all but input.",
            ),
        ] = None,
        about: Annotated[
            list[str] | None,
            typer.Option(metavar="NAME", help="Only this route, signal, point, section or module."),
        ] = None,
        since: Annotated[str | None, typer.Option(metavar="TIME", help=f"{_WHEN}.")] = None,
        until: Annotated[
            str | None, typer.Option(metavar="TIME", help="Written as for --since.")
        ] = None,
        last: Annotated[
            int | None, typer.Option(metavar="N", min=1, help="Only the last so many.")
        ] = None,
        as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    ) -> None:
        """Print the journal: requests, changes of state and alarms."""
        from autocombinator.journals import as_line, reading

        kinds = _kinds(kind)
        start = _moment("--since", since) if since else float("-inf")
        end = _moment("--until", until) if until else float("inf")
        with reading(journal) as reader:
            entries: Iterable[Entry] = (
                entry
                for entry in reader.entries(inputs=kinds is not None and "input" in kinds)
                if (kinds is None or entry.kind in kinds)
                and start <= entry.time < end
                and (not about or any(_is_about(entry, name) for name in about))
            )
            if last is not None:
                entries = deque(entries, maxlen=min(last, sys.maxsize))
            if as_csv:
                _write_csv(entries)
            else:
                for entry in entries:
                    print(as_line(entry))
            if about:
                warn(_unheard_of(about, reader.entries(inputs=True)))


def _kinds(asked: list[str] | None) -> set[str] | None:
    from controller.runtime.reports.state import EventKind
    from controller.station.names import nearest

    if not asked:
        return None
    known = [*get_args(EventKind), "input", "all"]
    kinds = {word.strip().lower() for each in asked for word in each.split(",")}
    for word in sorted(kinds.difference(known)):
        near = nearest(word, known)
        advice = f"Did you mean {near}?" if near else f"The kinds are {', '.join(known)}"
        raise InputError(Problem(f"There is no kind of entry called {word}", advice))
    return set(known) if "all" in kinds else kinds


def _unheard_of(names: list[str], entries: Iterable["Entry"]) -> list[str]:
    from controller.station.names import suggestion

    unheard, subjects = set(names), set()
    for entry in entries:
        unheard = {name for name in unheard if not _is_about(entry, name)}
        if not unheard:
            break
        subjects.add(entry.subject)
    known = sorted(subjects - {""})
    return [f"No entry is about {name}. {suggestion(name, known)}" for name in sorted(unheard)]


def _is_about(entry: "Entry", name: str) -> bool:
    # A request has no one subject, so its words are searched.
    named = entry.kind == "request" and re.search(
        rf"(?<![\w.-]){re.escape(name)}(?![\w.-])", entry.text
    )
    return entry.subject == name or bool(named)


def _moment(option: str, text: str) -> float:
    text = text.strip()
    if ago := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(s|min|h|d)", text):
        return datetime.now().timestamp() - float(ago[1]) * _SECONDS[ago[2]]
    full = f"{date.today()} {text.zfill(5)}" if re.match(r"\d\d?:", text) else text
    try:
        return datetime.fromisoformat(full).timestamp()
    except (ValueError, OverflowError, OSError):
        raise InputError(Problem(f"{option} {text} is not a time", f"Write {_WHEN}")) from None


def _write_csv(entries: Iterable["Entry"]) -> None:
    from autocombinator.files.cells import safe_cell

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["time", "run", "kind", "subject", "text"])
    for entry in entries:
        when = datetime.fromtimestamp(entry.time).astimezone().isoformat(timespec="milliseconds")
        texts = (entry.kind, entry.subject, entry.text.replace("\r", "\\r"))
        writer.writerow([when, entry.run, *map(safe_cell, texts)])
