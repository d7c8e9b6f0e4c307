"""Time zones. Times are seconds since 1970, as floats, so that a missing one is NaN."""

from collections.abc import Callable
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from rest2cli.core.errors import InputError, quoted
from rest2cli.physics.columns import Array
from rest2cli.sources.delimited import dates

LOCAL_ENOUGH = 3.5 * 3600  # the most by which a civil time is off its longitude, in seconds


def parse_zone(text: str) -> tzinfo:
    if (seconds := dates.offset(text)) is not None:
        return fixed_zone(seconds)
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"--timezone: expected a name such as America/Chicago or an offset such as -06:00, found {quoted(text)}"
        ) from None


def fixed_zone(seconds: float) -> tzinfo:
    return timezone(timedelta(seconds=seconds))


def nominal_offset(longitude: Array | float) -> Array:
    """The whole hour nearest to the site's mean solar time, in seconds."""
    return 3600.0 * np.rint(((longitude + 180.0) % 360.0 - 180.0) / 15.0)


def offsets(times: Array, zone: tzinfo) -> Array:
    """The zone's offset at each instant."""
    if isinstance(zone, timezone):
        return np.full(times.shape, zone.utcoffset(None).total_seconds())
    index = _index(times)
    return _seconds(index.tz_localize("UTC").tz_convert(zone).tz_localize(None)) - _seconds(index)


def from_clock(clock: Array, zone: tzinfo, where: Callable[[int], str] | None = None) -> Array:
    """The instants at which the zone's clocks show these times.

    Daylight saving skips or repeats some. With ``where``, which names a row, that is an error. Without it,
    the answer is the first instant at or after the time.
    """
    if isinstance(zone, timezone):
        return clock - offsets(clock, zone)
    index, fraction = _index(clock), clock - np.floor(clock)
    if where is None:
        return _seconds(index.tz_localize(zone, np.ones(clock.size, bool), "shift_forward").tz_convert(None)) + fraction
    times = _seconds(index.tz_localize(zone, "NaT", "NaT").tz_convert(None))
    if (doubtful := np.isnan(times) & ~np.isnan(clock)).any():
        row = int(doubtful.argmax())
        repeated = pd.isna(index[row].tz_localize(zone, "NaT", "shift_forward"))
        problem = "is ambiguous: daylight saving repeats it" if repeated else "does not exist: daylight saving skips it"
        raise InputError(
            f"{where(row)}: in {zone}, {index[row]} {problem}. If the clock stays on standard time, give its "
            "offset, as in --timezone -06:00; if not, write each time with its offset"
        )
    return times + fraction


def iso_stamps(times: Array, offset: Array) -> np.ndarray:
    """ISO 8601 with the offset, to the second, as bytes. Empty where the time is missing."""
    known = ~np.isnan(times)
    minutes = np.where(known, np.rint(offset / 60.0), 0).astype(np.int64)
    clock = (np.where(known, np.rint(times), 0).astype(np.int64) + 60 * minutes).astype("datetime64[s]")
    kinds, which = np.unique(minutes, return_inverse=True)
    suffixes = np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in kinds.tolist()], "S6")
    return np.where(known, np.strings.add(clock.astype("S19"), suffixes[which]), b"")


def _index(times: Array) -> pd.DatetimeIndex:
    known = ~np.isnan(times)
    whole = np.floor(np.where(known, times, 0.0)).astype(np.int64).astype("datetime64[s]")
    return pd.DatetimeIndex(np.where(known, whole, np.datetime64("NaT", "s")))


def _seconds(index: pd.DatetimeIndex) -> Array:
    return (index.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
