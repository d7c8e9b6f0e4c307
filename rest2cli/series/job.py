"""The work of ``rest2 series``: rows or sums, written and plotted."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.core.parallel import ordered_map
from rest2cli.core.quantities import ANGLES, PLANE
from rest2cli.physics.columns import Array
from rest2cli.series.formats import writer_for
from rest2cli.series.request import SeriesRequest, chosen_outputs, lacking, shown_inputs
from rest2cli.sources import zones
from rest2cli.sources.rows import Rows
from rest2cli.timeline.samples import Samples
from rest2cli.timeline.sums import Sums
from rest2cli.timeline.timeline import Timeline
from rest2cli.writers.series_csv import CsvWriter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Write = Callable[[bytes], None]


class _Computed(NamedTuple):
    rows: Rows
    samples: Samples
    values: dict[str, Array]  # for sums, at every sample; else for each row


class SeriesJob:
    def __init__(self, timeline: Timeline, request: SeriesRequest) -> None:
        self._timeline, self._request = timeline, request
        self._outputs = chosen_outputs(request, timeline)
        self._inputs = shown_inputs(request, timeline, self._outputs)
        self.summary = timeline.summary()
        self._writer = writer_for(request, timeline, [*self._outputs, *self._inputs], self.summary)
        if names := lacking(request):
            self.summary.warn("lacking", f"the model {request.model.name} does not give {', '.join(names)}")
        self._plot = None
        if request.plotted:
            from rest2cli.series.plot import SeriesPlot

            self._plot = SeriesPlot(timeline, request, self._outputs)

    @property
    def account(self) -> list[str]:
        plane, period = self._request.plane, self._request.period
        return [f"  plane: {plane}"] * bool(plane) + [f"  sums: by {period} in {self._timeline.zone}"] * bool(period)

    def run(self, write: Write, progress: Callable[[int], None]) -> "Figure | None":
        """The figure, if one was asked for."""
        figure = self._write_sums(write, progress) if self._request.period else self._write_rows(write, progress)
        self.summary.doubt_daylight()
        if self._request.form == "wea" and self.summary.faulty:
            self.summary.warn("wea", "a WEA file has no way to write a skipped row, so those are left out")
        return figure

    def _write_rows(self, write: Write, progress: Callable[[int], None]) -> "Figure | None":
        write(self._writer.head())
        jobs = self._request.jobs
        # At instants most of the work is writing text, which threads cannot share. For means it is the model.
        if isinstance(self._writer, CsvWriter) and self._timeline.timing.samples == 1:
            texts = self._writer.in_workers(((each.rows, each.values) for each in self._blocks(progress, 1)), jobs)
        else:
            texts = (self._writer.lines(*each) for each in self._blocks(progress, jobs))
        for text in texts:
            write(text)
        return self._plot.of_rows() if self._plot else None

    def _write_sums(self, write: Write, progress: Callable[[int], None]) -> "Figure | None":
        period, timeline = str(self._request.period), self._timeline
        sums = Sums(timeline, period, self._outputs)
        for block in self._blocks(progress, self._request.jobs):
            sums.add(block.samples, block.values)
        totals = sums.totals()
        writer = CsvWriter(list(totals.columns), summed=True)
        write(writer.head())
        for start in range(0, totals.start.size, 1 << 15):
            some = slice(start, start + (1 << 15))
            write(
                writer.timed(totals.start[some], totals.offset[some], {n: c[some] for n, c in totals.columns.items()})
            )
        if gaps := int(np.count_nonzero(totals.columns["coverage"] < 1)):
            periods = counted(totals.start.size, period)
            self.summary.warn("gaps", f"gaps in {gaps:,} of {periods}: such a sum is of the covered part only")
        if period != "hour" and not zones.is_local(totals.offset[0], timeline.longitude):
            self.summary.warn(
                "zone", f"each {period} starts at midnight {timeline.zone}, which is not the site's night"
            )
        return self._plot.of_sums(totals, period) if self._plot else None

    def _blocks(self, progress: Callable[[int], None], threads: int) -> Iterator[_Computed]:
        for block in ordered_map(self._compute, self._timeline.blocks(), threads):
            yield block
            if self._plot and not self._request.period:  # sums are drawn from their totals
                self._plot.add(block.samples, block.values)
            self.summary.add(block.samples.cases.findings, block.rows.lines)
            progress(self.summary.cases)

    def _compute(self, rows: Rows) -> _Computed:
        model, plane = self._request.model, self._request.plane
        samples = self._timeline.sample(rows, model)
        wanted = [name for name in self._outputs if name not in (*ANGLES, *PLANE)]
        sampled = samples.radiate(
            model, [*wanted, *("dni", "ghi", "dhi", "dni_extra") * bool(plane)], also=["albedo"] * bool(plane)
        )
        if plane:
            sampled |= plane.irradiance(samples, sampled)
        if self._request.period:
            return _Computed(rows, samples, sampled)
        values = samples.means(sampled) | {"zenith": samples.zenith}
        if "azimuth" in self._outputs:
            values["azimuth"] = np.where(np.isnan(samples.zenith), np.nan, samples.azimuth(samples.middle))
        values |= {name: samples.used(name) for name in self._inputs if name != "zenith"}
        return _Computed(rows, samples, values)
