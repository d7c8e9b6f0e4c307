"""Tables whose headings or times can be read in two ways. Expected values: the cells of each invented file."""

import gzip
import random
import re

import numpy as np
import pandas as pd
import pytest
from support import CASES, columns, refused, rest2

from rest2cli import clear_sky_at, read_table

TABLES = CASES / "tables"
AT = ("--lat", 40, "--lon", -105)

pytestmark = pytest.mark.filterwarnings("ignore::rest2cli.InputWarning")


def read(text, here, **options):
    (here / "t.csv").write_text(text)
    return read_table("t.csv", **options)


@pytest.mark.parametrize(
    ("name", "options", "rows", "first_time", "last_row"),
    [
        ("suffix-f-filled.csv", {}, 96, "2021-06-30T23:15", {"temperature": 15, "humidity": 70}),
        ("fluxnet-daily.csv", {"timezone": "UTC"}, 10, "2021-06-01", {"temperature": 20, "pressure": 940, "ghi": 330}),
        ("inches-of-mercury.csv", {}, 289, "2022-03-01T10:00", {}),
        ("date-and-time-utc.csv", {}, 24, "2022-05-31T22:00", {}),
        ("toa5-histogram.dat", {"timezone": "UTC"}, 24, "2022-06-01", {"pressure": 1010}),
        ("two-line-headings.txt", {"timezone": "UTC", "date_order": "dmy"}, 24, "2022-06-21", {}),
        ("site-block-then-headings.csv", {}, 72, "2021-07-01", {}),
        ("unnamed-time-column.csv", {"timezone": "UTC"}, 24, "2022-06-01", {}),
        ("serial-in-brackets.csv", {}, 24, "2022-05-31T22:00", {"temperature": 15, "humidity": 60}),
        ("day-366-hour-0.txt", {"timezone": "UTC"}, 5, "2021-12-31T22:00", {}),
        ("hour-as-hhmm.txt", {"timezone": "UTC"}, 240, "2001-03-01T00:15", {"temperature": 26, "humidity": 80}),
        ("power-aod84.csv", {}, 2, "2024-06-01T08:00", {"alpha": np.log(0.6 / 0.55) / np.log(840 / 550)}),
    ],
)
def test_its_times_and_values(name, options, rows, first_time, last_row):
    table = read_table(TABLES / name, **options)
    assert len(table) == rows
    assert table.index[0] == pd.Timestamp(first_time, tz="UTC")
    assert np.unique(np.diff(table.index)).size == 1
    assert table.iloc[-1][list(last_row)].to_dict() == pytest.approx(last_row)


def test_short_codes_need_values_that_fit(here):
    options = ("--lat", 52, "--lon", 5, "--label", "start", "--timezone", "UTC")
    result = rest2("series", TABLES / "daily-short-codes.txt", *options)
    assert np.isfinite(columns(result)["ghi"]).sum() == 10
    assert "not used: 'SP', whose values do not fit pressure" in result.stderr
    assert "not used: 'UN', whose values do not fit no2" in result.stderr
    table = read("time,SP,UN,RH,TA\n2024-06-01T12:00Z,95000,0.0002,4000,20\n", here)
    assert table.iloc[0].to_dict() == {"no2": 0.0002, "pressure": 950, "temperature": 20}


@pytest.mark.parametrize(
    ("headings", "cells", "celsius"),
    [
        ("Temp_F", "77", 25), ("Temp_F,wind_mph", "41,3", 5), ("Tair_f,VPD_f", "15,3", 15), ("T_K", "293.15", 20),
        ("Temp (F)", "41", 5), ("Temp_F,Dew_F", "41,30", None), ("T_K", "15", None),
    ],
)  # fmt: skip
def test_a_suffix_of_one_letter_is_a_unit_only_with_evidence(headings, cells, celsius, here):
    table = read(f"time,{headings}\n2024-06-01T12:00Z,{cells}\n", here)
    assert table.iloc[0].get("temperature") == (celsius and pytest.approx(celsius))
    assert (f"not used: '{headings.partition(',')[0]}'" in table.attrs["account"]) == (celsius is None)


