"""The moments at which a block's cases are sampled: one each, or several through each one's interval."""

from typing import NamedTuple

import numpy as np

from rest2cli.physics.columns import Array, Column, Integers


class Moments(NamedTuple):
    """In the order of the cases. Values have the moments along their last axis."""

    counts: Integers | None = None  # for each case; None for one each
    weights: Column = 1.0  # the share of its case's interval that each moment stands for

    def of_cases(self, values: np.ndarray) -> np.ndarray:
        """From a value for each case to one for each moment."""
        return values if self.counts is None else np.repeat(values, self.counts)

    def by_case(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """From a value for each moment to one for each case."""
        return values if self.counts is None else combine.reduceat(values, self.counts.cumsum() - self.counts, axis=-1)

    def mean(self, values: np.ndarray) -> Array:
        return values if self.counts is None else self.by_case(np.add, values * self.weights)


INSTANTS = Moments()
