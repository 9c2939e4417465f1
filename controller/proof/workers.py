"""Independent jobs, shared out among the processor's cores."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, TypeVar

_Result = TypeVar("_Result")

_jobs: Sequence[Callable[[], Any]] = ()


def results(jobs: Sequence[Callable[[], _Result]], most: int = 64) -> Iterator[_Result]:
    """In order. Workers are forked, as the jobs would take longer to send than to do."""
    workers = min(_cores(), most, len(jobs))
    with _started(jobs, workers if workers > 1 else 0) as done:
        yield from done


def meanwhile(
    jobs: Sequence[Callable[[], _Result]], most: int = 64
) -> AbstractContextManager[Iterator[_Result]]:
    """Like `results`, but they are begun at once, and leave one core to the caller."""
    return _started(jobs, min(min(_cores(), most) - 1, len(jobs)))


@contextmanager
def _started(jobs: Sequence[Callable[[], _Result]], workers: int) -> Iterator[Iterator[_Result]]:
    # A fork copies the locks that other threads hold, but not the threads.
    if workers < 1 or threading.active_count() > 1:
        yield (job() for job in jobs)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start, (jobs,))
    try:
        yield _completed(_handed_out(pool, len(jobs)), jobs)
    finally:
        pool.shutdown(cancel_futures=True)


def _handed_out(pool: ProcessPoolExecutor, count: int) -> Iterator[Any]:
    try:
        return pool.map(_do, range(count))
    except BrokenProcessPool:
        return iter(())


def _completed(done: Iterator[_Result], jobs: Sequence[Callable[[], _Result]]) -> Iterator[_Result]:
    """If a worker is killed, as when memory runs short, this process does what is left."""
    count = 0
    with suppress(BrokenProcessPool):
        for result in done:
            count += 1
            yield result
    yield from (job() for job in jobs[count:])


def _cores() -> int:
    """Forking is safe only on Linux, which alone has this function."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1


def _start(jobs: Sequence[Callable[[], Any]]) -> None:
    global _jobs
    _jobs = jobs
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Or the collector would touch, and so copy, every page that is shared with the parent.
    gc.freeze()


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(number: int) -> Any:
    result = _jobs[number]()
    gc.collect(0)
    return result
