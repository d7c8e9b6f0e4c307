"""Worker processes for `ordered_map`. If they cannot start, or one dies, this process does their work."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial

from rest2cli.core.parallel import Item, Result, Submit
from rest2cli.physics.columns import keep_freed_memory

# One process reads and writes for all workers, and cannot keep more than these busy.
MOST_WORKERS = 8


def start_method() -> str:
    """A fork starts at once, but is safe only on Linux, and while no other thread runs."""
    return "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"


@contextmanager
def process_pool(function: Callable[[Item], Result], jobs: int) -> Iterator[Submit[Item, Result]]:
    try:
        pool = ProcessPoolExecutor(min(jobs, MOST_WORKERS), multiprocessing.get_context(start_method()), _start_worker)
    except (OSError, NotImplementedError):  # the system has no semaphores
        yield lambda item: partial(function, item)
        return

    def submit(item: Item) -> Callable[[], Result]:
        try:
            return partial(result, pool.submit(function, item), item)
        except (OSError, RuntimeError):  # the pool is broken, or there is no room for it
            return partial(function, item)

    def result(future: Future[Result], item: Item) -> Result:
        with suppress(BrokenExecutor):
            _wait(pool, future)
            return future.result()
        return function(item)

    try:
        yield submit
    finally:
        _stop(pool)


def _wait(pool: ProcessPoolExecutor, future: Future[Result]) -> None:
    """The pool notices a worker's death, unless that worker was halfway through sending a result."""
    while wait([future], timeout=1.0).not_done:
        if not pool._processes or not all(worker.is_alive() for worker in list(pool._processes.values())):
            _stop(pool)
            raise BrokenExecutor


def _stop(pool: ProcessPoolExecutor) -> None:
    """At once. With no writer left on its pipe, the pool's own thread cannot wait for the rest of a result."""
    if pool._processes:
        for worker in list(pool._processes.values()):
            worker.kill()
        pool._result_queue._writer.close()  # type: ignore[attr-defined]
    with suppress(RuntimeError):  # its thread never started
        pool.shutdown()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    keep_freed_memory()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
