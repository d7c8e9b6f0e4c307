"""The rows that the checks look at: whole days from all through a table, few enough to cost little."""

from functools import cached_property
from math import ceil

import numpy as np

from rest2cli.files.format import SHARE_BEFORE
from rest2cli.files.rows import Rows, joined
from rest2cli.files.table import Reading, Table
from rest2cli.physics import sun
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, Integers, Mask
from rest2cli.physics.fits import RADIANS, wrap_longitude

_MOST_DAYS, _MOST_ROWS = 73, 12_000
_FINEST_STEP = 600.0  # seconds
_LONGEST_MEAN = 3 * 3600.0  # of a longer one, the sun at its middle says little


class Evidence:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.reading, survey = reading, table.survey
        self.step = reading.step or (survey.usual_step if survey.is_regular else None) or 0.0
        self.label = reading.label or table.format.label or "instant"
        self.length = self.step if self.label in SHARE_BEFORE else 0.0  # of a row's interval
        self._site = {**table.format.site, **reading.site}
        self.rows = joined([self._some(rows, survey.size) for rows in table.blocks])
        self.middle = self.rows.time + (0.5 - SHARE_BEFORE.get(self.label, 0.5)) * self.length

        is_placed = not np.isnan(self.middle + self["latitude"] + self["longitude"]).all()
        is_coarse = table.has_dates_only or table.format.daily or self.length > _LONGEST_MEAN
        self.has_sun = is_placed and not is_coarse and not table.lacks

    def __getitem__(self, name: str) -> Array:
        """NaN where the table lacks it. The site that the user gave outranks the table's."""
        if name in self.reading.site or name not in self.rows.values:
            return np.full(self.rows.lines.size, self._site.get(name, np.nan))
        return self.rows.values[name]

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if not np.isnan(self[name]).all()), None)

    @cached_property
    def day(self) -> Integers:
        """By the sun, since 1970."""
        return np.nan_to_num(self.middle / DAY + wrap_longitude(self["longitude"]) / 360).astype(np.int64)

    def cos_zenith(self, shifts: Array | float = 0.0, rows: Mask | Integers | slice = slice(None)) -> Array:
        """Without refraction, had the middles of the rows been so many seconds later: a row for each shift."""
        steady, by_cos, by_sin = self._circle[:, rows]
        angle = 2 * np.pi / DAY * np.asarray(shifts)[..., None]
        return steady + by_cos * np.cos(angle) + by_sin * np.sin(angle)

    @cached_property
    def _circle(self) -> Array:
        """The sun's daily circle."""
        orbit, latitude = sun.orbit(sun.days_from_epoch(self.middle)), self["latitude"] * RADIANS
        turn = (orbit.sidereal_time + self["longitude"]) * RADIANS
        along, across = (np.cos(t) * orbit.x + np.sin(t) * orbit.y for t in (turn, turn + np.pi / 2))
        return np.array([np.sin(latitude) * orbit.z, np.cos(latitude) * along, np.cos(latitude) * across])

    def _some(self, rows: Rows, size: int) -> Rows:
        if size <= _MOST_ROWS:
            return rows
        if not self.step:
            return rows.part(slice(None, None, ceil(size / _MOST_ROWS)))
        rows = rows.part(slice(None, None, ceil(_FINEST_STEP / self.step)))
        day = (rows.time + 240.0 * self._site.get("longitude", 0.0)) // DAY
        days_apart = ceil(size * self.step / DAY / _MOST_DAYS)
        # The first row is always among them, however the days fall.
        return rows.part((day % days_apart == 0) | (np.arange(day.size) == 0))
