"""From a request to a `Timeline`: reads the tables, and hands what they have to `resolve`."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.model import Model
from rest2cli.core.notes import Note, Option, column_option
from rest2cli.core.progress import Show, silent
from rest2cli.core.quantities import ATMOSPHERE, SITE, TURBIDITIES
from rest2cli.engine.inputs import maps
from rest2cli.engine.inputs.resolve import HAZE, Inputs, resolve
from rest2cli.engine.inputs.sources import InputSource, of_options
from rest2cli.files.joining import continues, join
from rest2cli.files.look_alikes import advice_on, unused_haze
from rest2cli.files.power.cache import Downloads
from rest2cli.files.power.service import SiteYear
from rest2cli.files.reading import OpenFile, read_files, require_named_columns
from rest2cli.files.table import Reading, Table
from rest2cli.models import rest2
from rest2cli.series.atmosphere import Atmosphere, MonthlyAtmosphere
from rest2cli.series.intervals import Timing
from rest2cli.series.rows_request import RowsRequest
from rest2cli.series.span import Span, parse_duration
from rest2cli.series.timeline import DOWNLOAD, Timeline


class TimelineFiles:
    """The table and the atmosphere files of a request. However many sites or passes use one, it is opened once."""

    def __init__(self, request: RowsRequest, show: Show = silent) -> None:
        self.table = read_files(request.tables, request.reading, show) if request.tables else request.arrays
        self._atmosphere, self._show = (
            [OpenFile(path, is_shared=True) for path in request.atmosphere],
            show if request.atmosphere else silent,
        )
        self._listed: tuple[str, OpenFile | None] = "", None
        self.downloads = Downloads(show if request.download else silent)
        self._tolerance = None if request.tolerance is None else parse_duration(request.tolerance, "tolerance")

    def with_table(self, path: str, reading: Reading) -> "TimelineFiles":
        """For a site of a list. Neighbouring sites that share a table open it once."""
        files = copy(self)
        if self._listed[0] != path:
            self._listed = path, OpenFile(path, is_shared=True)
        assert self._listed[1] is not None
        files.table = self._listed[1].read(reading)
        return files

    def forget_table(self) -> None:
        """An open file cannot be sent to a worker."""
        self._listed = "", None

    def atmospheres(self, reading: Reading) -> list[Atmosphere | MonthlyAtmosphere]:
        """At the reading's site. Files that continue each other are one."""
        table = self.table
        if self._atmosphere and table and not table.has_time:
            raise InputError(f"{table.source}: {Option('atmosphere')} joins by time, and there is no time column")
        wanted = set(reading.wanted).intersection(ATMOSPHERE) - {"zenith", "distance"}
        site = {**(table.site if table and not table.lacks else {}), **reading.site}
        beside = Reading(wanted, reading.columns, reading.zone, reading.date_order, site, is_joined=True)
        records: list[list[Table]] = []
        for each in (file.read(beside, self._show) for file in self._atmosphere):
            if records and each.has_time and all(continues(part, each) for part in records[-1]):
                records[-1].append(each)
            else:
                records.append([each])
        return [
            MonthlyAtmosphere(each, site.get("longitude", 0.0))
            if "month" in each.columns
            else Atmosphere(each, self._tolerance)
            for each in (join(parts) if parts[1:] else parts[0] for parts in records)
        ]


def open_timeline(
    request: RowsRequest,
    files: TimelineFiles,
    models: Sequence[Model],
    summed: bool = False,
    listed: Sequence[InputSource] | None = None,
) -> Timeline:
    """``listed`` is what a row of a list of sites gives."""
    table, sources, reading = files.table, [*of_options(request.constants), *(listed or ())], request.reading
    reading = reading._replace(site={source.name: source.value for source in sources[::-1] if source.name in SITE})
    atmospheres = files.atmospheres(reading)
    tables = [*(each.table for each in atmospheres), *filter(None, [table])]
    if listed is None:
        require_named_columns(reading.columns, tables)

    for number, each in enumerate(tables):
        sources += each.input_sources(number, "own" if each is table else "joined")
    sources, zenith_scale = _settle_zenith(sources, table)
    has_zenith = any(source.name == "zenith" for source in sources)
    has_time = table is None or table.has_time
    inputs = resolve(sources, models, has_time, request.climatology)
    if request.climatology and has_zenith and not inputs.has_usual:
        raise InputError(
            f"the climatology needs times, {Option('latitude')} and {Option('longitude')}. With a zenith, give "
            f"{Option('beta')}"
        )
    _ask_for_all(inputs, models, tables, table, may_estimate=request.climatology or request.download)

    rows: Table | Span
    if table is None:
        if request.start is None:
            raise InputError(f"it has no table, and so needs {Option('start')} and {Option('end')}")
        step = reading.step or 3600.0
        # A sum is an integral over the span: neither the labels nor a long step may change it.
        label, step = ("start", min(step, 3600.0)) if summed else (request.label or "instant", step)
        rows = Span(request.start, request.end, step, reading.zone, label, inputs.site.get("longitude"))
        timing = Timing.of_rows(None, label, step, rows.zone, summed)._replace(last=rows.last if summed else np.inf)
    else:
        if not table.has_time and (summed or request.label not in (None, "instant")):
            raise InputError(f"{table.source}: interval means and sums need a time column ({column_option('time')})")
        if summed:
            table.require_one_site(str(Option("sum")))
        reading = reading._replace(zone=reading.zone or table.zone)
        rows, timing = table, Timing.of_rows(table, request.label, reading.step, reading.zone, summed)
    if has_zenith and timing.label != "instant":
        raise InputError(
            f"interval means and sums need times, {Option('latitude')} and {Option('longitude')}, not a given zenith"
        )
    timeline = Timeline(rows, timing, atmospheres, inputs, reading.zone, zenith_scale, reading.wanted)
    if not request.download:
        return timeline

    wanted, site = wanted_downloads(timeline, files.downloads), inputs.site
    elevation = site["elevation"] if "elevation" in site else float(maps.elevation(site["latitude"], site["longitude"]))
    air = files.downloads.table(wanted, elevation, reading.wanted)
    inputs = resolve([*sources, *air.input_sources(DOWNLOAD, "download")], models, has_time, climatology=True)
    return replace(timeline, inputs=inputs, download=Atmosphere(air, None, keeps_gaps=True))


