"""Three measures of haze and the way between them: beta, optical depth and Linke turbidity.

Beyond Angstrom's law, the source is Ineichen (2006), Solar Energy 80, 468-478: eq. 1 and Appendix A.
"""

import numpy as np

from rest2cli.physics.aerosols import BAND_EDGE
from rest2cli.physics.columns import Column

LINKE_MASS = 2.0  # the air mass at which the models' Linke turbidity is defined


def optical_depth(beta: Column, alpha1: Column, alpha2: Column, wavelength: float) -> Column:
    """Aerosol optical depth at a wavelength in um, by Angstrom's law in two bands."""
    # The two bands' laws meet at the edge between them.
    alpha = alpha2 if wavelength >= BAND_EDGE else alpha1
    return beta * np.exp(np.log(BAND_EDGE / wavelength) * alpha - np.log(BAND_EDGE) * alpha2)


def beta_from_depth(depth: Column, alpha1: Column, alpha2: Column, wavelength: float) -> Column:
    return depth / optical_depth(1.0, alpha1, alpha2, wavelength)


def rayleigh_depth(mass: Column) -> Column:
    """Kasten's (1980) broadband depth of a clean, dry atmosphere: the unit of Linke turbidity."""
    return 1.0 / (9.4 + 0.9 * mass)


def dry_air_depth(mass: Column) -> Column:
    """Broadband, as the next is: Molineaux et al. (1998)."""
    return -0.101 + 0.235 * mass**-0.16


def water_depth(mass: Column, water: Column) -> Column:
    return 0.112 * mass**-0.55 * water**0.34


def gas_depth(mass: Column, water: Column) -> Column:
    """Of all but the aerosol."""
    return dry_air_depth(mass) + water_depth(mass, water)


# Appendix A is for sea level. Above it, the air's mass shrinks with the ``pressure_ratio`` to that at sea level,
# while the water and the aerosol are still passed through twice. The depth at 700 nm stands for the aerosol's.


def linke_from_beta(beta: Column, alpha2: Column, water: Column, pressure_ratio: Column) -> Column:
    mass = LINKE_MASS * pressure_ratio
    above_dry_air = water_depth(LINKE_MASS, water) + optical_depth(beta, alpha2, alpha2, BAND_EDGE)
    return (dry_air_depth(mass) + above_dry_air / pressure_ratio) / rayleigh_depth(mass)


def beta_from_linke(linke: Column, alpha2: Column, water: Column, pressure_ratio: Column) -> Column:
    """Negative where the air and its water alone are more turbid than ``linke``."""
    aod700 = _above_dry_air(linke, pressure_ratio) - water_depth(LINKE_MASS, water)
    return beta_from_depth(aod700, alpha2, alpha2, BAND_EDGE)


def most_water(linke: Column, pressure_ratio: Column) -> Column:
    """The water that makes up a Linke turbidity with no aerosol, less a hair for rounding."""
    depth = np.maximum(_above_dry_air(linke, pressure_ratio), 0.0)
    return (1.0 - 1e-9) * (depth / water_depth(LINKE_MASS, 1.0)) ** (1 / 0.34)


def _above_dry_air(linke: Column, pressure_ratio: Column) -> Column:
    mass = LINKE_MASS * pressure_ratio
    return pressure_ratio * (linke * rayleigh_depth(mass) - dry_air_depth(mass))


def linke_from_beam(transmittance: Column, mass: Column) -> Column:
    """Kasten's pyrheliometric formula (eq. 1), from DNI over extraterrestrial irradiance."""
    return -np.log(transmittance) / (mass * rayleigh_depth(mass))
