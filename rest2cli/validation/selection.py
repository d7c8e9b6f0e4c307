"""Which measurements are of a clear sky, and which are consistent."""

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.notes import Option
from rest2cli.models.geometry import air_mass
from rest2cli.physics.columns import Array, Column, Mask
from rest2cli.physics.fits import cos_zenith
from rest2cli.physics.turbidity import rayleigh_depth
from rest2cli.series.timeline import Timeline
from rest2cli.validation import reno
from rest2cli.validation.readings import Readings

SUNSHINE = 120.0  # W/m2 of DNI, below which the WMO counts no sunshine
BLOCKED = 0.5  # of the clear sky's DNI


def step_of(timeline: Timeline, purpose: str) -> float:
    step = timeline.timing.step or (timeline.table and timeline.table.survey.usual_step)
    if not step:
        raise InputError(f"{purpose} needs measured dni at a series of times", timeline.source)
    return step


def not_clear_by_reno(timeline: Timeline, readings: Readings, component: str) -> dict[str, Mask]:
    """The rows that fail, by cause. ``component`` is the measurement that tells."""
    step, sky = reno.require_step(timeline.source, timeline.usual_step or None), readings.reference
    # The test's limits are for global irradiance, so any other measurement is scaled to its size.
    lit = sky[component] > 0
    if not lit.any():
        raise InputError(f"the clear test reno has no clear-sky {component} to go by", timeline.source)
    scale = np.nansum(sky["ghi"][lit]) / sky[component][lit].sum() if component not in ("ghi", "dni") else 1.0
    measured, solar_time = readings.measured[component], readings.middle + 240.0 * timeline.longitude
    clear = reno.clear_spells(solar_time, step, scale * measured, scale * sky[component])
    failed = {f"no measured {component} to tell whether it is clear": np.isnan(measured)}
    if "dni" in readings.measured:
        least = np.fmax(SUNSHINE, BLOCKED * sky["dni"])
        failed["not clear: the sun is blocked"] = readings.measured["dni"] < least
    return failed | {f"not clear: {component} does not follow a clear sky (Reno and Hansen's test)": ~clear}


def not_clear_by_ineichen(timeline: Timeline, readings: Readings) -> dict[str, Mask]:
    if "dni" not in readings.measured:
        raise InputError(
            f"the clear test ineichen needs measured dni. Give {Option('clear_test', 'reno')}", timeline.source
        )
    step, top = step_of(timeline, "the clear test ineichen"), readings.dni_extra
    return _not_clear(readings.time, step, readings.measured["dni"], readings.zenith, readings.pressure, top)


def clean_beam(zenith: Array, pressure: Column, top: Column) -> Array:
    """DNI for a Linke turbidity of 2: Ineichen's eqs. 2 and 3."""
    m = air_mass(np.minimum(zenith, 90.0), pressure)
    return np.where(zenith <= 90.0, top * np.exp(-2.0 * m * rayleigh_depth(m)), np.nan)


def _not_clear(time: Array, step: float, dni: Array, zenith: Array, pressure: Array, top: Array) -> dict[str, Mask]:
    """The rows that fail each test of Ineichen (2006), eqs. 2-4."""
    reference = clean_beam(zenith, pressure, top)
    adjacent, steady = steadiness(time, step, dni, reference)
    return {
        "no measured dni to tell whether it is clear": np.isnan(dni),
        "not clear: dni is under 90 % of that for Linke turbidity 2": ~(dni > 0.9 * reference),
        "no neighbour in time to tell whether it is clear": ~adjacent,
        "not clear: dni varies by over 10 %": ~steady,
    }


def steadiness(time: Array, step: float, dni: Array, reference: Array, limit: float = 0.1) -> tuple[Mask, Mask]:
    """Which rows have a neighbour on both sides, and which pass Ineichen's eq. 4. Rows may come in any order."""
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
    return adjacent, np.abs(change) <= limit


def not_adding_up(dni: Array, dhi: Array, ghi: Array, zenith: Array) -> Mask:
    """Global is off beam plus diffuse by over 8 %, or 15 % beyond 75 degrees; judged above 50 W/m2."""
    total = dni * cos_zenith(np.minimum(zenith, 90.0)) + dhi
    return (np.maximum(total, ghi) > 50.0) & (np.abs(ghi - total) > np.where(zenith < 75.0, 0.08, 0.15) * total)
