"""PAR as photon flux: umol per joule, fitted to 4,000 skies of Bird and Riordan's SPECTRL2 below 85 degrees.

Beam and diffuse together come to about 4.57, the usual figure of McCree (1972).
"""

import numpy as np

from rest2cli.physics.columns import Column

# Roughly what comes with 1 W/m2 of daylight, for limits and checks: W/m2 of PAR, umol/m2/s and klux.
PAR_PER_WATT, PHOTONS_PER_WATT, KLUX_PER_WATT = 0.45, 2.05, 0.11


def beam_photons(air_mass: Column, aod550: Column, alpha: Column) -> Column:
    """A long path reddens the beam, and red photons are the weakest. The hold is for paths beyond the fit."""
    return np.minimum(4.5757 + air_mass * (0.0309 + 0.0771 * aod550 * alpha), 5.4)


def diffuse_photons(air_mass: Column, aod550: Column) -> Column:
    """Haze whitens the blue sky."""
    return 4.1647 + 0.3845 * aod550 / (0.1214 + aod550) + 0.0105 * np.minimum(air_mass, 11.0)
