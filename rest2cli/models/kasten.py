"""Kasten (1984), global only, as quoted by Ineichen and Perez (2002).

It is the R version in Bright and Sun's library of clear-sky models, but for the solar constant.
"""

import numpy as np

from rest2cli.core.model import Model
from rest2cli.models.geometry import air_mass
from rest2cli.physics.fits import cos_zenith
from rest2cli.physics.sky import Radiation, Sky, extraterrestrial


def _kasten(sky: Sky) -> Radiation:
    # The two exponentials stand for the height, so the air mass is not scaled by pressure as well.
    layers = np.exp(-sky.elevation / 8000.0) + np.exp(-sky.elevation / 1250.0) * (sky.linke - 1.0)
    transmittance = 0.84 * np.exp(-0.027 * air_mass(sky.zenith) * layers)
    return Radiation({"ghi": extraterrestrial(sky.distance) * cos_zenith(sky.zenith) * transmittance}, {})


MODEL = Model("kasten", ("linke", "elevation"), ("ghi",), {"linke": (1, 10)}, _kasten)
