"""Downloads that were once misread. Expected values: what the invented files say, and pvlib's readers."""

import io
import subprocess
from pathlib import Path

import cftime
import invented
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pvlib import iotools
from support import CASES, columns, refused, rest2, shared

from rest2cli import InputWarning, clear_sky_at, read_table

TABLES = CASES / "tables"
SITE, TURBIDITY = ("--lat", 40, "--lon", -105), ("--beta", 0.03)
# The first time, what it stands for, and the first values.
DOWNLOADS = {
    "era5-accumulated.csv": ("2023-01-15T15:00Z", "end", {"ghi": 11, "water": 0.6, "pressure": 835}),
    "nsrdb-long-heading.csv": ("2023-01-15T11:30-07:00", "instant", {"aod550": 0.35, "water": 0.6}),
    "power-water.csv": ("2023-01-15T11:00-07:00", "start", {"water": 0.6}),
    "solargis.csv": ("2023-01-15T11:30-07:00", "middle", {"dhi": 58, "pressure": 835, "water": 0.6, "temperature": -3}),
    "open-meteo.csv": ("2023-01-15T19:00Z", "end", {"ghi": 520, "pressure": 835, "humidity": 63}),
    "sam-short-names.csv": ("2023-01-15T11:30-07:00", "instant", {"dni": 960, "temperature": -3, "humidity": 63}),
    "pvgis-hourly.csv": ("2023-01-15T18:10Z", "instant", {"temperature": -3, "dni": None, "ghi": None}),
    "pvgis.csv": ("2023-01-15T00:12Z", "instant", {"pressure": 835}),
    "pvgis.epw": ("2023-01-15T00:12Z", "instant", {"pressure": 835}),
    "solaranywhere.csv": ("2023-01-15T08:00-07:00", "end", {"dni": 126}),
    "midc-hourly.csv": ("2023-01-15T08:00-07:00", "end", {"ghi": 11, "pressure": 835}),
    "water-in-mm.epw": ("2023-01-15T01:00-07:00", "end", {"water": 0.6}),
}
SAVED = {
    "as it is": str.encode,
    "by Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "in a code page": lambda text: text.encode("cp1252"),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", DOWNLOADS)
def test_site_zone_label_and_values(name, saved, tmp_path):
    (tmp_path / "a").write_bytes(SAVED[saved]((TABLES / name).read_text("utf-8")))
    table, (time, label, values) = read_table(tmp_path / "a"), DOWNLOADS[name]
    assert table.index[0] == pd.Timestamp(time)
    assert table.attrs["label"] == label
    assert {key: table.iloc[0].get(key) for key in values} == pytest.approx(values)
    assert (table.attrs.get("latitude"), table.attrs.get("longitude")) == (
        (None, None) if "midc" in name else (40, -105)
    )


def test_an_epw_with_its_water_in_tenths():
    tenths, mm = (
        rest2("series", TABLES / f"water-in-{unit}.epw", *TURBIDITY, "--sum", "day") for unit in ("tenths", "mm")
    )
    assert columns(tenths)["ghi"] == columns(mm)["ghi"] == pytest.approx(3047, abs=0.5)  # from the file's author
    assert "tenths of a mm" in tenths.stderr
    assert "warning" not in mm.stderr


def test_pvgis_gives_the_same_sky_as_csv_and_as_epw():
    assert len({rest2("series", TABLES / name, *TURBIDITY).stdout for name in ("pvgis.csv", "pvgis.epw")}) == 1


@pytest.mark.parametrize("kept", [8, 6], ids=["all", "dni alone"])
def test_minute_zero_of_the_older_nsrdb(kept, tmp_path):
    lines = (TABLES / "nsrdb-minute-zero.csv").read_text().splitlines()
    (tmp_path / "a").write_text("\n".join(lines[:2] + [",".join(line.split(",")[:kept]) for line in lines[2:]]))
    with pytest.warns(InputWarning, match="It was read that way"):
        assert set(read_table(tmp_path / "a").index.minute) == {30}
    assert set(read_table(tmp_path / "a", shift="30min").index.minute) == {30}


def test_minute_zero_with_nothing_to_tell():
    table = (TABLES / "nsrdb-long-heading.csv").read_text().replace(",30,", ",0,")
    assert "If so, give --shift 30min" in rest2("series", "-", stdin=table).stderr
    assert "warning" not in rest2("series", "-", "--shift", "30min", stdin=table).stderr