@pytest.mark.parametrize(
    ("heading", "utc"),
    [
        ("Date/Time UTC", 12),
        ("Date/Time (PDT)", 19),
        ("time_CET", 11),
        ("Time (CST)", 18),
        ("Time Asia/Kathmandu", 6.25),
    ],
)
def test_a_zone_in_a_heading_counts(heading, utc, here):
    table = read(f"{heading},beta\n2024-06-01 12:00,0.1\n", here, timezone="America/Chicago")
    assert table.index[0] == pd.Timestamp("2024-06-01T00:00Z") + pd.Timedelta(hours=utc)


def test_a_zone_that_cannot_be_known_is_asked_for(here):
    text = "Time (IST),beta\n2024-06-01 12:00,0.1\n"
    refused(rest2("series", "-", *AT, stdin=text), "IST in 'Time (IST)' stands for several zones", "--timezone +05:30")
    assert read(text, here, timezone="+05:30").index[0] == pd.Timestamp("2024-06-01T06:30Z")
    refused(rest2("series", "-", *AT, stdin=text.replace("IST", "Europe/Atlantis")), "cannot read the zone")


def test_the_time_of_each_sunrise_is_not_the_rows_time(here):
    table = read("date,sunrise,beta\n2024-06-01,05:30,0.1\n2024-06-02,05:29,0.1\n", here, timezone="UTC")
    assert table.index.hour.tolist() == [0, 0]


def test_only_midnight_may_follow_the_last_day_of_a_year():
    refused(rest2("series", "-", *AT, "--timezone", 0, stdin="Year,DoY,Hour\n2021,366,1\n"), "there is no day 366")


@pytest.mark.parametrize("label", ["start", "end"])
@pytest.mark.parametrize("steps", [("1h", "10min"), ("10min", "1h"), ("15min", "10min")], ids=str)
def test_a_change_of_step_keeps_the_energy(label, steps):
    """The sensor reads 300 W/m2 throughout, as Wh/m2 in each row."""
    days = pd.date_range("2024-06-01T00:00-07:00", periods=3, freq="D")
    parts = [
        pd.date_range(days[i], days[i + 1], freq=steps[i], inclusive="left" if label == "start" else "right")
        for i in (0, 1)
    ]
    energy = pd.concat(
        [
            pd.Series(300 * (pd.Timedelta(step) / pd.Timedelta("1h")), times)
            for step, times in zip(steps, parts, strict=True)
        ]
    )
    text = energy.rename("ghi (Wh/m2)").rename_axis("time").to_csv()
    result = rest2("series", "-", *AT, "--label", label, "--outputs", "measured_ghi", "--sum", "day", stdin=text)
    assert columns(result)["measured_ghi"].tolist() == pytest.approx([7200, 7200])
    assert columns(result)["coverage"].tolist() == [1, 1]
    assert "warning: the step changes from" in result.stderr


def test_intervals_that_overlap_count_once():
    options = (*AT, "--label", "start", "--step", "1h", "--outputs", "ghi")
    result = rest2("series", TABLES / "overlap-counted-twice.csv", *options, "--sum", "hour")
    assert (
        columns(result)["ghi"][0] == columns(rest2("series", TABLES / "overlap-counted-twice.csv", *options))["ghi"][0]
    )
    assert "1 skipped: an earlier row covers the same interval; first at line 3" in result.stderr


def test_a_typical_year_whose_years_change_at_midnight_utc():
    found = columns(rest2("series", TABLES / "typical-year-utc.csv.gz", "--sum", "month", "--outputs", "ghi"))
    assert [time[:7] for time in found["time"]] == [f"1990-{month:02}" for month in range(1, 13)]
    assert (found["coverage"] == 1).all()


