"""The edges of time and space: zones that are not whole hours, the new year and the date line.

Expected values: sums of minutes that pandas groups, and the same place or time written in another way.
"""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import columns, rest2

from rest2cli import clear_sky_at, clear_sky_grid, turbidity, validate

SITES = {
    "Kathmandu": (27.7, 85.3, "+05:45"),
    "St John's": (47.6, -52.7, "-03:30"),
    "Chatham Islands": (-43.95, -176.55, "+12:45"),
    "Kiritimati": (1.87, -157.4, "+14:00"),
    "Taveuni": (-16.8, 180, "+12:00"),
    "South Pole": (-89.98, 139.3, "+12:00"),
}
each_site = pytest.mark.parametrize(("latitude", "longitude", "zone"), SITES.values(), ids=SITES)

pytestmark = pytest.mark.filterwarnings("ignore::rest2cli.InputWarning")


def around_new_year(zone, step):
    return pd.date_range("2024-12-30", "2025-01-03", freq=step, inclusive="left", tz=zone, name="time")


@each_site
@pytest.mark.parametrize(("period", "rule"), [("hour", "h"), ("day", "D"), ("month", "MS"), ("year", "YS")])
def test_sums_follow_the_local_clock_across_the_new_year(latitude, longitude, zone, period, rule):
    site = ("--lat", latitude, "--lon", longitude, "--timezone", zone)
    found = columns(rest2("series", *site, "--start", "2024-12-30", "--end", "2025-01-03", "--sum", period))
    minutes = clear_sky_at(around_new_year(zone, "min") + pd.Timedelta("30s"), latitude, longitude).ghi
    expected = minutes.resample(rule).sum() / 60
    assert found["time"] == [time.isoformat() for time in expected.index]
    np.testing.assert_allclose(found["ghi"], expected, rtol=3e-4, atol=0.05)


@each_site
def test_a_deck_and_a_wea_file_are_in_the_time_that_they_state(latitude, longitude, zone):
    site = ("--lat", latitude, "--lon", longitude, "--timezone", zone)
    command = ("series", *site, "--start", "2024-12-31", "--end", "2025-01-02")
    rows = pd.DataFrame(columns(rest2(*command)))
    from_deck = columns(rest2("run", "-", "--format", "csv", stdin=rest2(*command, "--format", "deck").stdout))
    np.testing.assert_allclose(from_deck["Ghor"], rows.ghi[rows.ghi > 0], atol=0.1)
    tape = rest2(*command, "--format", "wea").stdout
    meridian = float(tape.splitlines()[3].removeprefix("time_zone "))  # in degrees west
    clock = pd.to_datetime(rows.time, utc=True) - pd.Timedelta(hours=meridian / 15)
    expected = [clock.dt.month, clock.dt.day, clock.dt.hour + clock.dt.minute / 60, rows.dni, rows.dhi]
    np.testing.assert_allclose(np.loadtxt(io.StringIO(tape), skiprows=6).T, expected)


@each_site
def test_statistics_by_day_and_month_follow_the_local_clock(latitude, longitude, zone):
    ghi = clear_sky_at(around_new_year(zone, "15min"), latitude, longitude).ghi
    for by, pattern in (("day", "%Y-%m-%d"), ("month", "%Y-%m")):
        expected = ghi[ghi > 0].groupby(lambda time, pattern=pattern: time.strftime(pattern)).mean()
        found = validate(ghi, latitude, longitude, by=by)
        assert dict(zip(found.band, found["mean"], strict=True)) == pytest.approx(expected.to_dict())


def monthly_beta(days):
    """Fit the months to clear days at Desert Rock, each of which has its own beta."""
    site = (36.6, -116)
    skies = (
        clear_sky_at(pd.date_range(f"{day}T14:00Z", periods=144, freq="5min"), *site, beta=x) for day, x in days.items()
    )
    return turbidity(pd.concat(skies)[["dni", "ghi"]], *site, monthly=True, clear_test="reno").set_index("month").beta


def test_december_and_january_are_neighbours_in_the_monthly_turbidity():
    """A neighbouring month counts half, so January's three days outweigh December's one."""
    found = monthly_beta({"2023-12-15": 0.02, "2024-01-14": 0.05, "2024-01-15": 0.05, "2024-01-16": 0.05})
    assert found[[11, 12, 1]].tolist() == pytest.approx([0.02, 0.05, 0.05], abs=1e-3)


def test_months_without_clear_days_are_interpolated_across_the_new_year():
    found = monthly_beta({"2023-10-15": 0.02, "2024-03-15": 0.05})
    assert found[[11, 12, 1, 2]].tolist() == pytest.approx([0.02, 0.03, 0.04, 0.05], abs=1e-3)


@pytest.mark.parametrize(("one", "other"), [(180, -180), (200, -160), (360, 0)])
def test_a_longitude_may_be_written_either_way(one, other):
    span = ("--lat", -17, "--start", "2024-12-31T00:00Z", "--end", "2025-01-02T00:00Z", "--outputs", "all")
    np.testing.assert_equal(*(columns(rest2("series", *span, "--lon", longitude)) for longitude in (one, other)))


@pytest.mark.parametrize("first", [-180, 0])
@pytest.mark.parametrize(("longitude", "cell"), [(-105, 255), (255, 255), (-0.3, 0), (179.8, 180), (-179.2, 181)])
def test_a_site_finds_its_cell_whichever_way_a_file_counts_longitude(first, longitude, cell, here):
    """The file's AOD is a thousandth of the cell's longitude east of Greenwich."""
    longitudes = np.arange(first, first + 360.0)
    axes = {
        "time": pd.date_range("2024-06-01", periods=2, freq="12h"),
        "latitude": [39.0, 40.0],
        "longitude": longitudes,
    }
    aod = np.broadcast_to(longitudes % 360 / 1000, (2, 2, 360))
    xr.Dataset({"aod550": (list(axes), aod)}, axes).to_netcdf("world.nc")
    found = clear_sky_at("world.nc", 40, longitude, outputs="aod550")
    assert found.aod550.dropna().unique() == pytest.approx([cell / 1000])


def test_a_map_across_the_date_line_has_the_values_of_its_places():
    found = clear_sky_grid(region=(178.2, -18, -178.4, -16.7), resolution=1, start="2025-01-01T00:00Z").ghi[0].compute()
    assert found.longitude.values.tolist() == [178.7, 179.7, 180.7, 181.7]
    assert found.latitude.values.tolist() == [-17.5, -16.5]
    for latitude, longitude in ((-17.5, 178.7), (-16.5, -178.3)):
        alone = clear_sky_at("2025-01-01T00:00Z", latitude, longitude).ghi.item()
        assert found.sel(latitude=latitude, longitude=longitude % 360).item() == pytest.approx(alone, rel=1e-6)