def test_a_gap_filled_value_is_not_compared():
    result = rest2(
        "validate", TABLES / "fluxnet-filled.csv", *SITE, *TURBIDITY, "--timezone", "-07:00", "--format", "csv"
    )
    assert columns(result)["n"].tolist() == [2]
    assert "gap-filled, and not used: 1 of ghi" in result.stderr


def test_solaranywheres_own_headings_and_the_hourly_series_agree_with_pvlib(tmp_path):
    (tmp_path / "a").write_text(
        '0,Somewhere,NA,-7,40.0,-105.0,1600,"Data Version: 3.6 / LatLon Resolution: 0.010 / Time Resolution: 5 minutes'
        ' / Averaging Method: End of Period"\nObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,'
        "Direct Normal Irradiance (DNI) W/m2,AmbientTemperature (deg C),Clear Sky GHI\n"
        "01/02/2023 12:05,480,900,-3,490\n"
    )
    ours, theirs = read_table(tmp_path / "a"), iotools.read_solaranywhere(tmp_path / "a")[0]
    assert list(ours.index) == list(theirs.index)
    assert (
        ours[["ghi", "dni", "ghi_clear"]].to_numpy().tolist() == theirs[["ghi", "dni", "ghi_clear"]].to_numpy().tolist()
    )
    theirs = iotools.read_pvgis_hourly(TABLES / "pvgis-hourly.csv")[0]
    assert read_table(TABLES / "pvgis-hourly.csv").temperature.to_dict() == theirs.temp_air.to_dict()


@pytest.mark.parametrize("options", [{"label": "right"}, {"integrated": True}], ids=str)
def test_frames_of_read_cams(options, tmp_path):
    iotools.read_cams(io.StringIO(invented.MCCLEAR), **options)[0].to_csv(tmp_path / "a")
    result = rest2("validate", tmp_path / "a", *SITE, "--elevation", 1600, "--format", "csv")
    assert result.stdout == rest2("validate", "-", "--format", "csv", stdin=invented.MCCLEAR).stdout != ""
    assert ("read as Wh/m2" in result.stderr) == ("integrated" in options)


def test_frames_of_get_nasa_power_and_get_era5(tmp_path):
    times = pd.date_range("2023-01-15T07:00Z", periods=24, freq="1h")
    power = clear_sky_at(times, 40, -105, label="start", outputs="dni,dhi,ghi").assign(temp_air=0, wind_speed=1)
    power.to_csv(tmp_path / "a")
    with pytest.warns(InputWarning, match="NASA POWER.*It was read that way"):
        assert read_table(tmp_path / "a", latitude=40, longitude=-105).attrs["label"] == "start"
    with pytest.warns(InputWarning, match="whether it is one of them. If so, give label='start'"):
        read_table(tmp_path / "a")
    power[["ghi", "temp_air"]].rename_axis("valid_time").to_csv(tmp_path / "b")
    assert read_table(tmp_path / "b").attrs["label"] == "end"


@pytest.mark.parametrize("longitude", [-105, 105])
def test_surfrads_format_on_either_side_of_greenwich(longitude, tmp_path):
    zenith = clear_sky_at("2016-01-01T19:02Z", 40, longitude, outputs="zenith").zenith.item()
    dark = invented.SURFRAD.replace(" 500.0 0", " 0.0 0").replace(" 900.0 0", " 0.0 0")
    (tmp_path / "a").write_text(dark.replace("19.0 63.0", f"19.0 {zenith:.2f}"))
    assert read_table(tmp_path / "a").attrs["longitude"] == longitude


def cell(time, name="time"):
    aod = np.linspace(0.1, 0.3, len(time)).reshape(-1, 1, 1)
    return xr.Dataset({"aod550": ((name, "lat", "lon"), aod)}, {name: time, "lat": [40.0], "lon": [-105.0]})


