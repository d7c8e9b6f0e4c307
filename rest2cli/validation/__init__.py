"""Tools for checking clear-sky models against measurements. They need only numpy.

Array arguments broadcast, and keep their labels, as in `rest2cli.clear_sky`.
"""

from rest2cli.validation.irradiation import esra_irradiation
from rest2cli.validation.pyranometers import (
    angular_correction,
    shade_unshade_response,
    spectral_correction,
    thermal_offset,
    uncertainty_budget,
)
from rest2cli.validation.retrieval import aod550_from_linke, linke_from_aod550, retrieve_turbidity

__all__ = [
    "angular_correction",
    "aod550_from_linke",
    "esra_irradiation",
    "linke_from_aod550",
    "retrieve_turbidity",
    "shade_unshade_response",
    "spectral_correction",
    "thermal_offset",
    "uncertainty_budget",
]
