"""Runs of minutes, and the moments that stand for each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rest2cli.physics.columns import Array, Integers, Mask

MINUTE, HOUR = 60.0, 3600.0
# The zenith angle at some times, each for one of the pieces.
ZenithAt = Callable[[Array, Integers], Array]

# The edges of the bands, in true zenith angle; and the moments that each needs, 0 for every minute. At 75 degrees the
# formula for refraction changes. From 86.5 the guards on low-sun light act and some models change their formulas.
# Refraction ends at 92.5.
_EDGES = np.array([74.8, 75.3, 83.0, 86.5, 92.5])
_SMOOTH, _ROUGH = np.array([4, 0, 4, 4, 0, 1]), np.array([0, 0, 0, 0, 0, 1])
_STRAY = 0.15  # degrees: the most that the sun can stray beyond the three points at which a piece is tried
_HALF_AN_HOUR = 7.7  # degrees: the most that the sun moves in that time, with refraction
_GUARDED = 86.0  # degrees of zenith, beyond which the guards on low-sun light act
_LOW = 68.0  # degrees of zenith at a piece's middle, beyond which two moments are too few


class Pieces(NamedTuple):
    """Intervals of an hour at most, each of equal minutes."""

    start: Array
    span: Array
    minutes: Integers

    def time_of(self, piece: Integers, minute: np.ndarray) -> Array:
        """Of a minute's middle."""
        return self.start[piece] + (minute + 0.5) * self.span[piece] / self.minutes[piece]


class Runs(NamedTuple):
    piece: Integers
    first: Integers  # minute
    size: Integers  # minutes
    moments: Integers  # 1 at its middle; 2 or 4 by Gauss's rule; 0 for every minute


def every_minute(pieces: Pieces, chosen: Integers) -> Runs:
    return Runs(chosen, np.zeros_like(chosen), pieces.minutes[chosen], np.zeros_like(chosen))


def by_height(pieces: Pieces, chosen: Integers, true_zenith: ZenithAt, is_smooth: bool) -> Runs:
    """Cut where the sun passes from one band to the next."""
    minutes = pieces.minutes[chosen]
    zenith = np.array(
        [true_zenith(pieces.start[chosen] + share * pieces.span[chosen], chosen) for share in (0.0, 0.5, 1.0)]
    )
    zenith = np.nan_to_num(zenith, nan=90.0)
    low, high = np.searchsorted(_EDGES, [zenith.min(axis=0) - _STRAY, zenith.max(axis=0) + _STRAY])
    tried, (start, middle, end) = np.where(low == high, 1, minutes), zenith
    piece, minute = numbered(tried)
    level, slope, bend = (np.repeat(term, tried) for term in (middle, (end - start) / 2, (start + end) / 2 - middle))
    x = (minute + 0.5) * np.repeat(2 / minutes, tried) - 1
    band = np.searchsorted(_EDGES, level + x * (slope + x * bend))
    firsts = np.flatnonzero((minute == 0) | (np.diff(band, prepend=-1) != 0))
    piece, first = piece[firsts], minute[firsts]
    following = np.append(first[1:], 0)[: first.size]
    size = np.where(following, following, minutes[piece]) - first
    return Runs(chosen[piece], first, size, (_SMOOTH if is_smooth else _ROUGH)[band[firsts]])


def by_horizon(
    pieces: Pieces, chosen: Integers, middle: Array, zenith: ZenithAt, parts: int
) -> tuple[list[Runs], Integers]:
    """Cut only at sunrise and sunset. Also gives the pieces in which the sun turns near the horizon, which are left.

    ``middle`` is the apparent zenith angle at the middle of each chosen piece, and ``zenith`` gives it at any time.
    The light next to the horizon is cut into so many ``parts``.
    """
    is_near = np.abs(middle - 90.0) < _HALF_AN_HOUR
    far, near = chosen[~is_near], chosen[is_near]
    runs = [
        every_minute(pieces, far)._replace(moments=np.where(middle <= _LOW, 2, np.where(middle < 90, 4, 1))[~is_near])
    ]

    low, high = np.zeros_like(near), pieces.minutes[near] - 1
    at_low, at_high = (zenith(pieces.time_of(near, minute), near) for minute in (low, high))
    is_steady = np.abs(at_low + at_high - 2 * middle[is_near]) < 0.4 * np.abs(at_high - at_low)
    starts_lit, crosses = at_low <= 90, is_steady & ((at_low <= 90) != (at_high <= 90))
    whole = is_steady & ~crosses
    uncut = every_minute(pieces, near[whole])._replace(moments=np.where(starts_lit, 4, 1)[whole])
    runs.append(in_parts(uncut, (starts_lit & (np.maximum(at_low, at_high) > _GUARDED))[whole], parts))

    # By false position, until the last minute on one side of the horizon is next to the first on the other.
    while (rows := np.flatnonzero(crosses & (high - low > 1))).size:
        share = (90.0 - at_low[rows]) / (at_high[rows] - at_low[rows])
        minute = np.clip(
            np.rint(low[rows] + share * (high[rows] - low[rows])).astype(np.int64), low[rows] + 1, high[rows] - 1
        )
        found = zenith(pieces.time_of(near[rows], minute), near[rows])
        is_before = (found <= 90) == starts_lit[rows]
        low[rows[is_before]], at_low[rows[is_before]] = minute[is_before], found[is_before]
        high[rows[~is_before]], at_high[rows[~is_before]] = minute[~is_before], found[~is_before]
    piece, cut, starts_lit = near[crosses], high[crosses], starts_lit[crosses]
    runs.append(in_parts(Runs(piece, np.zeros_like(cut), cut, np.where(starts_lit, 4, 1)), starts_lit, parts))
    runs.append(in_parts(Runs(piece, cut, pieces.minutes[piece] - cut, np.where(starts_lit, 1, 4)), ~starts_lit, parts))
    return runs, near[~is_steady]


def in_parts(runs: Runs, chosen: Mask, parts: int) -> Runs:
    """The chosen runs are each cut into so many."""
    counts = np.where(chosen & (runs.size >= parts), parts, 1)
    run, place = numbered(counts)
    first, end = (runs.size[run] * (place + step) // counts[run] for step in (0, 1))
    return Runs(runs.piece[run], runs.first[run] + first, end - first, runs.moments[run])


def numbered(counts: Integers) -> tuple[Integers, Integers]:
    """For so many parts of each item: each part's item, and its place in that item."""
    items = np.repeat(np.arange(counts.size), counts)
    return items, np.arange(items.size) - (counts.cumsum() - counts)[items]
