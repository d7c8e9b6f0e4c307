"""What the head of a deck or a WEA file says of its place."""

import re
from typing import NamedTuple

import numpy as np

from rest2cli.physics.calendar import civil_dates
from rest2cli.physics.columns import Array


class Site(NamedTuple):
    name: str
    latitude: float
    longitude: float  # east positive
    elevation: float  # m
    offset: float  # of local standard time from UTC, seconds

    @property
    def word(self) -> str:
        """The name as one word, which is all that Fortran or Radiance would read of it."""
        return re.sub(r"^\W+|[^\w.-]", "_", self.name, flags=re.ASCII)[:96]

    def standard_time(self, times: Array) -> list[Array]:
        """Year, month, day and decimal hour; NaN where there is no time."""
        days, seconds = np.divmod(times + self.offset, 86400.0)
        dates = civil_dates(np.nan_to_num(days).astype(np.int64))
        return [*(np.where(np.isnan(days), np.nan, part) for part in dates), seconds / 3600]
