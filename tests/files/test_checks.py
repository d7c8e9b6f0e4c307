"""Files that check themselves. Expected values: sound files, and the faults that are put into them here."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from support import CASES, columns, rest2, shared

from rest2cli import InputWarning, clear_sky_at, read_table

TABLES = CASES / "tables"
SITE = {"latitude": 40, "longitude": -105}
AT_SITE = ("--lat", 40, "--lon", -105)
# With what each lacks. pvlib's data folder has the two TMY3 files.
SOUND = {
    "703165TY.csv": {},
    "723170TYA.CSV": {},
    "AMF_US-CRT_BASE_HH_2-5.csv": {"latitude": 41.63, "longitude": -83.35, "timezone": "-5"},
    "Cachoeira_Paulista.lev15": {},
    "PAL_2024_trainpool.txt": {"latitude": 48.713, "longitude": 2.208},
    "Taihu.all": {},
    "adelaide_airport_inputs_sample.csv": {"latitude": -34.95, "longitude": 138.52, "timezone": "UTC"},
    "aeronet-AOD15-example.txt": {},
    "cams-mcclear.csv": {},
    "grids/20210612_cams.nc": {"latitude": 39, "longitude": 0},
    "grids/MERRA2_400.tavg1_2d_rad_Nx.20200101.SUB.nc": {},
    "grids/aod550_tcwv_20121101_test.nc": {"latitude": 24, "longitude": 9},
    "midc-20181014.txt": {"latitude": 39.91, "longitude": -105.23},
    "midc-raw-20181018.txt": {"latitude": 32.23, "longitude": -110.96},
    "nsrdb-psm4-2023.csv": {},
    "nsrdb-tmy.csv.gz": {"latitude": 40.53, "longitude": -108.54, "timezone": "-7"},
    "pvgis-three-days.epw": {},
    "qiq0324.dat.gz": {},
    "surfrad-clear-rows.csv": {"latitude": 40.05, "longitude": -88.37},
    "surfrad-slv16001.dat": {},
}
WITH_SUN = [name for name in SOUND if not re.search("AMF|grids|cams|Taihu|pvgis", name)]


def sound(name):
    return Path(pvlib.__file__).with_name("data") / name if name[0] == "7" else shared(f"field-data/{name}")


def rewritten(frame, path, **arguments):
    """Return the warning for a frame that is saved as a plain table; empty if there is none."""
    frame.to_csv(path)
    try:
        read_table(path, **arguments)
    except InputWarning as warning:
        return str(warning)
    return ""


def as_instants(name):
    frame = read_table(sound(name), **SOUND[name])
    step = frame.index.to_series().diff().median()
    frame.index += step * {"start": 0.5, "end": -0.5}.get(frame.attrs["label"], 0)
    return frame, {key: frame.attrs[key] for key in SITE}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_file_raises_no_alarm(name):
    assert len(read_table(sound(name), **SOUND[name])) > 0  # a warning would be an error


# One overcast day of global irradiance, as this is, can show an hour but not half of one.
OVERCAST = "midc-20181014.txt"
SHIFTED = [(name, shift) for name in WITH_SUN for shift in ("15min", "-15min", "30min", "-1h", "7h")]


@pytest.mark.parametrize(("name", "shift"), [each for each in SHIFTED if each[0] != OVERCAST or "h" in each[1]])
def test_a_real_file_with_its_clock_put_out(name, shift):
    with pytest.warns(InputWarning, match=r"the clock seems (\d+ \w+) (ahead|behind)") as caught:
        read_table(sound(name), **SOUND[name], shift=shift)
    size, side = re.search(r"seems (\d+ \w+) (\w+)", str(caught[0].message)).groups()
    found = pd.Timedelta(size) * (1 if side == "ahead" else -1)
    assert abs(found - pd.Timedelta(shift)) <= pd.Timedelta("15min" if name == OVERCAST else 0)


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV", "nsrdb-tmy.csv.gz", "qiq0324.dat.gz"])
def test_global_irradiance_alone_in_a_cloudy_record(name, tmp_path):
    frame, site = as_instants(name)
    assert rewritten(frame.ghi, tmp_path / "a", **site) == ""
    for shift, words in (("30min", "30 min ahead"), ("-1h", "1 h behind"), ("3h", "3 h ahead")):
        assert words in rewritten(frame.ghi.shift(freq=shift), tmp_path / "a", **site)


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV", "nsrdb-psm4-2023.csv", "Cachoeira_Paulista.lev15"])
def test_real_water_ten_times_out(name, tmp_path):
    frame, site = as_instants(name)
    for kept in (["water", "temperature", "humidity"], ["water"]):
        table = frame.filter(kept).rename(columns={"water": "water (mm)"})
        for factor, unit in ((10, None), (100, "0.1mm"), (1, "cm")):
            said = rewritten(table.assign(**{"water (mm)": factor * frame.water}), tmp_path / "a", **site)
            assert said.endswith(f"columns={{'water': 'water (mm):{unit}'}}") if unit else said == ""


@pytest.mark.parametrize(
    ("name", "factor", "unit"),
    [("703165TY.csv", 3600, "J/m2"), ("723170TYA.CSV", 3.6, "kJ/m2"), ("723170TYA.CSV", 0.0036, "MJ/m2"),
     ("surfrad-slv16001.dat", 60, "J/m2"), ("surfrad-slv16001.dat", 1 / 60, "Wh/m2"),
     ("qiq0324.dat.gz", 1 / 60, "Wh/m2")],
)  # fmt: skip
def test_real_irradiance_in_another_unit(name, factor, unit, tmp_path):
    frame, site = as_instants(name)
    assert f"columns={{'ghi': 'ghi:{unit}'}}" in rewritten(factor * frame.ghi, tmp_path / "a", **site)
    assert rewritten(factor * frame.ghi, tmp_path / "a", **site, columns={"ghi": f"ghi:{unit}"}) == ""


@pytest.mark.parametrize("step", ["1min", "20min", "1h"])
@pytest.mark.parametrize("kept", [["ghi", "dni", "dhi"], ["ghi"], ["ppfd_global"], ["zenith"]], ids=str)
@pytest.mark.parametrize("day", ["2023-01-15", "2023-07-15"])
def test_a_single_clear_day(day, kept, step, tmp_path):
    times = pd.date_range(f"{day}T04:00-07:00", f"{day}T20:00-07:00", freq=step, name="time")
    sky = clear_sky_at(times, **SITE, outputs=kept).round(1)
    assert rewritten(sky, tmp_path / "a", **SITE) == ""
    assert "give shift='-15min'" in rewritten(sky.shift(freq="15min"), tmp_path / "a", **SITE)
    assert "give shift='2h'" in rewritten(sky.shift(freq="-2h"), tmp_path / "a", **SITE)


def test_a_year_that_keeps_summer_time(tmp_path):
    times = pd.date_range("2023-01-01T12:00", "2023-12-31", freq="30min", tz="America/Denver", name="time")
    ghi = clear_sky_at(times, **SITE).ghi.where(lambda x: x > 0).dropna().tz_localize(None)
    said = rewritten(ghi, tmp_path / "a", **SITE, timezone="-07:00")
    assert re.search(r"right from . January to .* March 2023, then 1 h ahead from 1. March to .* then right", said)
    assert said.endswith("It seems to follow summer time. If so, give timezone='America/Denver'")
    assert rewritten(ghi, tmp_path / "a", **SITE, timezone="America/Denver") == ""


def advice(result):
    return shlex.split(re.findall(r"(?:give|could be with:) (--.*?)(?:\. |$)", result.stderr, re.MULTILINE)[-1])


@pytest.mark.parametrize("name", ["summer-clock.csv", "summer-clock-global.csv"])
def test_the_advice_on_a_clock_works(name):
    command = ("validate", TABLES / name, *AT_SITE, "--beta", 0.03, "--format", "csv")
    first = rest2(*command)
    assert "warning: the clock seems 1 h ahead" in first.stderr.splitlines()[0]
    second = rest2(*command, *advice(first))
    assert "warning" not in second.stderr
    assert columns(second)["rmsd"][-1] < columns(first)["rmsd"][-1] / 2


@pytest.mark.parametrize("label", ["start", "end"])
def test_means_that_are_taken_for_instants(label):
    span = ("--start", "2023-03-01", "--end", "2023-03-02", "--label", label, "--outputs", "ghi,dni,dhi")
    table = rest2("series", *AT_SITE, *span).stdout
    assert advice(rest2("series", "-", *AT_SITE, "--climatology", stdin=table)) == ["--label", label]
    assert "warning" not in rest2("series", "-", *AT_SITE, "--climatology", "--label", label, stdin=table).stderr


def test_look_alikes_are_named_with_options_that_work():
    command = ("validate", TABLES / "look-alikes.csv", *AT_SITE, "--beta", 0.03)
    first = rest2(*command)
    assert "--column par_global='PAR':umol/m2/s" in first.stderr
    assert advice(first) == ["--column", "pressure=baro_hPa:hPa", "--column", "water=vapour_column"]
    second = rest2(*command, *advice(first), "--column", "par_global=PAR:umol/m2/s")
    assert "ppfd_global" in second.stdout
    assert "not used" not in second.stderr


@pytest.mark.parametrize(
    ("heading", "name"),
    [("GHI_avg", "ghi"), ("Solar radiation (W/m2)", "ghi"), ("O3_total", "ozone"), ("merra_ALBEDO", "albedo"),
     ("vapour pressure", None), ("sea level pressure", None), ("dew_point_temp", None), ("ghi_flag", None)],
)  # fmt: skip
def test_what_looks_alike(heading, name):
    said = rest2(
        "validate", "-", *AT_SITE, "--beta", 0.1, stdin=f"time,dni,{heading}\n2023-01-15T19:00Z,900,0.3\n"
    ).stderr
    assert (f"--column {name}=" in said) if name else ("but could be with" not in said)


def test_the_water_of_a_grid(here):
    data = xr.load_dataset(CASES.parent / "releases" / "1.1.0" / "merra2.nc")
    data.assign(TQV=(data.TQV / 10).assign_attrs(units="kg m-2")).to_netcdf("cm.nc")
    first = rest2("grid", "cm.nc", "-o", "a.nc")
    assert advice(first) == ["--variable", "water=TQV:cm"]
    assert "warning" not in rest2("grid", "cm.nc", "-o", "a.nc", *advice(first)).stderr
    np.testing.assert_allclose(
        xr.load_dataset("a.nc").ghi, xr.load_dataset(data.encoding["source"].replace("merra2", "grid")).ghi, rtol=1e-6
    )
