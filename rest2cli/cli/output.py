"""Open the destination of results: standard output, a pipe or device, or a file that appears whole or not at all."""

import errno
import os
import re
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from typing import TYPE_CHECKING, BinaryIO

import click
from click.core import ParameterSource

from rest2cli.cli.console import say
from rest2cli.cli.signals import discard, drafts
from rest2cli.core.errors import InputError, printable, quoted, require_analysis_extra
from rest2cli.core.quantities import MOST_DECIMALS

Write = Callable[[bytes], None]

output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write to FILE. It is replaced only when the result is complete.",
)

decimals_option = click.option(
    "--decimals", type=click.IntRange(0, MOST_DECIMALS), metavar="N", help="Write every result with N decimals."
)
_DESCRIPTOR = re.compile(r"/dev/stdout|/dev/stderr|/(?:dev|proc/self)/fd/([0-9]{1,9})")

# The format that each well-known file extension suggests.
_FORMAT_BY_ENDING = {
    "csv": "CSV", "tsv": "tab-separated text", "parquet": "Parquet", "feather": "Feather", "json": "JSON",
    "xls": "Excel 97", "xlsx": "Excel", "ods": "OpenDocument", "html": "HTML", "htm": "HTML", "pdf": "PDF",
    "png": "PNG", "svg": "SVG", "tif": "GeoTIFF", "tiff": "GeoTIFF", "nc": "NetCDF", "nc4": "NetCDF", "grib": "GRIB",
    "zarr": "Zarr", "epw": "EPW", "wea": "WEA", "zip": "zip", "bz2": "bzip2", "xz": "xz",
}  # fmt: skip

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_KINDS = ("png", "svg", "pdf")

Save = Callable[["Figure"], None]

plot_option = click.option("--plot", metavar="FILE", help="Also draw a plot, as a .png, .svg or .pdf file.")


class WriteError(OSError):
    """A failure to write, with a message that names the file."""


class InputFiles:
    """The files that a command reads.

    They are identified by inode, so a link or another spelling cannot hide one.
    """

    def __init__(self, paths: Iterable[str | None]) -> None:
        self._identities = {_identity(0 if path == "-" else path) for path in paths if path} - {None}

    def protect(self, target: str | int, name: str) -> None:
        """Raise an error if writing to ``target`` would overwrite one of the input files."""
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
    """Raise an error if two outputs would go to the same file.

    ``outputs`` maps a description of each output to its path, in which ``-`` means standard output.
    """
    paths = {name: path for name, path in outputs.items() if path}
    for (one, path), (other, second) in combinations(paths.items(), 2):
        identities = [_identity(1 if file == "-" else file) for file in (path, second)]
        is_same_name = os.path.realpath(path) == os.path.realpath(second) and path != os.devnull
        if is_same_name or (identities[0] and identities[0] == identities[1]):
            raise InputError(f"{one} and {other} would go to the same file")


@contextmanager
def naming_write_errors(name: str) -> Iterator[None]:
    """Turn an operating system error into a `WriteError` that names this file."""
    try:
        yield
    except (BrokenPipeError, WriteError):
        raise
    except OSError as error:
        raise WriteError(f"{name}: cannot be written: {error.strerror or error}") from None


@contextmanager
def open_output(
    path: str | None, inputs: InputFiles, holds: str = "", before_replacing: Callable[[], None] | None = None
) -> Iterator[Write]:
    """Yield a function that writes to the output.

    If an exception occurs, an existing file is left unchanged.

    ``holds`` is the format that is written. It is used to warn about a misleading file name. ``before_replacing`` is
    called when the new file is complete, to move the existing one aside.
    """
    name = "standard output" if path is None or path == "-" else printable(path)
    inputs.protect(1 if path is None or path == "-" else path, name)
    with ExitStack() as stack:
        with naming_write_errors(name):
            # A link that is moved aside must keep its target, so in that case the link is not followed.
            stream = stack.enter_context(
                _replacing(path, before_replacing) if path and before_replacing else _open(path)
            )

        def write(data: bytes) -> None:
            view = memoryview(data)
            with naming_write_errors(name):
                while view:  # an unbuffered stream may take only a part
                    view = view[_write_some(stream, view) :]

        if is_gzip(path):
            packer = zlib.compressobj(wbits=31)
            yield lambda data: write(packer.compress(data))
            write(packer.flush())
        else:
            yield write
        with naming_write_errors(name):
            stack.close()
    if holds:
        warn_of_name(path, holds)


