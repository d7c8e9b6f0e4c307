"""The work of ``rest2 series``: rows or sums, written and plotted."""

from collections.abc import Callable
from datetime import tzinfo
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.core.model import Model
from rest2cli.core.quantities import OUTPUTS
from rest2cli.physics.columns import value_at
from rest2cli.sources import zones
from rest2cli.sources.delimited.dates import DAY
from rest2cli.timeline.span import Span
from rest2cli.timeline.sums import Sums
from rest2cli.timeline.timeline import Timeline
from rest2cli.writers.series_csv import SeriesWriter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rest2cli.series.plot import SeriesPlot


class SeriesJob:
    def __init__(self, timeline: Timeline, model: Model, zone: tzinfo | None, plotted: bool) -> None:
        self._timeline, self._model, self._users_zone = timeline, model, zone
        self.summary = timeline.summary()
        self._plot = self._new_plot() if plotted else None

    def write_rows(self, write: Callable[[bytes], None], progress: Callable[[int], None]) -> "Figure | None":
        writer = SeriesWriter(write, ["zenith", *OUTPUTS])
        for rows in self._timeline.blocks():
            scene = self._timeline.scene(rows)
            columns = {"zenith": scene.zenith, **scene.means(scene.radiate(self._model))}
            writer.add(rows.time, rows.offset, columns)
            if self._plot:
                middle = scene.begin + scene.length / 2
                self._plot.add(middle + zones.offsets(middle, self.zone) if self.zone else scene.zenith, columns)
            self.summary.add(scene.cases.findings, rows.lines)
            progress(self.summary.cases)
        return self._plot.of_rows() if self._plot else None

    def write_sums(
        self, write: Callable[[bytes], None], progress: Callable[[int], None], period: str
    ) -> "Figure | None":
        assert self.zone is not None
        sums = Sums(self._timeline, period, self.zone)
        for rows in self._timeline.blocks():
            scene = self._timeline.scene(rows)
            sums.add(scene, scene.radiate(self._model))
            self.summary.add(scene.cases.findings, rows.lines)
            progress(self.summary.cases)
        totals = sums.totals()
        SeriesWriter(write, totals.columns).add(totals.start, totals.offset, totals.columns)
        if gaps := int(np.count_nonzero(totals.columns["coverage"] < 1)):
            self.summary.warn(
                "gaps",
                f"gaps in {gaps:,} of {counted(totals.start.size, period)}: such a sum is of the covered part only",
            )
        if (
            zones.LOCAL_ENOUGH < (totals.offset[0] - self._solar_offset) % DAY < DAY - zones.LOCAL_ENOUGH
            and period != "hour"
        ):
            self.summary.warn("zone", f"each {period} starts at midnight {self.zone}, which is not the site's night")
        return self._plot.of_sums(totals, period) if self._plot else None

    @cached_property
    def zone(self) -> tzinfo | None:
        """The user's; or the standard time of the rows; or, where they are in UTC, the site's nearest whole hour."""
        rows = self._timeline.rows
        if isinstance(rows, Span):
            return rows.zone
        if not rows.has_time:
            return None
        return self._users_zone or zones.fixed_zone(rows.least_offset or self._solar_offset)

    @cached_property
    def _solar_offset(self) -> float:
        """At the first row's longitude."""
        if "longitude" not in self._timeline.sources:
            return 0.0
        first = self._timeline.scene(next(self._timeline.blocks()).part(slice(1)))
        return float(zones.nominal_offset(value_at(first.cases["longitude"], 0)))

    def _new_plot(self) -> "SeriesPlot":
        from rest2cli.series.plot import SeriesPlot

        timeline = self._timeline
        site = [
            f"{name} {timeline.sources[name].text}" for name in ("latitude", "longitude") if name in timeline.sources
        ]
        place = timeline.table.source.rpartition("/")[2] if timeline.table else ", ".join(site)
        title = f"Clear sky by {self._model.name}: {place}"
        return SeriesPlot(self._model, title, str(self.zone or ""), timeline.rows.first, timeline.rows.last)
