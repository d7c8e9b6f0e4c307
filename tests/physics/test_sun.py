"""Expected values: NREL's Solar Position Algorithm, as pvlib implements it."""

import numpy as np
import pandas as pd
import pytest
from layouts import LAYOUTS, SKY, deck
from pvlib import solarposition

from rest2cli import run_deck, sun_position

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*(guarded|under 300 hPa)")

# Latitude, longitude, zone
SITES = {
    "Oklahoma": (36.605, -97.485, -6),
    "Adelaide": (-34.95, 138.52, 9.5),
    "Kathmandu, a quarter-hour zone": (27.7, 85.3, 5.75),
    "Chatham Islands, across the date line": (-43.95, -176.55, 12.75),
    "Kiritimati, a day ahead": (1.87, -157.4, 14),
    "on the date line": (-16.8, 180, 12),
    "Hawaii, as east of Greenwich": (19.5, 204.4, -10),
    "Svalbard, polar day and night": (78.9, 11.9, 1),
    "near the South Pole": (-89.98, -24.8, -2),
}
# Year, Month, Day, Hour
EDGES = [
    (1950, 1, 1, 0), (2050, 12, 31, 24), (2000, 2, 29, 12), (2024, 2, 28, 24), (2024, 2, 29, 24), (2023, 2, 28, 24),
    (1999, 12, 31, 18.25), (2010, 1, 1, 6.5), (2015, 6, 21, 0), (2015, 12, 21, 12),
]  # fmt: skip


def moments(zone):
    random = np.random.default_rng(1950)
    dates = random.integers((1950, 1, 1), (2051, 13, 29), (600, 3)).tolist()
    rows = EDGES + [(*date, hour) for date, hour in zip(dates, random.uniform(0, 24, 600).tolist(), strict=True)]
    times = [pd.Timestamp(y, m, d, tz="UTC") + pd.Timedelta(hours=hour - zone) for y, m, d, hour in rows]
    return rows, pd.DatetimeIndex(times)


def spa(times, latitude, longitude):
    return solarposition.spa_python(times, latitude, longitude, pressure=96960, temperature=15, delta_t=None)


@pytest.mark.parametrize(("latitude", "longitude", "zone"), SITES.values(), ids=SITES)
def test_position(latitude, longitude, zone):
    _, times = moments(zone)
    ours, theirs = sun_position(times, latitude, longitude, pressure=969.6), spa(times, latitude, longitude)
    assert (ours.zenith - theirs.apparent_zenith).abs()[theirs.zenith < 85].max() < 0.015
    # Near the horizon the two use different refraction formulas, so there, and at night, compare in a vacuum.
    vacuum = sun_position(times, latitude, longitude, pressure=1e-9)
    assert (vacuum.zenith - theirs.zenith).abs().max() < 0.015
    across = ((ours.azimuth - theirs.azimuth + 180) % 360 - 180) * np.sin(np.radians(theirs.zenith))
    assert across.abs().max() < 0.015


@pytest.mark.parametrize(("latitude", "longitude", "zone"), SITES.values(), ids=SITES)
def test_a_deck_in_local_time(latitude, longitude, zone, tmp_path):
    rows, times = moments(zone)
    cases = [dict(zip(("Year", "Month", "Day", "Hour"), row, strict=True)) for row in rows]
    site = {"Latit": latitude, "Longit": longitude, "Zone": zone, "beta": 0.01}
    (tmp_path / "deck").write_text(deck(*LAYOUTS[16][1:], SKY | site, cases))
    found = run_deck(tmp_path / "deck", all_cases=True)
    theirs = spa(times, latitude, longitude)

    day, night = theirs.apparent_zenith < 85, theirs.zenith > 91  # refraction is less than a degree
    zenith = np.degrees(np.arccos(found["Bhor"][day] / found["Bnorm"][day]))
    assert np.abs(zenith - theirs.apparent_zenith[day]).max() < 0.015
    assert night.any()
    assert not found["Bnorm"][night].any()
    distance = solarposition.nrel_earthsun_distance(times, delta_t=None)
    assert np.abs(found["ET_Irrad"] - 1366.1 / distance**2).max() < 0.25
    noon = 12 + zone - longitude / 15 - theirs.equation_of_time / 60
    assert np.abs((found["SolarNoonLST"] - noon + 12) % 24 - 12).max() * 3600 < 5

    # Seen from the pole, the sun's elevation is its declination.
    declination = np.radians(spa(times, 90, 0).elevation.to_numpy())
    hour_angle = np.radians(15 * (12 - found["SunriseLAT"]))
    height = np.sin(np.radians(latitude)) * np.sin(declination)
    height += np.cos(np.radians(latitude)) * np.cos(declination) * np.cos(hour_angle)
    polar_day, polar_night = found["SunriseLAT"] == 0, found["SunriseLAT"] == 12
    slack = np.radians(0.015)
    assert np.abs(height[~polar_day & ~polar_night]).max(initial=0) < slack
    assert (height[polar_day] > -slack).all()
    assert (height[polar_night] < slack).all()
    assert polar_day.any() == polar_night.any() == (abs(latitude) > 67)
