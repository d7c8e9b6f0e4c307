"""Irradiation by local hour, day, month or year, with the share of each period that the rows cover."""

from collections.abc import Mapping
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import RADIATION
from rest2cli.physics.columns import Array, Integers, Mask
from rest2cli.sources import zones
from rest2cli.sources.delimited.dates import DAY
from rest2cli.timeline.timeline import Scene, Timeline

PERIODS = {"hour": "h", "day": "D", "month": "M", "year": "Y"}
MAX_STEPS = 2 * 10**9


class Totals(NamedTuple):
    start: Array  # of each period, from the first with a row to the last
    offset: Array
    length: Array
    columns: dict[str, Array]  # the radiation outputs, times hours; and coverage


class Sums:
    """Each sample goes to the period that it falls in, so an interval may straddle two."""

    def __init__(self, timeline: Timeline, period: str, zone: tzinfo) -> None:
        self._zone, self._step = zone, timeline.timing.step
        first, last = timeline.rows.first - 2 * DAY, timeline.rows.last + 2 * DAY
        self._edges = _edges(first, last, PERIODS[period], zone)
        # For each period: the sums, then seconds with any row, with a computed row, and with the sun up.
        self._totals = np.zeros((len(RADIATION) + 3, self._edges.size - 1))
        # A table may repeat a time. One byte a step tells, and untouched pages take no memory.
        steps = int((last - first) / self._step) if timeline.table else 0
        if steps > MAX_STEPS:
            raise InputError(
                f"{timeline.rows.source}: its times span {steps:,} steps; the limit for --sum is {MAX_STEPS:,}"
            )
        self._taken = np.zeros(steps, bool)
        self._origin: float | None = None
        self._first = first

    def add(self, scene: Scene, sampled: Mapping[str, Array]) -> None:
        findings = scene.cases.findings
        timed = ~np.isnan(scene.begin)
        if not timed.any():
            return
        if self._taken.size:
            findings.note(
                "skipped",
                "an earlier row covers the same interval",
                self._repeats(scene, ~findings.faulty),
                even_at_night=True,
            )
        counts = ~findings.faulty[timed]
        periods = np.searchsorted(self._edges, scene.moments[:, timed].ravel(), side="right") - 1
        low, high = periods.min(), periods.max() + 1
        seconds = scene.length[timed] / len(scene.moments)
        values = [np.where(counts, sampled[name][:, timed], 0.0) / 3600 for name in RADIATION]
        ones = np.ones_like(values[0])
        values += [ones, ones * counts, ones * counts * (scene.sampled_zenith[:, timed] <= 90)]
        for total, value in zip(self._totals, values, strict=True):
            total[low:high] += np.bincount(periods - low, (value * seconds).ravel(), high - low)

    def _repeats(self, scene: Scene, usable: Mask) -> Mask:
        rows = np.flatnonzero(usable)
        if self._origin is None and rows.size:
            self._origin = self._first + (scene.begin[rows[0]] - self._first) % self._step
        steps: Integers = np.rint((scene.begin[rows] - (self._origin or 0.0)) / self._step).astype(np.int64)
        distinct, firsts = np.unique(steps, return_index=True)
        repeats = usable.copy()
        repeats[rows[firsts]] = self._taken[distinct]
        self._taken[distinct] = True
        return repeats

    def totals(self) -> Totals:
        present = np.flatnonzero(self._totals[-3])
        periods = slice(present[0], present[-1] + 1)
        *sums, _, covered, sunlit = self._totals[:, periods]
        start, length = self._edges[periods], np.diff(self._edges)[periods]
        coverage = np.minimum(covered / length, 1.0)
        # Rows at night alone say nothing of a period that has gaps.
        unknown = (sunlit == 0) & (coverage < 1 - 1e-9)
        columns = {name: np.where(unknown, np.nan, total) for name, total in zip(RADIATION, sums, strict=True)}
        # Rounded down, so that 1.0000 means no gap at all.
        columns["coverage"] = np.floor(coverage * 1e4 + 1e-5) / 1e4
        return Totals(start, zones.offsets(start, self._zone), length, columns)


def _edges(first: float, last: float, unit: str, zone: tzinfo) -> Array:
    if unit == "h":  # in elapsed time, so that an hour which daylight saving repeats counts twice
        start = first - (first + zones.offsets(np.array([first]), zone)[0]) % 3600
        return np.arange(start, last + 3600, 3600.0)
    ends = np.array([first, last]).astype(np.int64).astype("datetime64[s]").astype(f"datetime64[{unit}]")
    clocks = np.arange(ends[0] - 1, ends[1] + 2).astype("datetime64[s]").astype(float)
    return np.unique(zones.from_clock(clocks, zone))
