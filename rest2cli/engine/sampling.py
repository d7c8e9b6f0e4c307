"""The moments at which an interval is sampled. Its mean is that of the middles of its minutes.

Not every minute has to be computed. An interval is cut into pieces of an hour at most, and those into runs of minutes
by the height of the sun. A run in the dark needs one moment. Where the light is smooth, four moments placed by Gauss's
rule for those minutes give their mean to within a few hundredths of a W/m2.

A sum over a day or longer needs fewer still: two an hour, and four while the sun is low. Only on a day when it stays
low all through is the light near the horizon worth more.
"""

from typing import NamedTuple, Protocol

import numpy as np

from rest2cli.engine.moments import Moments
from rest2cli.engine.runs import HOUR, MINUTE, Pieces, Runs, by_height, by_horizon, every_minute, numbered
from rest2cli.physics.columns import Array, Column, Integers, take

_WORTH_THINNING = 8  # minutes
_LOW_NOON = 80.0  # degrees of zenith


def most_moments(step: float) -> int:
    return max(1, int(np.ceil(step / MINUTE)))


class SunPath(Protocol):
    """The zenith angle at some times, each for one of the cases."""

    def true(self, times: Array, rows: Integers) -> Array: ...

    def apparent(self, times: Array, rows: Integers) -> Array: ...


class Coarse(NamedTuple):
    """What the sampling of long sums needs of each case: zenith angles."""

    at_middle: Array
    at_noon: Array
    parts: int  # into which the light next to the horizon is cut


def moments_of(
    begin: Array, length: Array, sun: SunPath, is_smooth: bool, offset: Column | None, coarse: Coarse | None
) -> tuple[Moments, Array]:
    """With the time of each moment.

    A plane or a skyline makes the light not smooth. With an ``offset`` from UTC, the moments are to be summed by
    periods of that clock, so none may stand for parts of two of its hours.
    """
    parts = np.ceil(np.fmax(length / HOUR, 1.0)).astype(np.int64)
    rows, place = numbered(parts)
    span = (length / parts)[rows]
    pieces = Pieces(begin[rows] + place * span, span, np.ceil(np.fmax(span / MINUTE, 1.0)).astype(np.int64))
    piece, first, size, counts = _runs(pieces, rows, sun, is_smooth, offset, coarse)
    counts = np.where((counts > 0) & (counts < size), counts, size)

    run, place = numbered(counts)
    weights = (1.0 / counts)[run]
    shares, by_two, by_four = (place + 0.5) * weights, (counts == 2) & (size > 2), (counts == 4) & (size > 4)
    shares[by_two[run]] = (0.5 + np.sqrt((1 - 1 / size[by_two, None] ** 2) / 12) * [-1, 1]).ravel()
    shares[by_four[run]], weights[by_four[run]] = _gauss(size[by_four])
    minute, case = (span / pieces.minutes)[piece], rows[piece]
    weights *= (size / (pieces.minutes * parts[rows])[piece])[run]
    times = (pieces.start[piece] + first * minute)[run] + shares * (size * minute)[run]
    return Moments(np.bincount(case, counts).astype(np.int64), weights, case[run]), times


def _runs(
    pieces: Pieces, rows: Integers, sun: SunPath, is_smooth: bool, offset: Column | None, coarse: Coarse | None
) -> Runs:
    """In order. ``rows`` has the case of each piece."""
    is_left = np.full(rows.size, pieces.minutes.max() > _WORTH_THINNING)
    if offset is not None:
        is_left &= (pieces.start + take(offset, rows)) % HOUR + pieces.span <= HOUR
    found = [every_minute(pieces, np.flatnonzero(~is_left))]
    if coarse:
        is_one_each = rows.size == coarse.at_middle.size
        middle = coarse.at_middle if is_one_each else sun.apparent(pieces.start + pieces.span / 2, rows)
        chosen = np.flatnonzero(
            is_left & (coarse.at_noon[rows] < _LOW_NOON) & ~np.isnan(middle) | is_left & (middle > 98)
        )
        runs, turning = by_horizon(
            pieces, chosen, middle[chosen], lambda times, piece: sun.apparent(times, rows[piece]), coarse.parts
        )
        is_left[chosen], is_left[turning] = False, True
        found += runs
    found.append(
        by_height(pieces, np.flatnonzero(is_left), lambda times, piece: sun.true(times, rows[piece]), is_smooth)
    )
    columns = [np.concatenate(column) for column in zip(*found, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Runs(*(column[order] for column in columns))


def _gauss(minutes: Integers) -> tuple[Array, Array]:
    """Four shares of each piece, and their weights: the roots of Gram's polynomial for so many even points."""
    b1, b2, b3 = (j * j * (1 - (j / minutes) ** 2) / (4 * (4 * j * j - 1)) for j in (1, 2, 3))
    half = (b1 + b2 + b3) / 2
    inner, outer = (half + sign * np.sqrt(half * half - b1 * b3) for sign in (-1, 1))  # squared
    weight = (b1 - inner) / (outer - inner) / 2  # of the outer
    shares = 0.5 + np.column_stack([-np.sqrt(outer), -np.sqrt(inner), np.sqrt(inner), np.sqrt(outer)])
    return shares.ravel(), np.column_stack([weight, 0.5 - weight, 0.5 - weight, weight]).ravel()
