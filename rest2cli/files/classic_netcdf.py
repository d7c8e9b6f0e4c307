"""A classic NetCDF file that was cut short. The library reads zeros for what is missing, and says nothing."""

import os
from typing import Any

import numpy as np

from rest2cli.core.errors import InputError


def require_whole(path: str, source: str) -> None:
    """By the grammar of the format's specification, in which every field takes at least four bytes."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        if not file.data_model.startswith("NETCDF3"):
            return
        least = 24 + sum(_name(name) + 4 for name in file.dimensions) + _attributes(file)
        for name, variable in file.variables.items():
            least += _name(name) + 16 + 4 * variable.ndim + _attributes(variable)
            least += int(variable.size) * variable.dtype.itemsize
    if (size := os.path.getsize(path)) < least:
        raise InputError(
            f"{source}: the file is shorter than its header says: {size:,} bytes of {least:,} or more. "
            "The download broke off: fetch it again"
        )


def _attributes(owner: Any) -> int:
    values = {name: owner.getncattr(name) for name in owner.ncattrs()}
    sizes = {name: len(value) if isinstance(value, str) else np.asarray(value).nbytes for name, value in values.items()}
    return 8 + sum(_name(name) + 8 + _padded(size) for name, size in sizes.items())


def _name(name: str) -> int:
    return 4 + _padded(len(name))


def _padded(size: int) -> int:
    return size + -size % 4
