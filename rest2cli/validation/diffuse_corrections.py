"""What a pyranometer's spectral and angular response do to diffuse irradiance: Michalsky et al. (2007), section 4.

Each function gives measured over true diffuse irradiance, for an instrument that was calibrated against the beam by
shading and unshading. Divide a reading by it.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rest2cli.core.arrays.broadcast import numbers
from rest2cli.core.errors import InputError, quoted
from rest2cli.physics.columns import Array

_STEP = 0.5  # degrees, of the grid on which the sky is summed


def spectral_correction(wavelength: ArrayLike, direct: ArrayLike, diffuse: ArrayLike, response: ArrayLike) -> float:
    """Eq. 3 times eq. 4, over the diffuse irradiance.

    Parameters
    ----------
    wavelength
        Rising, in any unit.
    direct, diffuse
        Spectral irradiance at those wavelengths: the beam at the calibration, and the sky that is measured.
    response
        The sensor's absorptance times its domes' transmittance. For a black and white sensor, take the black's
        absorptance minus the white's.

    Examples
    --------
    A sensor that is blind to the red half of a flat beam reads a wholly blue sky twice too high:

    >>> spectral_correction([1, 2, 2, 3], direct=[1, 1, 1, 1], diffuse=[1, 1, 0, 0], response=[1, 1, 0, 0])
    2.0
    """
    x = np.asarray(wavelength, float)
    try:
        beam, sky, seen = (np.broadcast_to(_filled(values), x.shape) for values in (direct, diffuse, response))
    except ValueError:
        raise InputError("direct, diffuse and response must each have a value for every wavelength") from None
    if x.ndim != 1 or x.size < 2 or not (np.diff(x) >= 0).all():
        raise InputError("wavelength: expected two or more values that rise")
    calibration = np.trapezoid(beam, x) / np.trapezoid(beam * seen, x)  # eqs. 2, 3
    return float(calibration * np.trapezoid(sky * seen, x) / np.trapezoid(sky, x))  # eq. 4


def angular_correction(
    incidence: ArrayLike,
    response: ArrayLike,
    *,
    sky: Literal["clear", "overcast", "isotropic"] = "clear",
    zenith: float = 45.0,
    calibration_zenith: float = 45.0,
) -> float:
    """The divisors of the paper's Table 3, for a given angular response.

    Parameters
    ----------
    incidence
        Rising angles from the instrument's axis, degrees. Beyond them the response is held.
    response
        At those angles, as a ratio to a true cosine response. Or a row for each of several directions, evenly spaced
        around the instrument from that of the sun, as on a tracker.
    sky
        ``"clear"`` is Kittler's (1967), which the CIE adopted. ``"overcast"`` is Moon and Spencer's (1942).
    zenith, calibration_zenith
        Of the sun in degrees: in the clear sky, and at the calibration.

    Examples
    --------
    A response that falls evenly with the angle costs nothing under an isotropic sky, once calibrated at 45 degrees:

    >>> round(angular_correction([0, 90], [1.0, 0.9], sky="isotropic"), 6)
    1.0
    """
    angles, responses = np.asarray(incidence, float), np.atleast_2d(_filled(response))
    if angles.ndim != 1 or responses.shape[1:] != angles.shape or not (np.diff(angles) > 0).all():
        raise InputError("expected angles of incidence that rise, and a response at each")
    if not (0 <= zenith <= 90 and 0 <= calibration_zenith <= 90):
        raise InputError("zenith and calibration_zenith: expected 0 to 90 degrees")
    theta, phi = np.arange(_STEP / 2, 90, _STEP), np.arange(_STEP / 2, 360, _STEP)
    directions = 360.0 * np.arange(len(responses)) / len(responses)
    by_direction = np.array([np.interp(theta, angles, row) for row in responses])
    seen = np.array([np.interp(phi, directions, ring, period=360) for ring in by_direction.T])
    radians = np.radians(theta)[:, None]
    weight = _radiance(sky, radians, np.radians(phi), np.radians(zenith)) * np.sin(2 * radians) + 0.0 * phi
    return float(np.average(seen, weights=weight) / np.interp(calibration_zenith, angles, responses[0]))


def _radiance(sky: str, theta: Array, phi: Array, zenith: float) -> Array:
    """Up to a factor, at ``theta`` from the zenith and ``phi`` around from the sun."""
    if sky == "isotropic":
        return np.ones_like(theta)
    if sky == "overcast":
        return 1.0 + 2.0 * np.cos(theta)
    if sky != "clear":
        raise InputError(f"sky: expected clear, overcast or isotropic, found {quoted(str(sky))}")
    cos_from_sun = np.clip(np.cos(theta) * np.cos(zenith) + np.sin(theta) * np.sin(zenith) * np.cos(phi), -1.0, 1.0)
    scattering = 0.91 + 10.0 * np.exp(-3.0 * np.arccos(cos_from_sun)) + 0.45 * cos_from_sun**2
    return scattering * (1.0 - np.exp(-0.32 / np.cos(theta)))


def _filled(values: ArrayLike) -> Array:
    return np.asarray(numbers("values", values), float)
