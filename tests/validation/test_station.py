"""A station's flags and report. Expected values: faults that the tests put in, and BSRN's limits worked by hand."""

import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import columns, rest2, shared

from rest2cli import clear_sky_at, read_table, sun_position, validate
from rest2cli.plots import station
from rest2cli.validation.job import compare_with_models
from rest2cli.validation.request import ValidateRequest
from rest2cli.validation.station import findings_of

AT = ("--lat", 40, "--lon", -105)
TIMES = pd.date_range("2024-03-01T00:00-07:00", periods=4 * 288, freq="5min", name="time")

pytestmark = pytest.mark.filterwarnings("ignore::rest2cli.InputWarning")


def sound():
    sky = clear_sky_at(TIMES, 40, -105, outputs="dni,dhi,ghi")
    return sky - [0, 2, 2] * (sky.ghi == 0).to_numpy()[:, None]


def stop_tracker(table, start, end):
    table.loc[start:end, "dni"], table.loc[start:end, "dhi"] = 0.0, table.loc[start:end, "ghi"]


def words_of(path):
    parser, found = HTMLParser(), []
    parser.handle_data = found.append
    parser.feed(Path(path).read_text("utf-8"))
    return " ".join(found)


@pytest.mark.parametrize(
    ("zenith", "dni", "dhi", "ghi", "flag"),
    [
        # At 60 degrees the limits are 1366.1 for direct, 614.9 for diffuse and 991.9 for global.
        (60, 1366, 300, 991, ""), (60, 1367, 300, 991, "limit"), (60, 1366, 300, 993, "limit"),
        (60, 400, 614, 814, ""), (60, 400, 616, 816, "limit"), (60, -4, 40, 40, ""), (60, -5, 40, 40, "limit"),
        (100, -9, -9, -9, ""), (100, 0, 51, 51, "limit"), (60, 800, 100, 541, "closure"), (60, 800, 100, 539, ""),
        (60, 0, 104, 100, ""), (60, 0, 106, 100, "diffuse"), (80, 0, 109, 100, ""), (80, 0, 111, 100, "diffuse"),
        (60, 0, 49, 40, ""), (60, 1600, 100, 500, "limit+closure"),
    ],
)  # fmt: skip
def test_each_limit(zenith, dni, dhi, ghi, flag):
    row = pd.DataFrame({"zenith": [zenith], "dni": dni, "dhi": dhi, "ghi": ghi})
    assert validate(row, beta=0.1, rows=True).flag.item() == flag


def test_a_stopped_tracker_takes_half_an_hour_and_is_never_clear(here):
    table = sound()
    stop_tracker(table, "2024-03-02 11:00", "2024-03-02 11:25")
    stop_tracker(table, "2024-03-03 11:00", "2024-03-03 11:20")
    rows = validate(table, 40, -105, rows=True)
    assert rows.index[rows.flag != ""].equals(table.loc["2024-03-02 11:00":"2024-03-02 11:25"].index)
    assert set(rows.flag) == {"", "tracker"}
    assert not rows.clear[rows.flag != ""].any()
    result = rest2("validate", "-", *AT, "--clear-test", "reno", "--rows", "r.csv", stdin=table.to_csv())
    assert "6 left out: the tracker seems to have stopped" in result.stderr
    assert pd.read_csv("r.csv").iloc[:, -1].fillna("").tolist() == rows.flag.tolist()


def test_by_day():
    table = sound()[["ghi"]].mul(1 - 0.1 * (TIMES.day - 1), axis=0)
    found = columns(rest2("validate", "-", *AT, "--by", "day", "--format", "csv", stdin=table.to_csv()))
    assert found["band"] == [f"2024-03-0{day}" for day in range(1, 5)]
    np.testing.assert_allclose(found["mbd_percent"], [0, 100 / 9, 25, 300 / 7], atol=0.001)


def test_the_report_of_a_sound_station(here):
    sound()[["ghi"]].loc[lambda table: table.ghi != -2].to_csv("<img src=x> & a.csv")  # it logs nothing at night
    assert rest2("validate", "<img src=x> & a.csv", *AT, "--report", "a.html").exit_code == 0
    page, words = Path("a.html").read_text("utf-8"), words_of("a.html")
    for phrase in (
        "Station report: <img src=x> & a.csv",
        "Nothing is wrong",
        "closure (it needs dni and dhi)",
        "On 4 of 4 days",
    ):
        assert phrase in words
    assert re.findall(r'<img[^>]*src="(\w+:)', page) == ["data:"] * 3
    assert page.count("<img") == 3
    assert "<script" not in page
    assert "http:" not in page


