"""A whole table, read once and checked, then kept on disk to be gone through in blocks.

Some things are known only at the last row: the order of day and month, the decimal mark, a unit, the time step.
Reading first also means that a bad file gives no output at all.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import tzinfo
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.quantities import SITE, TIME_PARTS
from rest2cli.core.text import chunks_of
from rest2cli.deck.likeness import looks_like_deck
from rest2cli.physics.columns import Array, Integers
from rest2cli.sources import providers, sense, zones
from rest2cli.sources.containers import unpacked
from rest2cli.sources.delimited.cells import Cells
from rest2cli.sources.delimited.columns import choose, find
from rest2cli.sources.delimited.dates import DAY
from rest2cli.sources.delimited.head import Head
from rest2cli.sources.delimited.numbers import NumberReader
from rest2cli.sources.delimited.time_columns import time_columns
from rest2cli.sources.delimited.times import Clocks, TimeReader
from rest2cli.sources.format import Format
from rest2cli.sources.rows import Rows
from rest2cli.sources.spool import Spool
from rest2cli.sources.survey import Survey
from rest2cli.sources.values import ValueReader

NEAR_ENOUGH = 100.0  # km, for a row's site to be the one that was asked for


class Reading(NamedTuple):
    """What the user said about the table."""

    columns: Mapping[str, str] = {}
    zone: tzinfo | None = None
    date_order: str | None = None
    site: Mapping[str, float] = {}
    step: float | None = None


class Table:
    """Instants with their offsets, what a time stands for, the site, and columns in our vocabulary and units."""

    def __init__(
        self,
        stream: BinaryIO,
        source: str,
        wanted: Collection[str],
        reading: Reading,
        progress: Callable[[int], None] = lambda rows: None,
    ) -> None:
        self.source, self._reading = source, reading
        self.remarks: list[str] = []  # on how it was read
        head = Head(
            chunks_of(unpacked(stream, source, self.remarks, reading.site, reading.columns.values()), source), source
        )
        self._format = format = _format_of(head, reading.columns.values())
        self._cells = cells = Cells(head, format.layout)
        numbers = NumberReader(cells)
        times = time_columns(cells, choose(cells, format, TIME_PARTS, reading.columns), format.plain)
        self._times = TimeReader(cells, times, numbers, reading.date_order) if times else None
        time_places = list(times.places.values()) if times else []
        self._values = ValueReader(cells, format, numbers, wanted, reading.columns)

        self._spool: Spool[tuple[Integers, Clocks | None, dict[str, Array]]] = Spool()
        self._read(numbers, progress)
        self.columns = self._values.finish(self.remarks)

        self.kind, self.is_daily, self.is_continuous = format.name, format.daily, format.continuous
        self.label = format.label or (times.label if times else None)  # if the file itself says
        self.has_time = times is not None
        self.has_dates_only = self._times is not None and not self._times.has_clock and not format.daily
        self.time_origin = ", ".join(
            quoted(cells.headings[i]) if cells.headings[i] else "the first column" for i in time_places
        )
        self.unused = [h for i, h in enumerate(cells.headings) if i not in {*time_places, *self._values.places}]
        self.stated_site = format.site
        self._only_site: tuple[float, float] | None = None
        self._survey()
        self.warnings = [*format.warnings, *self._values.warnings]
        if cells.closing_line:
            self.remarks.append(f"passed over: the words under the last row, from line {cells.closing_line}")
        if len(self.survey.sites) == 1 and {"latitude", "longitude"} <= reading.site.keys():
            self._doubt_distance(*self.survey.sites)
        elif {"latitude", "longitude"} <= format.site.keys() & reading.site.keys():
            self._doubt_distance((format.site["latitude"], format.site["longitude"]))
        self.warnings += sense.doubts(self._as_written, self.survey, {**format.site, **reading.site})

    @property
    def size(self) -> int:
        return self.survey.size

    @property
    def headings(self) -> list[str]:
        return self._cells.headings

    @property
    def site(self) -> dict[str, float]:
        """As far as the file gives one: above its rows, or the same in every row."""
        columns = {name: self.columns[name] for name in SITE if name in self.columns}
        constant = {name: column.highest for name, column in columns.items() if column.lowest == column.highest}
        one_site = dict(zip(SITE, next(iter(self.survey.sites)), strict=False)) if len(self.survey.sites) == 1 else {}
        return {**self.stated_site, **constant, **one_site}

    @property
    def has_several_sites(self) -> bool:
        """Each with times of its own, unlike the places along a ship's track."""
        return len(self.survey.sites) > 1 and (not self.survey.in_order or not self._format.plain)

    def require_one_site(self, purpose: str) -> None:
        if self.has_several_sites:
            example = "--latitude {:g} --longitude {:g}".format(*min(self.survey.sites))
            raise InputError(
                f"{self.source}: {purpose} takes one of its {len(self.survey.sites)} sites. Choose, as in {example}"
            )

    def has_heading(self, request: str) -> bool:
        return find(self._cells, request) is not None

    def __iter__(self) -> Iterator[Rows]:
        """With the offsets in which to write the times: the user's zone, if there is one."""
        zone, hours = self._reading.zone, (self._reading.step or self.survey.usual_step or np.nan) / 3600
        for rows in self._as_written():
            values = {
                name: rows.values[name] / hours if column.is_total else rows.values[name]
                for name, column in self.columns.items()
            }
            offset = zones.offsets(rows.time, zone) if zone else rows.offset
            yield Rows(rows.lines, rows.time, offset, values, self.survey.lengths(rows.time))

    def _read(self, numbers: NumberReader, progress: Callable[[int], None]) -> None:
        done = 0
        for block in self._cells.blocks():
            block.parse({*self._values.places, *(self._times.numeric if self._times else ())})
            clocks = self._times.read(block) if self._times else None
            self._spool.append((block.lines, clocks, self._values.read(block)))
            progress(done := done + block.lines.size)
        numbers.finish()
        if self._times:
            self._times.finish()

    def _survey(self) -> None:
        """Of several sites, only the rows of the one that was asked for are kept."""
        self.survey = Survey(self._as_written(), self._format)
        if self.has_time and np.isnan(self.survey.first):
            raise InputError(f"{self.source}: no row has a time in {self.time_origin}")
        asked = self._reading.site
        if self.has_several_sites and {"latitude", "longitude"} <= asked.keys():
            distance, self._only_site = min((kilometres(site, asked), site) for site in self.survey.sites)
            nearest = "latitude {:g}, longitude {:g}".format(*self._only_site)
            if distance > NEAR_ENOUGH:
                raise InputError(
                    f"{self.source}: none of its {len(self.survey.sites)} sites is within {NEAR_ENOUGH:g} km of "
                    f"latitude {asked['latitude']:g}, longitude {asked['longitude']:g}. The nearest is at {nearest}"
                )
            self.remarks.append(f"of its {len(self.survey.sites)} sites, only that at {nearest} is read")
            self.survey = Survey(self._as_written(), self._format)
        totals = [column.origin for column in self.columns.values() if column.is_total]
        if totals and not (self._reading.step or self.survey.is_regular):
            raise InputError(f"{self.source}: {totals[0]} is a sum over each row. Say how long a row lasts with --step")

    def _doubt_distance(self, site: tuple[float, float]) -> None:
        if (distance := kilometres(site, self._reading.site)) > NEAR_ENOUGH:
            self.warnings.append(
                "the file is of latitude {:g}, longitude {:g}".format(*site) + f", {distance:,.0f} km from the site"
            )

    def _as_written(self) -> Iterator[Rows]:
        for lines, clocks, raw in self._spool:
            values, unknown = self._values.in_our_units(raw), np.full(lines.size, np.nan)
            time, offset = self._instants(clocks, lines, values) if clocks else (unknown, unknown)
            rows = Rows(lines, time, offset, values)
            if self._only_site:
                rows = rows.part(
                    (values["latitude"] == self._only_site[0]) & (values["longitude"] == self._only_site[1])
                )
            if rows.lines.size:
                yield rows

    def _instants(self, clocks: Clocks, lines: Integers, values: dict[str, Array]) -> tuple[Array, Array]:
        """A time's own offset comes first, then the file's zone, then the user's."""
        assert self._times is not None
        clock, offset = self._times.clock_times(clocks), clocks.offset
        zone = self._times.zone or self._reading.zone
        if self.is_daily:
            longitude = values.get("longitude", self._reading.site.get("longitude"))
            if longitude is None:
                raise InputError(f"{self.source}: daily averages need the site's longitude; give --longitude")
            clock, offset = np.floor(clock / DAY) * DAY, zones.nominal_offset(longitude) + np.zeros(lines.size)
            if zone:  # it sets midnight only if it is the site's own
                offset[np.abs(zones.offsets(clock, zone) - offset) <= zones.LOCAL_ENOUGH] = np.nan
        elif self._format.offset is not None:
            zone = zones.fixed_zone(self._format.offset)
        time = clock - offset
        if (bare := np.isnan(offset) & ~np.isnan(clock)).any():
            if zone is None:
                raise InputError(
                    f"{self.source}, line {lines[bare][0]}: the time has no zone. Give --timezone with a name or an "
                    "offset, as in --timezone UTC, --timezone America/Chicago or --timezone -06:00"
                )
            is_whole_day = self.is_daily or self.has_dates_only
            where = None if is_whole_day else lambda row: f"{self.source}, line {lines[bare][row]}"
            time[bare] = zones.from_clock(clock[bare], zone, where)
        return time, np.rint(clock - time)


def kilometres(site: tuple[float, float], other: Mapping[str, float]) -> float:
    """Along a great circle."""
    (lat1, lon1), (lat2, lon2) = np.radians([site, (other["latitude"], other["longitude"])])
    cosine = np.sin(lat1) * np.sin(lat2) + np.cos(lat1) * np.cos(lat2) * np.cos(lon1 - lon2)
    return float(6371.0 * np.arccos(np.clip(cosine, -1.0, 1.0)))


def _format_of(head: Head, requests: Collection[str]) -> Format:
    if format := providers.recognise(head):
        return format
    if looks_like_deck(head.lines):
        raise InputError(f"{head.source}: this is a deck of cards, not a table. Compute it with rest2 run")
    named = [spelling for request in requests for spelling in (request, request.rpartition(":")[0])]
    return Format("table", head.likeliest_headings(named), plain=True)
