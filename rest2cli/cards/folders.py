"""Find the decks and result files on disk."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from rest2cli.cards.results import is_our_layout
from rest2cli.core.errors import InputError, printable
from rest2cli.core.text import opened

DECK_ENDING, RESULT_ENDING = "_inp.txt", "_out.txt"


def decks_among(paths: Iterable[str]) -> list[str]:
    """Replace each folder among the paths with the decks below it."""
    return [deck for path in paths for deck in (files_below(path, DECK_ENDING) if os.path.isdir(path) else [path])]


def files_below(folder: str, ending: str) -> list[str]:
    """Return the files below a folder whose names have this ending in any letter case, sorted by path.

    No folder is entered twice, so a loop of symbolic links cannot cause an endless search.
    """

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", printable(str(error.filename)))

    found: list[str] = []
    seen = {os.path.realpath(folder)}
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        found += [os.path.join(parent, name) for name in names if name.lower().endswith(ending)]
        in_order = sorted(folders, key=lambda name: (os.path.islink(os.path.join(parent, name)), name))
        folders.clear()
        for name in in_order:
            if (real := os.path.realpath(os.path.join(parent, name))) not in seen:
                seen.add(real)
                folders.append(name)
    if not found:
        raise InputError(f"there is no file *{ending} in this folder, or below it", printable(folder))
    return sorted(found, key=lambda path: path.split(os.sep))


def result_path(deck: str) -> str:
    stem, _ = os.path.splitext(deck)
    return (stem[:-4] if deck.lower().endswith(DECK_ENDING) else stem) + RESULT_ENDING


def original_path(deck: str) -> str:
    """Return the path at which another program's result for this deck is kept."""
    return result_path(deck).removesuffix(".txt") + ".orig.txt"


def reference_path(deck: str) -> str | None:
    """Return the result file that a deck is compared with. Its name may be in any letter case."""
    wanted = (original_path(deck), result_path(deck))
    if exact := next(filter(os.path.lexists, wanted), None):
        return exact
    folder = os.path.dirname(deck)
    with suppress(OSError):
        names = {name.lower(): os.path.join(folder, name) for name in sorted(os.listdir(folder or "."))}
        return next(filter(None, (names.get(os.path.basename(path).lower()) for path in wanted)), None)
    return None


@contextmanager
def keeping_original(deck: str) -> Iterator[str | None]:
    """Move another program's result aside while ours is written, because it may be the only reference run.

    Yields the new name of that file, or None if there is none. After an error, the file is moved back.
    """
    result, original = result_path(deck), original_path(deck)
    if not os.path.isfile(result) or _is_ours(result):
        yield None
        return
    if os.path.lexists(original):
        raise InputError(
            f"{printable(result)} is not in a layout of ours, and {printable(original)} is taken. Move one of "
            "them away",
            printable(deck),
        )
    os.rename(result, original)
    try:
        yield original
    except BaseException:
        os.rename(original, result)
        raise


def _is_ours(path: str) -> bool:
    with opened(path) as stream:
        return is_our_layout(stream.read(1 << 17))
