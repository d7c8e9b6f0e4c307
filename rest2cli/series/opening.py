"""From the user's options to a `Timeline`: reads the tables, and hands their offers to `resolve`."""

from collections.abc import Collection, Sequence

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.model import Model
from rest2cli.core.quantities import ATMOSPHERE, SITE, TURBIDITIES
from rest2cli.core.text import source_name
from rest2cli.engine.cases import refuse_rivals
from rest2cli.engine.horizon import Horizon
from rest2cli.engine.inputs.resolve import Inputs, resolve
from rest2cli.engine.inputs.sources import InputSource, SourceKind, displaced, of_options
from rest2cli.files.checks.headings import look_alikes
from rest2cli.files.joining import continues, join
from rest2cli.files.lists import read_skyline
from rest2cli.files.reading import OnProgress, read_file, read_files, require_named_columns
from rest2cli.files.reanalysis import trust_of
from rest2cli.files.table import Reading, Table
from rest2cli.files.zones import parse_zone
from rest2cli.series.atmosphere import Atmosphere
from rest2cli.series.intervals import timing_of
from rest2cli.series.request import TimelineOptions
from rest2cli.series.span import Span, parse_duration, parse_shift
from rest2cli.series.timeline import Timeline


def reading_of(options: TimelineOptions, measured: Collection[str] = (), unwanted: Collection[str] = ()) -> Reading:
    """``measured`` are columns to read besides the inputs. One that a constant outranks is not read."""
    refuse_rivals(options.constants)
    if twice := sorted(displaced(options.constants) & options.columns.keys()):
        raise InputError(f"--column {twice[0]} would be ignored, because a constant says the same thing")
    step = None if options.step is None else parse_duration(options.step, "--step")
    if step == 0:
        raise InputError("--step: expected 1s or more")
    zone = None if options.timezone is None else parse_zone(options.timezone)
    site = {offer.name: offer.value for offer in (*options.site, *of_options(options.constants)) if offer.name in SITE}
    wanted = {*ATMOSPHERE, *measured} - displaced(options.constants) - set(unwanted)
    return Reading(
        wanted,
        options.columns,
        zone,
        options.date_order,
        site,
        step,
        options.label,
        parse_shift(options.shift),
        options.keep,
    )


def open_timeline(
    options: TimelineOptions,
    reading: Reading,
    models: Sequence[Model],
    summed: bool = False,
    progress: OnProgress = lambda rows: None,
    table: Table | None = None,
) -> Timeline:
    """``table`` stands in for a file."""
    if options.tables:
        table = read_files(options.tables, reading, progress)
    if table is None and (reading.shift or reading.keep):
        raise InputError(f"{'--shift' if reading.shift else '--keep'} is for a table, and there is none")
    atmospheres = _atmospheres(options, reading, table, progress)
    tables = [*(each.table for each in atmospheres), *filter(None, [table])]
    require_named_columns(options.columns, tables)

    offers = [*of_options(options.constants), *options.site]
    for number, each in enumerate(tables):
        offers += _offers(each, number, "own" if each is table else "joined")
    offers, zenith_scale = _settle_zenith(offers, table)
    has_zenith = any(offer.name == "zenith" for offer in offers)
    climatology = options.climatology
    if not options.paths and not any(offer.name in TURBIDITIES for offer in offers):
        climatology |= any(model.needs_turbidity for model in models)
    if climatology and has_zenith:
        raise InputError("the climatology needs times, --latitude and --longitude. With a zenith, give --beta")
    inputs = resolve(offers, models, climatology)
    _ask_for_all(inputs, models, tables, table)

    rows: Table | Span
    if table is None:
        step = reading.step or 3600.0
        # A sum is an integral over the span: neither the labels nor a long step may change it.
        label, step = ("start", min(step, 3600.0)) if summed else (options.label or "instant", step)
        rows = Span(str(options.start), options.end, step, reading.zone, label, inputs.site.get("longitude"))
        timing = timing_of(None, label, step, rows.zone, summed)._replace(last=rows.last if summed else np.inf)
    else:
        if not table.has_time and (summed or options.label not in (None, "instant")):
            raise InputError(f"{table.source}: interval means and sums need a time column (--column time=HEADING)")
        if summed:
            table.require_one_site("--sum")
        reading = reading._replace(zone=reading.zone or table.zone)
        rows, timing = table, timing_of(table, options.label, reading.step, reading.zone, summed)
    if has_zenith and timing.label != "instant":
        raise InputError("interval means and sums need times, --latitude and --longitude, not a given zenith")
    return Timeline(rows, timing, atmospheres, inputs, reading.zone, zenith_scale, reading.wanted)


