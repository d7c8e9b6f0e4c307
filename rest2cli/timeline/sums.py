"""Irradiation by local hour, day, month or year, with the share of each period that the rows cover."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import PPFD
from rest2cli.physics.columns import Array, Mask
from rest2cli.sources import zones
from rest2cli.sources.delimited.dates import DAY
from rest2cli.timeline.samples import Samples
from rest2cli.timeline.timeline import Timeline

PERIODS = {"hour": "h", "day": "D", "month": "M", "year": "Y"}
MAX_EMPTY_PERIODS = 10**6


class Totals(NamedTuple):
    start: Array  # of each period, from the first with a row to the last
    offset: Array
    length: Array
    columns: dict[str, Array]  # the outputs, times hours or, for photons, in mol/m2; and coverage


class Sums:
    """Each sample goes to the period that it falls in, so an interval may straddle two."""

    def __init__(self, timeline: Timeline, period: str, names: Sequence[str]) -> None:
        assert timeline.zone is not None
        self._timeline, self._zone, self._names = timeline, timeline.zone, names
        self._edges = _edges(timeline, period, timeline.zone)
        # For each period: the sums, then seconds with any row, with a computed row, and with the sun up.
        self._totals = np.zeros((len(names) + 3, self._edges.size - 1))
        self._covered = _Covered(timeline) if timeline.table else None

    def add(self, samples: Samples, sampled: Mapping[str, Array]) -> None:
        findings = samples.cases.findings
        timed = ~np.isnan(samples.begin)
        if not timed.any():
            return
        if self._covered:
            repeats = self._covered.again(samples.begin, ~findings.faulty)
            findings.note("skipped", "an earlier row covers the same interval", repeats, even_at_night=True)
        counts, middle = ~findings.faulty[timed], samples.middle[timed]
        moments = samples.moments[:, timed] + (self._timeline.on_calendar(middle) - middle)
        periods = np.searchsorted(self._edges, moments.ravel(), side="right") - 1
        low, high = periods.min(), periods.max() + 1
        seconds = samples.length[timed] / len(samples.moments)
        values = [np.where(counts, sampled[name][:, timed], 0.0) * _per_second(name) for name in self._names]
        ones = np.ones(moments.shape)
        values += [ones, ones * counts, ones * counts * (samples.sampled_zenith[:, timed] <= 90)]
        for total, value in zip(self._totals, values, strict=True):
            total[low:high] += np.bincount(periods - low, (value * seconds).ravel(), high - low)

    def totals(self) -> Totals:
        present = np.flatnonzero(self._totals[-3])
        periods = slice(present[0], present[-1] + 1)
        *sums, _, covered, sunlit = self._totals[:, periods]
        start, length = self._edges[periods], np.diff(self._edges)[periods]
        coverage = np.minimum(covered / length, 1.0)
        # Rows at night alone say nothing of a period that has gaps.
        unknown = (sunlit == 0) & (coverage < 1 - 1e-9)
        columns = {name: np.where(unknown, np.nan, total) for name, total in zip(self._names, sums, strict=True)}
        # Rounded down, so that 1.0000 means no gap at all.
        columns["coverage"] = np.floor(coverage * 1e4 + 1e-5) / 1e4
        return Totals(start, zones.offsets(start, self._zone), length, columns)


class _Covered:
    """The steps that a table's rows have covered, for it may repeat a time. One byte a step, in pages."""

    _PAGE = 1024

    def __init__(self, timeline: Timeline) -> None:
        assert timeline.table is not None
        shortest = timeline.table.survey.shortest_step if timeline.timing.varies else None
        self._step = shortest or timeline.timing.step
        self._origin: float | None = None
        self._pages: dict[int, Mask] = {}

    def again(self, begin: Array, usable: Mask) -> Mask:
        rows = np.flatnonzero(usable)
        if not rows.size:
            return usable
        self._origin = begin[rows[0]] % self._step if self._origin is None else self._origin
        steps, firsts = np.unique(
            np.rint((begin[rows] - self._origin) / self._step).astype(np.int64), return_index=True
        )
        repeats = usable.copy()
        pages, starts = np.unique(steps // self._PAGE, return_index=True)
        for number, part in zip(pages.tolist(), np.split(np.arange(steps.size), starts[1:]), strict=True):
            page = self._pages.setdefault(number, np.zeros(self._PAGE, bool))
            repeats[rows[firsts[part]]] = page[steps[part] % self._PAGE]
            page[steps[part] % self._PAGE] = True
        return repeats


def _per_second(name: str) -> float:
    """From umol/m2/s to mol/m2, or from W/m2 to Wh/m2."""
    return 1e-6 if name in PPFD else 1 / 3600


def _edges(timeline: Timeline, period: str, zone: tzinfo) -> Array:
    first, last, unit = timeline.first - 2 * DAY, timeline.last + 2 * DAY, PERIODS[period]
    if unit == "h" and (empty := int(last - first - timeline.size * timeline.timing.step) // 3600) > MAX_EMPTY_PERIODS:
        raise InputError(
            f"{timeline.source}: its rows leave {empty:,} hours empty, and the limit for --sum hour is "
            f"{MAX_EMPTY_PERIODS:,}. Check the years, or give --sum day"
        )
    if unit == "h":  # in elapsed time, so that an hour which daylight saving repeats counts twice
        start = first - (first + zones.offsets(np.array([first]), zone)[0]) % 3600
        return np.arange(start, last + 3600, 3600.0)
    ends = np.array([first, last]).astype(np.int64).astype("datetime64[s]").astype(f"datetime64[{unit}]")
    clocks = np.arange(ends[0] - 1, ends[1] + 2).astype("datetime64[s]").astype(float)
    return np.unique(zones.from_clock(clocks, zone))
