"""`table`: print the control table."""

import io
import sys
from typing import Annotated

import typer

from autocombinator.cli.common import StationArgument, warn
from autocombinator.files.problems import InputError, Problem

# About a gigabyte of output.
MAX_CONFLICTS = 60_000_000


def register(app: typer.Typer) -> None:
    @app.command()
    def table(
        station: StationArgument,
        as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
        as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
        as_html: Annotated[bool, typer.Option("--html", help="Print a page for paper.")] = False,
        matrix: Annotated[
            bool, typer.Option("--matrix", help="Show which movements can run together.")
        ] = False,
        derive: Annotated[
            bool, typer.Option("--derive", help="Derive the routes, ignoring declared ones.")
        ] = False,
        all_paths: Annotated[
            bool, typer.Option("--all-paths", help="Derive every path, not only the best.")
        ] = False,
    ) -> None:
        """Print the control table: each route's needs and conflicts."""
        from autocombinator.files.station import load_station
        from autocombinator.table.data import write_csv, write_json
        from autocombinator.table.page import page
        from autocombinator.table.rows import ControlTable
        from autocombinator.table.terminal import print_matrix, print_table

        if as_json + as_csv + as_html > 1:
            raise InputError(Problem("Only one of --json, --csv and --html can be given"))
        if as_json and matrix:
            advice = "Use --csv, or the conflicts that --json lists"
            raise InputError(Problem("There is no --matrix in JSON", advice))
        found = ControlTable(load_station(station, derive=derive, all_paths=all_paths))
        conflicts = found.conflicts
        size = len(conflicts) ** 2 if matrix else sum(map(conflicts.count, conflicts))
        if size > MAX_CONFLICTS:
            cause = f"The table of {len(conflicts):,} routes would list {size:,} pairs"
            advice = "Leave out --all-paths" if all_paths else "Divide the station"
            raise InputError(Problem(f"{cause}: the limit is {MAX_CONFLICTS:,}", advice, station))
        warn(found.station.omissions)

        if (as_csv or as_html) and isinstance(sys.stdout, io.TextIOWrapper):
            # Redirected on Windows, standard output is in a code page that lacks many letters.
            sys.stdout.reconfigure(encoding="utf-8")
        if as_json:
            write_json(found, sys.stdout)
        elif as_csv:
            write_csv(found, sys.stdout, matrix)
        elif as_html:
            sys.stdout.writelines(f"{line}\n" for line in page(found, matrix))
        elif matrix:
            print_matrix(found)
        else:
            print_table(found)
