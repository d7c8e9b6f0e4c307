"""The form in which a table or a span is handed on."""

from typing import NamedTuple

from rest2cli.physics.columns import Array, Integers, Mask


class Rows(NamedTuple):
    lines: Integers  # 0 where there is no file
    time: Array  # seconds since 1970 UTC; NaN if missing
    offset: Array  # of the time from UTC, seconds
    values: dict[str, Array]  # in our vocabulary and units
    length: Array | None = None  # seconds, where rows are not all equally long

    def part(self, rows: slice | Mask) -> "Rows":
        values = {name: column[rows] for name, column in self.values.items()}
        length = None if self.length is None else self.length[rows]
        return Rows(self.lines[rows], self.time[rows], self.offset[rows], values, length)
