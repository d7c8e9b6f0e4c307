"""Means over intervals. Expected values: the same sky at the middle of every minute."""

import warnings

import numpy as np
import pandas as pd
import pytest

from rest2cli import clear_sky_at, sun_position
from rest2cli.core.errors import InputWarning
from rest2cli.engine.sampling import Pieces, by_height, moments_of


@pytest.mark.parametrize("seed", range(20))
def test_fewer_moments_give_the_mean_of_all_the_minutes(seed):
    random = np.random.default_rng(seed)
    site, minutes = (random.uniform(-89, 89), random.uniform(-180, 180)), int(random.choice([10, 30, 60, 180]))
    air = {"beta": random.choice([0, 0.1, 0.5]), "temperature": random.uniform(-80, 40), "water": 1, "pressure": 1050}
    start = pd.Timestamp("2024-01-01T00:00Z") + pd.Timedelta(days=int(random.integers(365)))
    every = pd.date_range(start + pd.Timedelta("30s"), periods=1440, freq="1min")
    starts = pd.date_range(start, periods=1440 // minutes, freq=f"{minutes}min")

    def at_mean_distance(times, middles, **options):
        sky = clear_sky_at(times, *site, outputs=["dni", "dhi", "ghi"], **air, **options).to_numpy()
        return sky * sun_position(middles, 0, 0).distance.to_numpy()[:, None] ** 2

    means = at_mean_distance(starts, starts + pd.Timedelta(minutes=minutes / 2), label="start")
    np.testing.assert_allclose(means, at_mean_distance(every, every).reshape(-1, minutes, 3).mean(axis=1), atol=0.02)


@pytest.mark.parametrize("latitude", [-90, -66.3, -45, 15, 58, 72, 89])
@pytest.mark.parametrize(
    "options",
    [
        {"beta": 0.005, "water": 0.1, "pressure": 600}, {"beta": 0.6, "alpha": 0.4, "outputs": "dni,dhi,ghi"},
        {"beta": 0.1, "tracker": "single"}, {"beta": 0.1, "horizon": pd.Series([2.0, 20.0], [0, 180])},
    ],
    ids=["clean", "dust", "tracker", "horizon"],
)  # fmt: skip
def test_a_days_sum_is_that_of_every_minute(latitude, options):
    """Within 0.02 %, as docs/series.md says. The days include those on which the polar sun rises and sets."""
    days = pd.date_range("2024-01-03", periods=24, freq="15D", tz="UTC").union(
        pd.to_datetime(["2024-03-20", "2024-09-22"], utc=True)
    )
    hours, minutes = (
        pd.DatetimeIndex(np.concatenate([pd.date_range(day, periods=n, freq=step) for day in days]))
        for n, step in ((24, "h"), (1440, "min"))
    )
    options = {"outputs": "all", "distance": 1, "water": 2, "timezone": "UTC", **options}
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of the days between
        sums = (
            clear_sky_at(hours, latitude, 37.3, label="start", sum="day", **options).loc[days].drop(columns="coverage")
        )
    every = (
        clear_sky_at(minutes + pd.Timedelta("30s"), latitude, 37.3, **options)[sums.columns]
        .resample("D")
        .sum()
        .loc[days]
        / 60
    )
    every[every.filter(like="ppfd").columns] *= 3600 / 1e6
    np.testing.assert_allclose(sums, every, rtol=2e-4, atol=1e-9)


@pytest.mark.parametrize(
    ("zenith", "expected"),
    [
        # Minute m is at 72.05 + 0.1 m degrees: past 74.8 from minute 28, and past 75.3 from 33.
        (lambda hour: 72 + 6 * hour, [(0, 28, 4), (28, 5, 0), (33, 27, 4)]),
        # At its three points it is short of 74.8, but from minute 14 to 27 it is beyond: 74.81 - 0.8 (h - 0.35)^2.
        (lambda hour: 74.81 - 0.8 * (hour - 0.35) ** 2, [(0, 14, 4), (14, 14, 0), (28, 32, 4)]),
        (lambda hour: 92.49 + 0.8 * (hour - 0.35) ** 2, [(0, 14, 1), (14, 14, 0), (28, 32, 1)]),
    ],
)
def test_an_hour_is_cut_where_the_formulas_change(zenith, expected):
    hour = Pieces(np.zeros(1), np.full(1, 3600.0), np.full(1, 60))
    runs = by_height(hour, np.zeros(1, int), lambda times, _: zenith(times / 3600), is_smooth=True)
    assert list(zip(runs.first, runs.size, runs.moments, strict=True)) == expected


def test_a_row_that_spans_two_hours_of_the_clock_is_shared_by_its_minutes():
    halves = pd.date_range("2024-03-20T05:45Z", periods=8, freq="30min")
    air = {"beta": 0.1, "water": 1, "distance": 1, "outputs": "ghi"}
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the first and last hours are not whole
        sums = clear_sky_at(halves, 0, 0, label="start", sum="hour", **air).ghi
    every = clear_sky_at(pd.date_range("2024-03-20T05:45:30Z", periods=240, freq="min"), 0, 0, **air).ghi
    np.testing.assert_allclose(sums[1:], every.resample("h").sum()[1:] / 60, atol=0.02)


@pytest.mark.parametrize("latitude", [62, 64.5, 66, 67])
def test_a_day_of_low_sun_is_sampled_as_finely_as_its_hours(latitude):
    """They differ only by the interpolation of the sun's orbit."""
    hours = pd.date_range("2024-12-01", periods=30 * 24, freq="h", tz="UTC")
    air = {"label": "start", "beta": 0.02, "water": 0.3, "outputs": "dni,ghi"}
    by_day, by_hour = (
        clear_sky_at(hours, latitude, 0, sum=period, **air)[["dni", "ghi"]] for period in ("day", "hour")
    )
    np.testing.assert_allclose(by_day, by_hour.resample("D").sum(), rtol=1e-6)


@pytest.mark.parametrize("minutes", [5, 6, 10, 60])
def test_four_moments_give_the_mean_of_a_polynomial_over_the_minutes(minutes):
    """Gauss's rule is exact to the seventh power. The sun leaves its band after so many minutes of the hour."""

    class Sun:
        def true(self, times, rows):
            return 74.8 + (times / 60 - minutes - 0.01) * (0.1 if minutes < 60 else 1)

    moments, times = moments_of(np.zeros(1), np.full(1, 3600.0), Sun(), True, None, None)
    assert moments.mean((times / 3600) ** 7) == pytest.approx(np.mean(((np.arange(60) + 0.5) / 60) ** 7), rel=1e-12)
    assert times.size < 30


def test_the_hours_of_a_clock_are_sampled_sparingly_all_year():
    begin = 1.7e9 // 3600 * 3600 + 3600.0 * np.arange(0, 8760, 7)

    class Night:
        def true(self, times, rows):
            return np.full(times.size, 120.0)

    _, times = moments_of(begin, np.full(begin.size, 3600.0), Night(), True, 0.0, None)
    assert times.tolist() == (begin + 1800).tolist()
