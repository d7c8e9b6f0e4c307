"""A caller's times and arrays as a table, and the series of them as a DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from rest2cli.arrays.broadcast import Values, numbers, widened
from rest2cli.arrays.times import days_of
from rest2cli.core.errors import InputError
from rest2cli.physics.calendar import DAY
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH
from rest2cli.series.job import Series
from rest2cli.sources.format import Format, Layout
from rest2cli.sources.table import Column, Table, in_memory
from rest2cli.sources.zones import index_of
from rest2cli.writers.block import Block


def length_text(length: object) -> str | None:
    if isinstance(length, timedelta | np.timedelta64):
        return f"{pd.Timedelta(length).total_seconds():f}s"
    return None if length is None else str(length)


class Arguments:
    """A number is a constant, as an option is. An array is a column that the user named."""

    def __init__(self, times: Values, inputs: Mapping[str, Values]) -> None:
        days = days_of(times)
        if np.ndim(days) > 1:
            raise InputError("times: expected one dimension. For a grid, call clear_sky_grid")
        self._time = np.round((np.atleast_1d(np.asarray(days)) + UNIX_DAYS_AT_EPOCH) * DAY, 3)
        self._index = days.index if isinstance(days, pd.Series) else index_of(self._time)
        self.zone = getattr(getattr(times, "dtype", None), "tz", None)

        self.constants: dict[str, float] = {}
        self._columns = {}
        for name, value in inputs.items():
            if isinstance(value, pd.Series) and not value.index.equals(self._index):
                raise InputError(f"{name} and times have different indexes; align them first")
            array = widened(name, numbers(name, value))
            if array.shape not in ((), (1,), self._time.shape):
                raise InputError(f"{name}: expected a number, or one for each of the {self._time.size:,} times")
            if array.ndim or np.isnan(array):
                self._columns[name] = np.broadcast_to(array, self._time.size)
            else:
                self.constants[name] = float(array)

    def table(self) -> Table:
        columns = {name: Column("the array", named=True) for name in self._columns}
        format = Format("arrays", Layout(0, "", []), plain=True)
        return replace(in_memory("the arguments", format, columns, self._time, self._columns), time_origin="times")

    def frame(self, series: Series, blocks: Sequence[Block]) -> pd.DataFrame:
        index = self._index
        if series.question.period:
            index = index_of(np.concatenate([block.time for block in blocks])).tz_convert(series.timeline.zone)
        columns = {name: np.concatenate([[], *(block.values[name] for block in blocks)]) for name in series.names}
        return pd.DataFrame(columns, index)
