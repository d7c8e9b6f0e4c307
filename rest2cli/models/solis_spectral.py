"""Spectral Solis (Mueller et al. 2004, Remote Sensing of Environment 91, 160), as Ineichen (2006) describes it.

For each air, libRadtran is run with the sun at 0 and at 60 degrees. In each band, a modified Beer's law through those
two results gives any other angle. The paper was not at hand: the formulas are our reading.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import NamedTuple, Self

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.model import Model
from rest2cli.core.notes import Option
from rest2cli.core.parallel import usable_cores
from rest2cli.core.progress import Show, silent
from rest2cli.core.quantities import IRRADIANCE
from rest2cli.models.uvspec import EDGES, Air, find_uvspec, run_uvspec
from rest2cli.physics.columns import Array, Column, Integers
from rest2cli.physics.fits import cos_zenith
from rest2cli.physics.sky import Radiation, Sky
from rest2cli.physics.turbidity import optical_depth

MOST_AIRS = 1000
_DARK = 1e-9  # W/m2 in a band


class Law(NamedTuple):
    """For each band: I = top cos Z exp(-depth / cos Z ^ power), on the horizontal."""

    top: Array
    depth: Array
    power: Array

    @classmethod
    def through(cls, top: Array, at_0: Array, at_60: Array) -> Self:
        is_lit = (at_0 > _DARK) & (at_60 > _DARK)
        depth_0 = np.log(top / np.where(is_lit, at_0, top))
        depth_60 = np.log(top / 2 / np.where(is_lit, at_60, top / 2))
        is_dimmed = (depth_0 > 0) & (depth_60 > 0)  # over bright ground, a band's global may pass its top
        power = np.log2(np.where(is_dimmed, depth_60, 1.0) / np.where(is_dimmed, depth_0, 1.0))
        return cls(np.where(is_lit, top, 0.0), depth_0, power)

    def over_cos(self, cos_z: Array) -> Array:
        """I / cos Z, with a row for each angle."""
        return self.top * np.exp(-self.depth / cos_z[:, None] ** self.power)


_laws: dict[Air, tuple[Law, Law]] = {}  # of the beam and of global
_lock = Lock()


def _fit(air: Air) -> tuple[Law, Law]:
    high, low = run_uvspec(air, 0.0), run_uvspec(air, 60.0)
    top, total = high.top, high.beam + high.diffuse
    enhanced = top * (1 + top * high.diffuse / np.maximum(high.beam * total, _DARK**2))
    return Law.through(top, high.beam, low.beam), Law.through(enhanced, total, low.beam + low.diffuse)


def _airs(sky: Sky) -> tuple[list[Air], Integers]:
    """The distinct ones, and which each case has. libRadtran takes one alpha: the mean, with the AOD at 700 nm kept."""
    alpha = (sky.alpha1 + sky.alpha2) / 2
    beta = optical_depth(sky.beta, sky.alpha1, sky.alpha2, 0.7) * 0.7**alpha
    columns = (beta, alpha, (sky.ssa1 + sky.ssa2) / 2, sky.water, sky.ozone, sky.pressure, sky.albedo)
    table = np.array(np.broadcast_arrays(*columns, np.atleast_1d(sky.zenith))[:-1]).round(6)
    distinct, which = np.unique(table, axis=1, return_inverse=True)
    return [Air(*values) for values in distinct.T.tolist()], which.ravel()


def _prepare(skies: Iterable[Sky], show: Show = silent) -> dict[Air, tuple[Law, Law]]:
    """Runs libRadtran for every air of these that is not known yet."""
    find_uvspec()
    airs: dict[Air, None] = {}
    for sky in skies:
        airs |= dict.fromkeys(_airs(sky)[0])
        if len(airs) > MOST_AIRS:
            raise InputError(
                "spectral Solis runs libRadtran twice for each distinct air, and there are over "
                f"{MOST_AIRS:,}. For fewer, take fewer rows, "
                f"or give the air as constants, such as {Option('aod550')}, {Option('water')} and {Option('pressure')}"
            )
    with _lock, ThreadPoolExecutor(usable_cores()) as pool:
        if len(_laws) > 10 * MOST_AIRS:
            _laws.clear()
        new = [air for air in airs if air not in _laws]
        for done, (air, laws) in enumerate(zip(new, pool.map(_fit, new), strict=True), 1):
            _laws[air] = laws
            show("airs through libRadtran", done, len(new))
        return {air: _laws[air] for air in airs}


def spectrum(sky: Sky) -> dict[str, Array]:
    """Direct normal, diffuse and global irradiance in W/m2: a row for each case, and a column for each band."""
    laws, (airs, which) = _prepare([sky]), _airs(sky)
    cos_z = np.maximum(np.broadcast_to(cos_zenith(sky.zenith), which.size), 1e-6)
    dni, ghi = np.empty((2, which.size, EDGES.size - 1))
    for place, air in enumerate(airs):
        rows = which == place
        dni[rows], ghi[rows] = (law.over_cos(cos_z[rows]) for law in laws[air])
    nearness = 1 / np.reshape(sky.distance, (-1, 1)) ** 2
    dni, ghi = dni * nearness, np.maximum(ghi, dni) * nearness * cos_z[:, None]
    return {"dni": dni, "dhi": np.maximum(ghi - dni * cos_z[:, None], 0.0), "ghi": ghi}


def _compute(sky: Sky) -> Radiation:
    outputs: dict[str, Column] = {name: bands.sum(axis=1) for name, bands in spectrum(sky).items()}
    return Radiation(outputs | {"bhi": outputs["ghi"] - outputs["dhi"]}, {})


_INPUTS = ("beta", "alpha1", "alpha2", "ssa1", "ssa2", "water", "ozone", "pressure", "albedo")
MODEL = Model("solis-spectral", _INPUTS, IRRADIANCE, {}, _compute, prepare=_prepare, sure_to=80.0)