def test_the_report_names_each_fault_and_its_time(here):
    table = sound()
    stop_tracker(table, "2024-03-02 10:00", "2024-03-02 13:55")
    table.loc["2024-03-03 12:00", "dni"] = 1600
    table.drop(table.loc["2024-03-04 09:00":"2024-03-04 12:55"].index).to_csv("s.csv")
    rest2("validate", "s.csv", *AT, "--report", "a.html")
    faults = words_of("a.html").partition("What is wrong")[2].partition("By day and hour")[0]
    for phrase in (
        "(flag tracker): 2024-03-02 10:00 to 14:00.", "(flag limit): 2024-03-03 12:00 to 12:05.",
        "dni, dhi, ghi: 2024-03-04 09:00 to 13:00.", "ghi -2.0, dhi -2.0, dni +0.0",
    ):  # fmt: skip
        assert phrase in faults
    sound().shift(freq="1h").to_csv("s.csv")
    rest2("validate", "s.csv", *AT, "--report", "a.html")
    assert "the clock seems 1 h ahead" in words_of("a.html")


def test_the_pictures_show_a_shadow_and_soiling(here):
    sky = clear_sky_at(TIMES, 40, -105, outputs="ghi,azimuth")
    (sky.ghi * np.where(sky.azimuth.between(140, 144), 0.3, 1) * (1 - 0.01 * TIMES.day)).to_csv("s.csv", header=["ghi"])
    comparison = compare_with_models(ValidateRequest.from_keywords(tables=["s.csv"], latitude=40, longitude=-105))
    clear = comparison.clear_rows()
    (mesh,) = station.sun_map(comparison, clear).axes[0].collections
    darkest = mesh.get_array().min(axis=0)
    assert mesh.get_coordinates()[0, :-1, 0][(darkest < 0.5).filled(False)].tolist() == [140, 142]
    np.testing.assert_allclose(
        station.daily_ratio(comparison, clear).axes[0].lines[0].get_ydata(), [0.99, 0.98, 0.97, 0.96]
    )
    carpet = station.carpets(comparison, clear).axes[0].collections[0].get_array()
    assert carpet[72, 1] == pytest.approx(0.98 * sky.ghi["2024-03-02 12:00":"2024-03-02 12:05"].mean())


def test_a_real_station_as_it_is_and_with_its_tracker_stopped():
    table = read_table(shared("field-data/qiq0324.dat.gz"), timezone="+08:00")
    assert (validate(table, rows=True).flag != "").mean() < 0.01
    stop_tracker(table, "2024-03-05 09:00", "2024-03-05 15:00")
    assert validate(table, rows=True).flag["2024-03-05 09:00":"2024-03-05 15:00"].str.contains("tracker").mean() > 0.85


@pytest.mark.parametrize(
    ("name", "start", "end", "value", "is_fault"),
    [
        ("dhi", "12:00", "12:05", 400, False), ("dhi", "12:00", "12:10", 400, True),
        ("dni", "12:00", "12:00", 1600, True), ("dni", "02:00", "02:00", 1600, False),
        ("ghi", "12:00", "12:05", np.nan, False), ("ghi", "12:00", "12:10", np.nan, True),
        ("ghi", "19:00", "23:00", np.nan, False),
    ],
)  # fmt: skip
def test_a_fault_lasts_15_minutes_or_is_impossible_by_day(name, start, end, value, is_fault, here):
    table = sound()[:288]
    table.loc[f"2024-03-01 {start}" : f"2024-03-01 {end}", name] = value
    table.to_csv("s.csv")
    comparison = compare_with_models(ValidateRequest.from_keywords(tables=["s.csv"], latitude=40, longitude=-105))
    assert bool(findings_of(comparison)[0]) == is_fault


def test_in_hourly_rows_a_sound_hour_ends_a_spell(here):
    table = sound()[:288:12]
    table.iloc[[10, 12], 0] = 1600
    table.to_csv("s.csv")
    result = rest2("validate", "s.csv", *AT, "--report", "a.html")
    for phrase in ("2024-03-01 10:00 to 11:00; 2024-03-01 12:00 to 13:00.", "2 of 24 rows are flagged (8.33 %)"):
        assert phrase in words_of("a.html")
    kept = np.count_nonzero(sun_position(table.index, 40, -105).zenith <= 90)
    assert f"24 rows: {kept} compared, {24 - kept} left out" in result.stderr
