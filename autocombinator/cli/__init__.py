"""The command line. Each module adds its commands, and loads what they need only when they run."""

from typing import Annotated

import typer

from autocombinator.cli import (
    calc,
    check,
    commission,
    draft,
    draw,
    edit,
    emulate,
    export,
    import_,
    init,
    io,
    locking,
    log,
    prove,
    replay,
    run,
    schema,
    simulate,
    sketch,
    table,
    watchdog,
)

# In the order in which `--help` lists them.
_MODULES = (
    *(run, edit, init, import_, check, table, draw, simulate, prove, export),
    *(draft, emulate, io, commission, sketch, watchdog, log, replay),
    *(schema, locking, calc),
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"autocombinator {version('autocombinator')}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )

    @app.callback()
    def autocombinator(
        version: Annotated[
            bool,
            typer.Option(
                "--version", callback=_show_version, is_eager=True, help="Show the version."
            ),
        ] = False,
    ) -> None:
        """A route interlocking for lab rigs, model railways and teaching. Try: demo."""

    for module in _MODULES:
        module.register(app)
    return app
