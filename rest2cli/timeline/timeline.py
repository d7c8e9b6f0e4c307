"""Rows of a table or a span as blocks of cases with the sun placed: what series, validate and turbidity share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rest2cli.core.cases import Cases
from rest2cli.core.engine import place_sun, radiate
from rest2cli.core.errors import InputError, counted
from rest2cli.core.findings import Findings
from rest2cli.core.model import Model
from rest2cli.core.quantities import INPUTS
from rest2cli.core.stray_alpha import bring_into_range
from rest2cli.core.summary import Summary
from rest2cli.physics.columns import BLOCK_SIZE, Array, Column, keep_freed_memory
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH, orbit
from rest2cli.sources.delimited.dates import DAY
from rest2cli.sources.table import Rows, Table
from rest2cli.timeline import inputs
from rest2cli.timeline.atmosphere import Atmosphere
from rest2cli.timeline.intervals import Timing
from rest2cli.timeline.span import Span

_ZENITH_DOUBT = 2.0  # degrees: more than refraction and a few minutes' difference in labelling


class Scene(NamedTuple):
    """One block, ready for one model."""

    cases: Cases
    begin: Array
    length: Array
    moments: Array  # a row for each sample
    sampled_zenith: Array  # likewise
    zenith: Array  # at the middle of the interval
    distance: Column

    def radiate(self, model: Model) -> dict[str, Array]:
        """Every output at every sample."""
        return radiate(model, self.cases, self.sampled_zenith, self.distance)

    def means(self, sampled: Mapping[str, Array]) -> dict[str, Array]:
        means = {name: values.mean(axis=0) if len(values) > 1 else values[0] for name, values in sampled.items()}
        if len(self.moments) > 1:  # a depth has no value in the dark, so it is the mean of the sunlit part
            means["aod_broadband"] /= np.maximum((self.sampled_zenith <= 90).mean(axis=0), 1e-9)
        return means


class Timeline:
    def __init__(
        self,
        rows: Table | Span,
        constants: Mapping[str, float],
        timing: Timing,
        atmosphere: Atmosphere | None = None,
    ) -> None:
        self.rows, self.timing, self._atmosphere = rows, timing, atmosphere
        self.table = rows if isinstance(rows, Table) else None
        self.tables = [table for table in (self.table, atmosphere and atmosphere.table) if table]
        self.sources = inputs.rank(constants, self.table, atmosphere.table if atmosphere else None)
        self.has_time = self.table is None or self.table.has_time
        if atmosphere:
            if not self.has_time:
                raise InputError(f"{rows.source}: --atmosphere joins by time, and there is no time column")
            atmosphere.keep({source.name for source in self.sources.values() if source.place == "atmosphere"})
        self._stated_zenith = self._settle_zenith()

    def _settle_zenith(self) -> float | None:
        """The sun is placed from time and site if possible. A zenith column is then a check: return its scale."""
        zenith = self.sources.get("zenith")
        placeable = self.has_time and self.sources.keys() >= {"latitude", "longitude"}
        highest = self.table.highest.get("zenith", 90) if self.table and zenith and zenith.place == "table" else 90
        in_radians = 0 < highest <= 3.1416
        if placeable and not (zenith and zenith.insisted):
            self.sources.pop("zenith", None)
            return (180 / np.pi if in_radians else 1.0) if zenith else None
        if zenith is None:
            lacking = "--latitude and --longitude" if self.has_time else "a time column (--column time=HEADING)"
            raise InputError(f"{self.rows.source}: placing the sun needs {lacking}, or else a zenith column")
        if self.timing.label != "instant":
            raise InputError("interval means and sums need times, --latitude and --longitude, not a given zenith")
        if in_radians and self.table and "zenith" not in self.table.with_unit:
            raise InputError(
                f"{self.rows.source}: the zenith in {zenith.text} is never above 3.14, so it may be in radians. "
                "State the unit with --column zenith=HEADING:rad or :deg"
            )
        return None

    def account(self, models: Sequence[Model]) -> list[str]:
        """Check that the models have what they need, and say where it comes from."""
        inputs.require_turbidity(self.sources, models, self.tables)
        kind = f"{self.table.network.name}, " if self.table else ""
        lines = [f"{self.rows.source}: {kind}{counted(self.rows.size, 'row')}; {self.timing}"]
        if self.table and self.has_time:
            lines.append(f"  time: {self.table.time_origin}")
        if self._atmosphere:
            lines.append(f"  joined to the nearest row of {self._atmosphere.table.source} {self._atmosphere.within}")
        return lines + inputs.account(self.sources, models, self.tables)

    def summary(self) -> Summary:
        summary = Summary()
        for table in self.tables:
            summary.doubt_humidity("humidity", table.highest.get("humidity", 0))
        return summary

    def blocks(self) -> Iterator[Rows]:
        """Few enough rows at a time that their samples make one block."""
        keep_freed_memory()
        size = max(1, BLOCK_SIZE // self.timing.samples)
        for rows in self.rows:
            for start in range(0, rows.lines.size, size):
                yield rows.part(slice(start, start + size))

    def scene(self, rows: Rows) -> Scene:
        findings = Findings(rows.lines.size, {name: source.name for name, source in self.sources.items()})
        begin, length = self.timing.intervals(rows)
        middle, moments = begin + length / 2, self.timing.moments(begin, length)
        given = self._given(rows, middle, findings)
        cases = Cases(given, findings)
        findings.note("skipped", "the time is missing", np.isnan(middle) & self.has_time)

        if "zenith" in given:
            zenith = np.full(findings.size, cases["zenith"])
            distance = orbit(_days(middle)).distance if self.has_time and "distance" not in given else cases["distance"]
            return Scene(cases, begin, length, moments, zenith[None], zenith, distance)
        for name in ("latitude", "longitude"):
            findings.note("skipped", f"{name} is missing", np.isnan(given[name]))
        sun, zenith = place_sun(cases, _days(middle))
        zenith = np.where(findings.faulty, np.nan, zenith)
        sampled = place_sun(cases, _days(moments))[1] if len(moments) > 1 else zenith[None]
        if self._stated_zenith and self.timing.step <= 600:
            stated = rows.values["zenith"] * self._stated_zenith
            findings.note(
                "suspect",
                "the table's zenith is not where time and site put the sun. Check the zone and longitude",
                np.abs(stated - zenith) > _ZENITH_DOUBT,
                lambda row: f"{stated[row]:.1f} against {zenith[row]:.1f} degrees",
            )
        distance = cases["distance"] if "distance" in given else sun.distance
        return Scene(cases, begin, length, moments, sampled, zenith, distance)

    def _given(self, rows: Rows, middle: Array, findings: Findings) -> dict[str, Column]:
        columns = {"table": rows.values, "atmosphere": {}}
        if self._atmosphere:
            joined, far = self._atmosphere.nearest(middle, ties_go_back=self.timing.label != "end")
            findings.skip_by_day(f"the atmosphere file has no row {self._atmosphere.within}", far)
            columns["atmosphere"] = {
                name: values if name in inputs.SITE else np.where(far, np.nan, values)
                for name, values in joined.items()
            }
        given: dict[str, Column] = {
            name: source.value if source.place == "constant" else columns[source.place][source.name]
            for name, source in self.sources.items()
            if name in INPUTS
        }
        bring_into_range(given, findings)
        return given


def _days(times: Array) -> Array:
    return times / DAY - UNIX_DAYS_AT_EPOCH
