"""AERONET, NSRDB and SURFRAD: small invented files in their formats, then real ones where they are at hand."""

import numpy as np
import pandas as pd
import pytest
from pvlib.iotools import read_nsrdb_psm4, read_surfrad
from support import columns, refused, rest2, rmsd, shared

from rest2cli import clear_sky, read_table, sun_position

CHANNELS = (1640, 1020, 870, 700, 500, 440, 340)


def aeronet(kind, *rows):
    """Beta 0.1, alpha 1.6 below 700 nm and 0.8 above. The channels outside both bands are wrong on purpose."""
    depths = {nm: 0.1 * 0.7**-0.8 * (nm / 700) ** (-1.6 if nm < 700 else -0.8) for nm in CHANNELS} | {1640: 5, 340: 5}
    head = f"AERONET Version 3;\nSomewhere\n{kind},UNITS can be found at,,,\nDate(dd:mm:yyyy),Time(hh:mm:ss),"
    head += "".join(f"AOD_{nm}nm," for nm in CHANNELS)
    head += "Precipitable_Water(cm),Site_Latitude(Degrees),Site_Longitude(Degrees),Site_Elevation(m)\n"
    return head + "".join(
        f"{when},{','.join(str((depths | gaps)[nm]) for nm in CHANNELS)},2.0,-20,165,0\n" for when, gaps in rows
    )


AERONET_SKY = ("--latitude", -20, "--longitude", 165, "--beta", 0.1, "--alpha1", 1.6, "--alpha2", 0.8, "--water", 2)


def test_aeronet_is_fitted_on_the_valid_channels():
    gaps = [{}, {1020: -999.0, 440: 0.0}, dict.fromkeys((1020, 870), -999.0), dict.fromkeys(CHANNELS, -999.0)]
    found = columns(rest2("series", "-", stdin=aeronet("All Points", *(("01:02:2020,01:00:00", g) for g in gaps))))
    expected = columns(rest2("series", *AERONET_SKY, "--start", "2020-02-01T01:00Z", "--end", "2020-02-01T02:00Z"))
    assert found["time"][0] == "2020-02-01T01:00:00+00:00"
    assert found["dni"][0] == found["dni"][1] == expected["dni"][0]
    assert found["aod550"][2] == expected["aod550"][0]  # band 2 follows band 1
    assert np.isnan(found["dni"][3])


def test_a_daily_average_holds_for_the_whole_day_at_the_site(tmp_path):
    # 12:00 UTC is 23:00 there.
    (path := tmp_path / "daily").write_text(
        aeronet("Daily Averages", *((f"0{d}:02:2020,12:00:00", {}) for d in (1, 3)))
    )
    days = ("--timezone", "+11", "--start", "2020-02-01", "--end", "2020-02-04")
    expected = columns(rest2("series", *AERONET_SKY, *days, "--sum", "day"))
    means, sums = columns(rest2("series", path)), columns(rest2("series", path, "--sum", "day"))
    assert means["time"] == expected["time"][::2]
    by_hour = columns(rest2("series", *AERONET_SKY, *days, "--sum", "hour"))["ghi"].reshape(3, 24).sum(axis=1)
    np.testing.assert_allclose(24 * means["ghi"], by_hour[::2], atol=0.13)
    # A row has one earth-sun distance, that of its middle: here for a day, there for each hour.
    np.testing.assert_allclose(sums["ghi"], expected["ghi"] * [1, np.nan, 1], rtol=1e-5)
    hours = columns(rest2("series", *days, "--atmosphere", path))["ghi"].reshape(3, 24)
    np.testing.assert_array_equal(hours[::2], columns(rest2("series", *AERONET_SKY, *days))["ghi"].reshape(3, 24)[::2])
    assert np.isnan(hours[1, 12])


NSRDB = (
    "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,1,40.5,-108.5,-7,2168,-7\n"
    "Year,Month,Day,Hour,Minute,Alpha,AOD,Clearsky GHI,Pressure\n2023,1,2,11,30,1.2,0.05,1,780\n"
)


@pytest.mark.parametrize("text", [NSRDB, NSRDB.upper(), NSRDB.replace(",", ";").replace(".", ",").encode("utf-16")])
def test_nsrdb(text):
    sun = sun_position("2023-01-02T11:30-07:00", 40.5, -108.5, pressure=780)
    sky = clear_sky(sun.zenith, distance=sun.distance, aod550=0.05, alpha=1.2, pressure=780)
    found = columns(rest2("series", "-", "--water", 1.5, stdin=text))
    assert found["time"] == ["2023-01-02T11:30:00-07:00"]
    assert found["ghi"] == round(sky.ghi, 2)


