"""`draw`: the panel's diagram, as a file."""

import sys

import typer

from autocombinator.cli.common import StationArgument, warn


def register(app: typer.Typer) -> None:
    @app.command()
    def draw(station: StationArgument) -> None:
        """Print the track diagram as SVG, as the panel draws it."""
        from autocombinator.files.station import load_station
        from autocombinator.panel.diagram import given, svg
        from autocombinator.panel.diagram.layout import lay_out
        from controller.station.names import listed

        found = load_station(station)
        if found.plan.diagram and (missing := given.unplaced(found.plan)):
            warn([f"'diagram' is not used, as it leaves out {listed([*map(str, missing)])}"])
        drawing = svg.draw(found, lay_out(found.plan), alone=True)
        # In ASCII, it comes through any shell's redirection and code page unharmed.
        sys.stdout.write(drawing.encode("ascii", "xmlcharrefreplace").decode() + "\n")
