"""The one check of sense that every table goes through: do its values fit their units, the site and the sun?"""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from rest2cli.core.errors import counted
from rest2cli.core.quantities import PAR
from rest2cli.physics import sun
from rest2cli.physics.atmosphere import site_pressure
from rest2cli.physics.columns import Array
from rest2cli.sources import zones
from rest2cli.sources.rows import Rows
from rest2cli.sources.survey import Survey

# The values that occur on the ground: in our own unit first, and then in others.
_FRACTION = {"": (0, 1), "%": (1.5, 100)}
USUAL: dict[str, Mapping[str, tuple[float, float]]] = {
    "pressure": {"hPa": (150, 1100), "Pa": (15_000, 110_000), "kPa": (45, 110)},
    "ozone": {"atm-cm": (0.05, 0.7), "DU": (50, 700), "kg/m2": (0.001, 0.015)},
    "temperature": {"C": (-90, 60), "K": (180, 335)},
    "water": {"cm": (0, 10), "mm": (0, 90)},
    "albedo": _FRACTION,
    "ssa": _FRACTION,
    "zenith": {"degrees": (0, 180)},
    "elevation": {"m": (-90, 90)},  # here, the values that could also be the sun's
    **{name: {"W/m2": (-50, 750)} for name in PAR},
}
_PRESSURE_DOUBT = 0.06  # of the usual value; storms and highs stay within it
_NIGHT_ZENITH, _NIGHT_LIGHT = 96.0, 50.0  # degrees, W/m2
_ROWS_TO_PLACE = 1000  # of each block


class Spread:
    """How one column's values lie, in bounded memory."""

    def __init__(self, name: str) -> None:
        self.count, self.total = 0, 0.0
        self.lowest, self.highest = np.inf, -np.inf
        self._within = dict.fromkeys(USUAL.get(name, {}), 0)
        self._name = name

    def add(self, values: Array) -> None:
        self.count += int(np.count_nonzero(~np.isnan(values)))
        self.total += float(np.nansum(values))
        self.lowest = float(np.fmin.reduce(values, initial=self.lowest))
        self.highest = float(np.fmax.reduce(values, initial=self.highest))
        for unit, (low, high) in USUAL.get(self._name, {}).items():
            self._within[unit] += int(np.count_nonzero((values >= low) & (values <= high)))

    @property
    def share_in_own_unit(self) -> float:
        return next(iter(self._within.values()), self.count) / self.count if self.count else 1.0

    def only_other_unit(self) -> str | None:
        """Where our unit does not fit the column, and just one other does."""
        fitting = [unit for unit, count in self._within.items() if count >= 0.9 * self.count > 0]
        return fitting[0] if len(fitting) == 1 and self.share_in_own_unit < 0.9 else None

    def is_photon_flux(self) -> bool:
        """Sunlight never has this much PAR in W/m2."""
        return self._name in PAR and self.share_in_own_unit < 0.98 and self.highest < 4000

    def is_something_else(self, has_sun_angles: bool) -> bool:
        """For a column whose heading has a second meaning."""
        if self._name == "elevation":
            return self.share_in_own_unit == 1 and (has_sun_angles or self.highest - self.lowest > 1)
        return self.share_in_own_unit < 0.5 and (self._name == "pressure" or not self.only_other_unit())


def doubts(blocks: Callable[[], Iterable[Rows]], survey: Survey, site: Mapping[str, float]) -> Iterator[str]:
    """``site`` outranks any columns of latitude, longitude and elevation."""
    if not survey.in_order and len(survey.sites) < 2:
        yield from _repeated_times(blocks())
    checks = [_zone, _pressure, _light_at_night]
    for rows in blocks():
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
