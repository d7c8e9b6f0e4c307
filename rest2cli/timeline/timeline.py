"""Rows of a table or a span as blocks of cases with the sun placed: what series, validate and turbidity share."""

from collections.abc import Iterator
from datetime import tzinfo
from functools import cached_property

import numpy as np

from rest2cli.core.cases import Cases
from rest2cli.core.engine import place_sun
from rest2cli.core.errors import InputError
from rest2cli.core.findings import Findings
from rest2cli.core.model import Model
from rest2cli.core.quantities import INPUTS, SITE, TURBIDITIES
from rest2cli.core.stray_alpha import bring_into_range
from rest2cli.core.summary import Summary
from rest2cli.physics.columns import BLOCK_SIZE, Array, Column, keep_freed_memory
from rest2cli.physics.sun import days_from_epoch, orbit
from rest2cli.sources import sense, zones
from rest2cli.sources.rows import Rows
from rest2cli.sources.survey import in_year
from rest2cli.sources.table import Table
from rest2cli.timeline import inputs
from rest2cli.timeline.atmosphere import Atmosphere
from rest2cli.timeline.intervals import Timing
from rest2cli.timeline.request import Request
from rest2cli.timeline.samples import Samples
from rest2cli.timeline.span import Span

_ZENITH_DOUBT = 2.0  # degrees: more than refraction and a few minutes' difference in labelling


