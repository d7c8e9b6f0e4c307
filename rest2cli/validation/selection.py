"""Which measurements are of a clear sky, and which are consistent."""

import numpy as np

from rest2cli.models.geometry import air_mass
from rest2cli.physics.columns import Array, Mask
from rest2cli.physics.fits import cos_zenith
from rest2cli.physics.turbidity import rayleigh_depth


def not_clear(time: Array, step: float, dni: Array, zenith: Array, pressure: Array, top: Array) -> dict[str, Mask]:
    """The rows that fail each test of Ineichen (2006), eqs. 2-4. Rows may come in any order.

    Eq. 4 sets a row against its neighbours. Across a gap in time they tell nothing, so a row needs both.
    """
    m = air_mass(np.minimum(zenith, 90.0), pressure)
    reference = np.where(zenith <= 90.0, top * np.exp(-2.0 * m * rayleigh_depth(m)), np.nan)  # eqs. 2, 3

    known = np.flatnonzero(~np.isnan(dni + reference + time))
    times, firsts = np.unique(time[known], return_index=True)
    # A row of NaN at each end stands for the neighbour that the first and the last lack.
    times, beams, references = (
        np.pad(v, 1, constant_values=np.nan) for v in (times, dni[known[firsts]], reference[known[firsts]])
    )
    place = np.minimum(np.searchsorted(times[1:-1], time) + 1, times.size - 2)
    before, after = np.maximum(place - 1, 0), place + 1
    adjacent = (time - times[before] <= 1.5 * step) & (times[after] - time <= 1.5 * step)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = (beams[before] + beams[after]) / dni - (references[before] + references[after]) / reference  # eq. 4
    return {
        "no measured dni to tell whether it is clear": np.isnan(dni),
        "not clear: dni is under 90 % of that for Linke turbidity 2": ~(dni > 0.9 * reference),
        "no neighbour in time to tell whether it is clear": ~adjacent,
        "not clear: dni varies by over 10 %": ~(np.abs(change) <= 0.1),
    }


def not_adding_up(dni: Array, dhi: Array, ghi: Array, zenith: Array) -> Mask:
    """Global is off beam plus diffuse by over 8 %, or 15 % beyond 75 degrees; judged above 50 W/m2."""
    total = dni * cos_zenith(np.minimum(zenith, 90.0)) + dhi
    return (np.maximum(total, ghi) > 50.0) & (np.abs(ghi - total) > np.where(zenith < 75.0, 0.08, 0.15) * total)
