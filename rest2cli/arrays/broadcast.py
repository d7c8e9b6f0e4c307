"""Runs a function of blocks over whatever arrays a caller has, and answers in the same kind."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rest2cli.core.errors import InputError, InputWarning
from rest2cli.core.findings import Findings
from rest2cli.core.summary import Summary
from rest2cli.physics.columns import BLOCK_SIZE, Array, Column, keep_freed_memory

# A number, a sequence or numpy array, a pandas Series or DataFrame, or an xarray DataArray.
Values: TypeAlias = Any

Kernel = Callable[[dict[str, Column], Findings], Mapping[str, Column]]


class Named(dict[str, Values]):
    """A dict whose keys are also attributes."""

    def __getattr__(self, name: str) -> Values:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def is_instance(value: object, library: str, *classes: str) -> bool:
    """Without importing the library: if it is not loaded, the value is none of its objects."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def apply(
    kernel: Kernel, inputs: Mapping[str, Values], units: Mapping[str, str], labels: Mapping[str, str] | None = None
) -> dict[str, Values]:
    """Broadcast the inputs that are not None, and compute the outputs that ``units`` names."""
    inputs = {name: value for name, value in inputs.items() if value is not None}
    compute = partial(_in_blocks, kernel, tuple(inputs), tuple(units), labels)
    if any(is_instance(value, "xarray", "DataArray") for value in inputs.values()):
        return _on_xarray(compute, inputs, units)
    tables = {name: value for name, value in inputs.items() if is_instance(value, "pandas", "Series", "DataFrame")}
    if tables:
        return _on_pandas(compute, inputs, units, tables)
    return {name: result[()] for name, result in zip(units, compute(*inputs.values()), strict=True)}


def warn(lines: Sequence[str]) -> None:
    """One warning, laid at the line of the caller's own code."""
    if lines:
        package = str(Path(__file__).parents[1] / "_")[:-1]
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_code.co_filename.startswith(package):
            level, frame = level + 1, frame.f_back
        warnings.warn("\n".join(lines), InputWarning, stacklevel=level)


def _in_blocks(
    kernel: Kernel, names: Sequence[str], outputs: Sequence[str], labels: Mapping[str, str] | None, *values: Values
) -> tuple[Array, ...]:
    arrays = dict(zip(names, map(_numbers, names, values), strict=True))
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"the shapes do not broadcast: {shapes}") from None
    constants: dict[str, Column] = {name: float(array) for name, array in arrays.items() if not array.ndim}
    varying = {name: array for name, array in arrays.items() if array.ndim}
    results = tuple(np.empty(shape) for _ in outputs)

    keep_freed_memory()
    summary = Summary()
    # The iterator broadcasts and converts a block at a time, so that no input is ever copied whole.
    blocks = np.nditer(
        [np.broadcast_to(0.0, shape), 0.0, *varying.values()],  # two operands or more give tuples
        ["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[float] * (len(varying) + 2),
        order="C",
        casting="same_kind",
        buffersize=BLOCK_SIZE,
    )
    for extent, _, *columns in blocks:
        findings = Findings(extent.size, labels)
        computed = kernel(constants | dict(zip(varying, columns, strict=True)), findings)
        for name, result in zip(outputs, results, strict=True):
            result.reshape(-1)[summary.cases : summary.cases + findings.size] = computed[name]
        summary.add(findings)
    warn([line for line in summary.causes(("skipped", "suspect"), night=False) if "is missing" not in line])
    return results


def _numbers(name: str, value: Values) -> np.ndarray:
    try:
        if np.ma.isMaskedArray(value):
            return np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            return array
        if array.dtype.kind == "O":  # with None or pandas.NA in it
            return value.to_numpy(float, na_value=np.nan) if hasattr(value, "iloc") else array.astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name}: expected numbers, found {type(value).__name__} {value!r:.60}")


def _on_pandas(
    compute: Callable[..., tuple[Array, ...]],
    inputs: Mapping[str, Values],
    units: Mapping[str, str],
    tables: Mapping[str, Values],
) -> dict[str, Values]:
    import pandas as pd

    first = max(tables, key=lambda name: tables[name].ndim)
    like = tables[first]
    for name, table in tables.items():
        if not all(mine.equals(theirs) for mine, theirs in zip(table.axes, like.axes, strict=False)):
            raise InputError(f"{name} and {first} have different indexes; align them first")
    # Beside a DataFrame, a Series runs down the rows.
    values = (
        _numbers(name, value)[:, None] if name in tables and value.ndim < like.ndim else value
        for name, value in inputs.items()
    )
    results = dict(zip(units, compute(*values), strict=True))
    if any(result.shape != like.shape for result in results.values()):
        raise InputError(f"the other inputs broadcast to a larger shape than {first}, whose index would be lost")
    if like.ndim == 2:
        return {name: pd.DataFrame(result, like.index, like.columns, copy=False) for name, result in results.items()}
    return {name: pd.Series(result, like.index, name=name, copy=False) for name, result in results.items()}


def _on_xarray(
    compute: Callable[..., tuple[Array, ...]], inputs: Mapping[str, Values], units: Mapping[str, str]
) -> dict[str, Values]:
    import xarray as xr

    for name, value in inputs.items():
        if not isinstance(value, xr.DataArray) and np.ndim(value):
            raise InputError(f"{name} has no named dimensions; beside xarray inputs, give a DataArray or a number")
    single = len(units) == 1
    results = xr.apply_ufunc(
        partial(_first, compute) if single else compute,
        *inputs.values(),
        output_core_dims=[()] * len(units),
        join="exact",
        dask="parallelized",
        output_dtypes=[float] * len(units),
        dask_gufunc_kwargs={"allow_rechunk": True},
        keep_attrs="drop_conflicts",  # for the coordinates' sake
    )
    labelled = {}
    for (name, unit), result in zip(units.items(), [results] if single else results, strict=True):
        labelled[name] = result.rename(name)
        labelled[name].attrs = {"units": unit or "1"}
    return labelled


def _first(compute: Callable[..., tuple[Array, ...]], *values: Values) -> Array:
    return compute(*values)[0]
