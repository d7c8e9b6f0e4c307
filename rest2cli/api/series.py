"""`clear_sky_at`"""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rest2cli.core.arrays.broadcast import Values, warn
from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.parallel import usable_cores
from rest2cli.core.quantities import ATMOSPHERE, OUTPUTS
from rest2cli.engine.cases import checked_arguments
from rest2cli.engine.planes import Plane
from rest2cli.files.format import LABELS, Label
from rest2cli.series.request import TimelineOptions

if TYPE_CHECKING:
    import pandas as pd

Path = str | os.PathLike[str]


def clear_sky_at(
    times: Values,
    latitude: Any = None,
    longitude: Values = None,
    *,
    model: str = "rest2",
    outputs: str | Iterable[str] | None = None,
    surface_tilt: float | None = None,
    surface_azimuth: float | None = None,
    tracker: str | None = None,
    max_angle: float | None = None,
    gcr: float | None = None,
    backtrack: bool | None = None,
    horizon: "Path | pd.Series | None" = None,
    sites: "Path | pd.DataFrame | None" = None,
    uncertainty: bool = False,
    input_error: Mapping[str, str | float] | None = None,
    label: Label | None = None,
    step: Any = None,
    sum: str | None = None,
    timezone: str | None = None,
    with_inputs: bool = False,
    climatology: bool = False,
    atmosphere: Path | Sequence[Path] = (),
    tolerance: Any = None,
    **inputs: Values,
) -> "pd.DataFrame":
    """The cloudless sky at a site: `rest2 series` as a function, with the same numbers.

    It can stand where pvlib's ``Location.get_clearsky`` does. The haze and the elevation, if they are not given,
    come from pvlib's maps: that is the usual haze of the month, not that of the day.

    Parameters
    ----------
    times
        With a zone, as for `sun_position`: usually a ``pandas.DatetimeIndex``.
    latitude, longitude
        Degrees, north and east positive. Or, in place of both, a ``pvlib.location.Location``, whose altitude is used.
    model, outputs
        As in `clear_sky`. The outputs may also be the sun's angles, and those on a plane.
    surface_tilt, surface_azimuth, tracker
        A plane: degrees from the horizontal and clockwise from north; or a tracker, ``"single"`` or ``"dual"``.
    max_angle, gcr, backtrack
        Of a single-axis tracker, as in pvlib.
    horizon
        The skyline: a file, or heights by azimuth, as pvlib's ``get_pvgis_horizon`` gives them.
    sites
        In place of the coordinates: a file or a DataFrame with a row for each site. The result has a ``site`` column.
    uncertainty, input_error
        Add ``NAME_low`` and ``NAME_high``, the 95 % range; and the inputs' errors, as in ``{"aod550": "10%"}``.
    label, step
        ``"start"``, ``"middle"`` or ``"end"`` gives means over intervals. ``step`` is their length, as in ``"10min"``
        or as a timedelta: by default, the usual step of the times.
    sum, timezone
        Sums by ``"hour"``, ``"day"``, ``"month"`` or ``"year"``, in this zone or else in that of the times.
    with_inputs
        Add the inputs, as the model used them.
    climatology
        Take the usual haze and water wherever none was given. It is implied with no haze and no ``atmosphere``.
    atmosphere, tolerance
        Files to take inputs from, joined by nearest time; and the furthest that they may reach.
    **inputs
        Those of `clear_sky`, such as ``aod550`` or ``water``: each a number, or a value for each time.
        NaN is a gap, and is filled as an empty cell of a table is, with an `InputWarning`.

    Returns
    -------
    pandas.DataFrame
        A row for each time or period, and a column for each output. ``attrs["account"]`` says where each input
        came from. An option in a message, such as ``--step``, stands for the argument of that name.

    Examples
    --------
    Case 4 of Gueymard (2008), Table 1, which prints 964.8 W/m2:

    >>> sky = clear_sky_at("2003-05-05T12:00-06:00", 36.605, -97.485, beta=0.041, alpha1=0.6256, alpha2=0.6865,
    ...                    water=1.35, ozone=0.336, no2=0.0003, pressure=966.1)
    >>> round(sky.dni.item())
    965
    """
    require_analysis_extra("clear_sky_at", "pandas", "pvlib")
    from rest2cli.api.frames import Arguments, horizon_from, length_text, sites_from
    from rest2cli.engine.inputs.origins import summary_lines
    from rest2cli.engine.outputs import ask
    from rest2cli.series.job import Series
    from rest2cli.series.opening import open_timeline, reading_of
    from rest2cli.series.sites import SitesSeries, plane_of

    if unknown := inputs.keys() - (set(ATMOSPHERE) - {"zenith", "distance"}):
        raise TypeError(f"clear_sky_at() got an unexpected keyword argument {min(unknown)!r}")
    if label not in (None, *LABELS):
        raise InputError(f"label: expected one of {', '.join(LABELS)}")
    if hasattr(latitude, "longitude") and longitude is None:
        location, latitude, longitude = latitude, latitude.latitude, latitude.longitude
        inputs["elevation"] = location.altitude if inputs.get("elevation") is None else inputs["elevation"]
    files = [atmosphere] if isinstance(atmosphere, str | os.PathLike) else atmosphere
    if (latitude is None or longitude is None) and not files and sites is None:
        raise InputError("give a latitude and a longitude, or a pvlib Location")
    given = {name: x for name, x in {**inputs, "latitude": latitude, "longitude": longitude}.items() if x is not None}
    checked_arguments(given)

    plane = Plane(surface_tilt, surface_azimuth, tracker, max_angle, gcr, backtrack)
    listed = None if sites is None else sites_from(sites)
    errors = input_error or ({} if uncertainty else None)
    spec = ask(
        model, outputs, plane_of(listed, plane) if listed else plane, sum, tuple(OUTPUTS), horizon_from(horizon), errors
    )
    arguments = Arguments(times, given)
    options = TimelineOptions(
        constants=arguments.constants, timezone=timezone, label=label, step=length_text(step),
        atmosphere=[os.fspath(path) for path in files], tolerance=length_text(tolerance), climatology=climatology,
    )  # fmt: skip
    series: Series | SitesSeries
    if listed:
        series = SitesSeries(listed, options, spec, plane, with_inputs, arguments.table())
    else:
        timeline = open_timeline(options, reading_of(options), [spec.model], bool(sum), table=arguments.table())
        series = Series(timeline, spec, with_inputs)
    frame = arguments.frame(series, list(series.blocks(usable_cores())))

    summary = series.summary
    causes = [line for line in summary.causes(("skipped", "suspect"), night=False) if "is missing" not in line]
    warn([*summary.warnings, *causes, *summary.causes(["defaulted"])])
    frame.attrs["account"] = "\n".join(summary_lines(series.source, "row", series.description(), summary))
    return frame
