"""The one way in which work is spread over cores: an ordered map over blocks.

It uses threads, because numpy lets go of the interpreter while it computes. So there is no worker to start, to feed
through a pipe or to leave behind, and it works alike on every system.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def ordered_map(function: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """As ``map``: results come in order, and so does an error, whether ``function`` or ``items`` raises it.

    The first item starts no thread. At most ``jobs`` items are taken ahead, so memory stays flat.
    """
    items = iter(items)
    yield from map(function, islice(items, 1 if jobs > 1 else None))
    pool = None
    pending: deque[Future[Result]] = deque()
    try:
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
            try:
                pending.append(pool.submit(function, item))
            except RuntimeError:  # the system has no room for a thread
                raise MemoryError from None
            if len(pending) > jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
