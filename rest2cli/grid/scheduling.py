"""Runs a plan's tasks a few at a time, on this machine or a cluster, and hands their results over in order.

Only the caller writes. So a worker needs no lock on the output, and one that dies costs no more than its chunk.
"""

import logging
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from dask.base import compute

from rest2cli.core.errors import InputError, printable, quoted, require_extra
from rest2cli.core.parallel import usable_cores
from rest2cli.core.summary import Summary
from rest2cli.grid.plan import Plan, Region

_CONNECT_SECONDS = 10

Computed = Iterator[tuple[Region, tuple[np.ndarray, Summary]]]


def _tasks(plan: Plan) -> Iterator[tuple[Region, Any]]:
    return ((region, plan.task(region)) for region in plan.regions())


def on_this_machine(plan: Plan) -> Computed:
    """No task runs while the caller writes, for the HDF5 library must not be entered by two threads."""
    tasks, cores = _tasks(plan), usable_cores()
    while some := list(islice(tasks, 2 * cores)):
        regions, batch = zip(*some, strict=True)
        yield from zip(regions, compute(*batch, scheduler="threads", num_workers=cores), strict=True)


def on_cluster(plan: Plan, address: str) -> Computed:
    require_extra("grid", "--scheduler", "distributed")
    from distributed import Client, KilledWorker

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what goes wrong is raised too
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {quoted(address)}: {printable(str(error))}"
        ) from None
    with client:
        tasks = _tasks(plan)
        pending: deque[tuple[Region, Any]] = deque()
        while True:
            threads = max(1, sum(client.nthreads().values()))  # workers come and go
            pending += (
                (region, client.compute(task)) for region, task in islice(tasks, max(0, 2 * threads - len(pending)))
            )
            if not pending:
                return
            region, future = pending.popleft()
            try:
                yield region, future.result()
            except (KilledWorker, ImportError) as error:
                raise InputError(
                    f"the cluster could not compute a chunk: {printable(str(error))[:200]}. Each worker needs "
                    "rest2cli, the files under the same paths, and some 500 MB for each thread"
                ) from None
