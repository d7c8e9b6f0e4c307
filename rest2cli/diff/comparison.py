"""Compares two sets of results by Case# and heading."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rest2cli.core.errors import InputError, counted, printable
from rest2cli.diff.pairing import Cases, Side, pairs
from rest2cli.diff.reader import CASE, ResultsFile
from rest2cli.physics.columns import Array

# How a file says that it has no value: ours, and what a version of the original program prints.
NO_VALUE = (-999.9, -9.999)

_MOST_LISTED = 12
_PLACES = np.arange(-99, 1)
_MARGIN = 1 + 1e-7  # for binary fractions: 600.21 - 600.20 is a hair over 0.01


@dataclass(frozen=True)
class DiffOptions:
    """Values agree within ``atol + rtol * |b|`` or, given neither, one unit of the coarser last digit."""

    atol: float | None = None
    rtol: float | None = None
    common: bool = False  # what only one file has is no difference
    jobs: int = 1


class _Column:
    """One heading's differences.

    A spreadsheet drops trailing zeros, so a column is as fine as its finest value, which may be its last.
    Until then, differences are counted by their size.
    """

    def __init__(self, heading: str, a: Side, b: Side, options: DiffOptions) -> None:
        self.heading, self._sides, self._options = heading, (a, b), options
        self._rows = [side.file.headings.index(heading) for side in (a, b)]
        self.worst = (-1.0, 0.0, 0.0, 0.0)  # the gap, its case, and the two values
        # By which of the two were written without an exponent, and by how many of the places the gap passes.
        self._counts = np.zeros((4, _PLACES.size + 1), np.int64)

    def add(self, a: Cases, b: Cases) -> None:
        x, y = a.values[self._rows[0]], b.values[self._rows[1]]
        first = a.numbers.argmin()
        self._note(0.0, a.numbers[first], x[first], y[first])
        rows = np.flatnonzero((x != y) | np.isinf(x))
        rows = rows[~(np.isin(x[rows], NO_VALUE) & np.isin(y[rows], NO_VALUE))] if rows.size else rows
        if not rows.size:
            return
        x, y, options = x[rows], y[rows], self._options
        with np.errstate(invalid="ignore", over="ignore"):
            gap = np.nan_to_num(np.abs(x - y), nan=np.inf, posinf=np.inf)
            if options.atol is None and options.rtol is None:
                unit_x, unit_y = (
                    np.zeros(rows.size) if cases.own_unit is None else cases.own_unit[row, rows]
                    for cases, row in zip((a, b), self._rows, strict=True)
                )
                allowed, kind = np.maximum(unit_x, unit_y), (unit_x == 0) + 2 * (unit_y == 0)
            else:
                allowed, kind = (options.atol or 0) + (options.rtol or 0) * np.abs(y), np.zeros(rows.size, int)
        beyond = ~(gap <= allowed * _MARGIN) | np.isinf(gap)
        np.add.at(self._counts, (kind[beyond], np.searchsorted(10.0**_PLACES * _MARGIN, gap[beyond])), 1)
        i = np.where(gap == gap.max(), a.numbers[rows], np.inf).argmin()
        self._note(gap[i], a.numbers[rows[i]], x[i], y[i])

    def _note(self, gap: float, case: float, x: float, y: float) -> None:
        """Of equal gaps, that of the first case is shown."""
        if (gap, -case) > (self.worst[0], -self.worst[1]):
            self.worst = (gap, case, x, y)

    @property
    def differing(self) -> int:
        a, b = (max(side.place[row] - _PLACES[0] + 1, 0) for side, row in zip(self._sides, self._rows, strict=True))
        return int(sum(counts[least:].sum() for counts, least in zip(self._counts, (0, a, b, max(a, b)), strict=True)))


def compare(
    file_a: ResultsFile, file_b: ResultsFile, options: DiffOptions, progress: Callable[[int], None]
) -> tuple[bool, list[str]]:
    """Whether the two agree, and the lines of a report."""
    by_place = not all(CASE in file.headings for file in (file_a, file_b))
    # This process reads the first file, and has the other cores read the second.
    a, b = (
        Side(file_a, by_place, max(1, options.jobs // 2)),
        Side(file_b, by_place, options.jobs - options.jobs // 2 + (options.jobs > 1)),
    )
    columns = [_Column(heading, a, b, options) for heading in _compared(file_a) if heading in file_b.headings]
    if not columns:
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} have no column in common")
    paired = 0
    for x, y in pairs(a, b):
        for column in columns if x.numbers.size else ():
            column.add(x, y)
        progress(paired := paired + x.numbers.size)
    if not (a.count or b.count):
        raise InputError(f"nothing was compared: {file_a.source} and {file_b.source} hold no cases")
    if by_place and a.count != b.count:
        raise InputError(
            f"without a Case# in both files, lines are paired in order, but {file_a.source} has {a.count:,} and "
            f"{file_b.source} has {b.count:,}"
        )

    lines = [line for side, other in ((a, file_b), (b, file_a)) for line in _only_in(side, other, options.common)]
    complete = options.common or not lines
    if not paired:
        return False, [*lines, "different: no case is in both files, so no value was compared"]
    if by_place:
        lines.append("lines are paired in order, because a file has no Case#")
    lines.append(f"{'column':<13}{'differ':>9}{'worst':>12}{'Case#':>10}{'A':>12}{'B':>12}")
    for column in columns:
        gap, case, x_value, y_value = column.worst
        cells = f"{column.differing:>9}{gap:>12.4g}{case:>10.0f}{x_value:>12.8g}{y_value:>12.8g}"
        lines.append(f"{printable(column.heading):<13}{cells}")

    differing = sum(column.differing for column in columns)
    compared = f"{counted(paired, 'case')} and {counted(len(columns), 'column')} compared"
    if complete and not differing:
        return True, [*lines, f"same: {compared}"]
    hint = "" if differing else ". To leave out what only one file has, add --common"
    return False, [*lines, f"different: {compared}, {counted(differing, 'value')} beyond the tolerance{hint}"]


def _compared(file: ResultsFile) -> list[str]:
    return [heading for heading in file.headings if heading not in (CASE, "Deck", "")]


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
    ends = zip(firsts[:_MOST_LISTED], lasts, strict=False)
    runs = [f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}" for first, last in ends]
    return ", ".join(runs) + (", ..." if starts.size > _MOST_LISTED else "")
