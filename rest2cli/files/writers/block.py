"""The form in which a series reaches its writers and its plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rest2cli.engine.cases import Cases
from rest2cli.physics.columns import Array, Integers


class Block(NamedTuple):
    """Some rows, or some periods of sums."""

    time: Array  # as it is written: seconds since 1970 UTC
    offset: Array
    values: dict[str, Array]
    middle: Array  # of each one's interval
    length: Array
    cases: Cases | None = None  # of rows
    texts: Sequence[np.ndarray] = ()  # the columns that are kept
    lines: Integers | None = None  # of the table
    site: str | None = None  # from a list of sites
