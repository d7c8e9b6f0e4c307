"""The steps after the sun has been placed: the sky at each moment, then each case's mean or sum."""

from collections.abc import Mapping

import numpy as np

from rest2cli.chain.question import Question
from rest2cli.chain.samples import Samples
from rest2cli.core.engine import Daylight
from rest2cli.core.quantities import ANGLES, PLANE_LIGHT, PPFD
from rest2cli.physics.columns import Array


def shine(question: Question, samples: Samples) -> dict[str, Array]:
    """The outputs at every moment."""
    model, plane, cases = question.model, question.plane, samples.cases
    outputs = [name for name in question.outputs if name not in ANGLES]
    daylight = Daylight(model, cases, samples.sampled_zenith, samples.distance, samples.moments)
    if not plane:
        return daylight.outputs(model.radiation(daylight.sky, outputs), outputs)

    azimuth = samples.azimuth(samples.times[daylight.lit], daylight.rows)
    facing = plane.facing(np.asarray(daylight.sky.zenith), azimuth, daylight.of_cases(cases["latitude"]))
    parts = [part for name in outputs for part in PLANE_LIGHT.get(name, ())]
    radiation = model.radiation(daylight.sky, [*outputs, "dni", "dhi", "ghi", *parts])
    radiation.outputs.update(facing.light(daylight.sky, radiation.outputs))
    return daylight.outputs(radiation, outputs)


def means(question: Question, samples: Samples, sampled: Mapping[str, Array]) -> dict[str, Array]:
    """For each case. The sun's angles are those at the middle of its interval."""
    found = {name: samples.moments.mean(values) for name, values in sampled.items()}
    if "aod_broadband" in found and samples.moments.counts is not None:  # it has no value in the dark
        found["aod_broadband"] /= np.maximum(samples.moments.mean(samples.sampled_zenith <= 90), 1e-9)
    found["zenith"] = samples.zenith
    if "azimuth" in question.outputs:
        found["azimuth"] = np.where(np.isnan(samples.zenith), np.nan, samples.azimuth(samples.middle))
    return found


def amounts(samples: Samples, sampled: Mapping[str, Array]) -> dict[str, Array]:
    """What each moment adds to a sum: Wh/m2, klux h or mol/m2; and the seconds that it covers, and that are sunlit."""
    moments, counts = samples.moments, ~samples.cases.findings.faulty
    seconds = moments.of_cases(np.where(counts, samples.length, 0.0)) * moments.weights
    found = {"covered": seconds, "sunlit": seconds * (samples.sampled_zenith <= 90)}
    for name, values in sampled.items():
        per_second = 1e-6 if name in (*PPFD, "poa_ppfd") else 1 / 3600
        found[name] = (values if counts.all() else np.where(seconds > 0, values, 0.0)) * (per_second * seconds)
    return found


def sums(totals: Mapping[str, Array], length: Array | float) -> dict[str, Array]:
    """From the `amounts` of periods of this length: the outputs, and the share of each period that they cover."""
    coverage = np.minimum(totals["covered"] / length, 1.0)
    unknown = (totals["sunlit"] == 0) & (coverage < 1 - 1e-9)  # night alone says nothing of a period with gaps
    found = {name: np.where(unknown, np.nan, x) for name, x in totals.items() if name not in ("covered", "sunlit")}
    return found | {"coverage": np.floor(coverage * 1e4 + 1e-5) / 1e4}  # rounded down, so that 1 means no gap at all
