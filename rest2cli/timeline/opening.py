"""From a `Request` to a `Timeline`: reads the tables, and settles what their times stand for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import BinaryIO

from rest2cli.core.cases import refuse_rivals
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.model import Model
from rest2cli.core.quantities import ATMOSPHERE, SITE, TURBIDITIES
from rest2cli.core.text import opened, source_name
from rest2cli.sources.table import Reading, Table
from rest2cli.sources.zones import parse_zone
from rest2cli.timeline.atmosphere import Atmosphere
from rest2cli.timeline.inputs import displaced
from rest2cli.timeline.intervals import timing_of
from rest2cli.timeline.request import Request
from rest2cli.timeline.span import Span, parse_duration
from rest2cli.timeline.timeline import Timeline


def open_timeline(
    request: Request,
    models: Sequence[Model],
    *,
    measured: Collection[str] = (),
    unwanted: Collection[str] = (),
    summed: bool = False,
    progress: Callable[[int], None] = lambda rows: None,
    stream: BinaryIO | None = None,
) -> Timeline:
    """``measured`` are columns to read besides the inputs, less those ``unwanted``. ``stream`` replaces the file."""
    reading, tolerance = _checked(request)
    # A column that a constant outranks is not read, so that its faults do not matter.
    inputs = set(ATMOSPHERE) - displaced(request.constants) - set(unwanted)

    def read(path: str, wanted: Collection[str], reading: Reading) -> Table:
        with opened(path) as file:
            return Table(file, source_name(path), wanted, reading, progress)

    table = atmosphere = None
    if request.table is not None:
        wanted = {*inputs, *measured}
        table = Table(stream, request.table, wanted, reading) if stream else read(request.table, wanted, reading)
    if request.atmosphere is not None:
        beside = reading._replace(site={**(table.site if table else {}), **reading.site}, step=None)
        atmosphere = Atmosphere(read(request.atmosphere, inputs - {"zenith", "distance"}, beside), tolerance)
    _require_named_columns(request, [t for t in (table, atmosphere and atmosphere.table) if t])

    needs_haze = any(model.needs_turbidity for model in models)
    if table is None:
        if needs_haze and atmosphere is None and request.constants.keys().isdisjoint(TURBIDITIES):
            request = replace(request, climatology=True)
        site = {**(atmosphere.table.site if atmosphere else {}), **reading.site}
        if "zenith" not in request.constants and not site.keys() >= {"latitude", "longitude"} and atmosphere is None:
            raise InputError("placing the sun needs --latitude and --longitude, or --lat and --lon for short")
        step = reading.step or 3600.0
        # A sum is an integral over the span: neither the labels nor a long step may change it.
        label, step = ("start", min(step, 3600.0)) if summed else (request.label or "instant", step)
        span = Span(str(request.start), request.end, step, reading.zone, label, site.get("longitude"))
        timing = timing_of(None, label, step, span.zone, summed)
        return Timeline(span, request, timing._replace(until=span.last) if summed else timing, atmosphere, needs_haze)
    if not table.has_time and (summed or request.label in ("start", "end")):
        raise InputError(f"{table.source}: interval means and sums need a time column (--column time=HEADING)")
    if summed:
        table.require_one_site("--sum")
    return Timeline(
        table, request, timing_of(table, request.label, reading.step, reading.zone, summed), atmosphere, needs_haze
    )


def _checked(request: Request) -> tuple[Reading, float | None]:
    refuse_rivals(request.constants)
    if twice := sorted(displaced(request.constants) & request.columns.keys()):
        raise InputError(f"--column {twice[0]} would be ignored, because a constant says the same thing")
    step = None if request.step is None else parse_duration(request.step, "--step")
    tolerance = None if request.tolerance is None else parse_duration(request.tolerance, "--tolerance")
    if step == 0:
        raise InputError("--step: expected 1s or more")
    if tolerance is not None and request.atmosphere is None:
        raise InputError("--tolerance goes with --atmosphere")
    zone = None if request.timezone is None else parse_zone(request.timezone)
    site = {name: request.constants[name] for name in SITE if name in request.constants}
    return Reading(request.columns, zone, request.date_order, site, step), tolerance


def _require_named_columns(request: Request, tables: list[Table]) -> None:
    """Between them, the tables must have every column that the user named."""
    for name, heading in request.columns.items():
        if not any(table.has_heading(heading) for table in tables):
            headings = [quoted(heading, 30) for table in tables for heading in table.headings]
            shown = ", ".join(headings[:40]) + ", ..." * (len(headings) > 40) or "none, as there is no table"
            raise InputError(f"{name}: no column is headed {quoted(heading)}. The headings are {shown}")
