"""The one way in which work is spread over cores: an ordered map over blocks."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future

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
    jobs = jobs if in_processes else min(jobs, MOST_THREADS)
    pending: deque[Future[Result]] = deque()
    with ExitStack() as stack:
        pool = None
        while True:
            try:
                item = next(items)
            except StopIteration:
                break
            except Exception:
                yield from (future.result() for future in pending)
                raise
            if pool is None:
                from concurrent.futures import ThreadPoolExecutor

                pool = ThreadPoolExecutor(jobs)
                stack.callback(pool.shutdown, cancel_futures=True)
                if in_processes:
                    from rest2cli.core.workers import Workers

                    function = stack.enter_context(Workers(function, jobs - 1))
            try:
                pending.append(pool.submit(function, item))
            except RuntimeError:  # the system has no room for a thread
                raise MemoryError from None
            if len(pending) >= 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
