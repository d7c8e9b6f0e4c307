"""A skyline. It hides the sun and its share of the sky, which is taken as evenly bright. The hills give no light."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rest2cli.physics.columns import Array, Column, Mask

_STRIPS = np.arange(0.25, 360.0, 0.5)  # the azimuths at which the sky is summed
_TILTS, _AZIMUTHS = np.arange(0.0, 180.1, 2.0), np.arange(0.0, 360.1, 5.0)  # of the table for planes that turn


@dataclass(frozen=True, eq=False)
class Horizon:
    source: str
    azimuth: Array  # clockwise from north; the skyline is straight between its points
    height: Array  # degrees
    site: Mapping[str, float] = field(default_factory=dict)  # that its file says it is of

    def __str__(self) -> str:
        hidden = 100 * (1 - self.open_share(0.0, 0.0))
        return f"{self.source}, up to {self.height.max():g} degrees high; it hides {hidden:.1f} % of the diffuse light"

    def hides(self, zenith: Column, azimuth: Array) -> Mask:
        return 90.0 - zenith < self._height_at(azimuth)

    def open_share(self, tilt: Column, azimuth: Column) -> Column:
        """Of the light from the sky that a plane would get with no skyline."""
        if np.ptp(tilt) == 0 and np.ptp(azimuth) == 0:
            return float(self._open_shares(float(np.max(tilt)), np.array([np.max(azimuth)]))[0])
        from scipy.interpolate import interpn

        return interpn((_TILTS, _AZIMUTHS), self._table, np.broadcast_arrays(tilt, azimuth % 360.0), bounds_error=False)

    @cached_property
    def _table(self) -> Array:
        return np.array([self._open_shares(tilt, _AZIMUTHS) for tilt in _TILTS])

    def _height_at(self, azimuth: Array) -> Array:
        return np.maximum(np.interp(azimuth, self.azimuth, self.height, period=360.0), 0.0)

    def _open_shares(self, tilt: float, azimuths: Array) -> Array:
        """In a strip of sky, the cosine of incidence at height h is a sin h + b cos h. That is integrated exactly."""
        a, b = np.cos(np.radians(tilt)), np.sin(np.radians(tilt)) * np.cos(np.radians(_STRIPS - azimuths[:, None]))
        edge = np.maximum(np.arctan2(-np.sign(a) * b, np.abs(a)), 0.0)  # where the plane's own horizon cuts the strip
        lowest, highest = (edge, np.full(b.shape, np.pi / 2)) if a > 0 else (np.zeros(b.shape), edge)

        def above(height: Array) -> Array:
            bottom, top = (a * np.sin(h) ** 2 / 2 + b * (h / 2 + np.sin(2 * h) / 4) for h in (height, highest))
            return (top - bottom).sum(axis=1)

        skyline = np.clip(np.radians(self._height_at(_STRIPS)), lowest, highest)
        return above(skyline) / np.maximum(above(lowest), 1e-12)