def test_a_real_year_with_a_stray_first_row_is_not_typical():
    times = pd.date_range("2023-01-01T01:00Z", "2023-12-31T23:00Z", freq="h")
    text = "time\n2000-01-01T00:00Z\n" + "".join(f"{time.isoformat()}\n" for time in times)
    assert "typical year" not in rest2("series", "-", *AT, "--sum", "year", stdin=text).stderr


def test_a_zone_whose_winter_is_utc():
    result = rest2("series", TABLES / "lisbon.csv", "--lat", 38.7, "--lon", -9.1, "--step", "1h", "--sum", "month")
    assert columns(result)["time"][0] == "2024-01-01T00:00:00+00:00"


def test_gaps_in_the_measured_global_are_filled_and_counted():
    result = rest2("series", TABLES / "ghi-gaps.csv", "--lat", 36.6, "--lon", -97.5, "--outputs", "zenith,measured_ghi")
    found = columns(result)
    beam = np.array([810.63, 822.58]) * np.cos(np.radians(found["zenith"][1:]))
    np.testing.assert_allclose(found["measured_ghi"], [560, *(beam + np.array([104.94, 107.13]))], atol=0.01)
    assert "2 defaulted: the measured ghi is missing" in result.stderr


def test_kept_headings_are_distinct():
    found = columns(
        rest2("series", TABLES / "keep-twice.csv", *AT, "--keep", "ghi", "--keep", "ghi_table", "--outputs", "ghi")
    )
    assert list(found) == ["time", "ghi", "ghi_table_table", "ghi_table"]
    assert [found["ghi_table_table"], found["ghi_table"]] == [1, 2]


def test_langleys_and_the_names_of_months(here):
    raw = pd.read_csv(TABLES / "langleys.csv").SI
    np.testing.assert_allclose(read_table(TABLES / "langleys.csv", columns={"ghi": "SI:Ly"}).ghi, raw * 41_840 / 3600)
    (here / "m.csv").write_text("month,beta\nJan,0.05\nFeb.,0.06\nSeptember,0.2\n")
    sky = clear_sky_at(["2024-02-15T19:00Z", "2024-09-15T19:00Z"], 40, -105, atmosphere="m.csv", with_inputs=True)
    assert sky.beta.tolist() == pytest.approx([0.06, 0.2], abs=0.002)


@pytest.mark.parametrize(
    ("site", "pressure", "words"),
    [
        ((1.3, 103.8), 550, "the pressure is 550 hPa, where 1012 is usual"),
        ((1.3, 103.8), 757, "--column pressure='pressure':mmHg"),
        ((1.3, 103.8), 985, ""),
        ((47.421, 10.986), 707, ""),  # Zugspitze, 2,962 m
        ((46.548, 7.985), 655, ""),  # Jungfraujoch, 3,571 m
        ((28.309, -16.499), 770, ""),  # Izana, 2,373 m
        ((72.58, -38.46), 665, ""),  # Summit, Greenland, 3,216 m
        ((-75.1, 123.38), 645, ""),  # Dome C, 3,233 m
        ((36.1, -112.09), 930, ""),  # the floor of the Grand Canyon, 750 m
        ((31.5, 35.5), 1060, ""),  # the Dead Sea
    ],
)
def test_the_pressure_against_the_map(site, pressure, words):
    table = f"time,pressure\n2024-03-20T12:00Z,{pressure}\n"
    said = rest2("series", "-", "--lat", site[0], "--lon", site[1], stdin=table).stderr
    assert ("the pressure is" in said) == bool(words)
    assert words in said


@pytest.mark.parametrize(
    ("site", "month", "temperature", "is_plausible"),
    [
        ((47, 9), 7, -9.4, False), ((47, 9), 7, 8, True), ((47, 9), 1, -18, True), ((47, 9), 1, 50, False),
        ((62, 129.7), 1, -52, True), ((36.46, -116.87), 7, 52, True), ((1.3, 103.8), 1, -3, False),
        ((78.9, 11.9), 1, 5, True), ((-75.1, 123.38), 7, -78, True),
    ],
)  # fmt: skip
def test_the_temperature_against_the_season(site, month, temperature, is_plausible):
    table = f"time,temperature,rh\n2024-{month:02}-15T12:00Z,{temperature},50\n"
    said = rest2("series", "-", "--lat", site[0], "--lon", site[1], stdin=table).stderr
    assert ("for this place and season" not in said) == is_plausible


