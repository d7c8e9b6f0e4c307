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


INSTANT = ("--start", "2024-06-01T12:00Z")


@pytest.mark.parametrize("region", ["10,89,11,90", "10,45,11,46"])
def test_a_cell_that_is_larger_than_the_region_is_refused(region, here):
    refused(rest2("grid", "--region", region, "--resolution", 5, *INSTANT, "-o", "a.nc"), "Give --resolution 1 or less")


@pytest.mark.parametrize(
    ("region", "bounds"),
    [
        ("10,45,13,46", (10, 45, 13, 46)),
        ("10,-47,11,-45", (10, -47, 11, -45)),
        ("10,45,12.2,47.2", (10, 45, 13, 48)),
        ("179,0,-178.7,1", (179, 0, 182, 1)),
    ],
)
def test_the_cells_cover_the_region_and_gdal_places_them(region, bounds, here):
    rasterio = pytest.importorskip("rasterio")
    rest2("grid", "--region", region, "--resolution", 1, *INSTANT, "--outputs", "zenith", "-o", "a.nc")
    zenith = xr.load_dataset("a.nc").zenith[0]
    with rasterio.open("netcdf:a.nc:zenith") as image:
        west, south, east, north = image.bounds
        assert (west, min(south, north), east, max(south, north)) == pytest.approx(bounds)
        corner = bounds[0] + 0.5, bounds[3] - 0.5
        assert image.read(1)[image.index(*corner)] == zenith.sel(longitude=corner[0], latitude=corner[1])


def test_a_store_that_holds_an_input_is_not_replaced(here):
    small = ("grid", "--region", "0,0,2,2", "--resolution", 1, *INSTANT, "-o")
    rest2(*small, "store.zarr")
    rest2(*small, "store.zarr/in.nc")
    refused(rest2("grid", "store.zarr/in.nc", "-o", "store.zarr"), "holds the input store.zarr/in.nc")
    assert (here / "store.zarr" / "in.nc").exists()
