"""The climatology of a place and a day, from the map of monthly Linke turbidity.

That map belongs to the model of Ineichen and Perez (2002). Each day therefore gets the beta with which REST2 comes
nearest to that model's direct irradiance at a zenith angle of 60 degrees. That model is too bright at high elevations,
so the precipitable water is never lowered to match it.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rest2cli.core.quantities import INPUTS
from rest2cli.engine.inputs import maps
from rest2cli.physics import atmosphere
from rest2cli.physics.calendar import DAY, civil_dates, month_bounds
from rest2cli.physics.columns import Array, Column, Integers, Mask
from rest2cli.physics.fits import wrap_longitude
from rest2cli.physics.rest2 import dni_by_beta
from rest2cli.physics.sky import SOLAR_CONSTANT, Sky

ZENITH, CLEANEST = 60.0, 0.01  # degrees; beta
_DEFAULT_SKY = Sky(*(INPUTS[name].default or np.nan for name in Sky._fields))._replace(zenith=ZENITH)


class _Days(NamedTuple):
    """The distinct days and places of a block."""

    latitude: Array
    longitude: Array
    elevation: Array
    date: Array  # days since 1970
    year: Integers
    month: Integers
    rows: Integers  # for each case, which of these it is


class Climatology:
    """The climatology for a block of cases, computed on first use. ``time`` is in seconds since 1970."""

    def __init__(
        self,
        latitude: Column,
        longitude: Column,
        elevation: Callable[[], Column],
        time: Array,
        supplies_turbidity: Mask | bool,
    ) -> None:
        self._latitude, self._longitude, self._elevation = latitude, wrap_longitude(longitude), elevation
        self._time, self._supplies_turbidity = time, supplies_turbidity

    @cached_property
    def water(self) -> Array:
        days = self._days
        day_of_year = days.date - month_bounds(days.year, 1)[0] + 1
        return np.asarray(atmosphere.usual_water(days.latitude, day_of_year, days.elevation))[days.rows]

    @cached_property
    def is_spring(self) -> Mask:
        days = self._days
        return ((days.month - 1) // 3 == np.where(days.latitude < 0, 3, 1))[days.rows]

    @cached_property
    def linke(self) -> Column:
        if not np.any(self._supplies_turbidity):
            return np.nan
        return np.where(self._supplies_turbidity, self._linke[self._days.rows], np.nan)

    def beta(self, water: Column, alpha1: Column, alpha2: Column) -> Array:
        """Return the beta that matches the map.

        Linke turbidity includes water vapour, so beta depends on the water.
        """
        days = self._days
        target = _ineichen_dni(self._linke, days.elevation)[days.rows]
        pressure = np.asarray(atmosphere.site_pressure(days.elevation, days.latitude))[days.rows]
        (target, pressure, water, alpha1, alpha2), rows = _distinct(target, pressure, water, alpha1, alpha2)
        sky = _DEFAULT_SKY._replace(pressure=pressure, water=water, alpha1=alpha1, alpha2=alpha2)
        return _falling_to(target, dni_by_beta(sky), CLEANEST, INPUTS["beta"].high)[rows]

    @cached_property
    def _days(self) -> _Days:
        dates = np.floor(self._time / DAY + self._longitude / 360.0)  # by the sun
        (latitude, longitude, elevation, dates), rows = _distinct(
            self._latitude, self._longitude, self._elevation(), dates
        )
        year, month, _ = civil_dates(dates.astype(np.int64))
        return _Days(latitude.clip(-90, 90), longitude, elevation.clip(-500, 9000), dates, year, month, rows)

    @cached_property
    def _linke(self) -> Array:
        """The Linke turbidity, interpolated between the middles of the months as in pvlib."""
        latitude, longitude, _, dates, year, month, _ = self._days
        monthly = maps.monthly_linke(latitude, longitude)
        before, own, after = (np.add(*month_bounds(year, month + step)) / 2 - 1 for step in (-1, 0, 1))
        other, middle = np.where(dates < own, -1, 1), np.where(dates < own, before, after)
        here, there = (monthly[np.arange(dates.size), (month - 1 + step) % 12] for step in (0, other))
        return np.maximum(here + (there - here) * (dates - own) / (middle - own), INPUTS["linke"].low)


def _distinct(*columns: Column) -> tuple[Array, Integers]:
    """Merge neighbouring rows that are equal.

    A missing value becomes 0, because its case is skipped anyway.
    """
    is_new = np.zeros(np.broadcast(*columns).size, bool)
    is_new[0] = True
    for column in (np.asarray(column) for column in columns if np.size(column) > 1):
        is_new[1:] |= column[1:] != column[:-1]
    table = np.array([np.broadcast_to(column, is_new.size)[is_new] for column in columns])
    return np.nan_to_num(table, posinf=0, neginf=0), is_new.cumsum() - 1


def _ineichen_dni(linke: Array, elevation: Array) -> Array:
    from pvlib.atmosphere import alt2pres, get_absolute_airmass, get_relative_airmass
    from pvlib.clearsky import ineichen

    air_mass = get_absolute_airmass(get_relative_airmass(ZENITH), alt2pres(elevation))
    return ineichen(ZENITH, air_mass, linke, elevation, SOLAR_CONSTANT)["dni"]


def _falling_to(target: Array, dni: Callable[[Column], Column], low: Column, high: Column) -> Array:
    """Find the beta at which DNI equals the target, by the secant method on the logarithm of DNI."""
    x0, x1 = np.broadcast_to(high, target.shape), np.broadcast_to(low, target.shape)
    y0 = np.log(dni(x0) / target)
    for _ in range(7):
        y1 = np.log(dni(x1) / target)
        step = np.divide(y1 * (x1 - x0), y0 - y1, out=np.zeros(target.shape), where=np.abs(y0 - y1) > 1e-12)
        x0, y0, x1 = x1, y1, np.clip(x1 + step, low, high)
    return x1
