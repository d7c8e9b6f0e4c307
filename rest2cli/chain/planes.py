"""Irradiance and light on a fixed plane or a tracker, by pvlib's Perez model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted, require_analysis_extra
from rest2cli.core.quantities import PLANE_LIGHT, Input
from rest2cli.physics.columns import Array, Column
from rest2cli.physics.fits import cos_zenith
from rest2cli.physics.sky import Sky, extraterrestrial

LIMITS = {"surface_tilt": Input("", "degrees", 0, 180), "surface_azimuth": Input("", "degrees", 0, 360)}


@dataclass(frozen=True)
class Plane:
    """With a single-axis tracker, the tilt and azimuth are those of its axis."""

    surface_tilt: float | None = None
    surface_azimuth: float | None = None  # clockwise from north; None to face the equator
    tracker: str | None = None

    def __bool__(self) -> bool:
        return self.surface_tilt is not None or self.tracker is not None

    def check(self) -> None:
        for name, limits in LIMITS.items():
            if (value := getattr(self, name)) is not None and not limits.low <= value <= limits.high:
                raise InputError(limits.complaint(f"--{name.replace('_', '-')}", value))
        if self.tracker not in (None, "single", "dual"):
            raise InputError(f"--tracker: expected single or dual, found {quoted(str(self.tracker))}")
        if self.tracker == "dual" and (self.surface_tilt, self.surface_azimuth) != (None, None):
            raise InputError("--tracker dual faces the sun, and takes no --surface-tilt or --surface-azimuth")
        if self.surface_azimuth is not None and not self:
            raise InputError("--surface-azimuth needs --surface-tilt")
        if self:
            require_analysis_extra("a plane", "pvlib")

    def __str__(self) -> str:
        tilt = f"tilted {self.surface_tilt or 0:g} degrees"
        facing = "the equator" if self.surface_azimuth is None else f"azimuth {self.surface_azimuth:g}"
        if self.tracker == "dual":
            return "a tracker that faces the sun"
        if self.tracker == "single":
            return (
                f"a tracker whose axis is {tilt} towards {facing}, with pvlib's defaults: "
                "it turns up to 90 degrees, and backtracks for a ground coverage ratio of 2/7"
            )
        return f"{tilt}, facing {facing}"

    def facing(self, zenith: Array, azimuth: Array, latitude: Column) -> "Facing":
        from pvlib import irradiance, tracking

        tilt: Column = self.surface_tilt or 0.0
        towards = np.where(latitude < 0, 0.0, 180.0) if self.surface_azimuth is None else self.surface_azimuth
        if self.tracker == "dual":
            tilt, towards = zenith, azimuth
        elif self.tracker == "single":
            turned = tracking.singleaxis(zenith, azimuth, tilt, towards)
            tilt, towards = turned["surface_tilt"], turned["surface_azimuth"]
        incidence = np.maximum(irradiance.aoi_projection(tilt, towards, zenith, azimuth), 0.0)
        return Facing(tilt, towards, azimuth, incidence)


class Facing(NamedTuple):
    """How the plane stands at each lit moment."""

    tilt: Column
    azimuth: Column
    sun_azimuth: Array
    cos_incidence: Array  # 0 while the sun is behind the plane

    def light(self, sky: Sky, horizontal: Mapping[str, Column]) -> dict[str, Column]:
        """From the sun, the sky and the ground. Light and photons are spread over the sky as the irradiance is."""
        from pvlib import atmosphere, irradiance

        dni, dhi, cos_z = horizontal["dni"], np.maximum(horizontal["dhi"], 1e-30), cos_zenith(sky.zenith)
        sun = (sky.zenith, self.sun_azimuth, atmosphere.get_relative_airmass(sky.zenith))
        from_sky = irradiance.perez(self.tilt, self.azimuth, dhi, dni, extraterrestrial(sky.distance), *sun) / dhi
        from_ground = irradiance.get_ground_diffuse(self.tilt, 1.0, sky.albedo)

        direct, diffuse = dni * self.cos_incidence, dhi * from_sky + horizontal["ghi"] * from_ground
        on_plane = {"poa_global": direct + diffuse, "poa_direct": direct, "poa_diffuse": diffuse}
        for name, parts in PLANE_LIGHT.items():
            if horizontal.keys() >= set(parts):
                beam, scattered, total = (horizontal[part] for part in parts)
                normal = beam / np.maximum(cos_z, 1e-300)
                on_plane[name] = normal * self.cos_incidence + scattered * from_sky + total * from_ground
        return on_plane
