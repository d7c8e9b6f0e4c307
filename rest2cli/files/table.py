"""A table once it has been read: instants with their offsets, the site, and columns in our vocabulary and units."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.notes import Note, Option
from rest2cli.core.quantities import ATMOSPHERE, SITE, TURBIDITIES
from rest2cli.engine.inputs.sources import InputSource, SourceKind, Trust
from rest2cli.files.format import Format
from rest2cli.files.reanalysis import trust_of
from rest2cli.files.rows import Rows
from rest2cli.files.spool import Spool
from rest2cli.files.survey import Survey
from rest2cli.physics.columns import Array

Role = Literal["input", "measurement", "model"]


class Reading(NamedTuple):
    """What to read of a table, and what the user said about it."""

    wanted: Collection[str]
    columns: Mapping[str, str] = {}  # NAME=HEADING[:UNIT]
    zone: tzinfo | None = None
    date_order: str | None = None
    site: Mapping[str, float] = {}
    step: float | None = None
    label: str | None = None
    shift: float = 0.0  # seconds to add to the times
    keep: Sequence[str] = ()  # headings, or "all"
    keeps_text: bool = False  # as `Table.text`
    is_joined: bool = False  # to other rows, which are the ones that --label and --shift are for


class TableColumn(NamedTuple):
    origin: str  # for the summary
    role: Role = "input"
    named: bool = False  # by the user
    has_unit: bool = True  # that the file or the user stated
    is_total: bool = False  # over a row's interval, as Wh/m2 are
    heading: str = ""  # in quotes, as an option would name it
    scale: float = 1.0  # from the file's unit to ours
    is_insisted: bool = False  # the user stated its unit

    def input_source(self, name: str, kind: SourceKind, place: str, trust: Trust = "unknown") -> InputSource:
        return InputSource(
            name,
            kind,
            place,
            self.origin,
            named=self.named,
            trust=trust,
            heading=self.heading,
            scale=self.scale,
            is_insisted=self.is_insisted,
        )


class LookAlike(NamedTuple):
    """A column that is not used, but whose heading and values could be those of a quantity."""

    name: str
    heading: str
    unit: str
    is_fit: bool = True  # to be named as it is: an AOD at another wavelength is not


@dataclass(frozen=True)
class Table:
    source: str
    format: Format
    columns: Mapping[str, TableColumn]
    blocks: Iterable[Rows]  # may be gone through many times
    time_origin: str = ""  # empty if there are no times
    has_dates_only: bool = False
    look_alikes: Sequence[LookAlike] = ()
    found: Collection[str] = ()  # the names of `Reading.columns` whose headings it has
    kept: Sequence[str] = ()  # the headings of the rows' texts
    zone: tzinfo | None = None  # that its times came with, from Python
    text: bytes = b""  # of the file, where the reading keeps it
    samples: Mapping[str, Rows] = field(default_factory=dict)  # from all through each file, for `check_air`
    files: Sequence[str] = ()  # if it is made of several
    steps: Mapping[float, str] = field(default_factory=dict)  # of those files, each with the first that has it
    lacks: Mapping[str, str] = field(default_factory=dict)  # the "zone" or the "site", with what to say of it
    remarks: Sequence[Note] = ()  # on how it was read
    warnings: list[Note] = field(default_factory=list)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.blocks, self.format)

    @property
    def has_time(self) -> bool:
        return bool(self.time_origin)

    @property
    def site(self) -> dict[str, float]:
        """As far as the file gives one: above its rows, or the same in every row."""
        extents = {name: self.survey.extents[name] for name in SITE if name in self.columns}
        constant = {name: extent.highest for name, extent in extents.items() if extent.lowest == extent.highest}
        one_site = dict(zip(SITE, next(iter(self.survey.sites)), strict=False)) if len(self.survey.sites) == 1 else {}
        return {**self.format.site, **constant, **one_site}

    @property
    def has_several_sites(self) -> bool:
        """Each with times of its own, unlike the places along a ship's track."""
        return len(self.survey.sites) > 1 and (not self.survey.in_order or not self.format.plain)

    def require_one_site(self, purpose: str) -> None:
        if self.has_several_sites:
            example = " ".join(
                str(Option(name, f"{x:g}")) for name, x in zip(SITE, min(self.survey.sites), strict=False)
            )
            raise InputError(
                f"{self.source}: {purpose} takes one of its {len(self.survey.sites)} sites. Choose, as in {example}"
            )

    def input_sources(self, file: int, kind: SourceKind) -> list[InputSource]:
        """A column with no value in it has no say, unless nothing else could stand in for it."""
        place, extents, site = f"from {self.source}", self.survey.extents, self.site
        sources = [InputSource(name, kind, place, f"{x:g}", value=x) for name, x in self.format.site.items()]
        has_haze = any(extents[name].count for name in TURBIDITIES)
        for name, column in self.columns.items():
            count = extents[name].count
            if name in ATMOSPHERE and (count or column.named or (name in TURBIDITIES and not has_haze)):
                has_gaps = count < self.survey.size or (kind != "own" and name not in SITE)
                source = column.input_source(name, kind, place, trust_of(column.origin, self.format))
                sources.append(source._replace(file=file, value=site.get(name, np.nan), has_gaps=has_gaps))
        return sources

    def changed(self, change: Callable[[Rows], Rows], remark: Note | None = None) -> "Table":
        blocks = Spool(rows for rows in map(change, self.blocks) if rows.lines.size)
        return replace(self, blocks=blocks, remarks=[*self.remarks, remark] if remark else self.remarks)

    def shifted(self, seconds: float) -> "Table":
        return self.changed(lambda rows: rows._replace(time=rows.time + seconds))

    def scaled(self, factors: Mapping[str, float]) -> "Table":
        def scale(rows: Rows) -> Rows:
            return rows._replace(values=rows.values | {name: rows.values[name] * x for name, x in factors.items()})

        return self.changed(scale)


def in_memory(
    source: str,
    format: Format,
    columns: Mapping[str, TableColumn],
    time: Array,
    values: dict[str, Array],
    texts: Mapping[str, np.ndarray] = {},
) -> Table:
    """From numbers. Times are in UTC."""
    rows = Rows(np.zeros(time.size, np.int64), time, np.zeros(time.size), values, texts)
    return Table(source, format, columns, [rows], time_origin="its times", samples={source: rows.thinned()})
