"""A second table, of the atmosphere, joined to rows by nearest time."""

from collections.abc import Collection

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import TURBIDITIES
from rest2cli.physics.columns import Array, Integers, Mask
from rest2cli.sources.survey import in_year
from rest2cli.sources.table import Table
from rest2cli.timeline.intervals import timing_of
from rest2cli.timeline.span import duration_text

DEFAULT_TOLERANCE = 1800.0  # seconds


class Atmosphere:
    """Holds the table in memory, in order of time. A typical year serves for any year."""

    def __init__(self, table: Table, tolerance: float | None) -> None:
        if not table.has_time:
            raise InputError(f"{table.source}: --atmosphere needs a time column")
        table.require_one_site("--atmosphere")
        self.table = table
        timing = timing_of(table, "start" if table.has_dates_only else None, None, None, summed=False)
        # A mean holds for its whole interval, and no longer unless the user says so.
        self._reach = timing.step / 2
        usual = 0.0 if timing.step > DEFAULT_TOLERANCE else DEFAULT_TOLERANCE
        usual = max(usual, (table.survey.usual_step or 0.0) // 2) if table.is_continuous else usual
        self._tolerance = usual if tolerance is None else tolerance
        self._typical_year, self._offset = table.survey.typical_year, min(table.survey.offsets)
        blocks = list(table)
        self._times = self._in_its_year(np.concatenate([timing.intervals(rows)[0] + self._reach for rows in blocks]))
        self._values = {name: np.concatenate([rows.values[name] for rows in blocks]) for name in table.columns}
        self._usable: dict[str | None, tuple[Array, Integers]] = {}

    @property
    def within(self) -> str:
        return f"within {duration_text(self._tolerance)}" if self._tolerance else "for that time"

    def keep(self, names: Collection[str]) -> None:
        """Drop other columns. A row that lacks the turbidity is never joined: a neighbour serves better."""
        self._values = {name: self._values[name] for name in names}
        turbidities: list[str | None] = [name for name in TURBIDITIES if name in names]
        for turbidity in turbidities or [None]:
            rows = np.flatnonzero(~np.isnan(self._times + (self._values[turbidity] if turbidity else 0.0)))
            rows = rows[np.argsort(self._times[rows], kind="stable")]
            self._usable[turbidity] = self._times[rows], rows

    def require(self, turbidity: str | None) -> None:
        if not self._usable[turbidity][1].size:
            raise InputError(f"{self.table.source}: no row has both a time and {turbidity}")

    def nearest(self, times: Array, turbidity: str | None, ties_go_back: bool) -> tuple[dict[str, Array], Mask]:
        """The values nearest to each time, and where they are too far from it."""
        (own, rows), times = self._usable[turbidity], self._in_its_year(times)
        later = np.minimum(np.searchsorted(own, times), own.size - 1)
        earlier = np.maximum(later - 1, 0)
        back, ahead = np.abs(times - own[earlier]), np.abs(own[later] - times)
        chosen = rows[np.where(back <= ahead if ties_go_back else back < ahead, earlier, later)]
        far = np.minimum(back, ahead) > self._reach + self._tolerance
        return {name: values[chosen] for name, values in self._values.items()}, far

    def _in_its_year(self, times: Array) -> Array:
        return in_year(times + self._offset, self._typical_year) if self._typical_year else times
