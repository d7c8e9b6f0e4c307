"""`sun_position`"""

from datetime import UTC, datetime

import numpy as np

from rest2cli.arrays.broadcast import Named, Values, apply, is_instance
from rest2cli.core.cases import Cases
from rest2cli.core.engine import place_sun
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.findings import Findings
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column

_NO_ZONE = "time has no zone. Give it one: '2024-06-01T12:00-05:00', tzinfo=..., or pandas' tz_localize()"


class SunPosition(Named):
    """The outputs of `sun_position`, as attributes and as a dict.

    Attributes
    ----------
    zenith
        Apparent (refracted) zenith angle, degrees.
    azimuth
        Degrees clockwise from north.
    distance
        From the earth to the sun, AU.
    """

    zenith: Values
    azimuth: Values
    distance: Values


def sun_position(
    time: Values,
    latitude: Values,
    longitude: Values,
    *,
    elevation: Values = None,
    pressure: Values = None,
    temperature: Values = None,
) -> SunPosition:
    """Where the sun appears, by the routine that `rest2 run` uses.

    Inputs broadcast, and keep their labels, as in `clear_sky`.

    Parameters
    ----------
    time
        Datetimes, ISO 8601 strings or pandas times, all with a zone: one without is refused.
        numpy's ``datetime64``, which xarray uses, cannot hold a zone and is read as UTC.
    latitude, longitude
        Degrees, north and east positive.
    elevation, pressure, temperature
        For refraction: m, hPa and degrees C. Default: sea level, the usual pressure at the elevation
        and latitude, and 15.

    References
    ----------
    Blanco-Muriel, M. et al. (2001). Computing the solar vector. Solar Energy 70, 431-441.

    Examples
    --------
    Case 4 of Gueymard (2008), Table 1, which prints 21.159 degrees:

    >>> sun = sun_position("2003-05-05T12:00-06:00", latitude=36.605, longitude=-97.485)
    >>> print(f"{sun.zenith:.1f}")
    21.2
    """
    if latitude is None or longitude is None:
        raise InputError("latitude and longitude: expected numbers, found None")
    given = {"days": _days(time), "latitude": latitude, "longitude": longitude}
    given |= {"elevation": elevation, "pressure": pressure, "temperature": temperature}
    return SunPosition(apply(_kernel, given, {"zenith": "degrees", "azimuth": "degrees", "distance": "AU"}))


def _kernel(given: dict[str, Column], findings: Findings) -> dict[str, Array]:
    cases = Cases(given, findings, nan_takes_default=False)
    orbit, zenith = place_sun(cases, np.asarray(given["days"]))
    for name in ("pressure", "temperature"):
        cases[name]  # is checked
    findings.note("skipped", "temperature is missing", np.isnan(given.get("temperature", 0.0)))
    azimuth = sun.azimuth(orbit, cases["latitude"], cases["longitude"])
    outputs = {"zenith": zenith, "azimuth": azimuth, "distance": orbit.distance}
    return {name: np.where(findings.faulty, np.nan, values) for name, values in outputs.items()}


def _days(time: Values) -> Values:
    """Days from the epoch, with the labels that the times had."""
    if is_instance(time, "xarray", "DataArray"):
        import xarray as xr

        return xr.apply_ufunc(_days, time, dask="parallelized", output_dtypes=[float], keep_attrs=True)
    if is_instance(time, "pandas", "Series", "Index"):
        import pandas as pd

        if time.dtype.kind == "M" and getattr(time.dtype, "tz", None) is None:
            raise InputError(_NO_ZONE)
        moments = pd.DatetimeIndex(time).tz_convert(None) if time.dtype.kind == "M" else time
        return pd.Series(_days(moments.to_numpy()), time.index if isinstance(time, pd.Series) else time)
    moments = np.asarray(time)
    if moments.dtype.kind != "M":
        moments = np.array([_utc(item) for item in moments.ravel().tolist()], "datetime64[us]").reshape(moments.shape)
    since_1970 = moments.astype("datetime64[us]") - np.datetime64(0, "us")
    return since_1970 / np.timedelta64(1, "D") - sun.UNIX_DAYS_AT_EPOCH


def _utc(moment: object) -> datetime | None:
    if moment is None or moment != moment:  # NaT and NaN
        return None
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(moment)
        except ValueError:
            raise InputError(
                f"time: expected ISO 8601, such as 2024-06-01T12:00Z, found {quoted(str(moment))}"
            ) from None
    if not isinstance(moment, datetime):
        raise InputError(f"time: expected a date and time, found {type(moment).__name__}")
    if moment.utcoffset() is None:
        raise InputError(_NO_ZONE)
    return moment.astimezone(UTC).replace(tzinfo=None)
