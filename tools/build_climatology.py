"""Build the package's table of aerosol optical depth and water vapour from its two source grids.

    python tools/build_climatology.py FOLDER

FOLDER holds the two files that rest2cli/physics/data/README.md describes:

- cams-aod550.npz has ``aod550`` by month, ``latitude`` and ``longitude``, at 0.75 degrees.
- gpt2w.npz has ``height`` at 1 degree, and five harmonic coefficients each for ``pressure``, ``specific_humidity``
  and ``decrease``.

This script does the steps that do not depend on the site. The others are in rest2cli/physics/climatology.py.
"""

import sys
from pathlib import Path

import numpy as np

from rest2cli.physics.climatology import LOG_STEP, MIDDLES_OF_MONTHS, TABLE

# CAMS has false hot spots, mostly at volcanoes: latitude, longitude and radius, in degrees. ECMWF lists the first two
# among the known issues of the reanalysis. The others are our judgement.
HOT_SPOTS = [
    (19.0, -98.6, 5.0),
    (19.4, -155.3, 5.0),
    (7.5, 122.25, 3.0),
    (-4.3, 152.2, 3.0),
    (-1.5, 29.25, 2.0),
    (-27.75, -70.5, 2.0),
    (-33.75, -71.25, 1.5),
    (-22.5, -68.25, 1.5),
]
RING = 1.5  # degrees: the width of the ring around a hot spot from which its cap is taken
FADE = 4.0  # degrees: the distance beyond the radius over which the cap fades out, so that it leaves no edge
GRAVITY = 9.80665  # m/s2
LEAST_WATER = 0.02  # cm; the harmonics give negative values in a few cold cells


def without_hot_spots(aod, latitude, longitude):
    """Cap each hot spot, in each month, at the 75th percentile of the ring around it."""
    aod = aod.astype(float)
    for north, east, radius in HOT_SPOTS:
        distance = np.hypot(latitude[:, None] - north, (longitude - east + 180) % 360 - 180)
        cap = np.percentile(aod[:, (distance > radius) & (distance <= radius + RING)], 75, axis=1)
        strength = np.clip(1 - (distance - radius) / (FADE * radius / 5), 0, 1)
        aod -= strength * np.maximum(aod - cap[:, None, None], 0)
    return aod


def monthly_water(grid):
    """Return the precipitable water in cm at each cell's own height, in the middle of each month."""
    angle = 2 * np.pi * (MIDDLES_OF_MONTHS + 0.5) / 365.25  # GPT2w counts 1 January as day 1
    harmonics = np.array([np.ones(12), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])
    pressure, humidity, decrease = (grid[name] @ harmonics for name in ("pressure", "specific_humidity", "decrease"))
    vapour_pressure = humidity * pressure / (0.622 + 0.378 * humidity)
    water = 0.622 * vapour_pressure / ((decrease + 1) * GRAVITY) / 10
    return np.moveaxis(np.maximum(water, LEAST_WATER), -1, 0)


def packed(values):
    """Store the logarithm in fixed steps, as differences along each parallel, which compress well."""
    return np.diff(np.rint(np.log(values) / LOG_STEP), prepend=0).astype(np.int16)


def build(folder):
    with np.load(Path(folder, "cams-aod550.npz")) as cams, np.load(Path(folder, "gpt2w.npz")) as gpt2w:
        # The package assumes these axes.
        np.testing.assert_allclose(cams["latitude"], np.linspace(90, -90, 241))
        np.testing.assert_allclose(cams["longitude"], 0.75 * np.arange(480))
        np.testing.assert_allclose(gpt2w["latitude"], np.linspace(89.5, -89.5, 180))
        np.testing.assert_allclose(gpt2w["longitude"], 0.5 + np.arange(360))
        return {
            "aod550": packed(without_hot_spots(cams["aod550"], cams["latitude"], cams["longitude"])),
            "water": packed(monthly_water(gpt2w)),
            "height": np.rint(gpt2w["height"]).astype(np.int16),
            "decrease": np.rint(100 * gpt2w["decrease"][..., 0]).astype(np.int16),
        }


if __name__ == "__main__":
    np.savez_compressed(TABLE, **build(sys.argv[1]))
    print(f"{TABLE}: {TABLE.stat().st_size / 1e6:.2f} MB")
