"""The moments at which a block's cases are sampled: one each, or several through each one's interval."""

from typing import NamedTuple

import numpy as np

from rest2cli.physics.columns import Array, Column, Integers


class Moments(NamedTuple):
    """In the order of the cases. Values have the moments along their last axis."""

    counts: Integers | None = None  # for each case; None for one each
    weights: Column = 1.0  # the share of its case's interval that each moment stands for
    case: Integers | None = None  # of each moment

    def of_cases(self, values: np.ndarray) -> np.ndarray:
        """From a value for each case to one for each moment."""
        return values if self.case is None else values[self.case]

    def by_case(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """From a value for each moment to one for each case."""
        if combine is np.add and values.ndim == 1 and self.case is not None:  # this is much the faster on short runs
            return np.bincount(self.case, values)
        return values if self.counts is None else combine.reduceat(values, self.counts.cumsum() - self.counts, axis=-1)

    def mean(self, values: np.ndarray) -> Array:
        return values if self.counts is None else self.by_case(np.add, values * self.weights)


INSTANTS = Moments()
