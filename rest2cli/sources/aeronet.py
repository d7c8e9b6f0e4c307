"""AERONET version 3 direct-sun files: All Points, Daily Averages and the web service."""

import re
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.physics.columns import Array
from rest2cli.sources.delimited.cells import Block, Sheet
from rest2cli.sources.delimited.headings import key
from rest2cli.sources.delimited.numbers import NumberReader
from rest2cli.sources.format import Network

BAND1, BAND2 = (400, 700), (660, 1050)  # nm


class _Channel(NamedTuple):
    nominal: int  # nm
    depth: int  # columns
    exact: int | None


def recognise(sheet: Sheet) -> Network | None:
    keys = [key(heading) for heading in sheet.headings]
    column = {name: index for index, name in enumerate(keys)}
    channels = [
        _Channel(int(match[1]), index, column.get(f"exactwavelengthsofaodum{match[1]}nm"))
        for index, name in enumerate(keys)
        if (match := re.fullmatch(r"aod(\d{3,4})nm", name)) and BAND1[0] <= int(match[1]) <= BAND2[1]
    ]
    if "dateddmmyyyy" not in keys or len(channels) < 2:
        if len(channels) > 1 and "aeronet" in "".join(sheet.preamble).lower():
            raise InputError(f"{sheet.source}: expected AERONET's All Points or Daily Averages, with Date(dd:mm:yyyy)")
        return None

    def derive(block: Block, numbers: NumberReader) -> dict[str, Array]:
        depths = np.array([numbers.read(block, channel.depth) for channel in channels])
        wavelengths = np.array([_wavelength(channel, block, numbers) for channel in channels])
        nominal = np.array([channel.nominal for channel in channels])
        bands = [(nominal >= low) & (nominal <= high) for low, high in (BAND1, BAND2)]
        (alpha1, beta1), (alpha2, beta2) = (fit_angstrom(wavelengths[band], depths[band]) for band in bands)
        # A band with fewer than two valid channels follows the other.
        return {
            "alpha1": np.where(np.isnan(alpha1), alpha2, alpha1),
            "alpha2": np.where(np.isnan(alpha2), alpha1, alpha2),
            "beta": np.where(np.isnan(beta2), beta1, beta2),
        }

    # The web service does not say which kind it sent, but only averages come with counts of points.
    daily = "daily averages" in "".join(sheet.preamble).lower() or any(re.match(r"naod\d", name) for name in keys)
    origin1, origin2 = (f"a fit to the AOD at {low}-{high} nm" for low, high in (BAND1, BAND2))
    return Network(
        name=f"AERONET version 3, {'Daily Averages' if daily else 'All Points'}",
        offset=0.0,
        daily=daily,
        derived={"alpha1": origin1, "alpha2": origin2, "beta": origin2},
        derive=derive,
    )


def _wavelength(channel: _Channel, block: Block, numbers: NumberReader) -> Array:
    nominal = np.full(block.lines.size, channel.nominal / 1000)
    if channel.exact is None:
        return nominal
    exact = numbers.read(block, channel.exact)
    return np.where(np.abs(exact - nominal) < 0.02, exact, nominal)


def fit_angstrom(wavelengths: Array, depths: Array) -> tuple[Array, Array]:
    """Alpha and beta by least squares on eq. 4 of Gueymard (2008), for each column of positive depths."""
    valid = depths > 0
    count = valid.sum(axis=0).astype(float)
    count[count < 2] = np.nan
    x, y = np.log(wavelengths) * valid, np.log(np.where(valid, depths, 1.0))
    mean_x, mean_y = x.sum(axis=0) / count, y.sum(axis=0) / count
    centred = (x - mean_x) * valid
    spread = (centred * centred).sum(axis=0)
    alpha = -(centred * y).sum(axis=0) / np.where(spread > 0, spread, np.nan)
    return alpha, np.exp(np.minimum(mean_y + alpha * mean_x, 100.0))
