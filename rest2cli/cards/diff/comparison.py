"""Compare two sets of results by Case# and heading."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rest2cli.cards.diff.differences import Differences, Tolerance
from rest2cli.cards.diff.pairing import PrintedCases, Side, pairs
from rest2cli.cards.diff.reader import CASE, TEXTS, ResultsFile
from rest2cli.core.errors import InputError, counted, listed, printable
from rest2cli.core.parallel import usable_cores
from rest2cli.physics.columns import Array

_MOST_LISTED = 12


MOST_MOVED = 10


class Moved(NamedTuple):
    """A case that differs, with the first column in which it does."""

    deck: str
    case: float
    heading: str
    a: float
    b: float
    columns: int  # the number of columns in which it differs


class DiffResult(NamedTuple):
    """The outcome of comparing two result files."""

    columns: list[Differences]
    paired: int
    notes: list[str]  # what only one file has, and how lines were paired
    is_same: bool
    moved: list[Moved]  # the first cases that differ
    differing: int  # the number of cases that differ or that only one file has


def compare(
    file_a: ResultsFile,
    file_b: ResultsFile,
    tolerance: Tolerance,
    common: bool,
    watch: Callable[[Sequence[Differences], PrintedCases, PrintedCases], None] = lambda columns, a, b: None,
) -> DiffResult:
    """Compare two result files.

    With ``common``, cases and columns that only one file has do not count as differences. ``watch`` is called with each
    block of paired cases.
    """
    by_place = not all(CASE in file.headings for file in (file_a, file_b))
    decks = [] if by_place else _decks_to_pair_by(file_a, file_b)
    # This process reads the first file, and workers the second.
    a, b = Side(file_a, by_place, decks, 1), Side(file_b, by_place, decks, usable_cores())
    columns = [Differences(heading, a, b, tolerance) for heading in _compared(file_a) if heading in file_b.headings]
    if not columns:
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} have no column in common")
    paired, differing, moved = 0, 0, list[Moved]()
    for x, y in pairs(a, b):
        if x.numbers.size:
            fails = np.zeros((len(columns), x.numbers.size), bool)
            for place, column in enumerate(columns):
                fails[place, column.add(x, y)] = True
            rows = np.flatnonzero(fails.any(axis=0))
            differing += rows.size
            for row in rows[np.argsort(x.keys[rows], kind="stable")[:MOST_MOVED]].tolist():
                first = columns[fails[:, row].argmax()]
                values = (float(each[row]) for each in first.values(x, y)[:2])
                deck = decks[x.decks[row]] if decks else ""
                moved.append(
                    Moved(deck, x.numbers[row], first.heading, next(values), next(values), int(fails[:, row].sum()))
                )
            moved = sorted(moved)[:MOST_MOVED]
            watch(columns, x, y)
            paired += x.numbers.size
    if not (a.count or b.count):
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} hold no cases")
    if by_place and a.count != b.count:
        raise InputError(
            f"without a Case# in both files, lines are paired in order, but {file_a.source} has {a.count:,} and "
            f"{file_b.source} has {b.count:,}. For a line for every card, give rest2 run --all-cases"
        )

    differing = max(differing, *(column.differing for column in columns)) + (0 if common else a.waiting + b.waiting)
    notes = [line for side, other in ((a, file_b), (b, file_a)) for line in _only_in(side, other, common, decks)]
    is_same = bool(paired) and (common or not notes) and not differing
    if not decks and (a.repeats or b.repeats):
        notes.append("Case# repeats and the files share no name in Deck, so repeated cases are paired in order")
    if by_place:
        notes.append("lines are paired in order, because a file has no Case#")
    if "time" in file_a.headings and "time" in file_b.headings:
        notes.append("the times are not compared")
    return DiffResult(columns, paired, notes, is_same, moved, differing)


def _decks_to_pair_by(*files: ResultsFile) -> list[str]:
    """Return the deck names by which to pair cases.

    The list is empty unless there are several and one is shared.
    """
    if not all("Deck" in file.headings for file in files):
        return []
    a, b = (file.deck_names() for file in files)
    return list(dict.fromkeys(a + b)) if max(len(a), len(b)) > 1 and not set(a).isdisjoint(b) else []


def _compared(file: ResultsFile) -> list[str]:
    return [heading for heading in file.headings if heading not in (CASE, *TEXTS, "")]


def _only_in(side: Side, other: ResultsFile, common: bool, decks: Sequence[str]) -> list[str]:
    words = f"left out, found only in {side.file.source}" if common else f"missing from {other.source}"
    lines = []
    alone = side.take()
    places = np.unique(alone.decks).tolist() if alone.numbers.size else []
    for place in places[:_MOST_LISTED]:
        cases, deck = alone.numbers[alone.decks == place], f" of {printable(decks[place])}" if decks else ""
        lines.append(f"{counted(cases.size, 'case')}{deck} {words}: {_ranges(cases)}")
    if others := len(places[_MOST_LISTED:]):
        lines.append(f"and cases of {counted(others, 'more deck')}")
    if absent := [printable(heading) for heading in _compared(side.file) if heading not in other.headings]:
        lines.append(f"{counted(len(absent), 'column')} {words}: {', '.join(absent)}")
    return lines


def _ranges(cases: Array) -> str:
    """Describe case numbers as ranges, such as '3, 7-9, 12'."""
    ordered = np.unique(cases)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) != 1)
    firsts, lasts = ordered[starts], ordered[np.append(starts[1:], ordered.size) - 1]
    ends = zip(firsts[: _MOST_LISTED + 1], lasts, strict=False)
    runs = [f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}" for first, last in ends]
    return listed(runs, _MOST_LISTED)
