"""What every clear-sky model is given, and what it gives back."""

from typing import NamedTuple

from rest2cli.physics.columns import Column, Mask

SOLAR_CONSTANT = 1366.1  # W/m2
STANDARD_PRESSURE = 1013.25  # hPa


class Sky(NamedTuple):
    """Cases with the sun up and every value in range. Units are those of `rest2cli.core.quantities`."""

    zenith: Column
    distance: Column
    pressure: Column
    temperature: Column
    elevation: Column
    water: Column
    ozone: Column
    no2: Column
    beta: Column
    alpha1: Column
    alpha2: Column
    ssa1: Column
    ssa2: Column
    albedo: Column
    linke: Column


# Where a published fit left its physical range and was held at the edge, by the guard's description.
Guards = dict[str, Mask | bool]


class Radiation(NamedTuple):
    outputs: dict[str, Column]
    guards: Guards


def extraterrestrial(distance: Column) -> Column:
    """Irradiance above the atmosphere at normal incidence, W/m2, at a distance in AU."""
    return SOLAR_CONSTANT / (distance * distance)
