"""Compares two sets of results by Case# and heading."""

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


class DiffResult(NamedTuple):
    columns: list[Differences]
    paired: int
    notes: list[str]  # on what only one file has, and on how lines were paired
    is_same: bool


def compare(
    file_a: ResultsFile,
    file_b: ResultsFile,
    tolerance: Tolerance,
    common: bool,
    watch: Callable[[Sequence[Differences], PrintedCases, PrintedCases], None],
) -> DiffResult:
    """With ``common``, what only one file has is no difference. ``watch`` is shown each block of pairs."""
    by_place = not all(CASE in file.headings for file in (file_a, file_b))
    # This process reads the first file, and workers the second.
    a, b = Side(file_a, by_place, 1), Side(file_b, by_place, usable_cores())
    columns = [Differences(heading, a, b, tolerance) for heading in _compared(file_a) if heading in file_b.headings]
    if not columns:
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} have no column in common")
    paired = 0
    for x, y in pairs(a, b):
        if x.numbers.size:
            for column in columns:
                column.add(x, y)
            watch(columns, x, y)
            paired += x.numbers.size
    if not (a.count or b.count):
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} hold no cases")
    if by_place and a.count != b.count:
        raise InputError(
            f"without a Case# in both files, lines are paired in order, but {file_a.source} has {a.count:,} and "
            f"{file_b.source} has {b.count:,}. For a line for every card, give rest2 run --all-cases"
        )

    notes = [line for side, other in ((a, file_b), (b, file_a)) for line in _only_in(side, other, common)]
    is_same = bool(paired) and (common or not notes) and not any(column.differing for column in columns)
    if by_place:
        notes.append("lines are paired in order, because a file has no Case#")
    if "time" in file_a.headings and "time" in file_b.headings:
        notes.append("the times are not compared")
    return DiffResult(columns, paired, notes, is_same)


def _compared(file: ResultsFile) -> list[str]:
    return [heading for heading in file.headings if heading not in (CASE, *TEXTS, "")]


def _only_in(side: Side, other: ResultsFile, common: bool) -> list[str]:
    words = f"left out, being only in {side.file.source}" if common else f"missing from {other.source}"
    lines = []
    if (alone := side.take().numbers).size:
        lines.append(f"{counted(alone.size, 'case')} {words}: {_ranges(alone)}")
    if absent := [printable(heading) for heading in _compared(side.file) if heading not in other.headings]:
        lines.append(f"{counted(len(absent), 'column')} {words}: {', '.join(absent)}")
    return lines


def _ranges(cases: Array) -> str:
    """Such as '3, 7-9, 12'."""
    ordered = np.unique(cases)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) != 1)
    firsts, lasts = ordered[starts], ordered[np.append(starts[1:], ordered.size) - 1]
    ends = zip(firsts[: _MOST_LISTED + 1], lasts, strict=False)
    runs = [f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}" for first, last in ends]
    return listed(runs, _MOST_LISTED)
