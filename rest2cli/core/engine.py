"""The one way through for decks, tables and the Python API: sun, range checks, model."""

from collections.abc import Collection

import numpy as np

from rest2cli.core.cases import Cases
from rest2cli.core.model import Model
from rest2cli.core.quantities import OUTPUTS, Input
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column, Integers, take, within
from rest2cli.physics.sky import Sky, extraterrestrial

CENTURY = 36890.0  # days on either side of the epoch, with room for the whole of 2100


def place_sun(cases: Cases, days: Array) -> tuple[sun.Orbit, Array]:
    """The orbit and the apparent zenith angle. ``days`` may have a leading axis of samples."""
    if not within(days, -CENTURY, CENTURY):
        distant = np.atleast_2d(np.abs(days) > CENTURY)[0]
        cases.findings.note("suspect", "the year is outside 1900-2100, where the sun's position is less sure", distant)
    orbit = sun.orbit(days)
    zenith = sun.true_zenith(orbit, cases["latitude"], cases["longitude"])
    return orbit, np.asarray(sun.apparent_zenith(zenith, *cases.air()))


class Daylight:
    """The moments of a block at which the sun is up and the inputs are sound.

    ``zenith`` has a value for each case or, for interval means, a row of them for each sample.
    """

    def __init__(self, model: Model, cases: Cases, zenith: Column, distance: Column) -> None:
        findings = cases.findings
        self._shape = np.shape(zenith) or (findings.size,)
        zenith = zenith if isinstance(zenith, np.ndarray) and zenith.ndim else np.full(self._shape, zenith)
        highest = zenith if zenith.ndim == 1 else zenith.min(axis=0)
        findings.darken(highest > 90.0)

        inputs = {name: cases[name] for name in model.inputs}
        for name, (low, high) in model.ranges.items():
            values = highest if name == "zenith" else cases[name]
            findings.check(name, values, Input("", "", low, high), f"is outside the range of {model.name}")

        lit = findings.lit & (zenith <= 90.0)
        self._moments: Integers | slice = slice(None) if lit.all() else np.flatnonzero(lit)
        self._cases = self._moments if lit.size == findings.size else np.nonzero(lit)[1]
        self._dark = np.where(findings.faulty, np.nan, 0.0)
        chosen = {name: self.of_cases(values) for name, values in inputs.items()}
        chosen["zenith"] = zenith.ravel()[self._moments]
        chosen["distance"] = self.of_cases(distance)
        self.sky = Sky(*(chosen.get(name, np.nan) for name in Sky._fields))

    def of_cases(self, values: Column) -> Column:
        """From a value for each case to one for each lit moment."""
        return take(values, self._cases)

    def spread(self, values: Column) -> Array:
        """Values for the lit moments, laid out as the block is: 0 in the dark and NaN for a skipped case."""
        if isinstance(self._moments, slice) and isinstance(values, np.ndarray):
            return values.reshape(self._shape)
        whole = np.empty(self._shape)
        whole[...] = self._dark
        whole.ravel()[self._moments] = values
        return whole


def radiate(
    model: Model, cases: Cases, zenith: Column, distance: Column, wanted: Collection[str] = OUTPUTS.keys()
) -> dict[str, Array]:
    """The wanted outputs, shaped as ``zenith`` is. One that the model lacks is NaN."""
    findings = cases.findings
    daylight = Daylight(model, cases, zenith, distance)
    computed, guards = model.compute_only(daylight.sky, wanted) if model.compute_only else model.compute(daylight.sky)
    for guard, acted in guards.items():
        if np.count_nonzero(acted):
            moments = daylight.spread(np.asarray(acted, float)[()]) > 0
            findings.note("guarded", guard, np.asarray(np.atleast_2d(moments).any(axis=0)))
    outputs = {name: daylight.spread(computed[name]) for name in model.outputs if name in wanted}

    # These two do not depend on the sun, so they keep their values at night.
    steady = {"dni_extra": extraterrestrial(distance)} if "dni_extra" in wanted else {}
    if "aod550" in wanted and "beta" in model.inputs:
        steady["aod550"] = cases["aod550"]
    blank = np.broadcast_to(np.nan, np.shape(zenith) or findings.size)
    for name, values in steady.items():
        outputs[name] = np.where(findings.faulty, blank, values)
    return {name: outputs[name] if name in outputs else blank.copy() for name in wanted}
