"""A sky from coordinates alone, from the monthly Linke turbidity and the elevation on pvlib's maps.

That Linke map goes with the model of Ineichen and Perez (2002). So each day gets the water and beta with which REST2
gives that model's direct irradiance at a zenith angle of 60 degrees.
"""

from collections.abc import Callable
from functools import lru_cache
from threading import Lock

import numpy as np

from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import INPUTS, TURBIDITIES
from rest2cli.physics import atmosphere, turbidity
from rest2cli.physics.columns import Array, Column, fill
from rest2cli.physics.rest2 import dni_by_beta
from rest2cli.physics.sky import SOLAR_CONSTANT, Sky
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH

require_analysis_extra("the climatology", "pvlib")

import pandas as pd  # noqa: E402
import pvlib  # noqa: E402

ZENITH, CLEANEST = 60.0, 0.01  # degrees; beta
_HALVINGS = 20
_USUAL = {name: limits.default for name, limits in INPUTS.items() if limits.default is not None}
_ONE_AT_A_TIME = Lock()  # so that two threads do not both solve a site


@lru_cache(4096)
def elevation_at(latitude: float, longitude: float) -> float:
    """In m: the mean of a cell some 9 km wide, and 0 at sea."""
    return float(pvlib.location.lookup_altitude(latitude, (longitude + 180.0) % 360.0 - 180.0))


@lru_cache(1024)
def linke_at(latitude: float, longitude: float, is_leap: bool) -> Array:
    """For every day of the year, between the months' values."""
    days = pd.date_range("2024-01-01" if is_leap else "2023-01-01", periods=365 + is_leap, tz="UTC")
    linke = pvlib.clearsky.lookup_linke_turbidity(days, latitude, (longitude + 180.0) % 360.0 - 180.0).to_numpy()
    return np.maximum(linke, INPUTS["linke"].low)


@lru_cache(1024)
def days_at(latitude: float, longitude: float, elevation: float, is_leap: bool) -> Array:
    """Linke turbidity, water and beta, each for every day of the year."""
    linke = linke_at(latitude, longitude, is_leap)
    air_mass = pvlib.atmosphere.get_absolute_airmass(
        pvlib.atmosphere.get_relative_airmass(ZENITH), pvlib.atmosphere.alt2pres(elevation)
    )
    dni = pvlib.clearsky.ineichen(ZENITH, air_mass, linke, elevation, SOLAR_CONSTANT)["dni"]

    usual = Sky(*(_USUAL.get(name, np.nan) for name in Sky._fields))
    usual = usual._replace(zenith=ZENITH, pressure=atmosphere.site_pressure(elevation, latitude))
    water = _falling_to(dni, lambda water: dni_by_beta(usual._replace(water=water))(CLEANEST), 0.0, _USUAL["water"])
    beta = _falling_to(dni, dni_by_beta(usual._replace(water=water)), CLEANEST, INPUTS["beta"].high)
    return np.array([linke, water, beta])


def _falling_to(target: Array, function: Callable[[Array], Column], low: float, high: float) -> Array:
    """The highest value from low to high at which a falling function still reaches the target; else the lowest."""
    below, above = np.full(target.size, low), np.full(target.size, high)
    below[function(above) >= target] = high
    for _ in range(_HALVINGS):
        middle = (below + above) / 2
        reaches = function(middle) >= target
        below, above = np.where(reaches, middle, below), np.where(reaches, above, middle)
    return below


def fill_in(given: dict[str, Column], days: Array, haze: bool) -> None:
    """Add the elevation and, for ``haze``, the turbidity and water, where they were not given."""
    days = np.asarray(days)
    site = np.array(np.broadcast_arrays(given["latitude"], given["longitude"], given.get("elevation", np.nan), days))
    is_fixed = all(np.ndim(given.get(name, 0.0)) == 0 for name in ("latitude", "longitude", "elevation"))
    if not is_fixed:  # the places along a track share their cells of the map
        site[:3] = [
            np.round(values, places) if np.ptp(values) else values
            for values, places in zip(site, (2, 2, -1), strict=False)
        ]
    site = site.reshape(4, -1)
    known = np.flatnonzero((np.abs(site[0]) <= 90) & np.isfinite(site[1] + site[3]))
    site[2, ~((site[2] >= -500) & (site[2] <= 9000))] = np.inf  # stands for the map's

    dates = np.floor(site[3, known] + UNIX_DAYS_AT_EPOCH + ((site[1, known] + 180.0) % 360.0 - 180.0) / 360.0)
    distinct, which = np.unique(dates.astype(np.int64), return_inverse=True)
    calendar = pd.DatetimeIndex(distinct.astype("datetime64[D]"))
    day, is_leap = calendar.day_of_year.to_numpy()[which] - 1, np.asarray(calendar.is_leap_year)[which]

    found = np.full((4, site.shape[1]), np.nan)
    places = site[:3, known]
    firsts, groups = ([0], np.zeros(known.size)) if is_fixed else np.unique(places, True, True, axis=1)[1:]
    with _ONE_AT_A_TIME:
        for group, first in enumerate(firsts if known.size else ()):
            latitude, longitude, elevation = places[:, first].tolist()
            elevation = elevation_at(latitude, longitude) if np.isinf(elevation) else elevation
            found[3, known[groups == group]] = elevation
            for leap in (False, True) if haze else ():
                if (rows := (groups == group) & (is_leap == leap)).any():
                    found[:3, known[rows]] = days_at(latitude, longitude, elevation, leap)[:, day[rows]]

    linke, water, beta, elevations = found
    if given.keys().isdisjoint(("elevation", "pressure")):
        given["elevation"] = fill(elevations, 0.0)
    if haze and given.keys().isdisjoint(TURBIDITIES):
        given |= {"linke": linke, "beta": _beside_given(given, beta, water)}
        if "water" not in given and not given.keys() >= {"temperature", "humidity"}:
            given["water"] = fill(water, _USUAL["water"])


def _beside_given(given: dict[str, Column], beta: Array, water: Array) -> Column:
    """The map's turbidity includes the water. So beta makes up for any water or alpha that was given."""
    actual: Column = water
    if given.keys() >= {"temperature", "humidity"}:
        weather = (np.clip(given[name], INPUTS[name].low, INPUTS[name].high) for name in ("temperature", "humidity"))
        actual = fill(atmosphere.precipitable_water(*weather), _USUAL["water"])
    elif "water" in given:
        actual = _USUAL["water"]
    actual = np.clip(fill(given.get("water", np.nan), actual), INPUTS["water"].low, INPUTS["water"].high)
    aod700 = turbidity.optical_depth(beta, _USUAL["alpha2"], _USUAL["alpha2"], 0.7)
    aod700 += turbidity.water_depth(turbidity.LINKE_MASS, water) - turbidity.water_depth(turbidity.LINKE_MASS, actual)
    alpha = np.clip(fill(given.get("alpha2", np.nan), _USUAL["alpha2"]), 0.0, INPUTS["alpha2"].high)
    return np.maximum(turbidity.beta_from_depth(aod700, alpha, alpha, 0.7), 0.0)
