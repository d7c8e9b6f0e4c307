"""A second table, of the atmosphere, joined to rows by nearest time."""

from collections.abc import Collection

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import TURBIDITIES
from rest2cli.physics.columns import Array, Mask
from rest2cli.sources.table import Table
from rest2cli.timeline.intervals import timing_of
from rest2cli.timeline.span import duration_text

DEFAULT_TOLERANCE = 1800.0  # seconds


class Atmosphere:
    """Holds the table in memory, in order of time."""

    def __init__(self, table: Table, tolerance: float | None) -> None:
        if not table.has_time:
            raise InputError(f"{table.source}: --atmosphere needs a time column")
        self.table = table
        timing = timing_of(table, "start" if table.has_dates_only else None, None, None, summed=False)
        # A mean holds for its whole interval, and no longer unless the user says so.
        self._reach = timing.step / 2
        self._tolerance = (
            tolerance if tolerance is not None else 0.0 if timing.step > DEFAULT_TOLERANCE else DEFAULT_TOLERANCE
        )
        blocks = list(table)
        self._times = np.concatenate([timing.intervals(rows)[0] + self._reach for rows in blocks])
        self._values = {name: np.concatenate([rows.values[name] for rows in blocks]) for name in table.origins}

    @property
    def within(self) -> str:
        return f"within {duration_text(self._tolerance)}" if self._tolerance else "for that time"

    def keep(self, names: Collection[str]) -> None:
        """Drop other columns, and the rows that lack a time or the turbidity: a neighbour serves better."""
        usable = ~np.isnan(self._times)
        if haze := next((name for name in TURBIDITIES if name in names), None):
            usable &= ~np.isnan(self._values[haze])
        if not usable.any():
            raise InputError(f"{self.table.source}: no row has both a time and {haze}")
        rows = np.flatnonzero(usable)[np.argsort(self._times[usable], kind="stable")]
        self._times = self._times[rows]
        self._values = {name: self._values[name][rows] for name in names}

    def nearest(self, times: Array, ties_go_back: bool) -> tuple[dict[str, Array], Mask]:
        """The values nearest to each time, and where they are too far from it."""
        later = np.minimum(np.searchsorted(self._times, times), self._times.size - 1)
        earlier = np.maximum(later - 1, 0)
        back, ahead = np.abs(times - self._times[earlier]), np.abs(self._times[later] - times)
        rows = np.where(back <= ahead if ties_go_back else back < ahead, earlier, later)
        far = np.minimum(back, ahead) > self._reach + self._tolerance
        return {name: values[rows] for name, values in self._values.items()}, far
