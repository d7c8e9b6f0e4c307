"""How a job tells of its progress, without knowing who listens."""

from collections.abc import Callable

# What is counted, how many are done, and of how many if that is known.
Show = Callable[[str, int, int | None], None]


def silent(what: str, done: int, total: int | None) -> None:
    pass
