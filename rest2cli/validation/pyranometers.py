"""Measuring diffuse irradiance well: Michalsky et al. (2007), J. Geophys. Res. 112, doi:10.1029/2007JD008651."""

from collections.abc import Iterable
from math import hypot, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rest2cli.core.arrays.broadcast import Values, apply, numbers
from rest2cli.core.errors import InputError
from rest2cli.core.findings import Findings
from rest2cli.physics.columns import Array, Column, Mask

NIGHT_ZENITH = 97.0  # degrees
_FEWEST_POINTS = 10
_HUBER = 1.345  # robust standard deviations, beyond which a point loses weight


class ThermalOffset(NamedTuple):
    """A pyranometer reads ``intercept + slope * net_ir`` too high, in W/m2."""

    intercept: float
    slope: float
    points: int


def thermal_offset(reading: ArrayLike, net_ir: ArrayLike, zenith: ArrayLike) -> ThermalOffset:
    """Fit a pyranometer's night readings to a pyrgeometer's net infrared, both in W/m2.

    Only points with the sun more than 7 degrees below the horizon are used. The fit is Huber's, so that
    outliers, such as those that rain causes, have little weight.

    >>> net_ir = np.linspace(-100, -20, 50)
    >>> offset = thermal_offset(0.025 * net_ir, net_ir, zenith=120)
    >>> round(offset.slope, 4), offset.points
    (0.025, 50)
    """
    y, x, z = np.broadcast_arrays(*map(numbers, ("reading", "net_ir", "zenith"), (reading, net_ir, zenith)))
    night = (z > NIGHT_ZENITH) & np.isfinite(x + y)
    x, y = x[night].astype(float), y[night].astype(float)
    if x.size < _FEWEST_POINTS or np.ptp(x) == 0:
        raise InputError(
            f"the thermal offset needs {_FEWEST_POINTS} or more readings with varying net infrared and the sun "
            f"over 7 degrees below the horizon; found {x.size}{'' if x.size < _FEWEST_POINTS else ', all alike'}"
        )
    weights = np.ones(x.size)
    for _ in range(50):
        slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(weights))
        residuals = np.abs(y - intercept - slope * x)
        bound = max(_HUBER * float(np.median(residuals)) / 0.6745, 1e-9)
        weights = bound / np.maximum(residuals, bound)
    return ThermalOffset(float(intercept), float(slope), x.size)


def shade_unshade_response(unshaded: Values, shaded: Values, dni: Values, zenith: Values) -> Values:
    """A pyranometer's response (eq. 1): its signal's unit per W/m2.

    ``dni`` is from a cavity radiometer, in W/m2; ``zenith`` is in degrees, and best within 2 of 45.

    >>> print(f"{shade_unshade_response(unshaded=5400, shaded=900, dni=900, zenith=60):.2f}")
    10.00
    """
    signals = {"unshaded": unshaded, "shaded": shaded, "dni": dni, "zenith": zenith}
    return apply(_response, signals, {"response": ""})["response"]


def _response(given: dict[str, Column], findings: Findings) -> dict[str, Column]:
    return {
        "response": np.subtract(given["unshaded"], given["shaded"])
        / (given["dni"] * np.cos(np.radians(given["zenith"])))
    }


def uncertainty_budget(statistical: Iterable[float], half_widths: Iterable[float]) -> float:
    """The uncertainty at 95 % confidence (section 7), in the unit of the terms.

    ``statistical`` are type A terms, already at 95 %. ``half_widths`` are those of the rectangular
    distributions of type B terms. The paper's own terms give 2.1 %, which it states as 2.2 %:

    >>> round(uncertainty_budget([0.45, 0.10], [1.2, 0.88, 1.0]), 1)
    2.1
    """
    return hypot(*statistical, 2 * hypot(*half_widths) / sqrt(3))


def within_diffuse_standard(modelled: Array, measured: Array) -> Mask:
    """The working standard's uncertainty is 2.2 % of the reading plus 0.2 W/m2."""
    return np.abs(modelled - measured) <= 0.022 * measured + 0.2
