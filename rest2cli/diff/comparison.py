"""Compares two sets of results by Case# and heading."""

from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, counted, printable
from rest2cli.diff.reader import Printed
from rest2cli.physics.columns import Array, Integers

_MOST_LISTED = 12


class Side(NamedTuple):
    name: str
    columns: dict[str, Printed]


def compare(a: Side, b: Side, atol: float | None, rtol: float | None) -> tuple[bool, list[str]]:
    """Whether the two agree, and the lines of a report.

    Values agree within ``atol + rtol * |b|`` or, given neither, one unit of the coarser last digit.
    """
    headings = [heading for heading in a.columns if heading in b.columns and heading != "Case#"]
    cases_a, cases_b = a.columns["Case#"].values, b.columns["Case#"].values
    if not headings or not (cases_a.size or cases_b.size):
        reason = "hold no cases" if headings else "have no column in common"
        raise InputError(f"nothing was compared: {a.name} and {b.name} {reason}")
    _, rows_a, rows_b = np.intersect1d(_keys(cases_a), _keys(cases_b), assume_unique=True, return_indices=True)

    lines = []
    for side, other, cases, rows in ((a, b, cases_a, rows_a), (b, a, cases_b, rows_b)):
        if (alone := np.delete(cases, rows)).size:
            lines.append(f"{counted(alone.size, 'case')} missing from {other.name}: {_ranges(alone)}")
        if absent := [printable(heading) for heading in side.columns if heading not in other.columns]:
            lines.append(f"{counted(len(absent), 'column')} missing from {other.name}: {', '.join(absent)}")
    complete = not lines
    if not rows_a.size:
        return False, [*lines, "different: no case is in both files, so no value was compared"]

    lines.append(f"{'column':<13}{'differ':>9}{'worst':>12}{'Case#':>10}{'A':>12}{'B':>12}")
    differing = 0
    for heading in headings:
        (x, unit_x), (y, unit_y) = (
            (column.values[rows], column.unit(rows))
            for column, rows in ((a.columns[heading], rows_a), (b.columns[heading], rows_b))
        )
        with np.errstate(invalid="ignore", over="ignore"):
            gap = np.nan_to_num(np.abs(x - y), nan=np.inf, posinf=np.inf)
            allowed = (
                np.maximum(unit_x, unit_y) if atol is None and rtol is None else (atol or 0) + (rtol or 0) * abs(y)
            )
        # The margin is for binary fractions: 600.21 - 600.20 is a hair over 0.01.
        count = int(np.count_nonzero(~(gap <= allowed * (1 + 1e-7)) | np.isinf(gap)))
        differing += count
        i = gap.argmax()
        lines.append(
            f"{printable(heading):<13}{count:>9}{gap[i]:>12.4g}{cases_a[rows_a[i]]:>10.0f}{x[i]:>12.8g}{y[i]:>12.8g}"
        )

    compared = f"{counted(rows_a.size, 'case')} and {counted(len(headings), 'column')} compared"
    if complete and not differing:
        return True, [*lines, f"same: {compared}"]
    return False, [*lines, f"different: {compared}, {counted(differing, 'value')} beyond the tolerance"]


def _keys(cases: Array) -> Integers:
    """Where several decks share a file, the nth time a Case# comes is matched with the nth in the other."""
    numbers = np.minimum(cases, 2.0**40 - 1).astype(np.int64)
    order = np.argsort(numbers, kind="stable")
    repeat = np.empty_like(numbers)
    repeat[order] = np.arange(numbers.size) - np.searchsorted(numbers[order], numbers[order])
    return repeat << 40 | numbers


def _ranges(cases: Array) -> str:
    """Such as '3, 7-9, 12'."""
    ordered = np.unique(cases)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) != 1)
    firsts, lasts = ordered[starts], ordered[np.append(starts[1:], ordered.size) - 1]
    pairs = zip(firsts[:_MOST_LISTED], lasts, strict=False)
    runs = [f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}" for first, last in pairs]
    return ", ".join(runs) + (", ..." if starts.size > _MOST_LISTED else "")
