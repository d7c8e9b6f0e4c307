"""What a row's time stands for: an instant, or an interval that is sampled."""

from datetime import tzinfo
from math import ceil
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.physics.columns import Array
from rest2cli.sources import zones
from rest2cli.sources.delimited.dates import DAY
from rest2cli.sources.rows import Rows
from rest2cli.sources.table import Table
from rest2cli.timeline.span import duration_text

SAMPLE_SECONDS = 60.0


class Timing(NamedTuple):
    """``label`` is instant, start or end; or within, for an instant that stands for the step it falls in."""

    label: str = "instant"
    step: float = 0.0
    zone: tzinfo | None = None
    until: float = np.inf  # where the last interval is cut short
    varies: bool = False  # each row has a length of its own, of the step or less

    def __str__(self) -> str:
        if self.label == "instant":
            return "instants"
        if self.label == "within":
            return f"each row counts for the whole {duration_text(self.step)} in which its time falls"
        return f"means over {'up to ' * self.varies}{duration_text(self.step)}, labelled by their {self.label}"

    @property
    def samples(self) -> int:
        return 1 if self.label == "instant" else ceil(self.step / SAMPLE_SECONDS)

    def intervals(self, rows: Rows) -> tuple[Array, Array]:
        """Each row's beginning and length."""
        if self.label == "instant":
            return rows.time, np.zeros(rows.time.size)
        time = rows.time - (rows.time + rows.offset) % self.step if self.label == "within" else rows.time
        length = rows.length if self.varies and rows.length is not None else self.step
        other_end = time - length if self.label == "end" else time + length
        if self.step == DAY and self.zone:  # a day of the calendar
            other_end = zones.from_clock(other_end + zones.offsets(time, self.zone), self.zone)
        return np.minimum(time, other_end), np.abs(np.minimum(other_end, self.until) - time)

    def moments(self, begin: Array, length: Array) -> Array:
        """The middles of equal parts of each interval: a row for each sample."""
        return begin + length * ((np.arange(self.samples) + 0.5) / self.samples)[:, None]


def timing_of(table: Table | None, label: str | None, step: float | None, zone: tzinfo | None, summed: bool) -> Timing:
    """From the user's options and, where they are silent, from the table."""
    if table and table.is_daily:
        if label not in (None, "start") or step not in (None, DAY):
            raise InputError(
                f"{table.source}: a daily average holds for its whole day, so --label and --step do not apply. "
                "For a finer series, give --start, --end and --step, and this file as --atmosphere"
            )
        return Timing("start", DAY, zone)
    label = label or (table.label if table else None) or "instant"
    if table and table.has_dates_only:
        if label == "instant":
            raise InputError(f"{table.source}: the dates have no time of day. For daily values, give --label start")
        step = step or DAY
    if label == "instant" and not summed:
        if table and step:
            raise InputError(
                "with a table, --step says how long a row lasts, and goes with --label start, --label end or --sum. "
                "For rows at other times, give --start and --end, and the table as --atmosphere"
            )
        return Timing()
    varies = False
    if table and step is None:
        if not table.survey.is_regular:
            raise InputError(f"{table.source}: the times have no regular step. Say how long a row lasts with --step")
        step, varies = table.survey.usual_step, table.survey.shortest_step != table.survey.usual_step
    if step is None or step > DAY:
        raise InputError("an interval can be at most 1 day long: give a shorter --step. For longer periods, add --sum")
    return Timing("within" if label == "instant" else label, step, zone, varies=varies)
