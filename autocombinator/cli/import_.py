"""`import`: a station file from a JMRI panel."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    @app.command("import")
    def import_(
        file: Annotated[Path, typer.Argument(help="A JMRI file with a Layout Editor panel.")],
        panel: Annotated[
            str | None, typer.Option(metavar="NAME", help="Which panel, if it has several.")
        ] = None,
    ) -> None:
        """Print a station file made from a JMRI Layout Editor panel."""
        from autocombinator.files.text import read_bytes
        from autocombinator.jmri import import_panel

        imported = import_panel(read_bytes(file), panel, file=str(file))
        # A station file is in UTF-8, whatever the terminal is in.
        sys.stdout.buffer.write(imported.text.encode())
        sys.stdout.buffer.flush()
        for note in imported.notes:
            print(f"Note: {note}", file=sys.stderr)
