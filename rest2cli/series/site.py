"""The series of one site: blocks of rows or sums, and the summary of them."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.core.parallel import ordered_map
from rest2cli.core.progress import Show, silent
from rest2cli.core.quantities import input_columns
from rest2cli.engine import steps
from rest2cli.engine.inputs.origins import RECOMPUTED
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.samples import Samples
from rest2cli.files import zones
from rest2cli.files.rows import Rows
from rest2cli.files.skyline import skyline_warnings
from rest2cli.files.writers.block import Block
from rest2cli.physics.calendar import period_starts
from rest2cli.physics.columns import BLOCK_SIZE, Array
from rest2cli.series.sums import Sums
from rest2cli.series.timeline import Timeline


class Series:
    """``summary`` is complete once all blocks have been taken."""

    def __init__(self, timeline: Timeline, spec: OutputSpec, with_inputs: bool = False) -> None:
        if timeline.inputs.given("zenith"):
            spec = spec.without_azimuth()
        self.timeline, self.spec, self.summary = timeline, spec, timeline.summary()
        self.source, self.size, self.left_out = timeline.source, timeline.size, 0
        self._inputs = (
            input_columns(spec.model.inputs, spec.outputs, bool(timeline.inputs.given("temperature")))
            if with_inputs
            else []
        )
        self.names = [*spec.columns, *self._inputs]
        self._total = ""
        self.kept = self._kept_headings()
        self._sums = Sums(timeline, spec.period) if spec.period and self.size else None
        self.summary.add_notes(skyline_warnings(spec.horizon, timeline.inputs.site))
        if timeline.table and timeline.table.format.is_result:
            self.summary.warn("result", RECOMPUTED)

    def description(self) -> list[str]:
        about = self.spec.description(str(self.timeline.zone), self.timeline.inputs, self.summary, self._total)
        return self.timeline.description() + about

    @property
    def zone(self) -> tzinfo | None:
        return self.timeline.zone

    @property
    def first_time(self) -> float:
        """As the clock shows it."""
        first = np.array(self.timeline.ends[:1])
        return float((first + zones.offsets(first, self.zone))[0]) if self.zone else np.nan

    @property
    def most_rows(self) -> int:
        """That the result can have."""
        period = self.spec.period
        return period_starts(*self.timeline.ends, period).size - 1 if period else self.size

    def blocks(self, threads: int = 1, show: Show = silent) -> Iterator[Block]:
        spec, timeline, sums = self.spec, self.timeline, self._sums
        for rows, samples, sampled in ordered_map(self._compute, timeline.blocks(spec), threads):
            if sums:
                sums.add(samples, sampled)
            else:
                values = steps.means(spec, samples, sampled, self.summary)
                values |= {name: samples.used(name) for name in self._inputs if name != "zenith"}
                about = (samples.middle, samples.length, samples.cases, [*rows.texts.values()], rows.lines)
                yield Block(rows.time, rows.offset, values, *about)
            self.summary.add(samples.cases.findings, rows.lines)
            show("rows", self.summary.cases, self.size)
        if sums:
            yield from self._periods(*sums.totals())

    def _compute(self, rows: Rows) -> tuple[Rows, Samples, dict[str, Array]]:
        samples = self.timeline.sample(rows, self.spec)
        return rows, samples, steps.compute(self.spec, samples)

    def _periods(self, start: Array, length: Array, totals: dict[str, Array]) -> Iterator[Block]:
        period, zone = str(self.spec.period), self.timeline.zone
        values = steps.sums(self.spec, totals, length, self.summary)
        if name := next((n for n in ("poa_global", "ghi", "dni") if n in values and n not in self.spec.lacking), None):
            total = float(np.nansum(values[name]))
            self._total = f"; {name} comes to " + (
                f"{total / 1000:,.1f} kWh/m2" if total >= 1e4 else f"{total:,.0f} Wh/m2"
            )
        assert zone is not None
        offset = zones.offsets(start, zone)
        if gaps := int(np.count_nonzero(values["coverage"] < 1)):
            periods = counted(start.size, period)
            self.summary.warn("gaps", f"gaps in {gaps:,} of {periods}: such a sum is of the covered part only")
        if period != "hour" and not zones.is_local(offset[0], self.timeline.longitude):
            self.summary.warn("midnight", f"each {period} starts at midnight {zone}, which is not the site's night")
        for some in (slice(first, first + BLOCK_SIZE) for first in range(0, start.size, BLOCK_SIZE)):
            part = {name: column[some] for name, column in values.items()}
            yield Block(start[some], offset[some], part, start[some] + length[some] / 2, length[some])

    def _kept_headings(self) -> list[str]:
        """One that we have too gets an ending, so that no two columns have the same heading."""
        kept = self.timeline.table.kept if self.timeline.table else ()
        return [f"{heading}_table" if heading in ("time", *self.names) else heading for heading in kept]
