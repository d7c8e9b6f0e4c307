"""Shares items between this process and its workers, for `rest2cli.core.parallel.ordered_map`.

This process computes the items for which no worker has room, and those of a worker that has died.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from rest2cli.core.worker import SLOTS, Worker

Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_A_WORKER = 3  # so that a short job does not start one for every core


@dataclass
class Answer(Generic[Result]):
    """As much of a ``Future`` as is needed. Results must be taken in the order of their items."""

    done: Callable[[], bool]
    result: Callable[[], Result]


class Workers(Generic[Item, Result]):
    def __init__(self, function: Callable[[Item], Result], most: int) -> None:
        self._function, self._most, self._items = function, most, 0
        self._workers: list[Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()

    def submit(self, item: Item) -> Answer[Result]:
        if not (worker := self._with_most_room()):
            result = self._function(item)
            return Answer(lambda: True, lambda: result)
        worker.send(item)
        number = worker.sent

        def take() -> Result:
            worker.collect(at_least=number)
            return worker.answers.popleft() if worker.answered >= number else self._function(item)

        return Answer(lambda: worker.answered >= number, take)

    def _with_most_room(self) -> Worker | None:
        if len(self._workers) < min(self._most, 1 + self._items // _ITEMS_A_WORKER):
            try:
                self._workers.append(Worker(self._function))
            except OSError:  # the system has no room for one
                self._most = 0
        self._items += 1
        for worker in self._workers:
            worker.collect()
        ready = (
            each for each in self._workers if each.is_alive and each.answered and each.sent - each.answered < SLOTS
        )
        return min(ready, key=lambda worker: worker.sent - worker.answered, default=None)
