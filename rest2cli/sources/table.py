"""A whole table, read once and checked, then kept on disk to be gone through in blocks.

Some things are known only at the last row: the order of day and month, the decimal mark, the time step.
Reading first also means that a bad file gives no output at all.
"""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import tzinfo
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.text import read_lines
from rest2cli.physics.columns import Array, Integers
from rest2cli.sources import aeronet, nsrdb, surfrad, zones
from rest2cli.sources.delimited.cells import Sheet
from rest2cli.sources.delimited.columns import choose
from rest2cli.sources.delimited.dates import DAY
from rest2cli.sources.delimited.headings import TIME_PARTS
from rest2cli.sources.delimited.numbers import NumberReader
from rest2cli.sources.delimited.times import Clocks, TimeReader
from rest2cli.sources.format import Network

_IN_MEMORY_BYTES = 1 << 23
_TIMES_FOR_STEP = 20_000


class Rows(NamedTuple):
    lines: Integers
    time: Array  # seconds since 1970 UTC
    offset: Array  # with which to write it
    values: dict[str, Array]

    def part(self, rows: slice) -> "Rows":
        values = {name: column[rows] for name, column in self.values.items()}
        return Rows(self.lines[rows], self.time[rows], self.offset[rows], values)


class Reading(NamedTuple):
    """What the user said about the table."""

    columns: Mapping[str, str] = {}
    zone: tzinfo | None = None
    date_order: str | None = None
    longitude: float | None = None


class Table:
    def __init__(
        self,
        stream: BinaryIO,
        source: str,
        wanted: Collection[str],
        reading: Reading,
        progress: Callable[[int], None] = lambda rows: None,
    ) -> None:
        self.source, self._reading = source, reading
        self.sheet, self.network = _open(stream, source, reading.columns.values())
        choices = choose(self.sheet, {*wanted, *TIME_PARTS}, reading.columns, self.network.synonyms)
        self.named = {name for name, choice in choices.items() if choice.named}
        self.with_unit = {name for name, choice in choices.items() if choice.has_unit}
        self.used = {choice.place for choice in choices.values()}
        numbers = NumberReader(self.sheet)
        parts = {name: choices.pop(name).place for name in TIME_PARTS if name in choices}
        self._times = TimeReader(self.sheet, parts, numbers, reading.date_order) if parts else None
        derived = {name: origin for name, origin in self.network.derived.items() if name in wanted}
        self.origins = derived | {name: choice.origin for name, choice in choices.items()}

        self.size = 0
        self.highest = dict.fromkeys(self.origins, -np.inf)
        self._spool = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._blocks = 0
        for block in self.sheet.blocks():
            clocks = self._times.read(block) if self._times else None
            values = self.network.derive(block, numbers) if derived and self.network.derive else {}
            for name, (index, (scale, shift), *_) in choices.items():
                values[name] = numbers.read(block, index) * scale + shift
            for name in self.origins:
                self.highest[name] = np.fmax(self.highest[name], np.fmax.reduce(values[name]))
            pickle.dump((block.lines, clocks, {name: values[name] for name in self.origins}), self._spool)
            self._blocks += 1
            self.size += block.lines.size
            progress(self.size)
        numbers.finish()
        self._order = self._times.order() if self._times else 0
        self._survey()

    @property
    def has_time(self) -> bool:
        return self._times is not None

    @property
    def has_dates_only(self) -> bool:
        return self._times is not None and not self._times.has_clock and not self.network.daily

    @property
    def time_origin(self) -> str:
        return ", ".join(quoted(self.sheet.headings[i]) for i in self._times.columns.values()) if self._times else ""

    @property
    def label(self) -> str | None:
        """What the file itself says that its times stand for."""
        return self.network.label or (self._times.label_in_heading if self._times else None)

    def __iter__(self) -> Iterator[Rows]:
        self._spool.seek(0)
        for _ in range(self._blocks):
            lines, clocks, values = pickle.load(self._spool)
            unknown = np.full(lines.size, np.nan)
            time, offset = self._instants(clocks, lines, values) if clocks else (unknown, unknown)
            yield Rows(lines, time, offset, values)

    def _instants(self, clocks: Clocks, lines: Integers, values: dict[str, Array]) -> tuple[Array, Array]:
        """A time's own offset comes first, then the file's, then the user's zone. The user's is used for writing."""
        clock, offset, zone = clocks.readings[self._order], clocks.offset, self._reading.zone
        stated = self._times.offset_in_heading if self._times and self.network.offset is None else self.network.offset
        if self.network.daily:
            longitude = values.get("longitude", self._reading.longitude)
            if longitude is None:
                raise InputError(f"{self.source}: daily averages need the site's longitude; give --longitude")
            clock, offset = np.floor(clock / DAY) * DAY, zones.nominal_offset(longitude) + np.zeros(lines.size)
            if zone:  # it sets midnight only if it is the site's own
                offset[np.abs(zones.offsets(clock, zone) - offset) <= zones.LOCAL_ENOUGH] = np.nan
        elif stated is not None:
            offset = np.where(np.isnan(offset), stated, offset)
        time = clock - offset
        if (bare := np.isnan(offset) & ~np.isnan(clock)).any():
            if zone is None:
                raise InputError(
                    f"{self.source}, line {lines[bare][0]}: the time has no zone. Give --timezone with a name or an "
                    "offset, as in --timezone UTC, --timezone America/Chicago or --timezone -06:00"
                )
            where = (
                None
                if self.network.daily or self.has_dates_only
                else lambda row: f"{self.source}, line {lines[bare][row]}"
            )
            time[bare] = zones.from_clock(clock[bare], zone, where)
        return time, zones.offsets(time, zone) if zone else offset

    def _survey(self) -> None:
        """The span, the standard offset and the usual step. Rows may come in any order."""
        earliest = np.empty(0)
        self.last, self.least_offset = -np.inf, np.inf
        for rows in self:
            known = rows.time[~np.isnan(rows.time)]
            self.last = max(self.last, known.max(initial=-np.inf))
            self.least_offset = np.fmin(self.least_offset, np.fmin.reduce(rows.offset))
            if earliest.size < _TIMES_FOR_STEP or known.min(initial=np.inf) < earliest[-1]:
                earliest = np.union1d(earliest, known)[:_TIMES_FOR_STEP]
        if self.has_time and not earliest.size:
            raise InputError(f"{self.source}: no row has a time in {self.time_origin}")
        self.first = earliest[0] if earliest.size else np.nan
        gaps, counts = np.unique(np.maximum(np.rint(np.diff(earliest)), 1.0), return_counts=True)
        self.usual_step: float | None = float(gaps[counts.argmax()]) if gaps.size else None
        # Regular times may have gaps, but nearly all are whole steps.
        whole = counts[gaps % (self.usual_step or 1) == 0].sum()
        self.is_regular = bool(gaps.size and whole >= 0.7 * counts.sum() and counts.max() >= 0.3 * counts.sum())


def _open(stream: BinaryIO, source: str, named: Collection[str]) -> tuple[Sheet, Network]:
    lines = read_lines(stream, source)
    head = list(islice(lines, 2))
    lines = chain(head, lines)
    if network := surfrad.recognise(head):
        return Sheet(surfrad.as_table(lines, source), source), network
    sheet = Sheet(lines, source, [spelling for request in named for spelling in (request, request.rpartition(":")[0])])
    return sheet, aeronet.recognise(sheet) or nsrdb.recognise(sheet) or Network()