@pytest.mark.parametrize(
    ("data", "dates"),
    [
        (cell([cftime.DatetimeNoLeap(2024, 2, 28), cftime.DatetimeNoLeap(2024, 3, 1)]), ["02-28", "03-01"]),
        (cell([cftime.Datetime360Day(2023, 2, 30), cftime.Datetime360Day(2023, 12, 30)]), ["03-02", "12-31"]),
        (cell([cftime.Datetime360Day(2023, 2, 16), cftime.Datetime360Day(2023, 12, 16)]), ["02-16", "12-16"]),
        (cell([20230101, 20230201], "date"), ["01-01", "02-01"]),
    ],
    ids=["no leap", "360 days", "360 days, monthly", "integers"],
)
def test_other_calendars(data, dates, here):
    data.to_netcdf("a.nc")
    assert list(read_table("a.nc").index.strftime("%m-%d")) == dates
    assert rest2("grid", "a.nc", "-o", "out.nc").exit_code == 0


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "real"])
def test_a_classic_netcdf_that_broke_off(kind, here):
    if kind == "real":
        whole = shared("field-data/grids/aod550_tcwv_20121101_test.nc").read_bytes()
    else:
        cell(pd.date_range("2023-01-01", periods=500, freq="1h")).to_netcdf(
            "a.nc", format=kind, unlimited_dims=["time"]
        )
        whole = (here / "a.nc").read_bytes()
    for length in (len(whole) * 2 // 3, len(whole) - 40):
        (here / "cut.nc").write_bytes(whole[:length])
        refused(rest2("grid", "cut.nc", "-o", "out.nc"), "shorter than its header says")
        refused(rest2("series", "cut.nc", *SITE), "shorter than its header says")


def test_excels_day_numbers():
    command, table = ("series", "-", *SITE, *TURBIDITY, "--timezone", -7), "Date\n45456.4375\n45456.500011574\n"
    refused(rest2(*command, stdin=table), "Excel's", "--column time='Date':excel")
    found = columns(rest2(*command, "--column", "time=Date:excel", stdin=table))
    assert found["time"] == ["2024-06-13T10:30:00-07:00", "2024-06-13T12:00:01-07:00"]
    apart = "Date,Time\n45456,10:30\n"
    refused(rest2(*command, stdin=apart), "--column date='Date':excel")
    assert columns(rest2(*command, "--column", "date=Date:excel", stdin=apart))["time"] == found["time"][:1]


def test_headings_with_fewer_cells_than_the_rows():
    result = rest2("series", "-", stdin="zenith,beta\n1,30.5,0.1\n2,40.5,0.1\n")
    refused(result, "headings on line 1 have fewer cells than the rows")
    assert "Decimal commas" not in result.stderr


@pytest.mark.parametrize(
    ("site", "zone"), [((-13.8, -171.8), "+13:00"), ((1.9, -157.4), "+14:00"), ((-41, 175), "+13")]
)
def test_gendaymtx_takes_any_zone_and_name(site, zone, here):
    (here / "_a.csv").write_text("time\n2025-03-20T09:00\n")
    command = ("series", "_a.csv", "--lat", site[0], "--lon", site[1], "--timezone", zone, *TURBIDITY)
    rest2(*command, "-o", "a.wea")
    program = Path(pytest.importorskip("pyradiance").BINPATH) / "gendaymtx"
    subprocess.run([program, "-n", "-D", "suns.rad", "a.wea"], check=True)
    sun = next(line for line in (here / "suns.rad").read_text().splitlines() if line.startswith("4 "))
    assert np.degrees(np.arccos(float(sun.split()[3]))) == pytest.approx(columns(rest2(*command))["zenith"][0], abs=1)


def test_a_grid_result_follows_cf(here):
    for name in ("a.nc", "a.zarr"):
        rest2("grid", CASES.parent / "releases" / "1.1.0" / "merra2.nc", "-o", name)
        found = xr.load_dataset(name, decode_coords=False)
        assert "standard_name" not in found.dni_extra.attrs
        assert found.aod550.coordinates == "crs wavelength"
        assert found.ghi.attrs.get("coordinates") == "crs"
        assert found.wavelength.standard_name == "radiation_wavelength"
        assert found.wavelength.item() == 550e-9


@pytest.mark.parametrize("name", ["open-meteo.csv", "era5-accumulated.csv"])
def test_letter_case_does_not_matter(name):
    table = (TABLES / name).read_text("utf-8")
    assert (
        rest2("series", "-", *TURBIDITY, stdin=table.upper()).stdout
        == rest2("series", "-", *TURBIDITY, stdin=table).stdout
        != ""
    )


def test_a_thousands_separator_in_a_header():
    table = (TABLES / "solaranywhere.csv").read_text().replace("1600", '"1,600"')
    refused(rest2("series", "-", *TURBIDITY, stdin=table), "'1,600' may have a thousands separator")