def surfrad(minute, pressure_flag=0):
    return f" 2016 1 1 1 19 {minute} 19.0 60.7" + " 10.0 0" * 19 + f" 770.0 {pressure_flag}\n"


def test_surfrad():
    head = " Somewhere\n   37.70  105.92 2317 m version 1\n"
    result = rest2("series", "-", "--beta", 0.02, stdin=head + surfrad(1) + head + surfrad(2, pressure_flag=1))
    middle = sun_position("2016-01-01T19:00:30Z", 37.7, -105.92, pressure=770, temperature=10)
    assert columns(result)["zenith"][0] == round(middle.zenith, 4)
    assert "1 defaulted: pressure is missing" in result.stderr
    assert "first at line 6" in result.stderr
    odd_blanks = head + surfrad(1).replace(" ", "\u2028") + surfrad(2, pressure_flag=1)
    assert rest2("series", "-", "--beta", 0.02, stdin=odd_blanks).stdout == result.stdout
    refused(rest2("series", "-", "--beta", 0.02, stdin=head + surfrad(1)[:60]), "line 3", "48 cells")


ADELAIDE = ("--latitude", -34.95, "--longitude", 138.52, "--timezone", "UTC")
PALAISEAU = ("--latitude", 48.713, "--longitude", 2.208, "--column", "beta=merra_BETA")


@pytest.mark.parametrize(
    ("name", "rows", "options"),
    [
        ("Cachoeira_Paulista.lev15", 100, ()),
        ("aeronet-AOD15-example.txt", 562, ()),
        ("nsrdb-psm4-2023.csv", 2016, ()),
        ("surfrad-slv16001.dat", 1440, ("--beta", 0.01)),
        ("adelaide_airport_inputs_sample.csv", 720, ADELAIDE),
        ("PAL_2024_trainpool.txt", 1733, PALAISEAU),
    ],
)
def test_every_field_file_runs(name, rows, options):
    result = rest2("series", shared(f"field-data/{name}"), *options)
    ghi = columns(result)["ghi"]
    assert ghi.size == rows
    assert np.isfinite(ghi).all()
    assert 500 < ghi.max() < 1300
    assert "suspect" not in result.stderr  # so each file's own zenith agrees with its zone and site


@pytest.mark.parametrize(("name", "skip"), [("Cachoeira_Paulista.lev15", 6), ("aeronet-AOD15-example.txt", 5)])
def test_against_aeronets_own_columns(name, skip):
    path = shared(f"field-data/{name}")
    theirs = pd.read_csv(path, skiprows=skip)
    np.testing.assert_allclose(
        columns(rest2("series", path))["zenith"], theirs["Solar_Zenith_Angle(Degrees)"], atol=0.05
    )
    alpha1 = read_table(path).alpha1.to_numpy()
    same_channels = (theirs[["AOD_440nm", "AOD_500nm", "AOD_675nm"]] > 0.005).all(axis=1)
    assert same_channels.sum() >= 100
    np.testing.assert_allclose(alpha1[same_channels], theirs["440-675_Angstrom_Exponent"][same_channels], atol=1e-3)


def test_against_nsrdbs_later_rest2():
    path = shared("field-data/nsrdb-psm4-2023.csv")
    theirs, ours = read_nsrdb_psm4(path)[0], columns(rest2("series", path))
    assert ours["time"] == [time.isoformat() for time in theirs.index]
    high = ours["zenith"] < 85
    # The bounds for direct and diffuse hold the figures that docs/accuracy.md quotes.
    for name, most in {"dni": 0.005, "dhi": 0.215, "ghi": 0.03}.items():
        clear = theirs[f"{name}_clear"][high]
        assert rmsd(ours[name][high], clear) / clear.mean() < most


def test_against_surfrads_own_zenith():
    path = shared("field-data/surfrad-slv16001.dat")
    theirs, ours = read_surfrad(path)[0].solar_zenith, columns(rest2("series", path, "--beta", 0))["zenith"]
    # Half a minute, as between the stamp and the middle of its minute, would be up to 0.08 degrees.
    assert np.abs(ours - theirs)[theirs < 80].max() < 0.04
