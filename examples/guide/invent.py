"""Writes the guide's invented measurements and reanalysis files: python invent.py"""

import numpy as np
import pandas as pd
import xarray as xr

import rest2cli


def station():
    """Two days a month from a pyranometer that loses 2 % a year. Clouds pass on every second afternoon."""
    random = np.random.default_rng(1)
    days = [f"{year}-{month}-{day}" for year in (2024, 2025) for month in range(1, 13) for day in (7, 21)]
    times = pd.DatetimeIndex(np.concatenate([pd.date_range(f"{day} 06:00", periods=73, freq="10min") for day in days]))
    clear = rest2cli.clear_sky_at(times.tz_localize("Etc/GMT+7"), latitude=40, longitude=-105).ghi.to_numpy()
    drift = 1 - 0.02 * (times - times[0]).days / 365.25
    clouds = np.where((times.day == 21) & (times.hour >= 12), random.uniform(0.2, 1.05, times.size), 1)
    haze = np.repeat(random.normal(1, 0.004, len(days)), 73)
    ghi = clear * drift * haze * clouds * random.normal(1, 0.001, times.size)
    pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M"), "ghi": ghi.round(1)}).to_csv("station.csv", index=False)


def merra2():
    """Three hours under MERRA-2's names and units: a plume of dust, and air that is moister to the south."""
    times = pd.date_range("2024-06-21 10:30", periods=3, freq="1h")
    grid = xr.Dataset(coords={"time": times, "lat": np.arange(20, 35.1, 0.5), "lon": np.arange(0, 20.1, 0.625)})
    _, latitude, longitude = xr.broadcast(grid.time, grid.lat, grid.lon)
    dust = np.exp(-(((latitude - 26) / 3) ** 2) - ((longitude - 12) / 5) ** 2)
    depth = 0.1 + 0.8 * dust
    files = {
        "aer": {"TOTEXTTAU": (depth, "1"), "TOTSCATAU": (0.92 * depth, "1"), "TOTANGSTR": (1 - 0.8 * dust, "1")},
        "slv": {"TQV": (45 - latitude, "kg m-2"), "TO3": (260 + latitude, "Dobsons"), "PS": (96e3 + 0 * dust, "Pa")},
    }
    for kind, variables in files.items():
        data = xr.Dataset({name: a.astype("f4").assign_attrs(units=unit) for name, (a, unit) in variables.items()})
        data.attrs["comment"] = "Invented. Not NASA's data."
        data.to_netcdf(f"merra2_{kind}.nc4", encoding={name: {"zlib": True} for name in variables})


if __name__ == "__main__":
    station()
    merra2()
