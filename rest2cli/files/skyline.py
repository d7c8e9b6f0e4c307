"""A skyline, from PVGIS or as azimuths and heights."""

from itertools import chain

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.text import File
from rest2cli.engine.horizon import Horizon
from rest2cli.files.delimited.cells import Cells
from rest2cli.files.delimited.numbers import NumberReader
from rest2cli.files.short_tables import each_row, head_of, places_of

_OF_SKYLINES = {"azimuth": ("azimuth", "horizon_azimuth"), "height": ("height", "horizon_elevation", "elevation")}
_OF_PVGIS = {"azimuth": ("A",), "height": ("H_hor",)}


def read_skyline(file: File | None) -> Horizon | None:
    """Azimuths clockwise from north, and heights, in degrees."""
    if file is None:
        return None
    with head_of(file) as head:
        pvgis = head.with_headings("A", "H_hor")  # which counts azimuth from the south, and west positive
        layout = pvgis or head.likeliest_headings([*chain(*_OF_SKYLINES.values())], "azimuth and height")
        cells = Cells(head, layout)
        places, numbers = places_of(cells, _OF_PVGIS if pvgis else _OF_SKYLINES), NumberReader(cells)
        if len(places) < 2:
            raise InputError(f"{cells.source}: expected PVGIS's horizon CSV, or the columns azimuth and height")
        points = []
        for row in each_row(cells):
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
    return Horizon(cells.source, azimuths, heights)
