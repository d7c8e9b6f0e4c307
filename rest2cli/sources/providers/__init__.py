"""One module a provider. Its `recognise` gives the `Format` of a file of its own, and None for any other.

To add a provider, copy `tmy3.py` and list it here.
"""

from rest2cli.sources.delimited.head import Head
from rest2cli.sources.format import Format
from rest2cli.sources.providers import (
    aeronet,
    ameriflux,
    bsrn,
    epw,
    mcclear,
    midc,
    nasa_power,
    netcdf,
    nsrdb,
    pangaea,
    pvgis,
    pvlib_frames,
    surfrad,
    tmy3,
)

# pvlib's frames come before their providers, because they keep some of those headings.
PROVIDERS = (
    netcdf,
    pvlib_frames,
    aeronet,
    ameriflux,
    bsrn,
    epw,
    mcclear,
    midc,
    nasa_power,
    nsrdb,
    pangaea,
    pvgis,
    surfrad,
    tmy3,
)


def recognise(head: Head) -> Format | None:
    return next(filter(None, (provider.recognise(head) for provider in PROVIDERS)), None)
