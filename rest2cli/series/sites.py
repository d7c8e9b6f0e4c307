"""The series of many sites, one after another. Each is the very series that it would have by itself."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, and_more, counted, listed, printable, quoted
from rest2cli.core.parallel import ordered_map
from rest2cli.core.summary import Summary
from rest2cli.engine.inputs import maps
from rest2cli.engine.inputs.origins import origins
from rest2cli.engine.inputs.resolve import HAZE, Inputs
from rest2cli.engine.inputs.sources import InputSource
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.planes import Plane
from rest2cli.files.lists import ListedSite, SiteList
from rest2cli.files.table import Table
from rest2cli.files.writers.block import Block
from rest2cli.series.job import Series, input_columns
from rest2cli.series.opening import open_timeline, reading_of
from rest2cli.series.request import TimelineOptions

_SITES_WORTH_WORKERS = 20


class _Task(NamedTuple):
    """All that it takes to compute any one of the sites."""

    options: TimelineOptions
    spec: OutputSpec
    plane: Plane  # as the options give it
    with_inputs: bool
    source: str
    times: Table | None  # in place of a span

    def series(self, site: ListedSite) -> Series:
        if site.fault:
            raise InputError(site.fault)
        own = {name: value for name, value in site.plane.items() if getattr(self.plane, name) is None}
        plane = replace(self.plane, **own)  # type: ignore[arg-type]
        plane.check()
        offers = [InputSource(name, "own", f"from {self.source}", f"{x:g}", value=x) for name, x in site.inputs.items()]
        options = replace(self.options, timezone=self.options.timezone or site.timezone, site=offers)
        spec = replace(self.spec, plane=plane or None)
        timeline = open_timeline(options, reading_of(options), [spec.model], bool(spec.period), table=self.times)
        return Series(timeline, spec, self.with_inputs)


class _Done(NamedTuple):
    blocks: Iterator[Block] | list[Block]
    summary: Summary
    inputs: Inputs
    zone: tzinfo | None


def _begun(task: _Task, threads: int, site: ListedSite) -> _Done | InputError:
    """Sums are few, and are computed at once. Rows are computed as they are taken."""
    try:
        series = task.series(site)
    except InputError as error:
        return error
    blocks = series.blocks(threads)
    return _Done(
        list(blocks) if task.spec.period else blocks, series.summary, series.timeline.inputs, series.timeline.zone
    )


def plane_of(sites: SiteList, plane: Plane) -> Plane:
    """One that stands for them all, where only the list gives tilts."""
    has_tilts = any("surface_tilt" in site.plane for site in sites.sites)
    return replace(plane, surface_tilt=0.0) if has_tilts and not plane else plane


class SitesSeries:
    """As `Series`. A site that cannot be computed is named in a warning, and has no rows."""

    def __init__(
        self,
        sites: SiteList,
        options: TimelineOptions,
        spec: OutputSpec,
        plane: Plane,
        with_inputs: bool,
        times: Table | None = None,
        in_processes: bool = False,
    ) -> None:
        if options.tables or "-" in options.atmosphere:
            raise InputError("--sites goes with --start and --end, and with neither a table nor standard input")
        if clash := [name for name in ("latitude", "longitude", "zenith") if name in options.constants]:
            raise InputError(f"--{clash[0]} does not go with --sites, whose rows say where the sites are")
        if spec.horizon:
            raise InputError("--horizon is the skyline of one site, and does not go with --sites")
        self._list, self._task = sites, _Task(options, spec, plane, with_inputs, sites.source, times)
        self._first, self._inputs = self._first_series(), list[Inputs]()
        self.spec, self.source, self.kept = spec, sites.source, list[str]()
        self.size, self.most_rows = (len(sites.sites) * each for each in (self._first.size, self._first.most_rows))
        self.zone = self._first.timeline.zone  # if all sites have the same
        self.summary, self.left_out, self._in_processes = Summary(), 0, in_processes
        has_temperature = (
            any("temperature" in site.inputs for site in sites.sites) or "temperature" in self._first.names
        )
        self.names = [*spec.columns, *(input_columns(spec, has_temperature) if with_inputs else ())]
        spec.warn(self.summary)
        names = [site.name for site in sites.sites]
        if len(set(names)) < len(names):
            twice = next(name for name, count in zip(*np.unique(names, return_counts=True), strict=True) if count > 1)
            self.summary.warn("twice", f"more than one site is named {quoted(str(twice))}")

    def description(self) -> list[str]:
        timeline, sites = self._first.timeline, self._list.sites
        lines = [
            f"{self.source}: {counted(len(sites), 'site')}, each of {counted(timeline.size, 'row')}; {timeline.timing}"
        ]
        if self._list.unused:
            lines.append(
                f"  columns that are not used: {listed([quoted(heading, 30) for heading in self._list.unused], 8)}"
            )
        zone = self._task.options.timezone or "each site's time"
        about = self.spec.description(zone, timeline.inputs, self.summary)
        if any(site.plane for site in sites):
            about = ["  plane: each site's" if line.startswith("  plane:") else line for line in about]
        return [*lines, *origins(*self._inputs or [timeline.inputs]), *about]

    def blocks(self, jobs: int = 1, progress: Callable[[int], None] = lambda rows: None) -> Iterator[Block]:
        sites = self._list.sites
        if self._first.timeline.inputs.looks_up(HAZE):  # read once here, the map is shared with forked workers
            maps.monthly_linke(
                *(np.array([site.inputs.get(name, 0.0) for site in sites]) for name in ("latitude", "longitude"))
            )
        is_spread = bool(self.spec.period) and len(sites) > _SITES_WORTH_WORKERS and not self._task.options.atmosphere
        work = partial(_begun, self._task, 1 if is_spread else jobs)
        doubts: dict[str, list[tuple[str, str]]] = {}
        for site, done in zip(
            sites, ordered_map(work, sites, jobs if is_spread else 1, self._in_processes), strict=True
        ):
            if isinstance(done, InputError):
                self.left_out += 1
                self.summary.warn(f"site {site.line}", f"line {site.line}: {quoted(site.name)} is left out: {done}")
                continue
            for block in done.blocks:
                absent = {name: np.full(block.time.size, np.nan) for name in self.names if name not in block.values}
                yield block._replace(site=site.name, values=block.values | absent)
                progress(self.summary.cases + done.summary.cases)
            self._inputs.append(done.inputs)
            self.zone = self.zone if done.zone == self.zone else UTC
            for warning in set(done.summary.take_warnings()) - set(self.spec.warnings):
                doubts.setdefault(warning[:8], []).append((printable(site.name), warning))
            self.summary.merge(done.summary.at_line(site.line))
        for (name, warning), *others in doubts.values():
            self.summary.warn(warning, f"{and_more(name, len(others))}: {warning}")

    def _first_series(self) -> Series:
        errors = []
        for site in self._list.sites:
            try:
                return self._task.series(site)
            except InputError as error:
                errors.append(f"line {site.line}, {quoted(site.name)}: {error}")
        raise InputError(f"{self._list.source}: no site can be computed. The first is at {errors[0]}")
