"""The map of elevation. Expected values: pvlib's own look-up."""

import numpy as np
from pvlib.location import lookup_altitude

from rest2cli.engine.inputs import maps


def test_the_elevation_is_pvlibs_but_never_the_sea_floor():
    random = np.random.default_rng(7)
    places = np.column_stack([random.uniform(-60, 70, 60), random.uniform(-180, 180, 60)])
    theirs = [lookup_altitude(*place) for place in places]
    np.testing.assert_array_equal(maps.elevation(*places.T), np.maximum(theirs, 0))
    for shore in ((22.2, -159.6), (69.6, 20.2), (47.5, -86.7)):  # Kauai, a fjord, Lake Superior
        assert maps.elevation(*shore) >= 0
    assert maps.elevation(31.6, 35.48) == lookup_altitude(31.6, 35.48) < 0  # by the Dead Sea
