"""Where results go: standard output, a pipe or device, or a file that appears whole or not at all."""

import os
import re
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from typing import BinaryIO

import click

from rest2cli.cli.output_names import is_gzip, warn_of_name
from rest2cli.cli.signals import discard, drafts
from rest2cli.core.errors import InputError, printable

Write = Callable[[bytes], None]

output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write to FILE: it appears whole or not at all.",
)

_DESCRIPTOR = re.compile(r"/dev/stdout|/dev/stderr|/(?:dev|proc/self)/fd/([0-9]{1,9})")


class WriteError(OSError):
    """The message names the file."""


class InputFiles:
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


def refuse_same_file(outputs: Mapping[str, str | None]) -> None:
    """Two outputs, by their names in a message, must not land in one file. ``-`` is standard output."""
    paths = {name: path for name, path in outputs.items() if path}
    for (one, path), (other, second) in combinations(paths.items(), 2):
        identities = [_identity(1 if file == "-" else file) for file in (path, second)]
        is_same_name = os.path.realpath(path) == os.path.realpath(second) and path != os.devnull
        if is_same_name or (identities[0] and identities[0] == identities[1]):
            raise InputError(f"{one} and {other} would go to the same file")


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    try:
        yield
    except (BrokenPipeError, WriteError):
        raise
    except OSError as error:
        raise WriteError(f"{name}: cannot be written: {error.strerror or error}") from None


@contextmanager
def open_output(path: str | None, inputs: InputFiles, holds: str = "") -> Iterator[Write]:
    """An exception inside the block leaves an earlier file as it was. ``holds`` is the format that is written."""
    name = "standard output" if path is None or path == "-" else printable(path)
    inputs.protect(1 if path is None or path == "-" else path, name)
    with ExitStack() as stack:
        with blamed_on(name):
            stream = stack.enter_context(_open(path))

        def write(data: bytes) -> None:
            view = memoryview(data)
            with blamed_on(name):
                while view:  # an unbuffered stream may take only a part
                    view = view[stream.write(view) or 0 :]

        if is_gzip(path):
            packer = zlib.compressobj(wbits=31)
            yield lambda data: write(packer.compress(data))
            write(packer.flush())
        else:
            yield write
        with blamed_on(name):
            stack.close()
    if holds:
        warn_of_name(path, holds)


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
def draft_of(path: str) -> Iterator[str]:
    """A name in the same folder, for a file that is renamed once it is complete and otherwise removed."""
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(0, "Permission denied")
    drafts.add(draft := os.path.join(os.path.dirname(path), f".rest2-{os.urandom(6).hex()}.part"))
    try:
        yield draft
    finally:
        discard(draft)


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Our temporary files and those of our libraries go into one folder, which not even Ctrl-C leaves behind."""
    import tempfile

    earlier = tempfile.tempdir
    with ExitStack() as stack:
        with suppress(OSError):  # a command that needs none can do without
            drafts.add(folder := tempfile.mkdtemp(prefix="rest2-"))
            stack.callback(discard, folder)
            stack.callback(setattr, tempfile, "tempdir", earlier)
            tempfile.tempdir = folder
        yield


def draft_mode(path: str) -> int:
    """Until it takes an earlier file's place, a draft is its writer's alone."""
    return 0o600 if os.path.exists(path) else 0o666


def take_place(draft: str, path: str) -> None:
    """With the earlier file's owner and group where that is allowed, and never open to more people than it was."""
    if os.path.exists(path):
        earlier = os.stat(path)
        mode = stat.S_IMODE(earlier.st_mode)
        if sys.platform != "win32":
            for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
                with suppress(OSError):
                    os.chown(draft, owner, group)
            if os.stat(draft).st_gid != earlier.st_gid:  # another group gets only what everyone had
                mode = mode & ~0o070 | (mode & 0o007) << 3 & mode
        os.chmod(draft, mode)
    os.replace(draft, path)


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    with draft_of(path) as draft:
        nameless = _nameless_file(os.path.dirname(path), draft_mode(path))
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(
            os.open(draft, flags, draft_mode(path)) if nameless is None else nameless, "wb", buffering=0
        ) as stream:
            yield stream
            if os.path.exists(path):
                os.fsync(stream.fileno())  # the earlier result must outlive a power cut
            if nameless is not None:
                # Giving src_dir_fd selects linkat(), the call that can follow /proc's link.
                os.link(f"/proc/self/fd/{nameless}", draft, src_dir_fd=nameless, follow_symlinks=True)
        take_place(draft, path)


def _nameless_file(folder: str, mode: int) -> int | None:
    """On Linux a draft needs no name until it is done, so that not even ``kill -9`` leaves one behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None
