"""The paper prints neither its spectra nor its angular responses, so its Tables 2 and 3 cannot be computed again.
Expected values are integrals worked by hand, and the direction and size of the effects in those tables."""

import numpy as np
import pvlib
import pytest

from rest2cli import InputError
from rest2cli.validation import angular_correction, spectral_correction

ANGLES = np.linspace(0, 90, 181)


def test_spectral_by_hand():
    x = np.linspace(0, 1, 2001)
    assert spectral_correction(x, 1 + x, 2 - x, 0.9) == pytest.approx(1)
    # A flat beam and a response of x calibrate to 2. A sky of 1 - x gives a signal of 1/6 for 1/2.
    assert spectral_correction(x, 1, 1 - x, x) == pytest.approx(2 / 3, abs=1e-6)
    with pytest.raises(InputError, match="rise"):
        spectral_correction(x[::-1], 1, 1, 1)


def test_a_glass_dome_reads_a_clear_sky_low_as_in_table_2():
    sky = pvlib.spectrum.spectrl2(45, 45, 0, 0.2, 97500, 1.41, 1.0, 0.3, 0.05, dayofyear=284)
    nm = sky["wavelength"]
    glass = np.interp(nm, [300, 340, 2700, 2900], [0, 1, 1, 0])
    assert 0.96 < spectral_correction(nm, sky["dni"][:, 0], sky["dhi"][:, 0], glass) < 1  # the CM11 has 0.988


@pytest.mark.parametrize(("sky", "mean_cosine"), [("isotropic", 2 / 3), ("overcast", 5 / 7)])
def test_angular_by_hand(sky, mean_cosine):
    """With c = cos(theta), the weights are c and c (1 + 2 c)."""
    found = angular_correction(ANGLES, 0.9 + 0.1 * np.cos(np.radians(ANGLES)), sky=sky, calibration_zenith=60)
    assert found == pytest.approx((0.9 + 0.1 * mean_cosine) / 0.95, abs=1e-5)


def test_the_clear_sky_is_the_cie_standard():
    """Type 12 of ISO 15469 writes the same sky with exp(-3 pi / 2) taken out of its 0.91."""
    theta, phi = np.radians(np.meshgrid(np.arange(0.1, 90, 0.2), np.arange(0.5, 360)))
    chi = np.arccos(np.cos(theta) * 0.5**0.5 + np.sin(theta) * 0.5**0.5 * np.cos(phi))
    radiance = (1 + 10 * (np.exp(-3 * chi) - np.exp(-1.5 * np.pi)) + 0.45 * np.cos(chi) ** 2) * (
        1 - np.exp(-0.32 / np.cos(theta))
    )
    expected = np.average(1 + 0.05 * theta, weights=radiance * np.sin(2 * theta)) / (1 + 0.05 * np.pi / 4)
    assert angular_correction([0, 90], [1, 1 + 0.05 * np.pi / 2]) == pytest.approx(expected, abs=1e-5)


def test_a_response_above_cosine_reads_higher_under_a_clear_sky_as_in_table_3():
    response = 1 + 0.05 * (ANGLES / 80) ** 3  # as the paper describes the 8-48, which has 1.0004 and 1.0044
    overcast, clear = (angular_correction(ANGLES, response, sky=sky) for sky in ("overcast", "clear"))
    assert 1 < overcast < clear < 1.01


def test_four_directions():
    assert angular_correction([0, 90], [[1, 1], [1.1, 1.1], [1, 1], [0.9, 0.9]]) == pytest.approx(1)
    assert angular_correction([0, 90], [[1, 1], [1, 1], [0.8, 0.8], [1, 1]], sky="overcast") == pytest.approx(0.95)
