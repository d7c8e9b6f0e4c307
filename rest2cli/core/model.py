"""What a clear-sky model declares about itself."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from rest2cli.core.progress import Show
from rest2cli.physics.sky import Radiation, Sky


class Model(NamedTuple):
    name: str
    inputs: tuple[str, ...]  # the fields of `Sky` that it reads, besides zenith and distance
    outputs: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]  # where it is valid, if that is less than the inputs allow
    compute: Callable[[Sky], Radiation]
    compute_only: Callable[[Sky, Collection[str]], Radiation] | None = None  # where fewer outputs cost less
    prepare: Callable[[Iterable[Sky], Show], object] | None = None  # where it must see all the skies beforehand
    sure_to: float = 90.0  # degrees of zenith, beyond which a result is suspect

    def radiation(self, sky: Sky, wanted: Collection[str]) -> Radiation:
        """At least those of the wanted outputs that it has."""
        return self.compute_only(sky, wanted) if self.compute_only else self.compute(sky)

    @property
    def needs_turbidity(self) -> bool:
        return "beta" in self.inputs or "linke" in self.inputs
