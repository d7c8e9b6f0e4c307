"""The form in which a series reaches its writers and its plot."""

from typing import NamedTuple

from rest2cli.core.cases import Cases
from rest2cli.physics.columns import Array


class Block(NamedTuple):
    """Some rows, or some periods of sums."""

    time: Array  # as it is written: seconds since 1970 UTC
    offset: Array
    values: dict[str, Array]
    middle: Array  # of each one's interval
    length: Array
    cases: Cases | None = None  # of rows
