"""A caller's times and arrays as a table, and the series of them as a DataFrame."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from rest2cli.core.arrays.broadcast import Values, numbers, widened
from rest2cli.core.arrays.times import days_of
from rest2cli.core.errors import InputError
from rest2cli.engine.horizon import Horizon
from rest2cli.files.format import Format, Layout
from rest2cli.files.lists import SiteList, read_sites, read_skyline
from rest2cli.files.table import Table, TableColumn, in_memory
from rest2cli.files.writers.block import Block
from rest2cli.files.zones import index_of
from rest2cli.physics.calendar import DAY
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH
from rest2cli.series.job import Series
from rest2cli.series.opening import horizon_of
from rest2cli.series.sites import SitesSeries


def length_text(length: object) -> str | None:
    if isinstance(length, timedelta | np.timedelta64):
        return f"{pd.Timedelta(length).total_seconds():f}s"
    return None if length is None else str(length)


def horizon_from(horizon: Values) -> Horizon | None:
    if not isinstance(horizon, pd.Series):
        return horizon_of(None if horizon is None else os.fspath(horizon))
    text = horizon.rename("height").rename_axis("azimuth").to_csv()
    return Horizon("the Series", *read_skyline(_as_file("horizon", text)))


def sites_from(sites: Values) -> SiteList:
    if not isinstance(sites, pd.DataFrame):
        return read_sites(os.fspath(sites))
    is_labelled = not pd.api.types.is_integer_dtype(sites.index) or sites.index.name is not None
    return read_sites(_as_file("sites", sites.to_csv(index=is_labelled, index_label=sites.index.name or "site")))


def _as_file(name: str, text: str) -> io.BytesIO:
    """So that a short table from Python goes by the same rules as one from a file."""
    file = io.BytesIO(text.encode())
    file.name = name
    return file


class Arguments:
    """A number is a constant, as an option is. An array is a column that the user named."""

    def __init__(self, times: Values, inputs: Mapping[str, Values]) -> None:
        days = days_of(times)
        if np.ndim(days) > 1:
            raise InputError("times: expected one dimension. For a grid, call clear_sky_grid")
        self._time = np.round((np.atleast_1d(np.asarray(days)) + UNIX_DAYS_AT_EPOCH) * DAY, 3)
        self._index = days.index if isinstance(days, pd.Series) else index_of(self._time)
        self._zone = getattr(getattr(times, "dtype", None), "tz", None)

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
        columns = {name: TableColumn("the array", named=True) for name in self._columns}
        format = Format("arrays", Layout(0, "", []), plain=True)
        return replace(
            in_memory("the arguments", format, columns, self._time, self._columns), time_origin="times", zone=self._zone
        )

    def frame(self, series: Series | SitesSeries, blocks: Sequence[Block]) -> pd.DataFrame:
        """Sites may differ in their zones, so their sums are indexed in UTC unless all have one zone."""
        columns = {name: np.concatenate([[], *(block.values[name] for block in blocks)]) for name in series.names}
        if not series.spec.period:
            copies = columns[series.names[0]].size // max(self._time.size, 1)
            index = self._index.take(np.tile(np.arange(self._time.size), copies)) if copies > 1 else self._index
        else:
            zone = series.timeline.zone if isinstance(series, Series) else series.zone
            index = index_of(np.concatenate([block.time for block in blocks])).tz_convert(zone)
        frame = pd.DataFrame(columns, index)
        if isinstance(series, SitesSeries):
            frame.insert(0, "site", [block.site for block in blocks for _ in range(block.time.size)])
        return frame