class Timeline:
    def __init__(
        self, rows: Table | Span, request: Request, timing: Timing, atmosphere: Atmosphere | None, needs_haze: bool
    ) -> None:
        self._rows, self._request, self.timing, self.atmosphere = rows, request, timing, atmosphere
        self.source, self.size = rows.source, rows.size
        self.table = rows if isinstance(rows, Table) else None
        self.tables = [table for table in (self.table, atmosphere and atmosphere.table) if table]
        self.remarks = [remark for table in self.tables for remark in table.remarks]
        self.origins = inputs.rank(request.constants, self.table, atmosphere.table if atmosphere else None)
        self.has_time = self.table is None or self.table.has_time
        times = rows.survey if isinstance(rows, Table) else rows
        self.first, self.last = times.first, times.last
        self.typical_year = self.table.survey.typical_year if self.table else None
        if self.typical_year:
            self.remarks.append(f"a typical year: sums and plots show its months as those of {self.typical_year}")
            self.first, self.last = (zones.new_year(self.typical_year + i) for i in (0, 1))
        if atmosphere:
            if not self.has_time:
                raise InputError(f"{rows.source}: --atmosphere joins by time, and there is no time column")
            atmosphere.keep({origin.name for origin in self.origins.values() if origin.place == "atmosphere"})
        self._stated_zenith = self._settle_zenith()
        self.looked_up = self._settle_climatology(needs_haze) if request.climatology else []

    @property
    def usual_step(self) -> float:
        """In seconds; 0 where the times have none."""
        if isinstance(self._rows, Span):
            return self._rows.step
        return self.timing.step or (self._rows.survey.is_regular and self._rows.survey.usual_step) or 0.0

    def table_of(self, origin: inputs.Origin) -> Table | None:
        return {"table": self.table, "atmosphere": self.atmosphere.table if self.atmosphere else None}.get(origin.place)

    @cached_property
    def site(self) -> dict[str, float]:
        """Whatever of it is known, and the same in every row."""
        site = {}
        for name in SITE:
            if (origin := self.origins.get(name)) and origin.place == "constant":
                site[name] = origin.value
            elif origin and (table := self.table_of(origin)) and name in table.site:
                site[name] = table.site[name]
        return site

    @cached_property
    def longitude(self) -> float:
        """That of the site or, along a track, of its first row; 0 if there is none."""
        if "longitude" in self.site or "longitude" not in self.origins or self.origins["longitude"].place != "table":
            return self.site.get("longitude", 0.0)
        return float(np.nan_to_num(next(iter(self._rows)).values["longitude"][0]))

    @cached_property
    def zone(self) -> tzinfo | None:
        """The user's; or the standard time of the rows; or, where they are in UTC, the site's nearest whole hour."""
        if isinstance(self._rows, Span):
            return self._rows.zone
        if not self.has_time:
            return None
        if self._request.timezone is not None:
            return zones.parse_zone(self._request.timezone)
        return zones.fixed_zone(min(self._rows.survey.offsets) or float(zones.nominal_offset(self.longitude)))

    def on_calendar(self, times: Array) -> Array:
        """Where to show these times: a typical year's months are brought into one year."""
        if not (self.typical_year and self.table):
            return times
        offset = min(self.table.survey.offsets)
        return in_year(times + offset, self.typical_year) - offset

    def summary(self) -> Summary:
        """A new one, with what is in doubt before any row is computed."""
        summary = Summary()
        for table in self.tables:
            if "humidity" in table.columns:
                summary.doubt_humidity("humidity", table.columns["humidity"].highest)
            for warning in table.warnings:
                summary.warn(warning, warning if table is self.table else f"{table.source}: {warning}")
        if isinstance(self._rows, Span) and "longitude" in self.site:
            offset = zones.standard_offset(self._rows.zone, self.first)
            if doubt := sense.doubt_zone(offset, self.site["longitude"]):
                summary.warn(doubt, doubt)
        return summary

    def blocks(self) -> Iterator[Rows]:
        """Few enough rows at a time that their samples make one block."""
        keep_freed_memory()
        size = max(1, BLOCK_SIZE // self.timing.samples)
        for rows in self._rows:
            for start in range(0, rows.lines.size, size):
                yield rows.part(slice(start, start + size))

    def joined_turbidity(self, model: Model) -> str | None:
        """The turbidity that the model will take from the atmosphere file, if any."""
        joined = [name for name in TURBIDITIES if name in self.origins and self.origins[name].place == "atmosphere"]
        return "linke" if "linke" in joined and "linke" in model.inputs else next(iter(joined), None)

    def sample(self, rows: Rows, model: Model) -> Samples:
        findings = Findings(rows.lines.size, {name: origin.name for name, origin in self.origins.items()})
        begin, length = self.timing.intervals(rows)
        middle, moments = begin + length / 2, self.timing.moments(begin, length)
        given = self._given(rows, middle, model, findings)
        cases = Cases(given, findings)
        findings.note("skipped", "the time is missing", np.isnan(middle) & self.has_time)

        if "zenith" in given:
            zenith = np.full(findings.size, cases["zenith"])
            is_dated = self.has_time and "distance" not in given
            distance = orbit(days_from_epoch(middle)).distance if is_dated else cases["distance"]
            return Samples(cases, begin, length, moments, zenith[None], zenith, distance)
        for name in ("latitude", "longitude"):
            findings.note("skipped", f"{name} is missing", np.isnan(given[name]))
        sun, zenith = place_sun(cases, days_from_epoch(middle))
        zenith = np.where(findings.faulty, np.nan, zenith)
        sampled = place_sun(cases, days_from_epoch(moments))[1] if len(moments) > 1 else zenith[None]
        if self._stated_zenith and self.timing.step <= 600:
            stated = rows.values["zenith"] * self._stated_zenith
            findings.note(
                "suspect",
                "the table's zenith is not where time and site put the sun. Check the zone and longitude",
                np.abs(stated - zenith) > _ZENITH_DOUBT,
                lambda row: f"{stated[row]:.1f} against {zenith[row]:.1f} degrees",
            )
        distance = cases["distance"] if "distance" in given else sun.distance
        return Samples(cases, begin, length, moments, sampled, zenith, distance)

    def _settle_zenith(self) -> float | None:
        """The sun is placed from time and site if possible. A zenith column is then a check: return its scale."""
        zenith = self.origins.get("zenith")
        column = self.table.columns["zenith"] if self.table and zenith and zenith.place == "table" else None
        in_radians = column is not None and 0 < column.highest <= 3.1416 and not column.has_unit
        placeable = self.has_time and self.origins.keys() >= {"latitude", "longitude"}
        if placeable and not (zenith and zenith.insisted):
            self.origins.pop("zenith", None)
            return (180 / np.pi if in_radians else 1.0) if column else None
        if zenith is None:
            lacking = "--latitude and --longitude" if self.has_time else "a time column (--column time=HEADING)"
            raise InputError(f"{self.source}: placing the sun needs {lacking}, or else a zenith column")
        if self.timing.label != "instant":
            raise InputError("interval means and sums need times, --latitude and --longitude, not a given zenith")
        if in_radians:
            raise InputError(
                f"{self.source}: the zenith in {zenith.text} is never above 3.14, so it may be in radians. "
                f"State the unit with --column zenith={zenith.text}:rad or :deg"
            )
        return None

    def _settle_climatology(self, needs_haze: bool) -> list[str]:
        """The inputs that are to come from the maps."""
        if "zenith" in self.origins:
            raise InputError("the climatology needs times, --latitude and --longitude. With a zenith, give --beta")
        from rest2cli.models import climatology

        names = ["linke"] * (needs_haze and self.origins.keys().isdisjoint(TURBIDITIES))
        names += ["water"] * (
            bool(names) and "water" not in self.origins and not self.origins.keys() >= {"temperature", "humidity"}
        )
        if self.origins.keys().isdisjoint(("elevation", "pressure")):
            names.append("elevation")
            if self.site.keys() >= {"latitude", "longitude"}:
                elevation = self.site["elevation"] = climatology.elevation_at(
                    self.site["latitude"], self.site["longitude"]
                )
                text = f"{elevation:g} m"
                self.origins["elevation"] = inputs.Origin("constant", "elevation", "from pvlib's map", text, elevation)
        return names

    def _given(self, rows: Rows, middle: Array, model: Model, findings: Findings) -> dict[str, Column]:
        columns = {"table": rows.values, "atmosphere": {}}
        if self.atmosphere:
            turbidity = self.joined_turbidity(model)
            joined, far = self.atmosphere.nearest(middle, turbidity, ties_go_back=self.timing.label != "end")
            lacking = f"row with {turbidity}" if turbidity else "row"
            findings.skip_by_day(f"the atmosphere file has no {lacking} {self.atmosphere.within}", far)
            columns["atmosphere"] = {
                name: values if name in SITE else np.where(far, np.nan, values) for name, values in joined.items()
            }
        given: dict[str, Column] = {
            name: origin.value if origin.place == "constant" else columns[origin.place][origin.name]
            for name, origin in self.origins.items()
            if name in INPUTS
        }
        bring_into_range(given, findings)
        if self.looked_up:
            from rest2cli.models import climatology

            climatology.fill_in(given, days_from_epoch(middle), haze="linke" in self.looked_up)
        return given
