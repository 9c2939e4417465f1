"""The command line. Each module adds its commands, and loads what they need only when they run."""

import importlib
import pkgutil
import sys

import typer

from autocombinator.files.problems import InputError


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, add_completion=False)

    @app.callback()
    def autocombinator() -> None:
        """A route interlocking for lab rigs, model railways and teaching."""

    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(app)
    return app


def main() -> None:
    try:
        build_app()(prog_name="autocombinator")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
