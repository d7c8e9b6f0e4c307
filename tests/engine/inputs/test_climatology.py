"""The maps and the usual air. Expected values: pvlib's own look-ups, and measurements."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib.location import Location, lookup_altitude
from support import rmsd, shared

from rest2cli import clear_sky, clear_sky_at
from rest2cli.engine.inputs import maps
from rest2cli.engine.inputs.climatology import Climatology
from rest2cli.physics.atmosphere import site_pressure, usual_water

CHANCE = np.random.default_rng(7)
PLACES = np.column_stack([CHANCE.uniform(-60, 70, 60), CHANCE.uniform(-180, 180, 60)])


def test_the_elevation_is_pvlibs_but_never_the_sea_floor():
    theirs = [lookup_altitude(*place) for place in PLACES]
    np.testing.assert_array_equal(maps.elevation(*PLACES.T), np.maximum(theirs, 0))
    for shore in ((22.2, -159.6), (69.6, 20.2), (47.5, -86.7)):  # Kauai, a fjord, Lake Superior
        assert maps.elevation(*shore) >= 0
    assert maps.elevation(31.6, 35.48) == lookup_altitude(31.6, 35.48) < 0  # by the Dead Sea


def test_the_linke_turbidity_is_pvlibs_on_every_day():
    days = pd.date_range("2023-01-01T12:00Z", "2024-12-31T12:00Z")
    seconds = (days - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()
    for latitude, longitude in PLACES[:5]:
        theirs = pvlib.clearsky.lookup_linke_turbidity(days, latitude, longitude)
        np.testing.assert_allclose(Climatology(latitude, longitude, float, seconds, True).linke, theirs, rtol=1e-12)


def test_the_usual_water_worked_by_hand():
    assert usual_water(0, 100, 0) == pytest.approx(np.exp(1.541))
    summer = 1.541 - 3.202 / 4 + 1.462 / 16 + 1.653 / 2 - 1.162 / 4 + 0.451 / 4
    assert usual_water(30, 205, 1000) == pytest.approx(np.exp(summer - 0.393))
    assert usual_water(-30, 205, 0) == pytest.approx(np.exp(summer - 1.653 + 1.162 / 2))
    assert usual_water(80, 1, 0) == usual_water(66, 1, 0)


def test_each_place_gets_the_dni_of_ineichen_and_perez_at_60_degrees():
    latitude, longitude = PLACES.T
    height = maps.elevation(latitude, longitude)
    air = Climatology(latitude, longitude, lambda: height, CHANCE.uniform(16e8, 17e8, len(PLACES)), True)
    beta = air.beta(air.water, 1.3, 1.3)
    ours = clear_sky(60, beta=beta, water=air.water, pressure=site_pressure(height, latitude)).dni
    mass = pvlib.atmosphere.get_relative_airmass(60) * pvlib.atmosphere.alt2pres(height) / 101325
    theirs = pvlib.clearsky.ineichen(60, mass, air.linke, height, 1366.1)["dni"]
    within_reach = beta > 0.01
    np.testing.assert_allclose(ours[within_reach], theirs[within_reach], rtol=1e-5)
    assert (ours < theirs)[~within_reach].all()
    assert beta.min() == 0.01
    assert within_reach.sum() > 20


def test_at_surfrad_stations_beside_pvlib():
    """With -s, it prints the figures of docs/accuracy.md."""
    table = pd.read_csv(shared("field-data/surfrad-clear-rows.csv"), index_col="time", parse_dates=True)
    errors = {}
    for station, rows in table.groupby("station"):
        site = Location(rows.latitude.iloc[0], rows.longitude.iloc[0])
        skies = clear_sky_at(rows.index, site.latitude, site.longitude), site.get_clearsky(rows.index)
        errors[station] = [[100 * rmsd(sky[x], rows[x]) / rows[x].mean() for sky in skies] for x in ("dni", "ghi")]
        print(station, np.round(errors[station], 1).tolist())
    ours, theirs = np.mean(list(errors.values()), axis=0).T
    assert (ours < theirs).all()