def wanted_downloads(timeline: Timeline, downloads: Downloads) -> list[SiteYear]:
    site, option = timeline.inputs.site, Option("download")
    if not timeline.has_time or not site.keys() >= {"latitude", "longitude"}:
        raise InputError(f"{option} is for times at one site. Give {Option('latitude')} and {Option('longitude')}")
    if timeline.typical_year:
        raise InputError(
            f"{option} gives the air of real days, and this is a typical year. Leave it out", timeline.source
        )
    return downloads.years_at(site, timeline.years)


def air_warnings_of(request: RowsRequest, table: Table) -> list[Note]:
    """For a table that is only read: those that a series of it would have."""
    inputs = resolve([*of_options(request.constants), *table.input_sources(0, "own")], [rest2.MODEL])
    return Timeline(table, Timing(), [], inputs).air_warnings()


def _settle_zenith(sources: list[InputSource], table: Table | None) -> tuple[list[InputSource], float | None]:
    """The sun is placed from time and site if possible. A zenith column is then a check: give its scale."""
    zenith = next((source for source in sources if source.name == "zenith"), None)
    in_radians = False
    if table and zenith and zenith.kind == "own":
        in_radians = 0 < table.survey.extents["zenith"].highest <= 3.1416 and not table.columns["zenith"].has_unit
    has_time = table is None or table.has_time
    if (
        has_time
        and {"latitude", "longitude"} <= {source.name for source in sources}
        and not (zenith and zenith.is_chosen)
    ):
        scale = 180 / np.pi if in_radians else 1.0
        return [source for source in sources if source is not zenith], scale if zenith else None
    if table and zenith and in_radians:
        raise InputError(
            f"{table.source}: the zenith in {zenith.text} is never above 3.14, so it may be in radians. "
            f"State the unit with {column_option('zenith', zenith.text, 'rad')} or "
            f"{column_option('zenith', zenith.text, 'deg')}"
        )
    return sources, None


def _ask_for_all(
    inputs: Inputs, models: Sequence[Model], tables: Sequence[Table], table: Table | None, may_estimate: bool
) -> None:
    """One message for all that is missing."""
    lacks = {what: words for each in tables for what, words in each.lacks.items()}
    if not inputs.given("zenith"):
        if table and not table.has_time:
            lacks["site"] = (
                f"{table.source}: placing the sun needs a zenith column, or else a time column "
                f"({column_option('time')})"
            )
        elif not (inputs.given("latitude") and inputs.given("longitude")):
            lacks["site"] = f"placing the sun needs {Option('latitude')} and {Option('longitude')}"
    if HAZE in inputs.origins and not inputs.given(HAZE):
        unused = [each for table in tables for each in table.look_alikes]
        if inputs.given("zenith") and inputs.lacks_haze:
            model = next(model for model in models if model.needs_turbidity)
            lacks["haze"] = (
                f"the model {model.name} needs the turbidity, and a zenith angle has no usual one. Give "
                f"{Option('beta')}, "
                f"{Option('aod550')} or {Option('linke')}, or name a column, as in "
                f"{' or '.join(advice_on(tables, TURBIDITIES)) or column_option('beta')}"
            )
        elif not may_estimate and (words := unused_haze(unused)):
            lacks["haze"] = words
    if len(lacks) > 1:
        raise InputError("\n  ".join([f"{len(lacks)} things are missing:", *lacks.values()]))
    if lacks:
        raise InputError(*lacks.values())
