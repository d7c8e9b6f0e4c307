"""Read a list of sites.

It has a row for each site, with its coordinates and any inputs of its own.
"""

import os
from collections.abc import Mapping
from itertools import chain
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, pasteable, quoted
from rest2cli.core.notes import Note
from rest2cli.core.quantities import GRID_INPUTS, describe
from rest2cli.core.text import File
from rest2cli.engine.inputs.plausibility import without_filler
from rest2cli.engine.inputs.sources import InputSource
from rest2cli.files.dates import UNKNOWN
from rest2cli.files.delimited.block import CellBlock
from rest2cli.files.delimited.cells import Cells
from rest2cli.files.delimited.columns import Choice, choose
from rest2cli.files.delimited.headings import key
from rest2cli.files.delimited.numbers import NumberReader
from rest2cli.files.format import Format
from rest2cli.files.short_tables import each_row, head_of, places_of
from rest2cli.files.table import TableColumn
from rest2cli.files.unit_evidence import conversion_by_values

_HEADINGS = {
    "site": ("site", "site name", "station name", "name", "station", "location", "site id", "station id", "id"),
    "timezone": ("timezone", "tz"),
    "surface_tilt": ("surface_tilt", "tilt"),
    **{name: (name,) for name in ("surface_azimuth", "tracker", "gcr", "max_angle", "backtrack", "horizon", "table")},
}
_PLANE_NUMBERS = ("surface_tilt", "surface_azimuth", "gcr", "max_angle")
_PLANE_WORDS: dict[str, Mapping[str, object]] = {
    "tracker": {"single": "single", "dual": "dual", "fixed": None, "none": None, "no": None},
    "backtrack": {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False},
}
_INPUTS = ("latitude", "longitude", *GRID_INPUTS)


class ListedSite(NamedTuple):
    """One row of a list of sites."""

    name: str
    line: int
    inputs: dict[str, float]
    plane: dict[str, Any]
    timezone: str | None
    files: dict[str, str]  # the paths of its "horizon" and its "table", if it has them
    fault: str = ""  # why it cannot be computed; empty if it can


class SiteList(NamedTuple):
    source: str
    sites: list[ListedSite]
    columns: dict[str, TableColumn]
    unused: list[str]  # the headings of the columns that are not used
    warnings: list[Note]

    def input_sources(self, site: ListedSite) -> list[InputSource]:
        return [
            self.columns[name].input_source(name, "own", f"from {self.source}")._replace(text=f"{x:g}", value=x)
            for name, x in site.inputs.items()
        ]


def read_sites(file: File, named: Mapping[str, str]) -> SiteList:
    """Read a list of sites. ``named`` holds the columns that the user named."""
    folder = os.path.dirname(file) if isinstance(file, str) else ""
    with head_of(file) as head:
        layout = head.likeliest_headings([*chain(*_HEADINGS.values())], "site, latitude and longitude")
        cells = Cells(head, layout, are_named=True)
        places, numbers = places_of(cells, _HEADINGS), NumberReader(cells)
        by_ending = (
            place for place, heading in enumerate(cells.headings) if key(heading).endswith(("name", "plant", "city"))
        )
        if "site" not in places and (place := next(by_ending, None)) is not None:
            places["site"] = place
        choices = choose(cells, Format("", layout, plain=True), _INPUTS, named)
        if not choices.keys() >= {"latitude", "longitude"} and "table" not in places:
            raise InputError(
                "expected a row for each site, under the headings site, latitude and longitude", cells.source
            )
        sites = [_site(row, cells, numbers, places, choices, folder) for row in each_row(cells)]
        numbers.finish()

    columns, warnings = {}, list[Note]()
    for name, choice in choices.items():
        values, how = np.array([site.inputs.get(name, np.nan) for site in sites]), choice.conversion
        how = how if choice.field.unit else conversion_by_values(name, values, warnings)
        values = values if choice.named else without_filler(name, values, warnings)
        for site, value in zip(sites, (values * how.scale + how.shift).tolist(), strict=True):
            site.inputs.pop(name, None)
            site.inputs.update({} if isnan(value) else {name: value})
        heading = pasteable(cells.headings[choice.place])
        columns[name] = TableColumn(
            choice.origin, named=choice.named, heading=heading, scale=how.scale, unit_is_stated=choice.unit_is_stated
        )
    used = {*places.values(), *(choice.place for choice in choices.values())}
    unused = [heading for place, heading in enumerate(cells.headings) if heading and place not in used]
    return SiteList(
        cells.source, [site._replace(fault=site.fault or _fault(site)) for site in sites], columns, unused, warnings
    )


def _site(
    row: CellBlock,
    cells: Cells,
    numbers: NumberReader,
    places: Mapping[str, int],
    choices: Mapping[str, Choice],
    folder: str,
) -> ListedSite:
    """Read one row.

    Its inputs stay in the list's units, and its files are relative to the list's ``folder``.
    """
    line, texts = int(row.lines[0]), {name: row.cell(0, place) for name, place in places.items()}
    filled = {name: text for name, text in texts.items() if text.lower() not in UNKNOWN}
    files: dict[str, str] = {
        name: os.path.join(folder, filled[name]) for name in ("horizon", "table") if name in filled
    }
    site = ListedSite(texts.get("site") or f"line {line}", line, {}, {}, texts.get("timezone") or None, files)
    if line in cells.faults:
        return site._replace(fault=cells.faults[line])
    for name, words in _PLANE_WORDS.items():
        word = filled.get(name, "").lower().removesuffix(".0")
        if word and word not in words:
            return site._replace(fault=f"{name}: expected one of {', '.join(words)}; found {quoted(word)}")
        site.plane.update({name: words[word]} if words.get(word) is not None else {})
    numeric = {name: choice.place for name, choice in choices.items()}
    numeric |= {name: places[name] for name in _PLANE_NUMBERS if name in places}
    for name, place in numeric.items():
        try:
            value = float(numbers.read(row, place, is_small=name not in choices or describe(name).high < 1000)[0])
        except InputError as error:
            return site._replace(fault=f"column {quoted(cells.headings[place])}: {error.cause}")
        if not np.isnan(value):
            (site.inputs if name in choices else site.plane)[name] = value
    return site


def _fault(site: ListedSite) -> str:
    faults = [describe(name).complaint(name, x) for name, x in site.inputs.items() if describe(name).excludes(x)]
    faults += [
        f"its {name} is missing"
        for name in ("latitude", "longitude")
        if name not in site.inputs and "table" not in site.files
    ]
    return faults[0] if faults else ""
