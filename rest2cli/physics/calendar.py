"""The Gregorian calendar, for columns of dates."""

import numpy as np

from rest2cli.physics.columns import Array, Column


def month_bounds(year: Array, month: Column, months: int = 1) -> tuple[Array, Array]:
    """Days from 1970-01-01 to the start of each month, and to the start of the one ``months`` later."""
    count = (12 * (year - 1970) + month - 1).astype(np.int64)
    earliest = count.min()
    # Converting a date is slow, so each month in the span is converted once.
    starts = np.arange(earliest, count.max() + months + 1).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    return starts[count - earliest], starts[months:][count - earliest]
