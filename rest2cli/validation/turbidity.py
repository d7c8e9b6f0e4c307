"""The work of ``rest2 turbidity``: a row for each row, for each day, or for each month."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rest2cli.core.errors import InputError, counted
from rest2cli.core.notes import Option, column_option
from rest2cli.core.progress import Show, silent
from rest2cli.engine.inputs.origins import summary_lines
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.samples import Samples
from rest2cli.files.rows import Rows
from rest2cli.files.writers.block import Block
from rest2cli.models import rest2
from rest2cli.physics.columns import Array, Mask
from rest2cli.series.opening import TimelineFiles, open_timeline
from rest2cli.series.timeline import Timeline
from rest2cli.validation import daily_haze, retrieval, selection
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.monthly_haze import ONLY_THAT_SENSOR, monthly_haze
from rest2cli.validation.references import reference_columns
from rest2cli.validation.request import TurbidityRequest

_SPEC = OutputSpec(retrieval.MODEL, ())


class TurbidityJob:
    """With a clear test, the other rows are skipped. ``summary`` is complete once all blocks have been taken."""

    def __init__(self, request: TurbidityRequest, show: Show = silent) -> None:
        files = TimelineFiles(request, show)
        self.timeline = timeline = open_timeline(request, files, [retrieval.MODEL])
        assert timeline.table is not None
        self._daily, self._show = request.daily, show
        self._clear = _clear_rows(request, files, timeline) if request.clear_test else None
        self.names = daily_haze.COLUMNS if request.daily else ("zenith", *retrieval.COLUMNS)
        self._remarks: list[str] = []
        columns = reference_columns(timeline.table, ["dni"], self._remarks)
        if not columns:
            raise InputError(f"{timeline.source}: found no measured dni. Name it with {column_option('dni')}")
        self._dni = columns["dni"]
        self.summary = timeline.summary()

    def report(self) -> list[str]:
        description = [*self.timeline.description(), *(f"  {remark}" for remark in self._remarks)]
        return summary_lines(self.timeline.source, "row", description, self.summary)

    def blocks(self) -> Iterator[Block]:
        timeline = self.timeline
        if not self._daily:
            for rows, samples, found in self._retrieved():
                yield Block(rows.time, rows.offset, {"zenith": samples.zenith, **found}, samples.middle, samples.length)
            return
        step = selection.step_of(timeline, str(Option("daily")))
        if timeline.inputs.given("zenith") or timeline.zone is None:
            raise InputError(
                f"{timeline.source}: {Option('daily')} needs times, {Option('latitude')} and {Option('longitude')}"
            )
        parts = [
            daily_haze.of_rows(samples, rows.values[self._dni], found) for rows, samples, found in self._retrieved()
        ]
        record = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        yield daily_haze.by_day(record, step, timeline.zone, self.summary)

    def _retrieved(self) -> Iterator[tuple[Rows, Samples, dict[str, Array]]]:
        for rows in self.timeline.blocks(_SPEC):
            samples, done = self.timeline.sample(rows, _SPEC), self.summary.cases
            if self._clear is not None:
                samples.cases.findings.skip_by_day("not clear", ~self._clear[done : done + rows.lines.size])
            yield rows, samples, retrieval.retrieve(samples, rows.values[self._dni])
            self.summary.add(samples.cases.findings, rows.lines)
            self._show("rows", self.summary.cases, self.timeline.size)


class MonthlyJob:
    def __init__(self, request: TurbidityRequest, show: Show = silent) -> None:
        timeline = open_timeline(replace(request, climatology=True), TimelineFiles(request, show), [rest2.MODEL])
        if not 0 < timeline.usual_step <= 3600:
            raise InputError(f"{Option('monthly')} needs times at a regular step of an hour or less", timeline.source)
        self.timeline, self._comparison = (
            timeline,
            Comparison(timeline, [OutputSpec(rest2.MODEL, ())], request.clear_test, show),
        )
        self._component = next((name for name in ("dni", "ghi") if name in self._comparison.components), "")
        if not self._component:
            raise InputError(f"found no measured dni or ghi. Name one, as in {column_option('dni')}", timeline.source)
        self.summary = timeline.summary()
        self.months = monthly_haze(self._comparison, self._component)
        self.summary.add_notes([ONLY_THAT_SENSOR] if self._component == "ghi" else [])
        if empty := int((self.months.days == 0).sum()):
            self.summary.warn("months", f"{empty} of the 12 months have no clear day, and take their neighbours' haze")

    def report(self) -> list[str]:
        fit = (
            f"  the usual haze only tells the clear rows. Beta is fitted to their {self._component}, on "
            f"{counted(self.months.days.sum(), 'day')}"
        )
        return summary_lines(self.timeline.source, "row", [*self.timeline.description(), fit], self.summary)


def _clear_rows(request: TurbidityRequest, files: TimelineFiles, timeline: Timeline) -> Mask:
    """Those of ``rest2 validate --climatology``. The test needs a rough clear sky before the haze is known."""
    if timeline.inputs.given("zenith"):
        request = replace(request, constants={**request.constants, "beta": 0.05})
    else:
        request = replace(request, climatology=True)
    usual = open_timeline(request, files, [rest2.MODEL])
    return Comparison(usual, [OutputSpec(rest2.MODEL, ())], request.clear_test).kept
