"""Short tables without times: a list of sites, and a skyline. They are read as any table is, but row by row."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.quantities import GRID_INPUTS, describe
from rest2cli.core.text import Chunk, chunks_of, opened, source_name
from rest2cli.files.containers import unpacked
from rest2cli.files.delimited.block import CellBlock
from rest2cli.files.delimited.cells import Cells
from rest2cli.files.delimited.columns import choose, place_of
from rest2cli.files.delimited.head import Head
from rest2cli.files.delimited.numbers import NumberReader
from rest2cli.files.format import Format
from rest2cli.physics.columns import Array

MOST_ROWS = 100_000
_OF_SITES = {
    "site": ("site", "site name", "name", "station", "location", "site id", "id"),
    "timezone": ("timezone", "tz"),
    "surface_tilt": ("surface_tilt", "tilt"),
    "surface_azimuth": ("surface_azimuth",),
}
_OF_SKYLINES = {"azimuth": ("azimuth", "horizon_azimuth"), "height": ("height", "horizon_elevation", "elevation")}
_OF_PVGIS = {"azimuth": ("A",), "height": ("H_hor",)}
_SITE_INPUTS = ("latitude", "longitude", *GRID_INPUTS)


class ListedSite(NamedTuple):
    name: str
    line: int
    inputs: dict[str, float]
    plane: dict[str, float]
    timezone: str | None
    fault: str = ""  # for which it cannot be computed


class SiteList(NamedTuple):
    source: str
    sites: list[ListedSite]
    unused: list[str]  # headings


def read_sites(file: str | BinaryIO) -> SiteList:
    with _head_of(file) as head:
        return _sites_of(head)


def _sites_of(head: Head) -> SiteList:
    layout = head.likeliest_headings([*chain(*_OF_SITES.values())], "site, latitude and longitude")
    cells = Cells(head, layout, are_named=True)
    places, numbers = _places(cells, _OF_SITES), NumberReader(cells)
    inputs = choose(cells, Format("", layout, plain=True), _SITE_INPUTS, {})
    if not inputs.keys() >= {"latitude", "longitude"}:
        raise InputError(
            f"{cells.source}: expected a row for each site, under the headings site, latitude and longitude"
        )

    sites = []
    for row in _rows(cells):
        line, texts = int(row.lines[0]), {name: row.cell(0, place) for name, place in places.items()}
        site = ListedSite(texts.get("site") or f"line {line}", line, {}, {}, texts.get("timezone") or None)
        try:
            if line in cells.faults:
                raise InputError(cells.faults[line])
            for name, choice in inputs.items():
                value = numbers.read(row, choice.place, is_small=describe(name).high < 1000)[0]
                value = value * choice.conversion.scale + choice.conversion.shift
                if describe(name).excludes(value):
                    raise InputError(describe(name).complaint(name, value))
                if not np.isnan(value):
                    site.inputs[name] = float(value)
                elif name in ("latitude", "longitude"):
                    raise InputError(f"its {name} is missing")
            for name in places.keys() & {"surface_tilt", "surface_azimuth"}:
                if not np.isnan(value := numbers.read(row, places[name], is_small=True)[0]):
                    site.plane[name] = float(value)
        except InputError as error:
            site = site._replace(fault=str(error).removeprefix(f"{cells.source}, line {line}, "))
        sites.append(site)
    numbers.finish()
    used = {*places.values(), *(choice.place for choice in inputs.values())}
    return SiteList(cells.source, sites, [h for place, h in enumerate(cells.headings) if h and place not in used])


def read_skyline(file: str | BinaryIO) -> tuple[Array, Array]:
    """Azimuths clockwise from north, and heights, in degrees."""
    with _head_of(file) as head:
        pvgis = head.with_headings("A", "H_hor")  # which counts azimuth from the south, and west positive
        layout = pvgis or head.likeliest_headings([*chain(*_OF_SKYLINES.values())], "azimuth and height")
        cells = Cells(head, layout)
        places, numbers = _places(cells, _OF_PVGIS if pvgis else _OF_SKYLINES), NumberReader(cells)
        if len(places) < 2:
            raise InputError(f"{cells.source}: expected PVGIS's horizon CSV, or the columns azimuth and height")
        points = []
        for row in _rows(cells):
            azimuth, height = (float(numbers.read(row, place, is_small=True)[0]) for place in places.values())
            if not pvgis and azimuth < 0:
                raise InputError(
                    f"{cells.source}, line {row.lines[0]}: the azimuth is {azimuth:g}; expected 0 to 360, clockwise "
                    "from north. If these are from the south, add 180 to each"
                )
            points.append((azimuth + 180 if pvgis else azimuth, height))
            if not (0 <= points[-1][0] <= 360 and -90 <= height <= 90):
                found = quoted(", ".join(row.cell(0, place) for place in places.values()))
                raise InputError(
                    f"{cells.source}, line {row.lines[0]}: expected an azimuth and a height in degrees, found {found}"
                )
    azimuths, heights = np.array(points).T
    return azimuths, heights


@contextmanager
def _head_of(file: str | BinaryIO) -> Iterator[Head]:
    source = source_name(file)
    with opened(file) as stream, unpacked(stream, source, []) as content:
        if isinstance(content, str):
            raise InputError(f"{source}: this is NetCDF; expected a table")
        yield Head(map(_with_single_tabs, chunks_of(content, source)), source)


def _with_single_tabs(chunk: Chunk) -> Chunk:
    """PVGIS puts two between its cells."""
    return chunk._replace(data=re.sub(rb"\t+", b"\t", chunk.data)) if b"A\t\tH_hor" in chunk.data else chunk


def _places(cells: Cells, headings: Mapping[str, Collection[str]]) -> dict[str, int]:
    found = {name: [place_of(cells.headings, heading) for heading in each] for name, each in headings.items()}
    known = {name: [place for place in places if place is not None] for name, places in found.items()}
    return {name: places[0] for name, places in known.items() if places}


def _rows(cells: Cells) -> Iterator[CellBlock]:
    count = 0
    for block in cells.blocks():
        if (count := count + block.lines.size) > MOST_ROWS:
            raise InputError(f"{cells.source}: it has more rows than the limit of {MOST_ROWS:,}")
        columns = [block.cells(place) for place in range(len(cells.headings))]
        for line, *row in zip(block.lines.tolist(), *columns, strict=True):
            yield CellBlock.of_rows([row], [line])
