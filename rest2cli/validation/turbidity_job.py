"""The work of ``rest2 turbidity``: a row for each row, or for each day."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.samples import Samples
from rest2cli.files.rows import Rows
from rest2cli.files.table import Reading
from rest2cli.files.writers.block import Block
from rest2cli.models import rest2
from rest2cli.physics.columns import Array, Mask
from rest2cli.series.opening import open_timeline
from rest2cli.series.request import TimelineOptions
from rest2cli.series.timeline import Timeline
from rest2cli.validation import daily_haze, retrieval, selection
from rest2cli.validation.comparison import ClearTest, Comparison
from rest2cli.validation.references import reference_columns

_SPEC = OutputSpec(retrieval.MODEL, ())


def clear_rows(timeline: Timeline, options: TimelineOptions, reading: Reading, test: ClearTest) -> Mask:
    """Those of ``rest2 validate --climatology``. The test needs a rough clear sky before the haze is known."""
    if timeline.inputs.given("zenith"):
        options = replace(options, tables=(), constants={**options.constants, "beta": 0.05})
    else:
        options = replace(options, tables=(), climatology=True)
    usual = open_timeline(options, reading, [rest2.MODEL], table=timeline.table)
    return Comparison(usual, [OutputSpec(rest2.MODEL, ())], test, lambda rows: None).kept


class TurbidityJob:
    """With ``clear``, the other rows are skipped."""

    def __init__(self, timeline: Timeline, daily: bool, clear: Mask | None, progress: Callable[[int], None]) -> None:
        assert timeline.table is not None
        self._timeline, self._daily, self._clear, self._progress = timeline, daily, clear, progress
        self.names = daily_haze.COLUMNS if daily else ("zenith", *retrieval.COLUMNS)
        self.remarks: list[str] = []
        columns = reference_columns(timeline.table, ["dni"], self.remarks)
        if not columns:
            raise InputError(f"{timeline.source}: found no measured dni. Name it with --column dni=HEADING")
        self._dni = columns["dni"]
        self.summary = timeline.summary()

    def blocks(self) -> Iterator[Block]:
        timeline = self._timeline
        if not self._daily:
            for rows, samples, found in self._retrieved():
                yield Block(rows.time, rows.offset, {"zenith": samples.zenith, **found}, samples.middle, samples.length)
            return
        step = selection.step_of(timeline, "--daily")
        if timeline.inputs.given("zenith") or timeline.zone is None:
            raise InputError(f"{timeline.source}: --daily needs times, --latitude and --longitude")
        parts = [
            daily_haze.of_rows(samples, rows.values[self._dni], found) for rows, samples, found in self._retrieved()
        ]
        record = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        yield daily_haze.by_day(record, step, timeline.zone, self.summary)

    def _retrieved(self) -> Iterator[tuple[Rows, Samples, dict[str, Array]]]:
        for rows in self._timeline.blocks(_SPEC):
            samples, done = self._timeline.sample(rows, _SPEC), self.summary.cases
            if self._clear is not None:
                samples.cases.findings.skip_by_day("not clear", ~self._clear[done : done + rows.lines.size])
            yield rows, samples, retrieval.retrieve(samples, rows.values[self._dni])
            self.summary.add(samples.cases.findings, rows.lines)
            self._progress(self.summary.cases)
