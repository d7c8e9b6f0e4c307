"""Irradiance on a fixed plane or a tracker, by pvlib's Perez model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rest2cli.physics.columns import Array
from rest2cli.timeline.samples import Samples


@dataclass(frozen=True)
class Plane:
    """With a single-axis tracker, the tilt and azimuth are those of its axis."""

    tilt: float = 0.0
    azimuth: float | None = None  # clockwise from north; None to face the equator
    tracker: str | None = None

    def __str__(self) -> str:
        facing = "the equator" if self.azimuth is None else f"azimuth {self.azimuth:g}"
        if self.tracker == "dual":
            return "a tracker that faces the sun"
        if self.tracker == "single":
            return (
                f"a tracker whose axis is tilted {self.tilt:g} degrees towards {facing}, with pvlib's defaults: "
                "it turns up to 90 degrees, and backtracks for a ground coverage ratio of 2/7"
            )
        return f"tilted {self.tilt:g} degrees, facing {facing}"

    def irradiance(self, samples: Samples, sky: Mapping[str, Array]) -> dict[str, Array]:
        """At every sample. ``poa_diffuse`` is from the sky and the ground."""
        import pvlib

        cases, shape = samples.cases, samples.sampled_zenith.shape
        lit = sky["dhi"] > 0

        def at_lit(values: Array | float) -> Array:
            return np.broadcast_to(values, shape)[lit]

        zenith, azimuth = at_lit(samples.sampled_zenith), at_lit(samples.azimuth(samples.moments))
        tilt: Array | float = self.tilt
        facing = at_lit(np.where(cases["latitude"] < 0, 0.0, 180.0) if self.azimuth is None else self.azimuth)
        if self.tracker == "dual":
            tilt, facing = zenith, azimuth
        elif self.tracker == "single":
            turned = pvlib.tracking.singleaxis(zenith, azimuth, self.tilt, facing)
            tilt, facing = turned["surface_tilt"], turned["surface_azimuth"]
        dni, ghi, dhi, extra = (at_lit(sky[name]) for name in ("dni", "ghi", "dhi", "dni_extra"))
        found = pvlib.irradiance.get_total_irradiance(
            tilt, facing, zenith, azimuth, dni, ghi, dhi, dni_extra=extra, albedo=at_lit(cases["albedo"]), model="perez"
        )
        planes = {}
        for name in ("poa_global", "poa_direct", "poa_diffuse"):
            planes[name] = 0.0 * sky["dhi"]  # and NaN for a skipped row
            planes[name][lit] = found[name]
        return planes
