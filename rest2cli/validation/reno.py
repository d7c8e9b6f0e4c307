"""Clear spells by Reno and Hansen (2016), Renewable Energy 90, 520-531, through pvlib's ``detect_clearsky``.

The limits for each time step are those of Jordan and Hansen (2023), as pvlib infers them.
"""

import warnings

import numpy as np
import pandas as pd

from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.notes import Option
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, Mask
from rest2cli.series.span import duration_text

SHORTEST_STEP, LONGEST_STEP = 60.0, 1800.0  # seconds
_LONGEST_BRIDGED = 300.0  # seconds of missing rows, or one row
# The test scales the reference to each day's clear rows. Beyond these it has fitted a smooth overcast sky instead.
_SCALES = (0.7, 1.35)
# Its limits are in W/m2, and so let any dim light pass while the sun is low. This is a limit on the ratio as well.
_FURTHEST_FROM_SCALED = 0.25


def require_step(source: str, step: float | None) -> float:
    if step is None or not SHORTEST_STEP <= step <= LONGEST_STEP or step % 60:
        found = "have no regular step" if step is None else f"are {duration_text(step)} apart"
        raise InputError(
            f"the clear test reno needs a step of whole minutes, from 1 to 30, and these rows {found}. "
            f"With measured dni, give {Option('clear_test', 'ineichen')}",
            source,
        )
    return step


def clear_spells(solar_time: Array, step: float, measured: Array, reference: Array) -> Mask:
    """From global irradiance in W/m2. Rows may come in any order, with gaps; each day is judged by itself."""
    require_analysis_extra("the clear test reno", "pvlib")
    clear = np.zeros(measured.size, bool)
    known = np.flatnonzero(~np.isnan(solar_time + measured) & (reference > 0))
    known = known[np.argsort(solar_time[known], kind="stable")]
    for rows in np.split(known, np.flatnonzero(np.diff(solar_time[known] // DAY)) + 1):
        if rows.size:
            slots = np.rint((solar_time[rows] - solar_time[rows[0]]) / step).astype(np.intp)
            clear[rows] = _one_day(slots, step, measured[rows], reference[rows])
    return clear


def _one_day(slots: np.ndarray, step: float, measured: Array, reference: Array) -> Mask:
    from pvlib.clearsky import detect_clearsky

    # pvlib needs evenly spaced times, and at least a window of them. No window with a gap left in it passes.
    size = max(int(slots[-1]) + 1, 61)
    times = pd.date_range("2000-01-01", periods=size, freq=pd.Timedelta(seconds=step))
    series = np.full((2, size), np.nan)
    own, firsts = np.unique(slots, return_index=True)
    every = np.arange(own[-1] + 1)
    after = np.searchsorted(own, every)
    bridged = every[(own[after] == every) | ((own[after] - own[after - 1] - 1) * step <= max(_LONGEST_BRIDGED, step))]
    series[:, bridged] = [np.interp(bridged, own, values[firsts]) for values in (measured, reference)]
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # where the scale goes to and fro between two values
        clear, _, scale = detect_clearsky(*series, times, infer_limits=True, return_components=True)
    is_near = np.abs(measured - scale * reference) <= _FURTHEST_FROM_SCALED * scale * reference
    return clear[slots] & is_near & (_SCALES[0] <= scale <= _SCALES[1])
