"""The types in which cases travel: numpy columns, some thousands of cases long."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

# One value a case, or a single number that holds for them all.
Column: TypeAlias = Array | float

# Long enough to hide the cost of a call, and for numpy to reuse its temporaries (it does from 256 kB up).
# Short enough for the model to stay in the processor's cache.
BLOCK_SIZE = 32768


def take(column: Column, rows: Mask | Integers | slice) -> Column:
    """Some rows of a column. A single number stays one."""
    return column[rows] if isinstance(column, np.ndarray) and column.ndim else column


def value_at(column: Column, row: int) -> float:
    return float(column[row] if isinstance(column, np.ndarray) and column.ndim else column)


def within(column: Column, low: float, high: float) -> bool:
    """Whether every value is a number from low to high: the quick test that most blocks pass."""
    if isinstance(column, np.ndarray):
        # argmin finds a NaN as min does, and costs a quarter as much on a short column.
        return column.size == 0 or (column.item(column.argmin()) >= low and column.item(column.argmax()) <= high)
    return low <= column <= high


def fill(column: Column, fallback: Column) -> Column:
    """The column, with the fallback in place of NaN."""
    missing = np.isnan(column)
    return np.where(missing, fallback, column)[()] if np.count_nonzero(missing) else column
