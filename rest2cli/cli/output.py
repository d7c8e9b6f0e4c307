"""Where results go: standard output, a pipe or device, or a file that appears whole or not at all."""

import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

import click

from rest2cli.core.errors import InputError, printable

Write = Callable[[bytes], None]

output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write to FILE, which appears whole or not at all, not to standard output.",
)

_DESCRIPTOR = re.compile(r"/dev/stdout|/dev/stderr|/(?:dev|proc/self)/fd/([0-9]{1,9})")


class Inputs:
    """The files that a command reads, known by identity so that no link or other spelling hides one."""

    def __init__(self, paths: Iterable[str | None]) -> None:
        self._identities = {_identity(0 if path == "-" else path) for path in paths if path} - {None}

    def protect(self, target: str | int, name: str) -> None:
        if _identity(target) in self._identities:
            raise InputError(f"{name} is also an input, and will not be overwritten")


def _identity(file: str | int) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def goes_to_terminal(path: str | None) -> bool:
    return path in (None, "-", "/dev/stdout") and os.isatty(1)


@contextmanager
def open_output(path: str | None, inputs: Inputs) -> Iterator[Write]:
    """An exception inside the block leaves an earlier file as it was."""
    name = "standard output" if path is None or path == "-" else printable(path)
    inputs.protect(1 if path is None or path == "-" else path, name)
    try:
        with _open(path) as stream:

            def write(data: bytes) -> None:
                view = memoryview(data)
                while view:  # an unbuffered stream may take only a part
                    view = view[stream.write(view) or 0 :]

            yield write
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror}") from None


@contextmanager
def _open(path: str | None) -> Iterator[BinaryIO]:
    if path is None or path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed")
        # Past the buffer, where there is one: bytes stuck in it would fail again as Python exits.
        yield getattr(sys.stdout.buffer, "raw", sys.stdout.buffer)
    elif match := _DESCRIPTOR.fullmatch(path):
        # Opened anew, a file that the shell redirected to would be cut short, or replaced.
        number = int(match[1]) if match[1] else 1 if path == "/dev/stdout" else 2
        with open(number, "wb", buffering=0, closefd=False) as stream:
            yield stream
    elif (os.path.exists(path) and not os.path.isfile(path)) or not os.path.basename(path):
        with open(path, "wb", buffering=0) as stream:
            yield stream
    else:
        with _replacing(os.path.realpath(path)) as stream:
            yield stream


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    """Write a draft in the same folder, and rename it once it is complete."""
    folder = os.path.dirname(path)
    draft = os.path.join(folder, f".rest2-{os.urandom(6).hex()}.part")
    earlier = os.stat(path) if os.path.exists(path) else None
    if earlier and not os.access(path, os.W_OK):
        raise PermissionError(0, "Permission denied")
    nameless = _nameless_file(folder)
    try:
        with open(draft, "xb", buffering=0) if nameless is None else open(nameless, "wb", buffering=0) as stream:
            yield stream
            if earlier:
                os.fsync(stream.fileno())  # the earlier result must outlive a power cut
            if nameless is not None:
                # Giving src_dir_fd selects linkat(), the call that can follow /proc's link.
                os.link(f"/proc/self/fd/{nameless}", draft, src_dir_fd=nameless, follow_symlinks=True)
        if earlier:
            os.chmod(draft, stat.S_IMODE(earlier.st_mode))
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _nameless_file(folder: str) -> int | None:
    """On Linux a draft needs no name until it is done, so that not even ``kill -9`` leaves one behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None
