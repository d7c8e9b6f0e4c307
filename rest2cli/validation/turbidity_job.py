"""The work of ``rest2 turbidity``: a row for each row, or for each day."""

from collections.abc import Callable, Iterator

import numpy as np

from rest2cli.chain.question import Question
from rest2cli.chain.samples import Samples
from rest2cli.core.errors import InputError
from rest2cli.models.geometry import air_mass
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, Mask
from rest2cli.physics.sky import extraterrestrial
from rest2cli.sources import zones
from rest2cli.sources.rows import Rows
from rest2cli.timeline.timeline import Timeline
from rest2cli.validation import retrieval, selection
from rest2cli.validation.references import reference_columns
from rest2cli.writers.series_csv import CsvWriter

AIR_MASSES = (1.8, 2.2)  # for which Kasten's formula gives the Linke turbidity of air mass 2: Ineichen (2006), eq. 1
NEAR_THE_LEAST, CLEAR_SHARE = 0.3, 0.5  # of Linke turbidity; of a morning's or afternoon's rows
UNSTEADY = 0.5  # of Linke turbidity, between morning and afternoon

_QUESTION = Question(retrieval.MODEL, ())

Write = Callable[[bytes], None]


class TurbidityJob:
    def __init__(self, timeline: Timeline, progress: Callable[[int], None]) -> None:
        assert timeline.table is not None
        self._timeline, self._progress = timeline, progress
        self.remarks: list[str] = []
        columns = reference_columns(timeline.table, ["dni"], self.remarks)
        if not columns:
            raise InputError(f"{timeline.source}: found no measured dni. Name it with --column dni=HEADING")
        self._dni = columns["dni"]
        self.summary = timeline.summary()

    def write_rows(self, write: Write) -> None:
        writer = CsvWriter(["zenith", *retrieval.COLUMNS])
        write(writer.head())
        for rows, samples, found in self._retrieved():
            write(writer.lines(rows.time, rows.offset, {"zenith": samples.zenith, **found}))

    def write_days(self, write: Write) -> None:
        """The mean of the morning's and the afternoon's means. Its time is local midnight."""
        timeline = self._timeline
        step, zone = selection.step_of(timeline, "--daily"), timeline.zone
        if timeline.inputs.given("zenith") or zone is None:
            raise InputError(f"{timeline.source}: --daily needs times, --latitude and --longitude")
        blocks = [self._for_days(*block) for block in self._retrieved()]
        c = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        beam = selection.clean_beam(c["zenith"], c["pressure"], c["top"])
        adjacent, steady = selection.steadiness(c["time"], step, c["dni"], beam)
        in_range = (c["mass"] >= AIR_MASSES[0]) & (c["mass"] <= AIR_MASSES[1])
        linke = np.where(adjacent & steady & ~np.isnan(c["linke_esra"]), c["linke"], np.nan)

        day = (c["time"] + zones.offsets(c["time"], zone)) // DAY
        days = np.unique(day[c["zenith"] < 90])
        sides = {"morning": c["azimuth"] < 180, "afternoon": c["azimuth"] >= 180}
        halves = {half: _clear(day, linke, in_range & side) for half, side in sides.items()}
        columns: dict[str, Array] = {}
        for name in retrieval.COLUMNS:
            means = {half: _mean_by_day(days, day[rows], c[name][rows]) for half, rows in halves.items()}
            columns[name] = _mean_by_day(days, np.tile(days, 2), np.concatenate([*means.values()]))
            columns |= {f"linke_{half}": mean for half, mean in means.items() if name == "linke"}
        counts = {
            f"rows_{half}": np.bincount(np.searchsorted(days, day[rows]), minlength=days.size).astype(float)
            for half, rows in halves.items()
        }
        writer = CsvWriter(
            [*retrieval.COLUMNS, "linke_morning", "linke_afternoon", *counts], decimals=dict.fromkeys(counts, 0)
        )
        midnight = zones.from_clock(days * DAY, zone)
        write(writer.head() + writer.lines(midnight, zones.offsets(midnight, zone), columns | counts))
        self._doubt_days(columns, reached=np.isin(days, day[in_range]))

    def _doubt_days(self, columns: dict[str, Array], reached: Mask) -> None:
        empty = np.isnan(columns["linke"])
        masses = "air masses {:g} to {:g}".format(*AIR_MASSES)
        for cause, days in {
            f"no row is at {masses}": ~reached,
            f"no row at {masses} is clear": empty & reached,
            f"morning and afternoon differ by over {UNSTEADY:g}": np.abs(
                columns["linke_morning"] - columns["linke_afternoon"]
            )
            > UNSTEADY,
        }.items():
            if days.any():
                self.summary.warn(cause, f"on {np.count_nonzero(days):,} of {days.size:,} days, {cause}")

    def _for_days(self, rows: Rows, samples: Samples, found: dict[str, Array]) -> dict[str, Array]:
        pressure = samples.cases.air()[0]
        columns = {"time": samples.middle, "dni": rows.values[self._dni], "zenith": samples.zenith, **found}
        more = {
            "pressure": pressure,
            "top": extraterrestrial(samples.distance),
            "azimuth": samples.azimuth(samples.middle),
        }
        more["mass"] = air_mass(np.minimum(samples.zenith, 90.0), pressure)
        return columns | {name: np.broadcast_to(values, rows.time.size) for name, values in more.items()}

    def _retrieved(self) -> Iterator[tuple[Rows, Samples, dict[str, Array]]]:
        for rows in self._timeline.blocks(_QUESTION):
            samples = self._timeline.sample(rows, _QUESTION)
            yield rows, samples, retrieval.retrieve(samples, rows.values[self._dni])
            self.summary.add(samples.cases.findings, rows.lines)
            self._progress(self.summary.cases)


def _clear(day: Array, linke: Array, candidates: Mask) -> Mask:
    """Cloud only adds to the turbidity. So clear rows are near the least of their day, and there are many such."""
    clear, rows = np.zeros(day.size, bool), np.flatnonzero(candidates)
    rows = rows[np.argsort(day[rows], kind="stable")]
    for some in np.split(rows, np.flatnonzero(np.diff(day[rows])) + 1):
        is_near = linke[some] <= np.fmin.reduce(linke[some], initial=np.inf) + NEAR_THE_LEAST
        clear[some] = is_near & (np.count_nonzero(is_near) >= CLEAR_SHARE * some.size)
    return clear


def _mean_by_day(days: Array, day: Array, values: Array) -> Array:
    known = ~np.isnan(values)
    place = np.searchsorted(days, day[known])
    counts = np.bincount(place, minlength=days.size)
    return np.bincount(place, values[known], days.size) / np.where(counts, counts, np.nan)
