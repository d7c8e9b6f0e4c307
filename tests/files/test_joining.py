"""Several files as one table, and the options on a table's rows. Expected values: the same rows in one file."""

import csv
import io
import shlex

import invented
import pytest
from support import CASES, columns, refused, rest2

from rest2cli import read_table

SITE, TURBIDITY = ("--lat", 40, "--lon", -105), ("--beta", 0.03)


@pytest.fixture
def days(here):
    for day in (1, 2, 3):
        (here / f"{day}.dat").write_text(invented.SURFRAD_HEAD + "".join(invented.surfrad_row(m, day) for m in (1, 2)))
    return here


def test_days_of_a_station_in_any_order(days):
    joined = "".join((days / f"{day}.dat").read_text() for day in (1, 2, 3))
    for command in (
        ("series", *TURBIDITY),
        ("series", *TURBIDITY, "--sum", "day"),
        ("validate", *TURBIDITY),
        ("turbidity",),
    ):
        result = rest2(*command, "3.dat", "1.dat", "2.dat")
        assert result.stdout == rest2(*command, "-", stdin=joined).stdout != ""
        assert "1.dat and 2 more: SURFRAD, 6 rows" in result.stderr
    assert len(read_table(["2.dat", "1.dat"])) == 4


def test_what_does_not_belong_together_is_named(days):
    (days / "far.dat").write_text((days / "2.dat").read_text().replace("40.00", "41.00"))
    (days / "other.csv").write_text("time,ghi\n2016-01-05T19:00Z,500\n")
    refused(rest2("series", "1.dat", "far.dat", *TURBIDITY), "1.dat and far.dat", "different sites, 111 km apart")
    refused(rest2("series", "1.dat", "other.csv", *TURBIDITY), "different kinds")
    assert "warning: 1.dat and 1.dat overlap in time" in rest2("series", "1.dat", "2.dat", "1.dat", *TURBIDITY).stderr


def test_a_line_is_named_with_its_file_and_a_column_may_be_absent(here):
    (here / "a").write_text("time,beta,water\n2023-01-15T19:00Z,0.1,0.5\n")
    (here / "b").write_text("time,beta\n2023-01-16T19:00Z,0.1\n2023-01-17T19:00Z,9\n")
    result = rest2("series", "b", "a", *SITE, "--with-inputs")
    typical = columns(rest2("series", "b", *SITE, "--with-inputs"))["water"]
    assert columns(result)["water"].tolist() == [0.5, *typical]
    assert "first at line 3 of b" in result.stderr
    assert "b: no column 'water'" in result.stderr


def test_years_of_an_atmosphere_are_one_record(here):
    for year in (2022, 2023):
        (here / str(year)).write_text(f"time,aod550\n{year}-01-15T19:00Z,0.{year}\n")
    table = "time\n2023-01-15T19:00Z\n2022-01-15T19:00Z\n"
    result = rest2("series", "-", *SITE, "--atmosphere", 2023, "--atmosphere", 2022, stdin=table)
    assert columns(result)["aod550"].tolist() == [0.2023, 0.2022]
    assert "defaulted" not in result.stderr


def test_shift():
    found = columns(rest2("series", "-", *SITE, *TURBIDITY, "--shift", "-90min", stdin="time\n2023-01-15T19:00Z\n"))
    assert found["time"] == ["2023-01-15T17:30:00+00:00"]
    refused(rest2("series", *SITE, "--start", "2023-01-15", "--shift", "1h"), "--shift is for a table")
    refused(rest2("series", "-", *TURBIDITY, "--shift", "1h", stdin="zenith\n30\n"), "there is none")


def test_strict_counts_daylight_rows_only():
    command = ("series", CASES / "tables" / "mostly-skipped.csv", *SITE)
    result = rest2(*command, "--strict")
    assert result.exit_code == 1
    assert result.stdout == rest2(*command).stdout
    assert result.stderr.splitlines()[0].endswith("6 of 7 daylight rows could not be computed")
    assert rest2("series", *SITE, "--start", "2023-01-15", "--end", "2023-01-16", "--strict").exit_code == 0


def test_kept_columns_stay_text():
    table = 'time,ghi,"note, long",id\n2023-01-15T19:00Z,-1.50,"=1+1, ""x""",007\n'
    command = ("series", "-", *SITE, *TURBIDITY, "--outputs", "ghi", "--keep")

    def kept(headings):
        return [row[2:] for row in csv.reader(io.StringIO(rest2(*command, headings, stdin=table).stdout))]

    assert kept('id,"note, long"') == [["id", "note, long"], ["007", '\'=1+1, "x"']]
    assert [row[:2] for row in kept("all")] == [["time_table", "ghi_table"], ["2023-01-15T19:00Z", "-1.50"]]
    refused(rest2(*command, "name", stdin=table), "has no column 'name'")
    refused(rest2(*command, "id", "--sum", "day", "--step", "1h", stdin=table), "--sum cannot be used with --keep")


def test_all_that_is_missing_is_asked_for_at_once():
    table = "time,my_aod\n2023-01-15 12:00,0.1\n"
    result = rest2("series", "-", stdin=table)
    refused(result, "3 things are missing", "--timezone -06:00", "--latitude and --longitude", "--climatology")
    column = shlex.split(result.stderr.rpartition("To use it, give ")[2].partition(";")[0])
    assert columns(rest2("series", "-", *SITE, "--timezone", "-06:00", *column, stdin=table))["aod550"] == 0.1