def test_the_summary_gives_each_inputs_range_after_conversion():
    table = "time,water (mm),pressure (kPa)\n2024-06-01T18:00Z,8,83.1\n2024-06-01T19:00Z,23.5,84\n"
    said = rest2("series", "-", *AT, stdin=table).stderr
    assert "water = 'water (mm)' in mm (0.8 to 2.35 cm)" in said
    assert "(831 to 840 hPa)" in said


def test_an_error_shows_what_was_understood():
    result = rest2("series", "-", *AT, stdin="My station\nDate;Time (UTC);beta\n2024-06-01;12:00;x\n")
    refused(result, "Line 2 was taken as the headings, separated by semicolons: 'Date', 'Time (UTC)', 'beta'.")
    refused(result, "The time was taken from 'Date', 'Time (UTC)'.")
    site = (*AT, "--timezone", 0)
    refused(rest2("validate", TABLES / "fluxnet-all-gap-filled.csv", *site), "gap-filled, and not used: 96 of ghi")


def test_a_heading_with_an_apostrophe_can_be_pasted():
    table = "time,Sun's radiation\n2024-06-01T19:00Z,950\n"
    refused(rest2("validate", "-", *AT, stdin=table), "--column ghi='Suns radiation'")
    assert (
        columns(rest2("validate", "-", *AT, "--column", "ghi=Suns radiation", "--format", "csv", stdin=table))["mean"]
        == 950
    )


def test_the_summary_says_first_that_no_row_was_computed():
    table = "time,beta,water (mm)\n2024-06-01T19:00Z,7,0.1\n2024-06-01T19:00Z,8,0.1\n"
    first = rest2("series", "-", *AT, stdin=table).stderr.splitlines()[0]
    assert first.endswith("warning: no daylight row was computed: beta is out of range")


JUNK = [
    "",
    " ",
    '"',
    "NaN",
    "-9999",
    "1e999",
    "#",
    "--",
    "24:00",
    "é",
    "0",
    "366",
    "1,5",
    "UTC",
    "(F)",
    "_f",
    "\t",
    ";",
]


def damaged(text, chance):
    """Change a few cells, characters or lines of a table."""
    lines = text.splitlines()[:60]
    for _ in range(chance.randint(1, 3)):
        row = min(int(chance.expovariate(0.3)), len(lines) - 1)
        line, parts = lines[row], re.split(r"([,;\t ])", lines[row])
        parts[chance.randrange(len(parts))] = chance.choice(JUNK)
        cut = chance.randint(0, len(line))
        lines[row : row + 1] = chance.choice(
            [
                ["".join(parts)],
                [line[:cut]],
                [line[:cut] + chance.choice(JUNK) + line[cut:]],
                [line, line],
                [line.upper()],
                [line[:cut], line[cut:]],
            ]
        )
    if chance.random() < 0.3:
        lines = [line.replace(",", chance.choice(";\t |")) for line in lines]
    return "\n".join(lines)


SAMPLES = sorted(path for path in TABLES.iterdir() if not path.name.startswith(("horizon", "sites")))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_table_gives_a_result_or_an_input_error(path, here):
    data, chance = path.read_bytes(), random.Random(path.name)
    text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode("utf-8", "replace")
    for _ in range(4):
        (here / "t.csv").write_text(damaged(text, chance), "utf-8")
        command, *options = chance.choice([("series",), ("series", "--sum", "day"), ("validate", "--label", "end")])
        result = rest2(command, "t.csv", *AT, "--timezone", "America/Denver", *options)  # any other exception fails
        assert result.exit_code == 0 or (result.exit_code == 2 and "rest2: error: " in result.stderr)
