"""The program's way in, and every way out."""

import io
import os
import sys

from autocombinator.files.problems import InputError

# As a shell reports a program that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main() -> None:
    if sys.stdout is None:
        sys.exit(_fail("Standard output is closed"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Names may be in any language, and the terminal in any encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except InputError as error:
        sys.exit(_fail(str(error)))
    except OSError as error:
        # What could not be written must not be tried again as the program ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_PIPE_CLOSED if isinstance(error, BrokenPipeError) else _fail(f"Failed: {error}"))


def _run() -> None:
    from autocombinator.cli import build_app

    try:
        build_app()(prog_name="autocombinator")
    except SystemExit as end:
        # Typer and Rich turn a closed pipe into status 1, which here means a failed check.
        if isinstance(end.__context__, BrokenPipeError):
            sys.exit(_PIPE_CLOSED)
        raise
    finally:
        sys.stdout.flush()


def _fail(message: str) -> int:
    print(message, file=sys.stderr)
    return 2


if __name__ == "__main__":
    main()
