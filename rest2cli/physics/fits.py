"""The arithmetic that the fits share. Coefficients come in the papers' order, constant term first."""

from collections.abc import Sequence

import numpy as np

from rest2cli.physics.columns import Column

RADIANS = np.pi / 180


def polynomial(x: Column, coefficients: Sequence[Column]) -> Column:
    """c0 + c1 x + c2 x^2 + ..., by Horner's rule, in one array."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def ratio(x: Column, numerator: Sequence[Column], denominator: Sequence[Column]) -> Column:
    """One polynomial in x over another."""
    total = polynomial(x, numerator)
    total /= polynomial(x, denominator)
    return total


def sin_cos(radians: Column) -> tuple[Column, Column]:
    """Sine and cosine from the tangent of the half angle: one costly call where there would be two."""
    tangent = np.tan(0.5 * radians)
    scale = 2.0 / (1.0 + tangent * tangent)
    return tangent * scale, scale - 1.0


def cos_zenith(zenith: Column) -> Column:
    """The cosine of an angle from 0 to 90 degrees: exactly 0 on the horizon."""
    return sin_cos((90.0 - zenith) * RADIANS)[0]


def wrap_longitude(degrees: Column) -> Column:
    """From -180 up to 180."""
    return (degrees + 180.0) % 360.0 - 180.0


def wrap(x: Column, period: float) -> Column:
    """x modulo the period, several times faster than ``%``."""
    return x - period * np.floor(x / period)
