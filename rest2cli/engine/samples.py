"""A block of cases with the sun placed at each moment at which they are sampled."""

from functools import partial
from typing import NamedTuple

import numpy as np

from rest2cli.engine.cases import Cases
from rest2cli.engine.daylight import place_sun
from rest2cli.engine.moments import INSTANTS, Moments
from rest2cli.engine.sampling import MINUTE, moments_of
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column, Integers, take


class Samples(NamedTuple):
    cases: Cases
    begin: Array  # of each case's interval, in seconds since 1970
    length: Array
    zenith: Array  # at the middle of the interval
    distance: Column
    moments: Moments
    times: Array  # of the moments
    sampled_zenith: Array

    @property
    def middle(self) -> Array:
        return self.begin + self.length / 2

    def azimuth(self, times: Array, rows: Integers | slice = slice(None)) -> Array:
        """Of the sun, at a time for each of these cases."""
        site = (take(self.cases[name], rows) for name in ("latitude", "longitude"))
        return np.asarray(sun.azimuth(sun.orbit(sun.days_from_epoch(times)), *site))

    def used(self, name: str) -> Array:
        """An input, as the model took it."""
        return np.broadcast_to(self.distance if name == "distance" else self.cases[name], self.begin.size)


def sample(
    cases: Cases,
    begin: Array,
    length: Array,
    is_dated: bool = True,
    is_smooth: bool = True,
    offset: Column | None = None,
) -> Samples:
    """An interval of no length is an instant. A zenith angle that was given takes the place of time and site.

    ``is_smooth`` and ``offset`` are as in `moments_of`.
    """
    findings, middle = cases.findings, begin + length / 2
    findings.skip_missing("the time", np.isnan(middle) & is_dated)
    distance = cases["distance"] if "distance" in cases.given or not is_dated else None
    if "zenith" in cases.given or not is_dated:
        zenith = np.full(findings.size, cases["zenith"])
        distance = sun.orbit(sun.days_from_epoch(middle)).distance if distance is None else distance
        return Samples(cases, begin, length, zenith, distance, INSTANTS, middle, zenith)

    for name in ("latitude", "longitude"):
        findings.skip_missing(name, np.isnan(cases.given[name]))
    orbit, zenith = place_sun(cases, sun.days_from_epoch(middle))
    zenith, distance = np.where(findings.faulty, np.nan, zenith), orbit.distance if distance is None else distance
    if not (length > MINUTE).any():
        return Samples(cases, begin, length, zenith, distance, INSTANTS, middle, zenith)

    moments, times, rows = moments_of(begin, length, partial(_true_zenith, cases), is_smooth, offset)
    sampled = sun.apparent_zenith(_true_zenith(cases, times, rows), *(take(x, rows) for x in cases.air()))
    return Samples(cases, begin, length, zenith, distance, moments, times, np.asarray(sampled))


def _true_zenith(cases: Cases, times: Array, rows: Integers) -> Array:
    site = (take(cases[name], rows) for name in ("latitude", "longitude"))
    return np.asarray(sun.true_zenith(sun.orbit(sun.days_from_epoch(times)), *site))
