"""The result on disk, written a chunk at a time: NetCDF or Zarr, in single precision and compressed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from rest2cli.grid import cf
from rest2cli.grid.plan import Plan, Region

Put = Callable[[Region, np.ndarray], None]

_TIME = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "standard", "dtype": "float64", "_FillValue": None}


@contextmanager
def netcdf_store(path: str, plan: Plan) -> Iterator[Put]:
    import netCDF4

    plan.dataset({}).to_netcdf(path, engine="netcdf4", encoding=_of_axes(plan))
    with _as_os_error(), netCDF4.Dataset(path, "a") as file:
        if "coordinates" in file.ncattrs():  # where xarray lists those that no variable has yet
            file.delncattr("coordinates")
        variables = []
        for name in plan.question.outputs:
            variable = file.createVariable(
                name, "f4", plan.dimensions, compression="zlib", complevel=1, shuffle=True,
                chunksizes=plan.chunk_shape, fill_value=np.nan, chunk_cache=1,
            )  # fmt: skip
            variable.setncatts(cf.of_output(name))
            if name == "aod550":
                variable.coordinates = "wavelength"
            variable.set_auto_maskandscale(False)
            variables.append(variable)
        yield _putter(variables)


@contextmanager
def zarr_store(path: str, plan: Plan) -> Iterator[Put]:
    import dask.array
    import zarr

    blank = dask.array.full(plan.shape, np.nan, dtype=np.float32, chunks=plan.chunk_shape)
    template = plan.dataset(dict.fromkeys(plan.question.outputs, blank))
    template.to_zarr(path, mode="w-", compute=False, zarr_format=2, consolidated=True, encoding=_of_axes(plan))
    group = zarr.open_group(path, mode="r+")
    yield _putter([group[name] for name in plan.question.outputs])


def _of_axes(plan: Plan) -> dict[str, dict[str, Any]]:
    return {plan.dimensions[0]: dict(_TIME), **{name: {"_FillValue": None} for name in plan.dimensions[1:]}}


def _putter(variables: list[Any]) -> Put:
    def put(region: Region, outputs: np.ndarray) -> None:
        for variable, values in zip(variables, outputs, strict=True):
            variable[region] = values

    return put


@contextmanager
def _as_os_error() -> Iterator[None]:
    """The NetCDF library reports a full disk as a RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(0, f"{error}. The disk may be full") from None
