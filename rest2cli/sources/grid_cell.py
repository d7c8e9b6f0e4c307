"""One cell of a NetCDF file as a table: its variables are the columns, with their units in the headings."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from rest2cli.core.errors import InputError
from rest2cli.sources.delimited.headings import recognise
from rest2cli.sources.grid_variables import of_interest, unit_of
from rest2cli.sources.gridded import Gridded, loaded, open_file
from rest2cli.sources.providers.netcdf import first_line


def cell_as_text(path: str, source: str, site: Mapping[str, float], named: Collection[str]) -> bytes:
    """The cell that is nearest to the site. A variable that is neither known nor ``named`` is left empty."""
    with open_file(path, source) as dataset:
        grid = Gridded(dataset, source)
        if grid.times is None:
            raise InputError(f"{source}: it has no times")
        cell = {axis: _nearest(grid, axis, site) for axis in ("latitude", "longitude")}
        wanted = of_interest(grid.units) | {request.partition(":")[0] for request in named}
        table = {"time": np.strings.add(grid.times.astype(np.int64).astype("datetime64[s]").astype(str), "Z")}
        for name, stated in grid.units.items():
            if name not in wanted and recognise(name):  # as z is: in a table it would have another meaning
                continue
            values = np.array(np.nan)
            if name in wanted:
                values = loaded(grid.variable(name).isel(cell, missing_dims="ignore"), source).ravel()
            unit = "".join(mark for mark in unit_of(name, stated) if mark not in "()[]")
            table[f"{name} ({unit})" if unit else name] = np.broadcast_to(values, grid.times.size).astype(float)
    line = first_line(grid.latitude[cell["latitude"]], grid.longitude[cell["longitude"]])
    return (line + pd.DataFrame(table).to_csv(index=False, lineterminator="\n")).encode()


def _nearest(grid: Gridded, axis: str, site: Mapping[str, float]) -> int:
    values = grid.latitude if axis == "latitude" else grid.longitude
    if axis not in site:
        if values.size > 1:
            raise InputError(f"{grid.source}: this is a grid. Choose a cell with --latitude and --longitude")
        return 0
    distances = np.abs((values - site[axis] + 180.0) % 360.0 - 180.0)
    spacing = np.median(np.abs(np.diff(values))) if values.size > 1 else 1.0
    if distances.min() > 0.501 * spacing:
        extent = f"{values.min():g} to {values.max():g}"
        raise InputError(f"{grid.source}: {axis} {site[axis]:g} is outside the grid, which runs from {extent}")
    return int(distances.argmin())
