"""A block of rows with their inputs, and the sun placed at each moment at which they are sampled."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rest2cli.core.cases import Cases
from rest2cli.core.engine import radiate
from rest2cli.core.model import Model
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column


class Samples(NamedTuple):
    cases: Cases
    begin: Array  # of each row's interval
    length: Array
    moments: Array  # a row for each sample
    sampled_zenith: Array  # likewise
    zenith: Array  # at the middle of the interval
    distance: Column

    @property
    def middle(self) -> Array:
        return self.begin + self.length / 2

    def azimuth(self, times: Array) -> Array:
        return np.asarray(
            sun.azimuth(sun.orbit(sun.days_from_epoch(times)), self.cases["latitude"], self.cases["longitude"])
        )

    def radiate(self, model: Model, wanted: Collection[str], also: Sequence[str] = ()) -> dict[str, Array]:
        """The outputs at every sample. ``also`` are inputs to check besides the model's."""
        return radiate(
            model._replace(inputs=(*model.inputs, *also)), self.cases, self.sampled_zenith, self.distance, wanted
        )

    def used(self, name: str) -> Array:
        """An input, as the model took it."""
        return np.broadcast_to(self.distance if name == "distance" else self.cases[name], self.begin.size)

    def means(self, sampled: Mapping[str, Array]) -> dict[str, Array]:
        means = {name: values.mean(axis=0) if len(values) > 1 else values[0] for name, values in sampled.items()}
        if len(self.moments) > 1 and "aod_broadband" in means:  # it has no value in the dark
            means["aod_broadband"] /= np.maximum((self.sampled_zenith <= 90).mean(axis=0), 1e-9)
        return means
