"""The moments at which an interval is sampled. Its mean is that of the middles of its minutes.

An interval is cut into pieces of an hour at most. A piece in the dark needs one moment. Under a high sun the light is
so smooth that four moments, placed by Gauss's rule for those minutes, give their mean to within a part in a million.
"""

from collections.abc import Callable

import numpy as np

from rest2cli.core.moments import Moments
from rest2cli.physics.columns import Array, Column, Integers, take

MINUTE, HOUR = 60.0, 3600.0
# Zenith angles. Between the three points at which a piece is tried, the sun strays by 0.13 degrees at most.
_DARK, _HIGH = 90.5, 74.5  # at 75 degrees, the formula for refraction changes
_WORTH_THINNING = 8  # minutes


def most_moments(step: float) -> int:
    return max(1, int(np.ceil(step / MINUTE)))


def moments_of(
    begin: Array, length: Array, zenith_at: Callable[[Array, Integers], Array], is_smooth: bool, offset: Column | None
) -> tuple[Moments, Array, Integers]:
    """With the time and the case of each moment.

    A plane or a skyline makes the light not smooth. With an ``offset`` from UTC, the moments are to be summed by
    periods of that clock, so none may stand for parts of two of its hours.
    """
    pieces = np.ceil(np.fmax(length / HOUR, 1.0)).astype(np.int64)
    rows, place = _numbered(pieces)
    span = (length / pieces)[rows]
    start, minutes = begin[rows] + place * span, np.ceil(np.fmax(span / MINUTE, 1.0)).astype(np.int64)

    counts, is_high = minutes.copy(), np.zeros(rows.size, bool)
    if minutes.max() > _WORTH_THINNING:
        zenith = np.array([zenith_at(start + share * span, rows) for share in (0.0, 0.5, 1.0)])
        may_thin = minutes > _WORTH_THINNING
        if offset is not None:
            may_thin &= (start + take(offset, rows)) % HOUR + span <= HOUR
        is_high = may_thin & is_smooth & (zenith.max(axis=0) < _HIGH)
        counts[is_high], counts[may_thin & (zenith.min(axis=0) > _DARK)] = 4, 1

    piece, place = _numbered(counts)
    weights = (1.0 / counts)[piece]
    shares, by_gauss = (place + 0.5) * weights, is_high[piece]
    shares[by_gauss], weights[by_gauss] = _gauss(minutes[is_high])
    moments = Moments(np.add.reduceat(counts, pieces.cumsum() - pieces), weights / pieces[rows][piece])
    return moments, start[piece] + shares * span[piece], rows[piece]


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
