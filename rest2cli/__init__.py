"""Cloudless-sky irradiance, illuminance and PAR by Gueymard's REST2 model."""

from rest2cli.errors import InputError, InputWarning

__version__ = "1.0.0"
__all__ = ["InputError", "InputWarning"]
