"""Optical masses, from Gueymard (2003), Solar Energy 74, 355-379."""

from typing import NamedTuple

import numpy as np

from rest2cli.columns import Column

# a, b, c, d of m = 1 / (cos Z + a Z^b / (c - Z)^d)
RAYLEIGH = (0.48353, 0.095846, 96.741, 1.754)
OZONE = (1.0651, 0.6379, 101.8, 2.2694)
WATER = (0.10648, 0.11423, 93.781, 1.9203)
AEROSOL = (0.16851, 0.18198, 95.318, 1.9542)


class Masses(NamedTuple):
    rayleigh: Column  # also for the mixed gases; not corrected for pressure
    ozone: Column
    water: Column  # also for NO2
    aerosol: Column


def optical_mass(zenith: Column, cos_z: Column, fit: tuple[float, float, float, float]) -> Column:
    a, b, c, d = fit
    return np.maximum(1.0, 1.0 / (cos_z + a * zenith**b / (c - zenith) ** d))


def optical_masses(zenith: Column, cos_z: Column) -> Masses:
    return Masses(*(optical_mass(zenith, cos_z, fit) for fit in (RAYLEIGH, OZONE, WATER, AEROSOL)))
