"""The moments at which an interval is sampled. Its mean is that of the middles of its minutes.

Not every minute has to be computed. An interval is cut into pieces of an hour at most, and those into runs of minutes
by the height of the sun. A run in the dark needs one moment. Where the light is smooth, four moments placed by Gauss's
rule for those minutes give their mean to within a few hundredths of a W/m2.
"""

from collections.abc import Callable

import numpy as np

from rest2cli.engine.moments import Moments
from rest2cli.physics.columns import Array, Column, Integers, take

MINUTE, HOUR = 60.0, 3600.0
# The edges of the runs, in true zenith angle; and the moments that each needs, 0 for every minute. At 75 degrees the
# formula for refraction changes. From 86.5 the guards on low-sun light act and some models change their formulas.
# Refraction ends at 92.5.
_EDGES = np.array([74.8, 75.3, 83.0, 86.5, 92.5])
_SMOOTH, _ROUGH = np.array([4, 0, 4, 4, 0, 1]), np.array([0, 0, 0, 0, 0, 1])
_STRAY = 0.15  # degrees: the most that the sun can stray beyond the three points at which a piece is tried
_WORTH_THINNING = 8  # minutes


def most_moments(step: float) -> int:
    return max(1, int(np.ceil(step / MINUTE)))


def moments_of(
    begin: Array, length: Array, zenith_at: Callable[[Array, Integers], Array], is_smooth: bool, offset: Column | None
) -> tuple[Moments, Array, Integers]:
    """With the time and the case of each moment. ``zenith_at`` gives the true zenith angle.

    A plane or a skyline makes the light not smooth. With an ``offset`` from UTC, the moments are to be summed by
    periods of that clock, so none may stand for parts of two of its hours.
    """
    pieces = np.ceil(np.fmax(length / HOUR, 1.0)).astype(np.int64)
    rows, place = _numbered(pieces)
    span = (length / pieces)[rows]
    start, minutes = begin[rows] + place * span, np.ceil(np.fmax(span / MINUTE, 1.0)).astype(np.int64)

    piece, first, size, counts = np.arange(rows.size), np.zeros_like(minutes), minutes, minutes
    if minutes.max() > _WORTH_THINNING:
        zenith = np.array([zenith_at(start + share * span, rows) for share in (0.0, 0.5, 1.0)])
        piece, first, size, band = _runs(np.nan_to_num(zenith, nan=90.0), minutes)
        counts = (_SMOOTH if is_smooth else _ROUGH)[band]
        if offset is not None:
            counts *= ((start + take(offset, rows)) % HOUR + span <= HOUR)[piece]
        counts = np.where((counts > 0) & (counts < size), counts, size)

    run, place = _numbered(counts)
    weights = (1.0 / counts)[run]
    shares, by_gauss = (place + 0.5) * weights, (counts == 4) & (size > 4)
    shares[by_gauss[run]], weights[by_gauss[run]] = _gauss(size[by_gauss])
    minute, case = (span / minutes)[piece], rows[piece]
    weights *= (size / (minutes * pieces[rows])[piece])[run]
    times = (start[piece] + first * minute)[run] + shares * (size * minute)[run]
    return Moments(np.bincount(case, counts).astype(np.int64), weights), times, case[run]


def _runs(zenith: Array, minutes: Integers) -> tuple[Integers, Integers, Integers, Integers]:
    """Each run's piece, first minute, size and band. ``zenith`` is at the start, middle and end of each piece."""
    low, high = np.searchsorted(_EDGES, [zenith.min(axis=0) - _STRAY, zenith.max(axis=0) + _STRAY])
    tried, (start, middle, end) = np.where(low == high, 1, minutes), zenith
    piece, minute = _numbered(tried)
    level, slope, bend = (np.repeat(term, tried) for term in (middle, (end - start) / 2, (start + end) / 2 - middle))
    x = (minute + 0.5) * np.repeat(2 / minutes, tried) - 1
    band = np.searchsorted(_EDGES, level + x * (slope + x * bend))
    firsts = np.flatnonzero((minute == 0) | (np.diff(band, prepend=-1) != 0))
    piece, first = piece[firsts], minute[firsts]
    following = np.append(first[1:], 0)
    return piece, first, np.where(following, following, minutes[piece]) - first, band[firsts]


def _numbered(counts: Integers) -> tuple[Integers, Integers]:
    """For so many parts of each item: each part's item, and its place in that item."""
    items = np.repeat(np.arange(counts.size), counts)
    return items, np.arange(items.size) - (counts.cumsum() - counts)[items]


def _gauss(minutes: Integers) -> tuple[Array, Array]:
    """Four shares of each piece, and their weights: the roots of Gram's polynomial for so many even points."""
    b1, b2, b3 = (j * j * (1 - (j / minutes) ** 2) / (4 * (4 * j * j - 1)) for j in (1, 2, 3))
    half = (b1 + b2 + b3) / 2
    inner, outer = (half + sign * np.sqrt(half * half - b1 * b3) for sign in (-1, 1))  # squared
    weight = (b1 - inner) / (outer - inner) / 2  # of the outer
    shares = 0.5 + np.column_stack([-np.sqrt(outer), -np.sqrt(inner), np.sqrt(inner), np.sqrt(outer)])
    return shares.ravel(), np.column_stack([weight, 0.5 - weight, 0.5 - weight, weight]).ravel()
