"""A run on a grid: its inputs, its chunks as Dask tasks, and the data set that it makes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from dask.delayed import delayed

from rest2cli import models
from rest2cli.core.cases import refuse_rivals
from rest2cli.core.errors import InputError, counted
from rest2cli.core.quantities import OUTPUTS
from rest2cli.grid import cf, inputs
from rest2cli.grid.chunk import Chunk
from rest2cli.grid.layers import in_layers
from rest2cli.sources.gridded import AXES, Gridded

CHUNK_CELLS = 450_000  # two hours of MERRA-2's globe

Region = tuple[slice, slice, slice]


@dataclass(frozen=True)
class GridRequest:
    constants: Mapping[str, float] = field(default_factory=dict)
    variables: Mapping[str, str] = field(default_factory=dict)  # NAME=VARIABLE[:UNIT]
    model: str = "rest2"
    outputs: Sequence[str] = tuple(OUTPUTS)


class Plan:
    """Making one reads only coordinates. The first file, with others of its kind, sets the grid and the times."""

    def __init__(self, files: Sequence[Gridded], request: GridRequest) -> None:
        refuse_rivals(request.constants)
        self.request, self._layers = request, in_layers(files)
        grid = self._layers[0]
        if grid.times is None:
            raise InputError(f"{grid.source}: it has no times, and the first file sets the times of the result")
        self.source, self.times = grid.source, grid.times
        self.latitude, self.longitude = grid.first.latitude, grid.first.longitude
        self.dimensions = tuple(grid.first.names[axis] for axis in AXES)
        self.shape = (self.times.size, self.latitude.size, self.longitude.size)
        self._origins = inputs.rank(self._layers, request.constants, request.variables)
        sizes = f"{counted(self.shape[0], 'time')} on {self.shape[1]:,} x {self.shape[2]:,} cells"
        self.account = [
            f"{self.source}: {sizes}",
            *inputs.account(self._layers, self._origins, models.load(request.model)),
        ]

        self.is_at_sea_level = self._origins.keys().isdisjoint(("pressure", "elevation"))

        self._variables: dict[int, set[str]] = {}
        for origin in self._origins.values():
            if origin.layer is not None:
                self._variables.setdefault(origin.layer, set()).update(origin.variables)
        for layer, names in self._variables.items():
            for name in names:
                self._layers[layer].first.variable(name)  # is checked
        self._weights = {layer: self._layers[layer].onto(grid) for layer in self._variables}
        rows = max(1, CHUNK_CELLS // self.shape[2])
        self.chunk_shape = (min(max(1, rows // self.shape[1]), self.shape[0]), min(rows, self.shape[1]), self.shape[2])

    def regions(self) -> list[Region]:
        """In the order of time, then of latitude."""
        times, latitudes, longitudes = (
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(self.shape, self.chunk_shape, strict=True)
        )
        return list(product(times, latitudes, longitudes))

    def task(self, region: Region) -> Any:
        """A Dask task that gives the region's outputs and their summary."""
        pieces, weights = {}, {}
        for layer, names in self._variables.items():
            window, weights[layer] = zip(
                *(w.part(part) for w, part in zip(self._weights[layer], region, strict=True)), strict=True
            )
            pieces[layer] = {name: self._layers[layer].pieces(name, window) for name in names}
        chunk = Chunk(
            self.times[region[0]], self.latitude[region[1]].astype(float), self.longitude[region[2]].astype(float),
            self.request.model, self.request.outputs, self._origins,
            {layer: self._layers[layer].source for layer in weights}, weights,
        )  # fmt: skip
        return delayed(chunk.compute, pure=False, traverse=False)(pieces)

    def tasks(self) -> Iterator[tuple[Region, Any]]:
        return ((region, self.task(region)) for region in self.regions())

    def dataset(self, outputs: Mapping[str, Any]) -> xr.Dataset:
        """With these arrays as its variables."""
        time = self.times.astype(np.int64).astype("datetime64[s]").astype("datetime64[ns]")
        axes = zip(self.dimensions, AXES, (time, self.latitude, self.longitude), strict=True)
        return xr.Dataset(
            {name: (self.dimensions, values, cf.of_output(name)) for name, values in outputs.items()},
            {name: (name, values, cf.AXES[axis]) for name, axis, values in axes},
            cf.of_run(self.request.model, self.account),
        )
