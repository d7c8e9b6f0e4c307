"""`read_table`"""

import os
from collections.abc import Mapping
from datetime import UTC, tzinfo
from typing import TYPE_CHECKING

import numpy as np

from rest2cli.arrays.broadcast import warn
from rest2cli.core.errors import InputError, quoted, require_analysis_extra
from rest2cli.core.quantities import COLUMN_NAMES
from rest2cli.core.text import opened, source_name

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: str | os.PathLike[str],
    *,
    timezone: str | tzinfo | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> "pd.DataFrame":
    """Read any file that `rest2 series` reads, in our names and units.

    Parameters
    ----------
    path
        A provider's file or a plain table, as docs/files.md lists them.
    timezone
        A name or an offset such as ``"-07:00"``: for times that carry no zone, and for the index.
    columns
        Where a quantity is, as in ``{"water": "vapour:mm"}``.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates such as 01/02/2024.
    latitude, longitude
        The site, where the file has none, or has several to choose from.

    Returns
    -------
    pandas.DataFrame
        With a zone-aware index, if the file has times. ``attrs`` holds ``latitude``, ``longitude`` and ``elevation``
        where they are known; ``format``; ``label``, which is "instant", "start" or "end"; and by column, ``units``
        and ``roles`` ("input", "measurement" or "model"). What looks wrong comes as one `InputWarning`.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. An option in the message, such as ``--timezone``,
        stands for the argument of that name.
    """
    require_analysis_extra("read_table", "pandas")
    import pandas as pd

    from rest2cli.sources import zones
    from rest2cli.sources.table import Reading, Table
    from rest2cli.sources.units import own_unit

    columns, name = columns or {}, os.fspath(path)
    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError(f"date_order: expected dmy, mdy or ymd, found {quoted(str(date_order))}")
    if unknown := columns.keys() - COLUMN_NAMES:
        raise InputError(f"columns: expected names among {', '.join(COLUMN_NAMES)}; found {quoted(min(unknown))}")
    zone = zones.parse_zone(timezone) if isinstance(timezone, str) else timezone
    site = {key: value for key, value in (("latitude", latitude), ("longitude", longitude)) if value is not None}
    with opened(name) as stream:
        table = Table(stream, source_name(name), COLUMN_NAMES, Reading(columns, zone, date_order, site))
    if absent := [heading for heading in columns.values() if not table.has_heading(heading)]:
        raise InputError(f"{table.source}: no column is headed {quoted(absent[0])}")
    warn([f"{table.source}: {warning}" for warning in table.warnings])

    blocks = list(table)
    frame = pd.DataFrame({key: np.concatenate([rows.values[key] for rows in blocks]) for key in table.columns})
    if table.has_time:
        offsets = table.survey.offsets
        zone = zone or (zones.fixed_zone(min(offsets)) if len(offsets) == 1 else UTC)
        microseconds = np.rint(1e3 * np.concatenate([rows.time for rows in blocks])) * 1e3
        index = pd.to_datetime(microseconds, unit="us", utc=True).tz_convert(zone).rename("time")
        frame = frame.reindex(range(index.size)).set_axis(index)
    frame.attrs = {
        **site,
        **table.site,
        "format": table.kind,
        "label": "start" if table.is_daily else table.label or "instant",
        "units": {key: own_unit(key) for key in table.columns},
        "roles": {key: column.role for key, column in table.columns.items()},
    }
    return frame
