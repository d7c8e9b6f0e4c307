"""The series of many sites, one after another. Each is the very series that it would have by itself."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, counted, listed, printable, quoted
from rest2cli.core.notes import Note
from rest2cli.core.parallel import ordered_map
from rest2cli.core.progress import Show, silent
from rest2cli.core.quantities import input_columns
from rest2cli.core.summary import Summary, once_for_all
from rest2cli.engine.inputs import maps
from rest2cli.engine.inputs.origins import origins
from rest2cli.engine.inputs.resolve import HAZE, Inputs
from rest2cli.engine.outputs import OutputSpec
from rest2cli.files.power.reply import CREDIT
from rest2cli.files.power.service import DownloadError, SiteYear
from rest2cli.files.reading import require_named_columns
from rest2cli.files.site_list import ListedSite, SiteList, read_sites
from rest2cli.files.writers.block import Block
from rest2cli.series.opening import TimelineFiles, open_timeline, wanted_downloads
from rest2cli.series.request import SeriesRequest
from rest2cli.series.site import Series

_SITES_WORTH_WORKERS = 20
_MOST_WARNINGS = 20  # of one kind


class _Task(NamedTuple):
    """All that it takes to compute any one of the sites."""

    request: SeriesRequest
    sites: SiteList
    files: TimelineFiles
    spec: OutputSpec

    def series(self, site: ListedSite) -> Series:
        if site.fault:
            raise InputError(site.fault)
        request = replace(self.request, timezone=self.request.timezone or site.timezone)
        plane = replace(request.plane, **{n: x for n, x in site.plane.items() if getattr(request.plane, n) is None})
        plane.check()
        spec = replace(self.spec, plane=plane or None)
        timeline = open_timeline(request, self.files, [spec.model], bool(spec.period), self.sites.input_sources(site))
        return Series(timeline, spec, request.with_inputs)


class _Begun(NamedTuple):
    blocks: Iterator[Block] | list[Block]
    summary: Summary
    inputs: Inputs
    zone: tzinfo | None


def _begun(task: _Task, threads: int, site: ListedSite) -> _Begun | InputError:
    """Sums are few, and are computed at once. Rows are computed as they are taken."""
    try:
        series = task.series(site)
    except DownloadError:
        raise
    except InputError as error:
        return error
    blocks = series.blocks(threads)
    return _Begun(
        list(blocks) if task.spec.period else blocks, series.summary, series.timeline.inputs, series.timeline.zone
    )


class SitesSeries:
    """As `Series`. A site that cannot be computed is named in a warning, and has no rows."""

    def __init__(self, request: SeriesRequest, in_processes: bool, show: Show) -> None:
        assert request.sites is not None
        sites, plane = read_sites(request.sites, request.columns), request.plane
        if not plane and any("surface_tilt" in site.plane for site in sites.sites):
            plane = replace(plane, surface_tilt=0.0)  # it stands for them all
        self.spec, self.source, self.kept = request.spec(plane), sites.source, list[str]()
        self._list, self._task = sites, _Task(request, sites, TimelineFiles(request, show), self.spec)
        if request.download:
            self._task.files.downloads.make_ready(self._wanted_downloads())
        self._first, self._inputs = self._first_series(), list[Inputs]()
        elsewhere = {n: h for n, h in request.columns.items() if not (n in sites.columns and sites.columns[n].named)}
        require_named_columns(elsewhere, self._first.timeline.tables)
        self.size, self.most_rows = (len(sites.sites) * each for each in (self._first.size, self._first.most_rows))
        self.first_time = self._first.first_time
        self.zone = self._first.timeline.zone  # if all sites have the same
        self.summary, self.left_out, self._in_processes = Summary(), 0, in_processes
        has_temperature = "temperature" in sites.columns or "temperature" in self._first.names
        inputs = input_columns(self.spec.model.inputs, self.spec.outputs, has_temperature)
        self.names = [*self.spec.columns, *(inputs if request.with_inputs else ())]
        self.summary.add_notes(sites.warnings)
        name, count = Counter(site.name for site in sites.sites).most_common(1)[0]
        if count > 1:
            self.summary.warn("twice", f"more than one site is named {quoted(name)}")

    def description(self) -> list[str]:
        timeline, sites = self._first.timeline, self._list.sites
        count = counted(len(sites) - self.left_out, "site") + (f" of {len(sites):,}" if self.left_out else "")
        lines = [CREDIT] if timeline.download else []
        if unused := [quoted(heading, 30) for heading in self._list.unused]:
            lines.append(f"columns that are not used: {listed(unused, 8)}")
        spec = self.spec
        if any(site.plane for site in sites):
            lines, spec = [*lines, "plane: each site's"], replace(spec, plane=None)
        return [
            f"{self.source}: {count}, each of {counted(timeline.size, 'row')}; {timeline.timing}",
            *(f"  {line}" for line in lines),
            *origins(*self._inputs or [timeline.inputs]),
            *spec.description(str(self._task.request.timezone or "each site's time"), timeline.inputs, self.summary),
        ]

    def blocks(self, jobs: int = 1, show: Show = silent) -> Iterator[Block]:
        sites = self._list.sites
        if self._first.timeline.inputs.looks_up(HAZE):  # read once here, the map is shared with forked workers
            maps.monthly_linke(
                *(np.array([site.inputs.get(name, 0.0) for site in sites]) for name in ("latitude", "longitude"))
            )
        is_spread = (
            bool(self.spec.period)
            and len(sites) > _SITES_WORTH_WORKERS
            and not (self._task.request.atmosphere or self._task.request.download)
        )
        work = partial(_begun, self._task, 1 if is_spread else jobs)
        warnings: list[Note] = []
        for site, done in zip(
            sites, ordered_map(work, sites, jobs if is_spread else 1, self._in_processes), strict=True
        ):
            if isinstance(done, InputError):
                self.left_out += 1
                self.summary.warn(
                    f"site {site.line}", f"line {site.line}: {quoted(site.name)} is left out: {done.text}"
                )
                continue
            for block in done.blocks:
                absent = {name: np.full(block.time.size, np.nan) for name in self.names if name not in block.values}
                yield block._replace(site=site.name, values=block.values | absent)
                show("rows", self.summary.cases + done.summary.cases, self.size)
            self._inputs.append(done.inputs)
            self.zone = self.zone if done.zone == self.zone else UTC
            warnings += [Note(note.kind, str(note), printable(site.name)) for note in done.summary.take_warnings()]
            self.summary.merge(done.summary.at_line(site.line))
        self.summary.add_notes(_of_all_sites(warnings))

    def _wanted_downloads(self) -> Iterator[SiteYear]:
        plain = self._task._replace(request=replace(self._task.request, download=False, climatology=True))
        for site in self._list.sites:
            with suppress(InputError):  # it is named when its turn comes
                yield from wanted_downloads(plain.series(site).timeline, plain.files.downloads)

    def _first_series(self) -> Series:
        errors = []
        for site in self._list.sites:
            try:
                return self._task.series(site)
            except InputError as error:
                errors.append(f"line {site.line}, {quoted(site.name)}: {error.text}")
        raise InputError(f"{self._list.source}: no site can be computed. The first is at {errors[0]}")


def _of_all_sites(warnings: list[Note]) -> Iterator[Note]:
    """In the order of the sites. The same words are said once, and so are all warnings past a limit."""
    alike: dict[tuple[str, str], list[Note]] = {}
    told: Counter[str] = Counter()
    for note in warnings:
        told[note.kind] += (note.kind, note.text) not in alike
        alike.setdefault((note.kind, note.text if told[note.kind] <= _MOST_WARNINGS else ""), []).append(note)
    return (once_for_all(notes)[0] for notes in alike.values())
