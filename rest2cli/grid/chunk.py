"""One chunk of a grid: read, interpolated, and sent through the chain. This is all that a Dask worker runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from rest2cli.arrays.broadcast import block_of
from rest2cli.chain import steps
from rest2cli.chain.question import Question
from rest2cli.chain.samples import Samples, sample
from rest2cli.core.summary import Summary
from rest2cli.grid.interpolation import Weights
from rest2cli.inputs.resolve import Inputs, Source
from rest2cli.physics.columns import BLOCK_SIZE, Array, keep_freed_memory
from rest2cli.sources import grid_variables
from rest2cli.sources.checks.water import misfit
from rest2cli.sources.gridded import loaded

AXES_SOURCE = -1  # the number under which the cells' own latitudes and longitudes are offered


class Window(NamedTuple):
    """The part of a layer that a chunk needs, still unread."""

    source: str
    variables: Mapping[str, grid_variables.Variable]
    pieces: Mapping[str, Sequence[xr.Variable]]  # by name in the files: one from each file
    weights: Sequence[Weights]  # for time, latitude and longitude

    def read(self) -> Source:
        """In our units, and in shapes that broadcast to the chunk's."""
        time, north, east = (along.outside for along in self.weights)
        beyond = time[:, None, None] | north[:, None] | east if time.any() or north.any() or east.any() else False
        read = {}
        for name, pieces in self.pieces.items():
            values = np.concatenate([loaded(piece, self.source) for piece in pieces])
            for axis, along in enumerate(self.weights):
                values = along.apply(values, axis)
            read[name] = values if beyond is False else np.where(beyond, np.nan, values)
        return Source(grid_variables.values(self.variables, read), beyond, f"{self.source} does not reach there")


@dataclass(frozen=True, eq=False)
class Chunk:
    question: Question
    inputs: Inputs
    times: Array
    latitude: Array
    longitude: Array
    windows: Mapping[int, Window]  # by layer

    def compute(self) -> tuple[np.ndarray, Summary]:
        """The outputs, one after another along a first axis, in single precision."""
        keep_freed_memory()
        shape, names = (self.times.size, self.latitude.size, self.longitude.size), self.question.outputs
        results, summary = np.empty((len(names), int(np.prod(shape))), np.float32), Summary()
        for cells, samples in self._samples(shape):
            found = steps.means(self.question, samples, steps.shine(self.question, samples))
            results[:, cells] = [found[name] for name in names]
            summary.add(samples.cases.findings)
            if cells.start == 0:
                self._doubt_water(samples, summary)
        return results.reshape(-1, *shape), summary

    def _doubt_water(self, samples: Samples, summary: Summary) -> None:
        offer = next(iter(self.inputs.given("water")), None)
        if offer is None or offer.source is None:
            return
        column, given = self.windows[offer.source].variables["water"].as_column(), samples.cases.given
        time = samples.middle[::7]
        found = misfit(lambda name: np.broadcast_to(given.get(name, np.nan), samples.begin.size)[::7], time)
        if found and not column.is_insisted:
            summary.warn("water", found.warning(column, "--variable"))

    def _samples(self, shape: tuple[int, int, int]) -> Iterator[tuple[slice, Samples]]:
        sources = {layer: window.read() for layer, window in self.windows.items()}
        sources[AXES_SOURCE] = Source({"latitude": self.latitude[:, None], "longitude": self.longitude})
        size = int(np.prod(shape))
        for start in range(0, size, BLOCK_SIZE):
            cells = slice(start, min(start + BLOCK_SIZE, size))
            time = np.asarray(block_of("", self.times[:, None, None], shape, cells))
            parts = {number: _part(source, shape, cells) for number, source in sources.items()}
            yield cells, sample(self.inputs.cases(self.question.model, parts, time), time, np.zeros(time.size))


def _part(source: Source, shape: tuple[int, ...], cells: slice) -> Source:
    columns = {name: block_of(name, np.asarray(values), shape, cells) for name, values in source.columns.items()}
    return Source(columns, block_of("", np.asarray(source.beyond), shape, cells) > 0, source.cause)
