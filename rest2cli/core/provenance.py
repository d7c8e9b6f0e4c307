"""The version and the command that wrote a file, for the formats that have a place for them."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rest2cli.core.errors import printable
from rest2cli.core.version import VERSION

PROGRAM = f"rest2cli {VERSION}"
_LONGEST = 4000  # characters; a command may name thousands of files
_commands: list[str] = []


@contextmanager
def running(arguments: Sequence[str]) -> Iterator[None]:
    """Remember the command line while a command runs."""
    command = printable(shlex.join(["rest2", *arguments]))
    _commands.append(command if len(command) <= _LONGEST else f"{command[:_LONGEST]} ...")
    try:
        yield
    finally:
        _commands.pop()


def history() -> str:
    """Return a sentence with the version and, unless Python called the package, the command."""
    return f"Written by {PROGRAM}" + (f" with the command: {_commands[-1]}" if _commands else " from Python")
