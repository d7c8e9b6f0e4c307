"""Attributes by the CF conventions."""

from rest2cli import __version__
from rest2cli.core.quantities import EVERY_OUTPUT, PHOTON_FLUX

AXES = {
    "time": {"standard_name": "time", "long_name": "time, UTC", "axis": "T"},
    "latitude": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north", "axis": "Y"},
    "longitude": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east", "axis": "X"},
}
_STANDARD_NAMES = {
    "ghi": "surface_downwelling_shortwave_flux_in_air_assuming_clear_sky",
    "dhi": "surface_diffuse_downwelling_shortwave_flux_in_air_assuming_clear_sky",
    "bhi": "surface_direct_downwelling_shortwave_flux_in_air",
    "dni": "surface_direct_along_beam_shortwave_flux_in_air",
    "par_global": "surface_downwelling_photosynthetic_radiative_flux_in_air",
    "par_diffuse": "surface_diffuse_downwelling_photosynthetic_radiative_flux_in_air",
    "ppfd_global": "surface_downwelling_photosynthetic_photon_flux_in_air",
    "aod550": "atmosphere_optical_thickness_due_to_ambient_aerosol_particles",
    "zenith": "solar_zenith_angle",
    "azimuth": "solar_azimuth_angle",
}
# CF's optical thickness is for the whole spectrum unless a coordinate names its wavelength.
WAVELENGTH = ((), 550e-9, {"standard_name": "radiation_wavelength", "long_name": "wavelength of aod550", "units": "m"})
_UNITS = {"W/m2": "W m-2", "klux": "klx", PHOTON_FLUX: "umol m-2 s-1", "degrees": "degree", "": "1"}
_UNDER_ANY_SKY = ("aod550", "aod_broadband", "dni_extra", "zenith", "azimuth")


def of_output(name: str) -> dict[str, str]:
    meaning, unit, _, _ = EVERY_OUTPUT[name]
    standard = {"standard_name": _STANDARD_NAMES[name]} if name in _STANDARD_NAMES else {}
    long_name = meaning if name in _UNDER_ANY_SKY else f"clear-sky {meaning}"
    return {**standard, "long_name": long_name, "units": _UNITS[unit], "cell_methods": "time: point"}


def of_run(model: str, account: list[str]) -> dict[str, str]:
    return {
        "Conventions": "CF-1.8",
        "title": "Cloudless-sky radiation at the surface",
        "source": f"rest2cli {__version__}, model {model}",
        "references": "Gueymard (2008), Solar Energy 82, 272-285" if model == "rest2" else "rest2cli, docs/models.md",
        **dict.fromkeys(("comment", "account"), "\n".join(account)),
    }
