"""The plot of a list of sites. Its artists are compared with sums of the invented measurements."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import figure_of

from rest2cli import clear_sky_at

OUTPUTS = ("--outputs", "measured_ghi,clear_sky_index")


def plant(name, first, last, winter, summer):
    """Write a plant's hourly file, which has this share of the clear sky in each half of the year."""
    times = pd.date_range(f"{first}T00:00+01:00", f"{last}T23:00+01:00", freq="h", name="period_start")
    clear = clear_sky_at(times, 52, 10, label="start").ghi
    measured = clear * np.where(times.month.isin(range(4, 10)), summer, winter)
    measured.to_csv(f"{name}.csv")
    with Path("list.csv").open("a") as sites:
        sites.write(f"{'site,lat,lon,table' * (not sites.tell())}\n{name},52,10,{name}.csv\n")
    return measured, clear


def bars(axis):
    """Return the bars' lengths by site, from the bottom up."""
    return {label.get_text(): bar.get_width() for label, bar in zip(axis.get_yticklabels(), axis.patches, strict=True)}


@pytest.mark.parametrize("period", ["day", "month", "year"])
def test_totals_and_the_ratio_of_sums(period, here):
    """A mean of the monthly indices would put A first."""
    plants = {
        "A": plant("A", "2023-01-01", "2023-12-31", 0.9, 0.5),
        "B": plant("B", "2023-01-01", "2023-12-31", 0.4, 0.8),
    }
    figure = figure_of("series", "--sites", "list.csv", "--sum", period, *OUTPUTS)
    totals, indices = (bars(axis) for axis in figure.axes if axis.patches)
    assert totals == pytest.approx({name: x.sum() / 1000 for name, (x, _) in plants.items()}, rel=1e-4)
    assert indices == pytest.approx({name: x.sum() / clear.sum() for name, (x, clear) in plants.items()}, rel=1e-3)
    assert list(indices) == ["A", "B"]


def test_records_of_different_years_are_compared_by_their_mean_year(here):
    two_years, _ = plant("two", "2021-01-01", "2022-12-31", 0.5, 0.5)
    one_year, _ = plant("one", "2015-07-01", "2016-06-30", 0.6, 0.6)
    summer, _ = plant("summer", "2019-04-01", "2019-09-30", 1, 1)
    lines, totals = figure_of("series", "--sites", "list.csv", "--sum", "month", *OUTPUTS).axes[:2]
    expected = {"summer": summer.sum(), "two": two_years.sum() / 2, "one": one_year.sum()}
    assert bars(totals) == pytest.approx({name: x / 1000 for name, x in expected.items()}, rel=1e-3)
    assert list(bars(totals)) == list(expected)
    assert [bool(bar.get_hatch()) for bar in totals.patches] == [True, False, False]
    assert totals.texts[0].get_text().endswith("(50 % of a year)")
    assert lines.lines[0].get_xdata().tolist() == list(range(1, 13))
    monthly = two_years.groupby(two_years.index.month).sum() / 2000
    np.testing.assert_allclose(lines.lines[0].get_ydata(), monthly, rtol=0.01)


def test_without_a_sum_the_bars_are_means(here):
    measured, clear = plant("A", "2023-03-30", "2023-04-02", 0.3, 0.9)
    means, indices = (bars(axis) for axis in figure_of("series", "--sites", "list.csv", *OUTPUTS).axes if axis.patches)
    assert means["A"] == pytest.approx(measured.mean())
    assert indices["A"] == pytest.approx(measured.sum() / clear.sum(), rel=1e-3)


def test_two_years_without_their_nights_are_not_one_whole_year(here):
    measured, _ = plant("A", "2021-01-01", "2022-12-31", 0.5, 0.5)
    measured[measured > 0].to_csv("A.csv")
    totals = figure_of("series", "--sites", "list.csv", "--sum", "month", *OUTPUTS).axes[1]
    assert bars(totals)["A"] == pytest.approx(measured.sum() / 2000, rel=0.01)
