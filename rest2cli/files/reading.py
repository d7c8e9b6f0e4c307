"""From a file to a checked `Table`.

It is read whole before anything is computed. Some things are known only at the last row, such as the order of day and
month, a unit or the time step; and a bad file then gives no output at all.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from rest2cli.core.errors import InputError, listed, quoted, require_extra
from rest2cli.core.text import opened, source_name
from rest2cli.files.checks import checked
from rest2cli.files.checks.site import NEAR_ENOUGH, kilometres
from rest2cli.files.containers import unpacked
from rest2cli.files.delimited.reader import read_text
from rest2cli.files.joining import join
from rest2cli.files.table import Reading, Table

OnProgress = Callable[[int], None]


def read_files(paths: Sequence[str], reading: Reading, progress: OnProgress = lambda rows: None) -> Table:
    tables = (read_file(path, reading, progress) for path in paths)
    return next(tables) if len(paths) == 1 else join(tables)


def read_file(file: str | BinaryIO, reading: Reading, progress: OnProgress = lambda rows: None) -> Table:
    """``file`` is a path, or a stream with a name."""
    table = replace(_typed(file, reading, progress), path=file if isinstance(file, str) else "")
    if table.has_time and np.isnan(table.survey.first):
        raise InputError(f"{table.source}: no row has a time in {table.time_origin}")
    if reading.shift and not table.has_time:
        raise InputError(f"{table.source}: --shift moves the times, and there are none")
    if shift := table.format.shift + reading.shift:
        table = table.shifted(shift)
    table = _of_one_site(table, reading.site)
    table = _as_rates(table, reading.step)
    return checked(table, reading)


def require_named_columns(columns: Mapping[str, str], tables: Iterable[Table]) -> None:
    """Between them, the tables must have every column that the user named."""
    for name, heading in columns.items():
        if not any(name in table.found for table in tables):
            headings = [quoted(heading, 30) for table in tables for heading in table.format.layout.headings]
            known = f"The headings are {listed(headings, 40)}" if headings else "There is no table"
            raise InputError(f"{name}: no column is headed {quoted(heading)}. {known}")


def _typed(file: str | BinaryIO, reading: Reading, progress: OnProgress) -> Table:
    source, remarks = source_name(file), list[str]()
    if isinstance(file, str) and any(os.path.exists(os.path.join(file, mark)) for mark in (".zgroup", "zarr.json")):
        return _cell(file, source, reading)
    with (
        opened(file) as stream,
        unpacked(stream, source, remarks) as content,
    ):
        if isinstance(content, str):
            return _cell(content, source, reading)
        return read_text(content, source, reading, remarks, progress)


def _cell(path: str, source: str, reading: Reading) -> Table:
    require_extra("grid", "reading NetCDF", "xarray", "netCDF4")
    from rest2cli.files.grid_cell import read_cell

    return read_cell(path, source, reading)


def _of_one_site(table: Table, asked: Mapping[str, float]) -> Table:
    """Of several sites, only the rows of the one that was asked for are kept."""
    if not (table.has_several_sites and asked.keys() >= {"latitude", "longitude"}):
        return table
    sites = table.survey.sites
    distance, (latitude, longitude) = min((kilometres(site, asked), site) for site in sites)
    nearest = f"latitude {latitude:g}, longitude {longitude:g}"
    if distance > NEAR_ENOUGH:
        raise InputError(
            f"{table.source}: none of its {len(sites)} sites is within {NEAR_ENOUGH:g} km of "
            f"latitude {asked['latitude']:g}, longitude {asked['longitude']:g}. The nearest is at {nearest}"
        )
    return table.changed(
        lambda rows: rows.part((rows.values["latitude"] == latitude) & (rows.values["longitude"] == longitude)),
        f"of its {len(sites)} sites, only that at {nearest} is read",
    )


def _as_rates(table: Table, step: float | None) -> Table:
    """From Wh/m2 in each row to W/m2."""
    if not (totals := [name for name, column in table.columns.items() if column.is_total]):
        return table
    if not (step := step or (table.survey.usual_step if table.survey.is_regular else None)):
        origin = table.columns[totals[0]].origin
        raise InputError(f"{table.source}: {origin} is a sum over each row. Say how long a row lasts with --step")
    return table.scaled(dict.fromkeys(totals, 3600 / step))
