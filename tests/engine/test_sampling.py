"""Means over intervals. Expected values: the same sky at the middle of every minute."""

import numpy as np
import pandas as pd
import pytest

from rest2cli import clear_sky_at, sun_position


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
