"""One chunk of a grid, read, interpolated and computed. This is all that a Dask worker runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from rest2cli import models
from rest2cli.arrays.broadcast import block_of
from rest2cli.core.cases import Cases
from rest2cli.core.engine import radiate
from rest2cli.core.findings import Findings
from rest2cli.core.quantities import ANGLES
from rest2cli.core.stray_alpha import bring_into_range
from rest2cli.core.summary import Summary
from rest2cli.grid.inputs import Origin
from rest2cli.grid.interpolation import Weights
from rest2cli.physics import sun
from rest2cli.physics.columns import BLOCK_SIZE, Array, Column, keep_freed_memory
from rest2cli.sources.format import Derived
from rest2cli.sources.grid_variables import Variable
from rest2cli.sources.gridded import loaded

# By layer and by the variable's name in its files.
Pieces = Mapping[int, Mapping[str, Sequence[xr.Variable]]]


@dataclass(frozen=True, eq=False)
class Chunk:
    times: Array
    latitude: Array
    longitude: Array
    model: str
    outputs: Sequence[str]
    origins: Mapping[str, Origin]
    sources: Mapping[int, str]  # by layer
    weights: Mapping[int, Sequence[Weights]]

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.times.size, self.latitude.size, self.longitude.size

    def compute(self, pieces: Pieces) -> tuple[np.ndarray, Summary]:
        """The outputs, one after another along a first axis, in single precision."""
        keep_freed_memory()
        shape, size, model = self.shape, int(np.prod(self.shape)), models.load(self.model)
        orbit = sun.orbit(sun.days_from_epoch(self.times)[:, None, None])
        latitude, longitude = self.latitude[None, :, None], self.longitude[None, None, :]
        inputs = self._inputs(pieces) | {"latitude": latitude}
        true_zenith, distance = (np.asarray(x) for x in (sun.true_zenith(orbit, latitude, longitude), orbit.distance))
        beyond = {
            layer: time.outside[:, None, None] | north.outside[:, None] | east.outside
            for layer, (time, north, east) in self.weights.items()
            if time.outside.any() or north.outside.any() or east.outside.any()
        }

        results, summary = np.empty((len(self.outputs), size), np.float32), Summary()
        labels = {name: origin.name for name, origin in self.origins.items()}
        for start in range(0, size, BLOCK_SIZE):
            rows = slice(start, min(start + BLOCK_SIZE, size))
            findings = Findings(rows.stop - start, labels)
            given = {name: block_of(name, values, shape, rows) for name, values in inputs.items()}
            bring_into_range(given, findings)
            for layer, outside in beyond.items():
                findings.skip_by_day(
                    f"{self.sources[layer]} does not reach there", block_of("", outside, shape, rows) > 0
                )
            cases = Cases(given, findings)
            zenith = sun.apparent_zenith(block_of("", true_zenith, shape, rows), *cases.air())
            wanted = [name for name in self.outputs if name not in ANGLES]
            found: dict[str, Column] = {"zenith": zenith}
            found |= radiate(model, cases, zenith, block_of("", distance, shape, rows), wanted)
            for result, name in zip(results, self.outputs, strict=True):
                result[rows] = found.get(name, np.nan)
            summary.add(findings)
        if "azimuth" in self.outputs:
            results[self.outputs.index("azimuth")] = np.ravel(sun.azimuth(orbit, latitude, longitude))
        return results.reshape(-1, *shape), summary

    def _inputs(self, pieces: Pieces) -> dict[str, np.ndarray]:
        """In our units, and in shapes that broadcast to the chunk's."""
        read = {
            layer: {name: self._interpolated(layer, parts) for name, parts in variables.items()}
            for layer, variables in pieces.items()
        }
        inputs: dict[str, np.ndarray] = {}
        derived: dict[int, Mapping[str, Array]] = {}
        for name, (own_name, layer, how) in self.origins.items():
            if layer is not None and isinstance(how, Variable):
                (scale, shift, _), values = how.conversion, read[layer][how.name]
                inputs[name] = values if (scale, shift) == (1, 0) else values.astype(float) * scale + shift
            elif layer is not None and isinstance(how, Derived):
                variables = np.array(np.broadcast_arrays(*(read[layer][v] for v in how.headings)), float)
                if id(how) not in derived:
                    derived[id(how)] = how.compute(variables.reshape(len(variables), -1))
                inputs[name] = derived[id(how)][own_name].reshape(variables.shape[1:])
            else:
                inputs[name] = np.asarray(how)
        return inputs

    def _interpolated(self, layer: int, parts: Sequence[xr.Variable]) -> np.ndarray:
        values = np.concatenate([loaded(part, self.sources[layer]) for part in parts])
        for axis, along in enumerate(self.weights[layer]):
            values = along.apply(values, axis)
            if along.outside.any():
                values = np.where(along.outside.reshape([-1 if i == axis else 1 for i in range(3)]), np.nan, values)
        return values
