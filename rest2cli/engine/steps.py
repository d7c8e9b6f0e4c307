"""The steps after the sun has been placed: the light at each moment, then each case's mean or sum."""

from collections.abc import Mapping

import numpy as np

from rest2cli.core.quantities import ANGLES, FROM_TABLE, PPFD
from rest2cli.core.summary import Summary
from rest2cli.engine.daylight import Daylight
from rest2cli.engine.inputs.resolve import ResolvedCases
from rest2cli.engine.measured import beside_cloudless, with_index
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.ranges import RANGED
from rest2cli.engine.samples import Samples
from rest2cli.engine.surroundings import Surroundings
from rest2cli.physics.columns import Array
from rest2cli.physics.sky import Radiation, Sky


def compute(spec: OutputSpec, samples: Samples) -> dict[str, Array]:
    """The outputs at every moment. With ranges, each that has one is a stack."""
    model, cases = spec.model, samples.cases
    outputs = [name for name in spec.outputs if name not in (*ANGLES, *FROM_TABLE)]
    daylight = Daylight(model, cases, samples.sampled_zenith, samples.distance, samples.moments)
    surroundings = None
    if (spec.plane or spec.horizon) and np.size(daylight.sky.zenith):
        surroundings = Surroundings(spec.plane, spec.horizon, samples, daylight)

    def light(sky: Sky) -> Radiation:
        if surroundings is None:
            return model.radiation(sky, outputs)
        radiation = model.radiation(sky, surroundings.needs(outputs))
        return radiation._replace(outputs=surroundings.light(sky, radiation.outputs))

    plain = light(daylight.sky)
    if not np.size(daylight.sky.zenith):  # all is dark, on a plane too
        plain.outputs.update({name: np.empty(0) for name in outputs if name not in spec.lacking})
    found = daylight.outputs(plain, outputs)
    if spec.ranges:
        assert isinstance(cases, ResolvedCases)
        for name in found.keys() & RANGED:
            found[name] = np.tile(found[name], (2 + 2 * len(spec.ranges.causes), 1))
            found[name][1] = found[name][0] > 0
        for place, sky in enumerate(spec.ranges.skies(daylight, cases), 2):
            for name, values in light(sky).outputs.items():
                if name in found and name in RANGED:
                    found[name][place, daylight.lit] = values
    return found | beside_cloudless(spec, samples, daylight, surroundings) if spec.needs_measurements else found


def means(spec: OutputSpec, samples: Samples, sampled: Mapping[str, Array], summary: Summary) -> dict[str, Array]:
    """For each case. The sun's angles are those at the middle of its interval."""
    found = with_index({name: samples.moments.mean(values) for name, values in sampled.items()})
    found |= {
        name: np.full(samples.begin.size, np.nan) for name in FROM_TABLE if name in spec.outputs and name not in found
    }
    if "aod_broadband" in found and samples.moments.counts is not None:  # it has no value in the dark
        found["aod_broadband"] /= np.maximum(samples.moments.mean(samples.sampled_zenith <= 90), 1e-9)
    found["zenith"] = samples.zenith
    if "azimuth" in spec.outputs:
        found["azimuth"] = np.where(np.isnan(samples.zenith), np.nan, samples.azimuth(samples.middle))
    return spec.ranges.bounded(found, summary) if spec.ranges else found


def amounts(samples: Samples, sampled: Mapping[str, Array]) -> dict[str, Array]:
    """What each moment adds to a sum: Wh/m2, klux h or mol/m2; and the seconds that it covers, and that are sunlit."""
    moments, counts = samples.moments, ~samples.cases.findings.faulty
    seconds = moments.of_cases(np.where(counts, samples.length, 0.0)) * moments.weights
    found, hours = {"covered": seconds, "sunlit": seconds * (samples.sampled_zenith <= 90)}, seconds / 3600
    for name, values in sampled.items():
        values = values if counts.all() else np.where(seconds > 0, values, 0.0)
        found[name] = values * (seconds / 1e6 if name in (*PPFD, "poa_ppfd") else hours)
    return found


def sums(spec: OutputSpec, totals: Mapping[str, Array], length: Array | float, summary: Summary) -> dict[str, Array]:
    """From the `amounts` of periods of this length: the outputs, and the share of each period that they cover."""
    coverage = np.minimum(totals["covered"] / length, 1.0)
    unknown = (totals["sunlit"] == 0) & (coverage < 1 - 1e-9)  # night alone says nothing of a period with gaps
    totals = with_index(dict(totals))
    found = {name: np.where(unknown, np.nan, totals.get(name, np.nan)) for name in spec.outputs}
    found["coverage"] = np.floor(coverage * 1e4 + 1e-5) / 1e4  # rounded down, so that 1 means no gap at all
    return spec.ranges.bounded(found, summary) if spec.ranges else found
