"""The one way in which work is spread over cores: an ordered map over blocks."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from rest2cli.physics.columns import keep_freed_memory

if TYPE_CHECKING:
    from concurrent.futures import Future

    from rest2cli.core.workers import Answer

Item = TypeVar("Item")
Result = TypeVar("Result")

# Threads take turns with the interpreter between numpy's calls, so more than these only wait for each other.
MOST_THREADS = 4


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int, in_processes: bool = False, alone: int = 1
) -> Iterator[Result]:
    """As ``map``: results come in order, and so does an error, whether ``function`` or ``items`` raises it.

    The first items are done ``alone``, so that a short job starts nothing. Few are taken ahead, so memory stays flat.
    Threads suit long calls to numpy on shared arrays. Reading and writing text takes many short calls, and goes
    ``in_processes``: then the function, its items and its results must pickle.
    """
    items = iter(items)
    yield from map(function, islice(items, alone if jobs > 1 else None))
    pending: deque[Future[Result] | Answer[Result]] = deque()
    with ExitStack() as stack:
        submit: Callable[[Item], Future[Result] | Answer[Result]] | None = None
        most_pending = 0
        while True:
            try:
                item = next(items)
                if submit is None:
                    submit, most_pending = (_in_processes if in_processes else _in_threads)(function, jobs, stack)
                pending.append(submit(item))
            except StopIteration:
                break
            except Exception:
                yield from (answer.result() for answer in pending)
                raise
            while pending and (len(pending) >= most_pending or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _in_threads(
    function: Callable[[Item], Result], jobs: int, stack: ExitStack
) -> tuple[Callable[[Item], "Future[Result]"], int]:
    from concurrent.futures import ThreadPoolExecutor

    threads = min(jobs, MOST_THREADS)
    # A new thread has a heap of its own, so there the call works whatever the caller has allocated before.
    pool = ThreadPoolExecutor(threads, initializer=keep_freed_memory)
    stack.callback(pool.shutdown, cancel_futures=True)

    def submit(item: Item) -> "Future[Result]":
        try:
            return pool.submit(function, item)
        except RuntimeError:  # the system has no room for a thread
            raise MemoryError from None

    return submit, 2 * threads


def _in_processes(
    function: Callable[[Item], Result], jobs: int, stack: ExitStack
) -> tuple[Callable[[Item], "Answer[Result]"], int]:
    from rest2cli.core.worker import SLOTS
    from rest2cli.core.workers import Workers

    return stack.enter_context(Workers(function, jobs - 1)).submit, SLOTS * jobs
