"""The work of ``rest2 series``: rows or sums, written and plotted."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.core.model import Model
from rest2cli.core.quantities import OUTPUTS, RADIATION
from rest2cli.sources import zones
from rest2cli.timeline.sums import Sums
from rest2cli.timeline.timeline import Timeline
from rest2cli.writers.series_csv import SeriesWriter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rest2cli.series.plot import SeriesPlot


class SeriesJob:
    def __init__(self, timeline: Timeline, model: Model, plotted: bool) -> None:
        self._timeline, self._model, self.zone = timeline, model, timeline.zone
        self.summary = timeline.summary()
        self._plot = self._new_plot() if plotted else None

    def write_rows(self, write: Callable[[bytes], None], progress: Callable[[int], None]) -> "Figure | None":
        writer = SeriesWriter(write, ["zenith", *OUTPUTS])
        for rows in self._timeline.blocks():
            scene = self._timeline.sample(rows, self._model)
            columns = {"zenith": scene.zenith, **scene.means(scene.radiate(self._model))}
            writer.add(rows.time, rows.offset, columns)
            if self._plot:
                middle = self._timeline.on_calendar(scene.middle)
                self._plot.add(middle + zones.offsets(middle, self.zone) if self.zone else scene.zenith, columns)
            self.summary.add(scene.cases.findings, rows.lines)
            progress(self.summary.cases)
        return self._plot.of_rows() if self._plot else None

    def write_sums(
        self, write: Callable[[bytes], None], progress: Callable[[int], None], period: str
    ) -> "Figure | None":
        assert self.zone is not None
        sums = Sums(self._timeline, period, RADIATION)
        for rows in self._timeline.blocks():
            scene = self._timeline.sample(rows, self._model)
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
        if period != "hour" and not zones.is_local(totals.offset[0], self._timeline.longitude):
            self.summary.warn("zone", f"each {period} starts at midnight {self.zone}, which is not the site's night")
        return self._plot.of_sums(totals, period) if self._plot else None

    def _new_plot(self) -> "SeriesPlot":
        from rest2cli.series.plot import SeriesPlot

        timeline = self._timeline
        site = [
            f"{name} {timeline.origins[name].text}" for name in ("latitude", "longitude") if name in timeline.origins
        ]
        place = timeline.table.source.rpartition("/")[2] if timeline.table else ", ".join(site)
        title = f"Clear sky by {self._model.name}: {place}"
        return SeriesPlot(self._model, title, str(self.zone or ""), timeline.first, timeline.last)
