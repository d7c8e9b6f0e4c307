"""`read_table`"""

import os
from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from typing import TYPE_CHECKING

from rest2cli.core.arrays.broadcast import warn
from rest2cli.core.errors import InputError, quoted, require_analysis_extra
from rest2cli.core.quantities import COLUMN_NAMES

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    timezone: str | tzinfo | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    shift: str | None = None,
) -> "pd.DataFrame":
    """Read any file that `rest2 series` reads, in our names and units.

    Parameters
    ----------
    path
        A provider's file or a plain table, as docs/files.md lists them. Or several of one kind and site.
    timezone
        A name or an offset such as ``"-07:00"``: for times that carry no zone, and for the index.
    columns
        Where a quantity is, as in ``{"water": "vapour:mm"}``.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates such as 01/02/2024.
    latitude, longitude
        The site, where the file has none, or has several to choose from.
    shift
        A length to add to the times, such as ``"-1h"``.

    Returns
    -------
    pandas.DataFrame
        With a zone-aware index, if the file has times. ``attrs`` holds ``latitude``, ``longitude`` and ``elevation``
        where they are known; ``format``; ``label``, which is "instant", "start", "middle" or "end"; and by column,
        ``units`` and ``roles`` ("input", "measurement" or "model").
        What looks wrong, or was corrected, comes as one `InputWarning`.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. An option in the message, such as ``--timezone``,
        stands for the argument of that name.
    """
    require_analysis_extra("read_table", "pandas")
    import pandas as pd

    from rest2cli.files import zones
    from rest2cli.files.reading import read_files, require_named_columns
    from rest2cli.files.rows import joined
    from rest2cli.files.table import Reading
    from rest2cli.files.units import own_unit
    from rest2cli.series.span import parse_shift

    columns = columns or {}
    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError(f"date_order: expected dmy, mdy or ymd, found {quoted(str(date_order))}")
    if unknown := columns.keys() - COLUMN_NAMES:
        raise InputError(f"columns: expected names among {', '.join(COLUMN_NAMES)}; found {quoted(min(unknown))}")
    zone = zones.parse_zone(timezone) if isinstance(timezone, str) else timezone
    site = {key: value for key, value in (("latitude", latitude), ("longitude", longitude)) if value is not None}
    paths = [os.fspath(each) for each in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not paths:
        raise InputError("path: expected at least one file")
    table = read_files(paths, Reading(COLUMN_NAMES, columns, zone, date_order, site, shift=parse_shift(shift)))
    if table.lacks:
        raise InputError("\n".join(table.lacks.values()))
    require_named_columns(columns, [table])
    warn([f"{table.source}: {warning}" for warning in table.warnings])

    rows = joined(list(table.blocks))
    frame = pd.DataFrame({key: rows.values[key] for key in table.columns})
    if table.has_time:
        offsets = table.survey.offsets
        zone = zone or (zones.fixed_zone(min(offsets)) if len(offsets) == 1 else UTC)
        index = zones.index_of(rows.time).tz_convert(zone).rename("time")
        frame = frame.reindex(range(index.size)).set_axis(index)
    frame.attrs = {
        **site,
        **table.site,
        "format": table.format.name,
        "label": "start" if table.format.daily else table.format.label or "instant",
        "units": {key: own_unit(key) for key in table.columns},
        "roles": {key: column.role for key, column in table.columns.items()},
    }
    return frame
