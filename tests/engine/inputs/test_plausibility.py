"""Could real air be so? Expected values: worked by hand from the published formulas, or the same air given outright."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from support import CASES, columns, refused, rest2

from rest2cli import InputWarning, clear_sky, clear_sky_at

TABLES = CASES / "tables"
AT = ("--lat", 40, "--lon", -105, "--elevation", 1600)
DAY = ("--sum", "day", "--outputs", "dni,ghi")


def inputs(*arguments, stdin=None):
    return columns(rest2("series", *arguments, "--with-inputs", stdin=stdin))


def test_niamey_is_humid_in_july_in_every_command(here):
    """4.03 cm is a check value of test_climatology.py."""
    site = ("--lat", 13.5, "--lon", 2.1, "--start", "2025-07-16T12:00Z", "--aod550", 0.2, "--elevation", 200)
    found = inputs(*site)
    assert found["water"] == pytest.approx(4.03, abs=0.02)
    assert clear_sky_at("2025-07-16T12:00Z", 13.5, 2.1, aod550=0.2, elevation=200).ghi.item() == pytest.approx(
        found["ghi"][0], abs=0.006
    )
    axes = {"time": pd.to_datetime(["2025-07-16T12:00"]), "lat": [13.5], "lon": [2.1]}
    xr.Dataset({"TOTEXTTAU": xr.DataArray([[[0.2]]], axes)}).to_netcdf("a.nc")
    rest2("grid", "a.nc", "--elevation", 200, "-o", "b.nc")
    assert xr.load_dataset("b.nc").ghi.item() == pytest.approx(found["ghi"][0], abs=0.006)
    xr.Dataset({"AOT": xr.DataArray([[[0.2]]], axes)}).to_netcdf("c.nc")
    refused(rest2("grid", "c.nc", "-o", "b.nc"), "--variable aod550='AOT'")


def test_the_climatology_turbidity_is_never_none():
    """The table's own water must not change the climatology's aerosols."""
    table, site = TABLES / "low-linke-own-water.csv", ("--lat", -33.39, "--lon", -70.79)
    found = inputs(table, *site)
    assert (found["aod550"] >= 0.02).all()
    np.testing.assert_array_equal(found["beta"], inputs(table, *site, "--water", 0.1)["beta"])


@pytest.mark.parametrize(
    ("latitude", "month", "water"), [(40, 5, 1.9828), (40, 11, 2.0702), (-40, 11, 1.9828), (-40, 5, 2.0702)]
)
def test_water_from_the_dew_point(latitude, month, water):
    """exp(0.7074 - 0.0229) in spring, and exp(0.7074 + 0.02023) otherwise."""
    site, time = ("--lat", latitude, "--lon", 0), f"2024-{month:02}-15T12:00Z"
    assert inputs(*site, "--start", time, "--dew-point", 10)["water"] == pytest.approx(water, abs=1e-4)
    assert inputs("-", *site, stdin=f"time,Dew point (F)\n{time},50\n")["water"] == pytest.approx(water, abs=1e-4)


def test_the_order_of_the_waters():
    """Gueymard's formula gives 1.864 cm for 20 C and 50 %, as pvlib's gueymard94_pw does."""
    rows = ("3,20,50,10", ",20,50,10", ",20,,10", ",,,")
    table = "time,water,temp_air,rh,dew_point\n" + "".join(
        f"2024-01-15T{17 + i}:00Z,{row}\n" for i, row in enumerate(rows)
    )
    usual = inputs(*AT, "--start", "2024-01-15T20:00Z")["water"][0]
    np.testing.assert_allclose(inputs("-", *AT, stdin=table)["water"], [3, 1.867, 2.0702, usual], atol=0.004)
    np.testing.assert_allclose(
        inputs("-", *AT, "--column", "dew_point=dew_point", stdin=table)["water"][:3], 2.0702, atol=1e-4
    )
    refused(rest2("series", "-", *AT, "--water", 1, "--dew-point", 3, stdin=table), "are alternatives")


@pytest.mark.parametrize("name", ["aod-missing-code.epw", "aod-all-zero.epw"])
def test_an_epws_aod_is_passed_over(name):
    result = rest2("series", TABLES / name, *DAY)
    assert columns(result)["dni"] == columns(rest2("series", TABLES / name, *DAY, "--climatology"))["dni"]
    assert re.search(r"from the climatology, for a typical clear day: aod550 = 0\.0[2-9]", result.stderr)
    assert "aerosol" not in result.stderr


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [("my AOD", 0.1, "--column aod550='my AOD'"), ("AOD_84", 0.1, "not at 550 nm"), ("AOD", "", ""), ("AOD", 70, "")],
)
def test_a_column_that_looks_like_the_turbidity(heading, cell, words):
    table = f"time,{heading}\n2024-06-01T18:00Z,{cell}\n"
    result = rest2("series", "-", *AT, stdin=table)
    assert result.exit_code == (2 if words else 0)
    assert words in result.stderr
    assert ("--column" in result.stderr) == ("--column" in words)
    assert (
        rest2("series", "-", *AT, "--climatology", stdin=table).stdout
        == rest2("series", *AT, "--start", "2024-06-01T18:00Z").stdout
    )


def test_a_gap_in_a_measured_turbidity_stays_one():
    table = "time,beta\n2024-06-01T18:00Z,0.1\n2024-06-01T19:00Z,\n"
    assert np.isnan(inputs("-", *AT, stdin=table)["dni"]).tolist() == [False, True]
    assert not np.isnan(inputs("-", *AT, "--climatology", stdin=table)["dni"]).any()


def test_fillers_are_not_data():
    epw = (TABLES / "water-constant-900.epw", "--beta", 0.03)
    result = rest2("series", *epw, *DAY)
    assert result.stdout == rest2("series", *epw, *DAY, "--temperature", 2, "--humidity", 50).stdout
    assert "looks like a fill value, and is not used" in result.stderr
    named = rest2("series", *epw, "--with-inputs", "--column", "water=precipitable_water:0.1mm")
    assert set(columns(named)["water"]) == {9}
    assert "because you named the column" in named.stderr

    knmi = (
        TABLES / "knmi-like.txt",
        *AT,
        "--timezone",
        "UTC",
        "--column",
        "date=YYYYMMDD",
        "--label",
        "end",
        "--column",
        "temperature=T:0.1degC",
    )
    assert inputs(*knmi)["water"].min() > 1
    assert "'RH' is 0 in most rows" in rest2("series", *knmi).stderr
    with pytest.warns(InputWarning, match="looks like a fill value"):
        clear_sky_at(["2024-06-01T18:00Z"] * 2, 40, -105, temperature=20, humidity=[0, 0])


def test_a_water_that_could_be_true_takes_two_weeks_of_evidence(here):
    result = rest2("series", TABLES / "desert-water.epw", "--aod550", 0.05, "--with-inputs")
    assert set(columns(result)["water"]) == {1.5}
    assert "--column water='precipitable_water':0.1mm" in result.stderr
    lines = (TABLES / "desert-water.epw").read_text().splitlines(keepends=True)
    Path("a.epw").write_text(
        "".join(lines[:8] + [line.replace(",1,15,", f",1,{day},", 1) for day in range(1, 15) for line in lines[8:]])
    )
    result = rest2("series", "a.epw", "--aod550", 0.05, "--with-inputs")
    assert set(columns(result)["water"]) == {0.15}
    assert "--column water='precipitable_water':mm" in result.stderr


def test_a_sites_water_in_mm():
    command = ("--sites", TABLES / "sites-water-in-mm.csv", "--start", "2025-03-01T12:00Z")
    assert "give --column water='water':mm" in rest2("series", *command).stderr
    assert inputs(*command, "--column", "water=water:mm")["water"] == 0.4


def test_powers_second_water():
    assert inputs(TABLES / "power-two-waters.csv")["water"].tolist() == [2.4, 2.5]


def test_each_model_takes_its_own_measure_of_the_turbidity_from_one_table():
    table = "zenith,beta,linke\n30,0.3,2\n"
    for model, haze in (("rest2", {"beta": 0.3}), ("esra", {"linke": 2})):
        found = columns(rest2("series", "-", "--model", model, stdin=table))
        assert found["dni"] == pytest.approx(clear_sky(30, model=model, **haze).dni, abs=0.005)


def test_a_typed_humidity_outranks_a_column_of_water(here):
    """Even if the table has a humidity of its own, behind the one that was named."""
    Path("air.csv").write_text("time,humidity\n2024-06-01T11:00Z,90\n2024-06-01T13:00Z,90\n")
    table = "time,beta,water,temperature,wet\n2024-06-01T12:00Z,0.1,1,20,50\n2024-06-01T12:30Z,0.1,1,20,\n"
    options = ("--lat", 40, "--lon", 0, "--column", "humidity=wet", "--atmosphere", "air.csv", "--with-inputs")
    found = columns(rest2("series", "-", *options, stdin=table))
    assert found["water"] == pytest.approx(pvlib.atmosphere.gueymard94_pw(20, np.array([50, 90])), rel=1e-3)
