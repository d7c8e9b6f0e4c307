"""Linear interpolation from one axis onto another. Nothing is extrapolated, and no gap is bridged."""

from typing import NamedTuple

import numpy as np

from rest2cli.physics.columns import Array, Integers, Mask

_SAME = 1e-3  # of a step: coordinates in single precision are no closer
_GAP = 1.6  # steps


class Weights(NamedTuple):
    """For each point of the target axis."""

    lower: Integers
    upper: Integers
    share: Array  # of the upper
    outside: Mask

    def part(self, points: slice) -> tuple[slice, "Weights"]:
        """The run of the source that these points need, and their weights within it."""
        lower, upper, outside = self.lower[points], self.upper[points], self.outside[points]
        used = np.concatenate([lower[~outside], upper[~outside]])
        first, last = (int(used.min()), int(used.max())) if used.size else (0, 0)
        within = Weights(lower.clip(first, last) - first, upper.clip(first, last) - first, self.share[points], outside)
        return slice(first, last + 1), within

    def apply(self, values: np.ndarray, axis: int) -> np.ndarray:
        if values.shape[axis] == 1 and self.lower.size > 1:  # it does not vary along this axis
            return values
        if not self.share.any():
            is_same = np.array_equal(self.lower, np.arange(values.shape[axis]))
            return values if is_same else values.take(self.lower, axis, mode="clip")
        share = self.share.reshape([-1 if i == axis else 1 for i in range(values.ndim)])
        lower, upper = (values.take(ends, axis, mode="clip").astype(float) for ends in (self.lower, self.upper))
        return lower + share * (upper - lower)


def weights(source: np.ndarray | None, target: np.ndarray, period: float | None = None, same: float = 1e-4) -> Weights:
    """``source`` may be in any order; None holds everywhere. ``same`` is how near a lone point has to be."""
    zeros = np.zeros(target.size, np.int64)
    if source is None:
        return Weights(zeros, zeros, np.zeros(target.size), zeros != 0)
    source, target = source.astype(float), target.astype(float)
    if period:
        source, target = source % period, target % period
    points, places = np.unique(source, return_index=True)
    step = float(np.median(np.diff(points))) if points.size > 1 else 0.0
    near = min(_SAME * step, 1.0) or same
    if period:
        points, places = np.concatenate([points - period, points, points + period]), np.tile(places, 3)
    above = np.minimum(np.searchsorted(points, target - near), points.size - 1)
    is_exact = np.abs(points[above] - target) <= near
    below = np.where(is_exact, above, np.maximum(above - 1, 0))
    width = points[above] - points[below]
    outside = ~is_exact & ((target < points[below]) | (target > points[above]) | (width > _GAP * step))
    share = np.where(is_exact | outside, 0.0, (target - points[below]) / np.where(width > 0, width, 1.0))
    return Weights(places[below], places[above], share, outside)


def containing(begin: Array, length: Array, target: Array) -> Weights:
    """Each point takes the interval that holds it. The intervals are in order."""
    place = np.maximum(np.searchsorted(begin, target, side="right") - 1, 0)
    return Weights(place, place, np.zeros(target.size), (target < begin[0]) | (target >= (begin + length)[place]))
