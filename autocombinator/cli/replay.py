"""`replay`: run a journal through the logic again."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from autocombinator.cli.log import JournalArgument

if TYPE_CHECKING:
    from controller.runtime.journal.replay import Difference

_MOST_SHOWN = 10
_BECAME = {True: "became true", False: "became false", None: "did not change"}


def register(app: typer.Typer) -> None:
    @app.command()
    def replay(
        journal: JournalArgument = None,
        station: Annotated[
            str | None,
            typer.Option(help="Use this station's logic, not that of the one in the journal."),
        ] = None,
    ) -> None:
        """Run the journal through the logic again, and compare."""
        from autocombinator.files.station import load_station
        from autocombinator.journals import reading
        from controller.runtime.journal import replay as replaying

        instead = load_station(station) if station else None
        with reading(journal) as reader:
            outcome = replaying.replay(reader, instead)
        if outcome.other_releases:
            releases = ", ".join(sorted(outcome.other_releases))
            print(f"Written by release {releases}: only outputs are compared.", file=sys.stderr)
        if outcome.difference:
            _show(outcome.difference, outcome.scans)
        elif outcome.scans:
            runs = f"{len(outcome.runs)} run{'' if len(outcome.runs) == 1 else 's'}"
            print(f"The same: {outcome.outputs} output changes in {outcome.scans} scans of {runs}.")
        else:
            print("The journal holds no scan to replay.")
        if outcome.gaps or outcome.skipped:
            print(
                f"The record is not whole. Gaps: {outcome.gaps}. "
                f"Scans that could not be replayed: {outcome.skipped}."
            )
        if outcome.difference or outcome.skipped or not outcome.scans:
            raise typer.Exit(1)


def _show(difference: "Difference", agreed: int) -> None:
    from autocombinator.journals import as_line, local_time
    from controller.runtime.journal.reader import in_words

    scan = difference.scan
    print(f"Different at {local_time(scan.time)} in run {scan.run}, after {agreed} equal scans:")
    for bit, recorded, replayed in difference.bits[:_MOST_SHOWN]:
        print(
            f'  "{in_words(bit)}" {_BECAME[recorded]} in the journal, '
            f"but {_BECAME[replayed]} in the replay"
        )
    if len(difference.bits) > _MOST_SHOWN:
        print(f"  and {len(difference.bits) - _MOST_SHOWN} more")
    if difference.before:
        print("The last events in the journal up to then:")
        for entry in difference.before:
            print(f"  {as_line(entry)}")
