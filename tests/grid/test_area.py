"""Regions and their place on the earth. Expected values: the whole grid, `series` at a cell, and GDAL."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import columns, refused, rest2

from rest2cli import clear_sky_grid


def world(west):
    axes = {
        "time": pd.date_range("2024-06-21T00:30", periods=2, freq="h"),
        "lat": np.arange(80.0, -81, -10),
        "lon": np.arange(west, west + 360.0, 10),
    }
    return xr.Dataset({"TOTEXTTAU": xr.DataArray(np.random.default_rng(0).uniform(0.1, 0.4, (2, 17, 36)), axes)})


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize(
    ("region", "longitudes"), [((165, -20, -160, 10), [170, 180, 190, 200]), ((-15, -20, 10, 10), [-10, 0, 10])]
)
def test_a_region_is_that_part_of_the_whole(west, region, longitudes):
    part, whole = (clear_sky_grid(world(west), region=each, outputs="ghi,zenith") for each in (region, None))
    assert part.lon.values.tolist() == longitudes
    assert part.lat.values.tolist() == [10, 0, -10, -20]
    same = whole.sel(lat=part.lat, lon=(np.array(longitudes) - west) % 360 + west)
    np.testing.assert_allclose(part.to_dataarray(), same.to_dataarray(), rtol=1e-6)


def test_a_map_from_the_climatology_lands_at_its_place(here):
    rasterio = pytest.importorskip("rasterio")
    span = ("--start", "2025-06-01", "--end", "2025-07-01", "--sum", "month", "--outputs", "ghi")
    assert (
        rest2(
            "grid", "--region", "178,-19,-179,-16", "--resolution", 0.5, *span, "-o", "fiji.nc", "--plot", "a.svg"
        ).exit_code
        == 0
    )
    assert "irradiation" in Path("a.svg").read_text()
    site = columns(rest2("series", "--lat", -16.75, "--lon", 179.25, "--timezone", "UTC", *span))["ghi"]
    with rasterio.open("netcdf:fiji.nc:ghi") as raster:
        assert raster.crs.to_epsg() == 4326
        assert tuple(raster.bounds) == ((178, -19, 181, -16))
        (found,) = next(raster.sample([(179.25, -16.75)]))
    assert found == xr.load_dataset("fiji.nc").ghi.sel(latitude=-16.75, longitude=179.25).item()
    assert found == pytest.approx(site, rel=1e-3)


def test_what_a_region_cannot_be(here):
    world(0).to_netcdf("w.nc")
    for options, words in [
        (("w.nc", "--region", "1,1,2,2"), "none of its cells"), (("w.nc", "--region", "0,50,10,40"), "WEST,SOUTH"),
        (("w.nc", "--resolution", 1), ("cannot be used with "
                                      "--resolution")), (("--region", "0,0,1,1"), "--start, --end and"),
        (("--start", "2025-01-01", "--resolution", 0.001), "the limit"),
        (("w.nc", "--outputs", "measured_ghi"), "no measurements"),
    ]:  # fmt: skip
        refused(rest2("grid", *options, "-o", "out.nc"), words)
