"""A cell of a NetCDF file, as `rest2cli.sources.grid_cell` hands it on."""

import re

from rest2cli.sources.delimited.head import Head, split
from rest2cli.sources.format import Format, Layout


def first_line(latitude: float, longitude: float) -> str:
    return f"# NetCDF cell at {latitude:.6g} {longitude:.6g}\n"


def recognise(head: Head) -> Format | None:
    if not (cell := re.fullmatch(r"# NetCDF cell at (\S+) (\S+)\n", head.lines[0])):
        return None
    return Format(
        f"NetCDF, the cell at latitude {cell[1]}, longitude {cell[2]}",
        Layout(2, ",", split(head.lines[1], ",")),
        site=head.site(latitude=cell[1], longitude=cell[2]),
        plain=True,
        continuous=True,
    )
