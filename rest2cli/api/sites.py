"""`clear_sky_at`"""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rest2cli import models
from rest2cli.arrays.broadcast import Values, apply
from rest2cli.arrays.times import days_of
from rest2cli.core.cases import Cases, checked_arguments
from rest2cli.core.engine import place_sun, radiate
from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.findings import Findings
from rest2cli.core.quantities import ANGLES, ATMOSPHERE, EVERY_OUTPUT, SKY_OUTPUTS, TURBIDITIES, chosen_outputs
from rest2cli.physics.columns import Array, Column
from rest2cli.physics.sun import azimuth

if TYPE_CHECKING:
    import pandas as pd


def clear_sky_at(
    times: Values,
    latitude: Any,
    longitude: Values = None,
    *,
    model: str = "rest2",
    outputs: str | Iterable[str] | None = None,
    **inputs: Values,
) -> "pd.DataFrame":
    """The cloudless sky at a site, with the sun placed and its distance applied.

    It can stand where pvlib's ``Location.get_clearsky`` does. The turbidity and the elevation, if they are not given,
    come from pvlib's maps: that is the usual haze of the month, not that of the day.

    Parameters
    ----------
    times
        With a zone, as for `sun_position`: usually a ``pandas.DatetimeIndex``.
    latitude, longitude
        Degrees, north and east positive. Or, in place of both, a ``pvlib.location.Location``, whose altitude is used.
    model, outputs
        As in `clear_sky`. The outputs may also be ``"zenith"`` and ``"azimuth"``, in degrees.
    **inputs
        Those of `clear_sky`, such as ``aod550`` or ``water``: each a number, or a value for each time.

    Returns
    -------
    pandas.DataFrame
        A row for each time, and a column for each output.

    Examples
    --------
    Case 4 of Gueymard (2008), Table 1, which prints 964.8 W/m2:

    >>> sky = clear_sky_at("2003-05-05T12:00-06:00", 36.605, -97.485, beta=0.041, alpha1=0.6256, alpha2=0.6865,
    ...                    water=1.35, ozone=0.336, no2=0.0003, pressure=966.1)
    >>> round(sky.dni.item())
    965
    """
    require_analysis_extra("clear_sky_at", "pandas", "pvlib")
    import pandas as pd

    if unknown := inputs.keys() - (set(ATMOSPHERE) - {"zenith", "distance"}):
        raise TypeError(f"clear_sky_at() got an unexpected keyword argument {min(unknown)!r}")
    if hasattr(latitude, "longitude") and longitude is None:
        location, latitude, longitude = latitude, latitude.latitude, latitude.longitude
        inputs["elevation"] = location.altitude if inputs.get("elevation") is None else inputs["elevation"]
    if latitude is None or longitude is None:
        raise InputError("give a latitude and a longitude, or a pvlib Location")
    names = chosen_outputs(outputs, (*ANGLES, *SKY_OUTPUTS))
    given, labels = checked_arguments({**inputs, "latitude": latitude, "longitude": longitude})

    days = days_of(times)
    if not isinstance(days, pd.Series):
        if np.ndim(days) > 1:
            raise InputError("times: expected one dimension. For a grid, call clear_sky_grid")
        moments = pd.Timestamp("2000-01-01T12:00Z") + pd.to_timedelta(np.rint(86.4e6 * np.atleast_1d(days)), "ms")
        days = pd.Series(np.atleast_1d(days), moments)
    units = {name: EVERY_OUTPUT[name].unit for name in names}
    return pd.DataFrame(apply(partial(_kernel, model, names), {"days": days, **given}, units, labels))


def _kernel(model_name: str, names: tuple[str, ...], given: dict[str, Column], findings: Findings) -> dict[str, Array]:
    model, days = models.load(model_name), np.asarray(given["days"])
    haze = model.needs_turbidity and given.keys().isdisjoint(TURBIDITIES)
    if haze or given.keys().isdisjoint(("elevation", "pressure")):
        from rest2cli.models import climatology

        climatology.fill_in(given, days, haze)
    cases = Cases(given, findings, nan_takes_default=False)
    findings.note("skipped", "the time is missing", np.isnan(days))
    orbit, zenith = place_sun(cases, days)
    angles = {"zenith": zenith}
    if "azimuth" in names:
        angles["azimuth"] = np.asarray(azimuth(orbit, cases["latitude"], cases["longitude"]))
    return radiate(model, cases, zenith, orbit.distance, [name for name in names if name not in ANGLES]) | angles
