"""From what the user asked for to a `Timeline`."""

from collections.abc import Callable, Collection, Mapping
from datetime import tzinfo
from typing import Any, BinaryIO, NamedTuple, Self

from rest2cli.core.cases import refuse_rivals
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.text import opened, source_name
from rest2cli.sources.delimited.columns import find
from rest2cli.sources.delimited.headings import ATMOSPHERE
from rest2cli.sources.table import Reading, Table
from rest2cli.sources.zones import parse_zone
from rest2cli.timeline.atmosphere import Atmosphere
from rest2cli.timeline.inputs import displaced
from rest2cli.timeline.intervals import timing_of
from rest2cli.timeline.span import Span, parse_duration
from rest2cli.timeline.timeline import Timeline


class Request(NamedTuple):
    constants: Mapping[str, float] = {}
    columns: Mapping[str, str] = {}
    zone: tzinfo | None = None
    label: str | None = None
    step: float | None = None
    date_order: str | None = None
    atmosphere: str | None = None
    tolerance: float | None = None
    unwanted: Collection[str] = ()  # inputs that are not to be read
    progress: Callable[[int], None] = lambda rows: None

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Self:
        constants = {name: options[name] for name in ATMOSPHERE if options.get(name) is not None}
        refuse_rivals(constants)
        if twice := sorted(displaced(constants) & options["columns"].keys()):
            raise InputError(f"--column {twice[0]} would be ignored, because a constant says the same thing")
        step, tolerance = (
            None if options[name] is None else parse_duration(options[name], f"--{name}")
            for name in ("step", "tolerance")
        )
        if step == 0:
            raise InputError("--step: expected 1s or more")
        if tolerance is not None and options["atmosphere"] is None:
            raise InputError("--tolerance goes with --atmosphere")
        zone = None if options["timezone"] is None else parse_zone(options["timezone"])
        label, order = options["label"], options["date_order"]
        return cls(constants, options["columns"], zone, label, step, order, options["atmosphere"], tolerance)

    def of_file(self, path: str, measured: Collection[str] = (), summed: bool = False) -> Timeline:
        with opened(path) as stream:
            return self.of_stream(stream, source_name(path), measured, summed)

    def of_stream(
        self, stream: BinaryIO, source: str, measured: Collection[str] = (), summed: bool = False
    ) -> Timeline:
        table = self._read(stream, source, {*self._inputs(), *measured})
        if not table.has_time and (summed or self.label in ("start", "end")):
            raise InputError(f"{source}: interval means and sums need a time column (--column time=HEADING)")
        timing = timing_of(table, self.label, self.step, self.zone, summed)
        return Timeline(table, self.constants, timing, self._atmosphere([table]))

    def of_span(self, start: str, end: str, summed: bool) -> Timeline:
        step = self.step or 3600.0
        # A sum is an integral over the span: neither the labels nor a long step may change it.
        label, step = ("start", min(step, 3600.0)) if summed else (self.label or "instant", step)
        span = Span(start, end, step, self.zone, label)
        timing = timing_of(None, label, step, span.zone, summed)
        return Timeline(
            span, self.constants, timing._replace(until=span.last) if summed else timing, self._atmosphere([])
        )

    def _inputs(self) -> set[str]:
        """A column that a constant outranks is not read, so that its faults do not matter."""
        return set(ATMOSPHERE) - displaced(self.constants) - set(self.unwanted)

    def _read(self, stream: BinaryIO, source: str, wanted: Collection[str]) -> Table:
        reading = Reading(self.columns, self.zone, self.date_order, self.constants.get("longitude"))
        return Table(stream, source, wanted, reading, self.progress)

    def _atmosphere(self, tables: list[Table]) -> Atmosphere | None:
        """Read the second table, if there is one. Between them, the tables must have every named column."""
        atmosphere = None
        if self.atmosphere is not None:
            with opened(self.atmosphere) as stream:
                table = self._read(stream, source_name(self.atmosphere), self._inputs() - {"zenith", "distance"})
            atmosphere, tables = Atmosphere(table, self.tolerance), [*tables, table]
        for name, request in self.columns.items():
            if not any(find(table.sheet, request) for table in tables):
                headings = [quoted(heading, 30) for table in tables for heading in table.sheet.headings]
                shown = ", ".join(headings[:40]) + ", ..." * (len(headings) > 40) or "none, as there is no table"
                raise InputError(f"{name}: no column is headed {quoted(request)}. The headings are {shown}")
        return atmosphere