def horizon_of(path: str | None) -> Horizon | None:
    return None if path is None else Horizon(source_name(path), *read_skyline(path))


def _atmospheres(
    options: TimelineOptions, reading: Reading, table: Table | None, progress: OnProgress
) -> list[Atmosphere]:
    tolerance = None if options.tolerance is None else parse_duration(options.tolerance, "--tolerance")
    if tolerance is not None and not options.atmosphere:
        raise InputError("--tolerance goes with --atmosphere")
    if options.atmosphere and table and not table.has_time:
        raise InputError(f"{table.source}: --atmosphere joins by time, and there is no time column")
    wanted = set(reading.wanted).intersection(ATMOSPHERE) - {"zenith", "distance"}
    site = {**(table.site if table and not table.lacks else {}), **reading.site}
    beside = Reading(wanted, reading.columns, reading.zone, reading.date_order, site, is_joined=True)
    records: list[list[Table]] = []
    for each in (read_file(path, beside, progress) for path in options.atmosphere):
        if records and each.has_time and all(continues(part, each) for part in records[-1]):
            records[-1].append(each)
        else:
            records.append([each])
    return [Atmosphere(join(parts) if parts[1:] else parts[0], tolerance) for parts in records]


def _offers(table: Table, source: int, kind: SourceKind) -> list[InputSource]:
    """A column with no value in it has no say, unless nothing else could stand in for it."""
    place, extents, site = f"from {table.source}", table.survey.extents, table.site
    offers = [InputSource(name, kind, place, f"{value:g}", value=value) for name, value in table.format.site.items()]
    has_haze = any(extents[name].count for name in TURBIDITIES)
    for name, column in table.columns.items():
        count = extents[name].count
        if name in ATMOSPHERE and (count or column.named or (name in TURBIDITIES and not has_haze)):
            has_gaps = count < table.survey.size or (kind == "joined" and name not in SITE)
            offers.append(
                InputSource(
                    name,
                    kind,
                    place,
                    column.origin,
                    source,
                    site.get(name, np.nan),
                    column.named,
                    has_gaps,
                    trust_of(column.origin, table.format),
                )
            )
    return offers


def _settle_zenith(offers: list[InputSource], table: Table | None) -> tuple[list[InputSource], float | None]:
    """The sun is placed from time and site if possible. A zenith column is then a check: give its scale."""
    zenith = next((offer for offer in offers if offer.name == "zenith"), None)
    in_radians = False
    if table and zenith and zenith.kind == "own":
        in_radians = 0 < table.survey.extents["zenith"].highest <= 3.1416 and not table.columns["zenith"].has_unit
    has_time = table is None or table.has_time
    if has_time and {"latitude", "longitude"} <= {offer.name for offer in offers} and not (zenith and zenith.is_chosen):
        scale = 180 / np.pi if in_radians else 1.0
        return [offer for offer in offers if offer is not zenith], scale if zenith else None
    if table and zenith and in_radians:
        raise InputError(
            f"{table.source}: the zenith in {zenith.text} is never above 3.14, so it may be in radians. "
            f"State the unit with --column zenith={zenith.text}:rad or :deg"
        )
    return offers, None


def _ask_for_all(inputs: Inputs, models: Sequence[Model], tables: Sequence[Table], table: Table | None) -> None:
    """One message for all that is missing."""
    lacks = {what: words for each in tables for what, words in each.lacks.items()}
    if not inputs.given("zenith"):
        if table and not table.has_time:
            lacks["site"] = (
                f"{table.source}: placing the sun needs a zenith column, or else a time column (--column time=HEADING)"
            )
        elif not (inputs.given("latitude") and inputs.given("longitude")):
            lacks["site"] = "placing the sun needs --latitude and --longitude, or --lat and --lon for short"
    if inputs.lacks_haze:
        model = next(model for model in models if model.needs_turbidity)
        columns = " or ".join(look_alikes(tables, TURBIDITIES)) or "--column beta=HEADING"
        lacks["haze"] = (
            f"the model {model.name} needs the turbidity, which has no default. Give --beta, --aod550 or --linke, "
            f"or name a column, as in {columns}"
        )
        if not inputs.given("zenith"):
            lacks["haze"] += "; or take the site's monthly average with --climatology"
    if len(lacks) > 1:
        raise InputError("\n  ".join([f"{len(lacks)} things are missing:", *lacks.values()]))
    if lacks:
        raise InputError(*lacks.values())
