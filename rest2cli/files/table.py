"""A table once it has been read: instants with their offsets, the site, and columns in our vocabulary and units."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import SITE
from rest2cli.files.format import Format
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


@dataclass(frozen=True)
class Table:
    source: str
    format: Format
    columns: Mapping[str, TableColumn]
    blocks: Iterable[Rows]  # may be gone through many times
    time_origin: str = ""  # empty if there are no times
    has_dates_only: bool = False
    unused: Sequence[str] = ()  # headings
    found: Collection[str] = ()  # the names of `Reading.columns` whose headings it has
    kept: Sequence[str] = ()  # the headings of the rows' texts
    zone: tzinfo | None = None  # that its times came with, from Python
    path: str = ""  # if it is one file
    files: Sequence[str] = ()  # if it is made of several
    lacks: Mapping[str, str] = field(default_factory=dict)  # the "zone" or the "site", with what to say of it
    remarks: Sequence[str] = ()  # on how it was read
    warnings: list[str] = field(default_factory=list)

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
            example = "--latitude {:g} --longitude {:g}".format(*min(self.survey.sites))
            raise InputError(
                f"{self.source}: {purpose} takes one of its {len(self.survey.sites)} sites. Choose, as in {example}"
            )

    def changed(self, change: Callable[[Rows], Rows], remark: str = "") -> "Table":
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
    return Table(source, format, columns, [rows], time_origin="its times")