def _write_some(stream: BinaryIO, data: memoryview) -> int:
    try:
        return stream.write(data) or 0
    except OSError as error:
        # Windows reports a pipe that its reader has closed as an invalid argument.
        if sys.platform == "win32" and error.errno == errno.EINVAL and not _identity(stream.fileno()):
            raise BrokenPipeError from None
        raise


@contextmanager
def _open(path: str | None) -> Iterator[BinaryIO]:
    if path is None or path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed")
        # Bypass the buffer, if there is one. Bytes left in it would cause a second error when Python exits.
        yield getattr(sys.stdout.buffer, "raw", sys.stdout.buffer)
    elif match := _DESCRIPTOR.fullmatch(path):
        # Use the descriptor itself. Opening its path again would truncate or replace a file that the shell redirected
        # to.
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
def draft_of(path: str, must_be_writable: bool = True) -> Iterator[str]:
    """Yield a temporary name in the same folder.

    The draft is removed unless it has been renamed by then.
    """
    if must_be_writable and os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(0, "Permission denied")
    drafts.add(draft := os.path.join(os.path.dirname(path), f".rest2-{os.urandom(6).hex()}.part"))
    try:
        yield draft
    finally:
        discard(draft)


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Put all temporary files, including those of libraries, in one folder that is removed even after Ctrl-C."""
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
    """Return the permissions for a draft.

    One that will replace an existing file is private until then.
    """
    return 0o600 if os.path.exists(path) else 0o666


def replace_with_draft(draft: str, path: str) -> None:
    """Rename a draft over the output.

    It gets the earlier file's owner and group where that is allowed, and is never readable by more people than before.
    """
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
def _replacing(path: str, before_replacing: Callable[[], None] | None = None) -> Iterator[BinaryIO]:
    with draft_of(path, must_be_writable=before_replacing is None) as draft:
        nameless = _nameless_file(os.path.dirname(path) or ".", draft_mode(path))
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
        if before_replacing:
            os.chmod(draft, 0o666 & ~_umask())
            before_replacing()
        replace_with_draft(draft, path)


def _umask() -> int:
    os.umask(mask := os.umask(0o077))
    return mask


def _nameless_file(folder: str, mode: int) -> int | None:
    """Open a file with no name, on Linux.

    Then not even ``kill -9`` can leave an incomplete draft behind.
    """
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None


def is_gzip(path: str | None) -> bool:
    return (path or "").lower().endswith(".gz")


def ending_of(path: str | None) -> str:
    """Return the file extension in lower case, ignoring a final .gz."""
    return os.path.splitext((path or "").lower().removesuffix(".gz"))[1][1:]


def warn_of_name(path: str | None, holds: str, has_format: bool = True) -> None:
    """Warn if an output's name suggests a format other than the one that it ``holds``.

    There is no warning if the user chose the format with --format.
    """
    ctx, suggested = click.get_current_context(), _FORMAT_BY_ENDING.get(ending_of(path))
    is_chosen = has_format and ParameterSource.COMMANDLINE in map(ctx.get_parameter_source, ("form", "format"))
    if suggested and suggested != _FORMAT_BY_ENDING.get(holds) and not is_chosen and not ctx.params.get("quiet"):
        choices = (
            choice
            for option in ctx.command.params
            if "--format" in option.opts
            for choice in getattr(option.type, "choices", ())
        )
        remedy = f". For that, give --format {ending_of(path)}" if has_format and ending_of(path) in choices else ""
        say(
            [
                f"rest2: warning: {printable(str(path))} holds {_FORMAT_BY_ENDING.get(holds, 'plain text')}, and not "
                f"{suggested}{remedy}"
            ]
        )


@contextmanager
def open_plot(path: str | None, inputs: InputFiles) -> Iterator[Save]:
    """Yield a function that saves a figure.

    With no path, it does nothing.

    Call this before the computation, so that a bad path is reported at once.
    """
    if path is None:
        yield lambda figure: None
        return
    require_analysis_extra("--plot", "matplotlib")
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in PLOT_KINDS:
        raise InputError(f"--plot: expected a name that ends in .png, .svg or .pdf, found {quoted(path)}")
    with open_output(path, inputs) as write:

        def save(figure: "Figure") -> None:
            from rest2cli.plots.figures import render

            write(render(figure, kind))

        yield save
