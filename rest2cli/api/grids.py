"""`clear_sky_grid`"""

from collections.abc import Iterable, Mapping
from threading import Lock
from typing import TYPE_CHECKING
from uuid import uuid4

import numpy as np

from rest2cli.core.arrays.broadcast import warn
from rest2cli.core.errors import InputError, require_extra
from rest2cli.core.quantities import GRID_INPUTS, describe
from rest2cli.core.summary import Summary

if TYPE_CHECKING:
    import xarray as xr

_warned: set[str] = set()  # the calls of which this process has warned
_warning = Lock()


def clear_sky_grid(
    dataset: "xr.Dataset",
    *others: "xr.Dataset",
    model: str = "rest2",
    outputs: str | Iterable[str] | None = None,
    variables: Mapping[str, str] | None = None,
    sum: str | None = None,
    climatology: bool = False,
    surface_tilt: float | None = None,
    surface_azimuth: float | None = None,
    tracker: str | None = None,
    max_angle: float | None = None,
    gcr: float | None = None,
    backtrack: bool | None = None,
    uncertainty: bool = False,
    input_error: Mapping[str, str | float] | None = None,
    **constants: float | None,
) -> "xr.Dataset":
    """The cloudless sky on a grid, from MERRA-2, ERA5 or CAMS data as it was downloaded: `rest2 grid`, but lazy.

    Variables are found by their names, and converted from their ``units``. A missing value takes the default.
    A cell with no turbidity, or with a value out of range, is NaN by day; the first such chunk gives an `InputWarning`.

    Parameters
    ----------
    dataset
        It sets the grid and the times.
    *others
        More inputs. They are interpolated onto that grid, and never extrapolated.
    model, outputs, climatology, uncertainty, input_error
        As in `clear_sky_at`.
    surface_tilt, surface_azimuth, tracker, max_angle, gcr, backtrack
        A plane, likewise.
    sum
        Sums by ``"day"``, ``"month"`` or ``"year"``, in UTC. ``coverage`` is the share of the period that each is of.
    variables
        Where a quantity is, as in ``{"water": "vapour:kg/m2"}``.
    **constants
        Inputs of `clear_sky`, such as ``albedo=0.25``. They outrank variables.

    Returns
    -------
    xarray.Dataset
        Backed by Dask, in single precision, with CF attributes. ``attrs["account"]`` says where each input came from.
    """
    require_extra("grid", "clear_sky_grid", "xarray", "dask", "pandas")
    import dask.array
    import xarray as xr
    from dask.delayed import delayed

    from rest2cli.engine.outputs import ask
    from rest2cli.engine.planes import Plane
    from rest2cli.files.gridded import Gridded
    from rest2cli.grid.plan import Plan

    given = {name: value for name, value in constants.items() if value is not None}
    for name, value in given.items():
        if name not in GRID_INPUTS:
            raise TypeError(f"clear_sky_grid() got an unexpected keyword argument {name!r}")
        if np.ndim(value):
            raise InputError(f"{name}: expected one number. Put an array into the data set, under that name")
        if np.isnan(value) or describe(name).excludes(value):
            raise InputError(describe(name).complaint(name, value))
    if not all(isinstance(each, xr.Dataset) for each in (dataset, *others)):
        raise InputError("expected xarray Datasets, such as xarray.open_dataset gives")
    files = [Gridded(each, f"data set {number}") for number, each in enumerate((dataset, *others), 1)]
    plane = Plane(surface_tilt, surface_azimuth, tracker, max_angle, gcr, backtrack)
    spec = ask(model, outputs, plane, sum, input_errors=input_error or ({} if uncertainty else None))
    plan, call, names = Plan(files, spec, given, variables or {}, climatology), uuid4().hex, spec.columns
    warn(plan.summary().warnings)

    rows: dict[int, list[dask.array.Array]] = {}
    for region in plan.regions():
        shape = (len(names), *(part.stop - part.start for part in region))
        values = delayed(_outputs)(plan.task(region), call)
        rows.setdefault(region[0].start, []).append(dask.array.from_delayed(values, shape, np.float32))
    whole = dask.array.concatenate([dask.array.concatenate(row, axis=2) for row in rows.values()], axis=1)
    return plan.dataset({name: whole[place] for place, name in enumerate(names)})


def _outputs(computed: tuple[np.ndarray, Summary], call: str) -> np.ndarray:
    values, summary = computed
    lines = [*summary.warnings, *summary.causes(("skipped", "suspect"), night=False)]
    with _warning:
        if lines and call not in _warned:
            _warned.add(call)
            warn(["In one chunk, and perhaps in others:", *lines])
    return values
