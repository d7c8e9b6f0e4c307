"""Standard error: messages and progress."""

import sys
import time
from collections.abc import Callable, Iterable
from typing import Self

import click

EXIT_DIFFERENT = EXIT_SKIPPED = 1
EXIT_UNUSABLE = 2


quiet_option = click.option(
    "--quiet", is_flag=True, help="No account, summary, warnings or progress. Errors still show."
)


def say(lines: Iterable[str]) -> None:
    if sys.stderr is not None:
        sys.stderr.writelines(f"{line}\n" for line in lines)


def complain(error: Exception | str) -> None:
    say([f"rest2: error: {error}"])


class Progress:
    """Remarks, and a counter that appears on a terminal once work has taken a second and is wiped when it ends.

    ``quiet`` silences both.
    """

    DELAY, INTERVAL = 1.0, 0.2  # seconds

    def __init__(self, counter: bool = True, quiet: bool = False) -> None:
        self._quiet = quiet
        self._wanted = counter and not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._due = time.monotonic() + self.DELAY
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.wipe()

    def show(self, what: str, done: int, total: int | None = None) -> None:
        if self._wanted and time.monotonic() >= self._due:
            self._due = time.monotonic() + self.INTERVAL
            text = f"{done:,} of {total:,} {what} ({done / total:.0%})" if total else f"{done:,} {what}"
            self._draw(text.ljust(self._width))
            self._width = len(text)

    def counter(self, what: str, total: int | None = None) -> Callable[[int], None]:
        return lambda done: self.show(what, done, total)

    def say(self, lines: list[str]) -> None:
        if lines and not self._quiet:
            self.wipe()
            say(lines)

    def wipe(self) -> None:
        if self._width:
            self._draw(" " * self._width + "\r")
            self._width = 0

    def _draw(self, text: str) -> None:
        sys.stderr.write(f"\r{text}")
        sys.stderr.flush()
