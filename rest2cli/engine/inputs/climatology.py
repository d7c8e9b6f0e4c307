"""The usual air of a place and a day, from the map of monthly Linke turbidity.

That map goes with the model of Ineichen and Perez (2002). So each day gets the water and beta with which REST2 gives
that model's direct irradiance at a zenith angle of 60 degrees.
"""

from collections.abc import Callable

import numpy as np

from rest2cli.core.quantities import INPUTS
from rest2cli.engine.inputs import maps
from rest2cli.physics import atmosphere
from rest2cli.physics.calendar import DAY, civil_dates, month_bounds
from rest2cli.physics.columns import Array, Column, Integers
from rest2cli.physics.fits import wrap_longitude
from rest2cli.physics.rest2 import dni_by_beta
from rest2cli.physics.sky import SOLAR_CONSTANT, Sky

ZENITH, CLEANEST = 60.0, 0.01  # degrees; beta
_DEFAULT_SKY = Sky(*(INPUTS[name].default or np.nan for name in Sky._fields))._replace(zenith=ZENITH)


class UsualAir:
    """``time`` is in seconds since 1970."""

    def __init__(self, latitude: Column, longitude: Column, elevation: Column, time: Array) -> None:
        longitude = wrap_longitude(longitude)
        dates = np.floor(time / DAY + longitude / 360.0)  # by the sun
        (latitude, longitude, elevation, dates), rows = _distinct(latitude, longitude, elevation, dates)
        latitude, elevation = np.clip(latitude, -90, 90), np.clip(elevation, -500, 9000)
        day_of_year, linke = _on_dates(maps.monthly_linke(latitude, longitude), dates)
        water = np.asarray(atmosphere.usual_water(latitude, day_of_year, elevation))
        pressure, dni = np.asarray(atmosphere.site_pressure(elevation, latitude)), _ineichen_dni(linke, elevation)

        self.linke, self.water = linke[rows], water[rows]
        self.fitted_water = _lowered(water, pressure, dni)[rows]
        self._pressure, self._dni = pressure[rows], dni[rows]

    def beta(self, water: Column, alpha1: Column, alpha2: Column) -> Array:
        """The map's turbidity includes the water. So beta makes up for any water or alpha that was given."""
        least = np.where(water > self.fitted_water, 0.0, CLEANEST)
        distinct, rows = _distinct(self._dni, least, self._pressure, water, alpha1, alpha2)
        dni, least, pressure, water, alpha1, alpha2 = distinct
        sky = _DEFAULT_SKY._replace(pressure=pressure, water=water, alpha1=alpha1, alpha2=alpha2)
        return _falling_to(dni, dni_by_beta(sky), least, INPUTS["beta"].high)[rows]


def _distinct(*columns: Column) -> tuple[Array, Integers]:
    """Neighbouring rows that are alike are solved as one. A case with a value missing is skipped anyway."""
    table = np.nan_to_num(np.broadcast_arrays(*columns), posinf=0, neginf=0)
    is_new = np.diff(table, prepend=np.nan).any(axis=0)
    return table[:, is_new], is_new.cumsum() - 1


def _on_dates(monthly: Array, dates: Array) -> tuple[Array, Array]:
    """The day of the year; and the value on that day, between those for the middles of the months, as in pvlib."""
    year, month, _ = civil_dates(dates.astype(np.int64))
    before, own, after = (np.add(*month_bounds(year, month + step)) / 2 - 1 for step in (-1, 0, 1))
    other, middle = np.where(dates < own, -1, 1), np.where(dates < own, before, after)
    here, there = (monthly[np.arange(dates.size), (month - 1 + step) % 12] for step in (0, other))
    linke = here + (there - here) * (dates - own) / (middle - own)
    new_year, _ = month_bounds(year, 1)
    return np.subtract(dates, new_year) + 1, np.maximum(linke, INPUTS["linke"].low)


def _ineichen_dni(linke: Array, elevation: Array) -> Array:
    from pvlib.atmosphere import alt2pres, get_absolute_airmass, get_relative_airmass
    from pvlib.clearsky import ineichen

    air_mass = get_absolute_airmass(get_relative_airmass(ZENITH), alt2pres(elevation))
    return ineichen(ZENITH, air_mass, linke, elevation, SOLAR_CONSTANT)["dni"]


def _lowered(water: Array, pressure: Array, dni: Array) -> Array:
    """The most water, up to the usual, with which the cleanest air still gives this DNI."""
    rows = dni_by_beta(_DEFAULT_SKY._replace(pressure=pressure, water=water))(CLEANEST) < dni
    sky, water = _DEFAULT_SKY._replace(pressure=pressure[rows]), water.copy()

    def by_root(root: Column) -> Column:
        """The water's optical depth goes nearly as its cube root."""
        return dni_by_beta(sky._replace(water=root**3))(CLEANEST)

    water[rows] = _falling_to(dni[rows], by_root, 0.0, np.cbrt(water[rows])) ** 3
    return water


def _falling_to(target: Array, dni: Callable[[Column], Column], low: Column, high: Column) -> Array:
    """Where DNI falls to the target, from low to high. Its logarithm is nearly straight, which suits secants."""
    x0, x1 = np.broadcast_to(high, target.shape), np.broadcast_to(low, target.shape)
    y0 = np.log(dni(x0) / target)
    for _ in range(7):
        y1 = np.log(dni(x1) / target)
        step = np.divide(y1 * (x1 - x0), y0 - y1, out=np.zeros(target.shape), where=np.abs(y0 - y1) > 1e-12)
        x0, y0, x1 = x1, y1, np.clip(x1 + step, low, high)
    return x1
