"""The bands of ``--by``: days, months, zenith angles or Linke turbidities."""

from collections.abc import Iterator

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.notes import column_option
from rest2cli.files import zones
from rest2cli.physics.calendar import PERIODS
from rest2cli.physics.columns import Array, Mask
from rest2cli.validation.comparison import Comparison

# The edges of the bands. Those of Linke turbidity are the thresholds of Rigollier et al. (2000).
_EDGES = {"zenith": (0, 10, 20, 30, 40, 50, 60, 70, 80, 90), "linke": (0, 2, 2.5, 3, 3.5, 4, 5, 6, 6.5, np.inf)}


def local_clock(comparison: Comparison) -> Array:
    timeline = comparison.timeline
    if timeline.zone is None:
        raise InputError(f"{timeline.source}: that needs a time column ({column_option('time')})")
    middle = timeline.on_calendar(comparison.readings.middle)
    return middle + zones.offsets(middle, timeline.zone)


def bands(comparison: Comparison, by: str) -> Iterator[tuple[str, Mask]]:
    """Each band that has a row, with its name."""
    kept, readings = comparison.kept, comparison.readings
    if by in PERIODS:
        periods = (
            np.nan_to_num(local_clock(comparison))
            .astype(np.int64)
            .astype("datetime64[s]")
            .astype(f"datetime64[{PERIODS[by]}]")
        )
        yield from ((str(period), periods == period) for period in np.unique(periods[kept]))
        return
    values, edges = readings.zenith if by == "zenith" else readings.linke, _EDGES[by]
    place = np.where(np.isnan(values), -1, np.minimum(np.searchsorted(edges, values, side="right"), len(edges) - 1))
    for band in sorted(np.unique(place[kept]).tolist(), key=lambda band: (band < 1, band)):
        low, high = edges[band - 1], edges[band]
        name = "unknown" if band < 1 else f"over {low:g}" if np.isinf(high) else f"{low:g} to {high:g}"
        yield name, place == band
