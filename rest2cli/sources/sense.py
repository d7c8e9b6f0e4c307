"""The one check of sense that every table goes through: do its values fit their units, the site and the sun?"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.physics import sun
from rest2cli.physics.atmosphere import site_pressure
from rest2cli.sources import zones
from rest2cli.sources.rows import Rows
from rest2cli.sources.survey import Survey
from rest2cli.sources.table import Reading, Table

NEAR_ENOUGH = 100.0  # km, for a file's site to be the one that was asked for
_PRESSURE_DOUBT = 0.06  # of the usual value; storms and highs stay within it
_NIGHT_ZENITH, _NIGHT_LIGHT = 96.0, 50.0  # degrees, W/m2
_ROWS_TO_PLACE = 1000  # of each block


def checked(table: Table, reading: Reading) -> Table:
    table.warnings.extend(_doubts(table, reading.site))
    return table


def kilometres(site: tuple[float, float], other: Mapping[str, float]) -> float:
    """Along a great circle."""
    (lat1, lon1), (lat2, lon2) = np.radians([site, (other["latitude"], other["longitude"])])
    cosine = np.sin(lat1) * np.sin(lat2) + np.cos(lat1) * np.cos(lat2) * np.cos(lon1 - lon2)
    return float(6371.0 * np.arccos(np.clip(cosine, -1.0, 1.0)))


def _doubts(table: Table, asked: Mapping[str, float]) -> Iterator[str]:
    survey, site = table.survey, {**table.format.site, **asked}
    if {"latitude", "longitude"} <= asked.keys() & table.site.keys():
        own = table.site["latitude"], table.site["longitude"]
        if (distance := kilometres(own, asked)) > NEAR_ENOUGH:
            yield f"the file is of latitude {own[0]:g}, longitude {own[1]:g}, {distance:,.0f} km from the site"
    if not survey.in_order and len(survey.sites) < 2:
        yield from _repeated_times(table.blocks)
    checks = [_zone, _pressure, _light_at_night]
    for rows in table.blocks:
        sample = rows.part(slice(None, None, 1 + rows.lines.size // _ROWS_TO_PLACE))
        sample.values.update({name: np.full(sample.lines.size, value) for name, value in site.items()})
        for check in checks[:]:
            if doubt := check(sample, survey):
                checks.remove(check)
                yield doubt


def doubt_zone(offset: float, longitude: float) -> str | None:
    """UTC is a usual choice anywhere."""
    if not offset or np.isnan(offset + longitude) or zones.is_local(offset, longitude):
        return None
    return (
        f"the zone {zones.offset_text(offset)} is far from longitude {longitude:g}, where the sun keeps "
        f"{zones.offset_text(float(zones.nominal_offset(longitude)))}. Check their signs: both are positive to the east"
    )


def _repeated_times(blocks: Iterable[Rows]) -> Iterator[str]:
    time, lines = map(np.concatenate, zip(*((rows.time, rows.lines) for rows in blocks), strict=True))
    repeats = ~np.isnan(time)
    repeats[np.unique(time, return_index=True)[1]] = False
    if repeats.any():
        count = counted(int(repeats.sum()), "row")
        yield f"an earlier row's time comes again in {count}; first at line {lines[repeats][0]}"


def _zone(rows: Rows, survey: Survey) -> str | None:
    return doubt_zone(rows.offset[0], rows.values["longitude"][0]) if "longitude" in rows.values else None


def _pressure(rows: Rows, survey: Survey) -> str | None:
    if not {"pressure", "elevation"} <= rows.values.keys():
        return None
    pressure, elevation = rows.values["pressure"], np.clip(rows.values["elevation"], -500, 100_000)
    usual = np.asarray(site_pressure(elevation, 45.0))
    off = np.abs(pressure / usual - 1.0)
    if 2 * np.count_nonzero(off > _PRESSURE_DOUBT) <= np.count_nonzero(~np.isnan(off)):
        return None
    row = int((off > _PRESSURE_DOUBT).argmax())
    cause = "Check the elevation, and the unit of each"
    if pressure[row] > max(usual[row], 975):
        cause = f"It looks like sea-level pressure; the model needs the station's, as with --pressure {usual[row]:.0f}"
    return (
        f"line {rows.lines[row]}: the pressure is {pressure[row]:.0f} hPa, where {usual[row]:.0f} is usual at "
        f"{elevation[row]:g} m. {cause}"
    )


def _light_at_night(rows: Rows, survey: Survey) -> str | None:
    light = next((rows.values[name] for name in ("ghi", "dni") if name in rows.values), None)
    step = (survey.usual_step or 0.0) if survey.is_regular else 0.0
    if light is None or not {"latitude", "longitude"} <= rows.values.keys() or step > 3 * 3600:
        return None
    # A step to either side, so that it does not matter what the time stands for.
    days = sun.days_from_epoch(rows.time + np.array([[-step], [step]]))
    zenith = np.min(sun.true_zenith(sun.orbit(days), rows.values["latitude"], rows.values["longitude"]), axis=0)
    lit = (zenith > _NIGHT_ZENITH) & (light > _NIGHT_LIGHT) & (light < 2000)
    if not lit.any():
        return None
    return (
        f"line {rows.lines[lit][0]}: the table has {light[lit][0]:.0f} W/m2 while the sun is down. "
        "Check the time zone and the longitude"
    )
