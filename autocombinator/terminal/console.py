"""The signaller's console: one request a line from standard input, and all that happens printed.

Reading and printing each have a thread, so that a silent terminal or a full pipe cannot hold up a
scan.
"""

import shlex
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress

from autocombinator.session import Session
from autocombinator.terminal.printer import Printer, unbuffered
from controller.runtime.reports.state import Answer, Event
from controller.runtime.requests import LONGEST_LINE, USAGE
from controller.station.names import nearest
from simulators import instructions
from simulators.bench import Bench
from simulators.railway.state import Happening
from simulators.transcript import Line

PROMPT = "> "
_PATIENCE = 2.5
_OWN = {"help": ("help", "show this"), "quit": ("quit", "close the signals, and end")}


class Console:
    def __init__(self, session: Session, printer: Printer) -> None:
        self._session, self._print = session, printer.say
        self._printer = printer
        self._on_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()
        self._matches: list[str] = []
        self._typed: Callable[[], str] = str
        if session.bench:
            self._follow(session.bench)
            session.on_bench, session.on_line = self._follow, self._narrate
        else:
            session.controller.subscribe(self._event)

    def _follow(self, bench: Bench) -> None:
        bench.subscribe(self._event)
        bench.railway.subscribe(self._happening)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """The end of the input ends nothing: a service has none."""
        with ExitStack() as stack:
            lines = self._typed_lines(stack) if self._on_terminal else piped_lines()
            threading.Thread(target=self._work, args=[lines], name="console", daemon=True).start()
            yield

    def _work(self, lines: Iterator[str]) -> None:
        with suppress(CancelledError):  # The loop has ended, and the program with it.
            for line in map(str.strip, lines):
                if line.lower() in ("quit", "exit"):
                    self._session.loop.stop()
                    return
                if line and not line.startswith("#"):
                    self._obey(line)

    def _obey(self, line: str) -> None:
        session, bench = self._session, self._session.bench
        verb = line.split()[0].lower()
        if verb in ("help", "?"):
            self._print(self._help())
        elif bench and instructions.is_instruction(line):
            self._print(session.loop.call(lambda: bench.instruct(line)).result().text)
        elif instructions.is_instruction(line):
            self._print(f"{verb} is for the simulator. If the rig is emulated, type it there.")
        elif verb not in USAGE:
            meant = nearest(verb, self._verbs())
            advice = f"Did you mean {meant}?" if meant else "Type help for a list."
            self._print(f"there is no request called {verb[:40]!r}. {advice}")
        else:
            self._request(line, verb)

    def _request(self, line: str, verb: str) -> None:
        answered = threading.Event()

        def show(reply: Future[Answer]) -> None:
            # Called as the scan answers, so that it stands in its place among the events.
            # Any other answer is printed as an event.
            answer = reply.result()
            if verb in ("status", "why") or not answer.understood:
                self._print(answer.text + (self._timing() if line.lower() == "status" else ""))
            answered.set()

        self._session.controller.submit(line).add_done_callback(show)
        if not answered.wait(_PATIENCE):
            self._print(f"{line} is waiting for the first readings of the field to settle")
            # A person must be able to type stop or quit meanwhile. A script's lines stay in order.
            if not self._on_terminal:
                answered.wait()

    def _timing(self) -> str:
        timing = self._session.loop.timing
        return (
            f"\nscans: {timing.scans} of {timing.period * 1000:g} ms, {timing.overruns} overruns, "
            f"slowest lately {timing.worst * 1000:.1f} ms"
        )

    def _verbs(self) -> list[str]:
        return [*USAGE, *_OWN, *(instructions.USAGE if self._session.bench else ())]

    def _help(self) -> str:
        lines = [f"{usage:38} {does}" for usage, does in {**USAGE, **_OWN}.values()]
        if self._session.bench:
            lines += ["", "On the simulator:", *instructions.USAGE.values()]
        return "\n".join(lines)

    def _narrate(self, line: Line) -> None:
        if line.voice in ("narrator", "FAILED"):
            self._print(f"\n{line.text}\n")

    def _event(self, event: Event) -> None:
        self._print(event.text)

    def _happening(self, happening: Happening) -> None:
        if happening.kind in ("train", "accident"):
            self._print(("ACCIDENT: " if happening.kind == "accident" else "") + happening.text)

    def _typed_lines(self, stack: ExitStack) -> Iterator[str]:
        with suppress(ImportError):  # Windows has neither module, and gets no completion.
            import readline
            import termios

            # The program may end while this thread has the terminal in readline's own mode.
            mode = termios.tcgetattr(0)
            stack.callback(_restore_terminal, mode)
            readline.set_completer_delims(" ")
            readline.set_completer(
                lambda word, n: self._complete(
                    readline.get_line_buffer()[: readline.get_begidx()], word, n
                )
            )
            libedit = "libedit" in (readline.__doc__ or "")
            readline.parse_and_bind("bind ^I rl_complete" if libedit else "tab: complete")
            self._typed = readline.get_line_buffer
        stack.callback(setattr, self._printer, "prompt", None)
        return self._prompted_lines()

    def _prompted_lines(self) -> Iterator[str]:
        while True:
            self._printer.flush()
            self._printer.prompt = lambda: PROMPT + self._typed().rpartition("\n")[2]
            try:
                line = input(PROMPT)
            except UnicodeError:
                line = "\N{REPLACEMENT CHARACTER}"
            except (EOFError, OSError):
                self._print("The input has ended, but the controller runs on. Ctrl-C stops it.")
                return
            finally:
                self._printer.prompt = None
            yield line

    def _complete(self, before: str, word: str, number: int) -> str | None:
        if number == 0:
            try:
                words = shlex.split(before)
            except ValueError:
                return None
            choices = self._session.controller.language.choices(words) if words else self._verbs()
            self._matches = [f"{shlex.quote(c)} " for c in choices if c.startswith(word)]
        return self._matches[number] if number < len(self._matches) else None


def _restore_terminal(mode: list[object]) -> None:
    import termios

    with suppress(termios.error):  # The terminal has been closed.
        termios.tcsetattr(0, termios.TCSANOW, mode)  # type: ignore[arg-type]


def piped_lines() -> Iterator[str]:
    pending = b""
    # With no standard input, it is as if that had ended.
    with suppress(OSError), unbuffered(0, "rb") as source:
        while chunk := source.read(65536):
            *lines, pending = (pending + chunk).split(b"\n")
            # Enough of an endless line is kept for it to be refused as too long.
            pending = pending[: 8 * LONGEST_LINE]
            yield from (line.decode("utf-8-sig", "replace") for line in lines)
    yield pending.decode("utf-8-sig", "replace")
