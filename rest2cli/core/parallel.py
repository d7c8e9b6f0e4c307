"""The one way in which work is spread over cores: an ordered map over blocks."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TypeVar

from rest2cli.core.memory import keep_freed_memory

Item = TypeVar("Item")
Result = TypeVar("Result")
# Hands an item over, and gives a function that waits for its result.
Submit = Callable[[Item], Callable[[], Result]]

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
    keep_freed_memory()
    items = iter(items)
    yield from map(function, islice(items, alone if jobs > 1 else None))

    jobs = jobs if in_processes else min(jobs, MOST_THREADS)
    pending: deque[Callable[[], Result]] = deque()
    submit: Submit[Item, Result] | None = None
    with ExitStack() as stack:
        while True:
            try:
                item = next(items)
            except StopIteration:
                break
            except Exception:
                yield from (result() for result in pending)
                raise
            if submit is None and in_processes:
                from rest2cli.core.processes import process_pool

                submit = stack.enter_context(process_pool(function, jobs))
            submit = submit or stack.enter_context(_thread_pool(function, jobs))
            pending.append(submit(item))
            if len(pending) >= 2 * jobs:
                yield pending.popleft()()
        yield from (result() for result in pending)


@contextmanager
def _thread_pool(function: Callable[[Item], Result], threads: int) -> Iterator[Submit[Item, Result]]:
    from concurrent.futures import ThreadPoolExecutor

    # A new thread has a heap of its own, so there the call works whatever the caller has allocated before.
    pool = ThreadPoolExecutor(threads, initializer=keep_freed_memory)

    def submit(item: Item) -> Callable[[], Result]:
        try:
            return pool.submit(function, item).result
        except RuntimeError:  # the system has no room for a thread
            raise MemoryError from None

    try:
        yield submit
    finally:
        pool.shutdown(cancel_futures=True)
