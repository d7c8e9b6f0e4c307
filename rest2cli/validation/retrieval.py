"""Turbidity from measured direct normal irradiance."""

import numpy as np

from rest2cli.core.quantities import INPUTS
from rest2cli.engine.cases import Cases
from rest2cli.engine.daylight import Daylight
from rest2cli.engine.samples import Samples
from rest2cli.models import esra, rest2
from rest2cli.models.geometry import air_mass
from rest2cli.physics.columns import Array, Column, value_at
from rest2cli.physics.rest2 import dni_by_beta
from rest2cli.physics.sky import STANDARD_PRESSURE, Sky, extraterrestrial
from rest2cli.physics.sun import unrefracted
from rest2cli.physics.turbidity import linke_from_beam, optical_depth

COLUMNS = ("beta", "aod550", "linke", "linke_esra")
# What direct irradiance depends on, besides beta.
MODEL = rest2.MODEL._replace(inputs=("alpha1", "alpha2", "temperature", "water", "ozone", "no2", "pressure"))
_HALVINGS = 26  # to within 1e-8
_ROUNDING = 1e-9  # of DNI, at the ends of beta's range


def retrieve(samples: Samples, dni: Column) -> dict[str, Array]:
    """Beta by bisection, which is safe because DNI falls as beta rises; and Linke turbidity by Kasten's formula.

    For an interval, beta is the one whose mean over the samples matches. NaN at night and where none fits.
    """
    cases, findings, zenith, distance = samples.cases, samples.cases.findings, samples.zenith, samples.distance
    findings.skip_by_day("dni is missing", np.isnan(dni), "missing")
    daylight = Daylight(MODEL, cases, samples.sampled_zenith, distance, samples.moments)
    beam = dni_by_beta(daylight.sky)

    def modelled(beta: Column) -> Array:
        return samples.moments.mean(daylight.spread(beam(daylight.of_cases(beta))))

    limits = INPUTS["beta"]
    beta, reach = np.full(findings.size, (limits.low + limits.high) / 2), (limits.high - limits.low) / 2
    for _ in range(_HALVINGS):
        reach /= 2
        beta += np.where(modelled(beta) > dni, reach, -reach)

    top, lit = extraterrestrial(distance), findings.lit
    transmittance = np.where(lit & (zenith <= 90) & (dni > 0) & (dni < top), dni / top, np.nan)
    linke = linke_from_beam(transmittance, air_mass(np.minimum(zenith, 90.0), cases["pressure"]))
    too_bright = lit & (dni > modelled(limits.low) * (1 + _ROUNDING))
    too_dim = lit & (dni < modelled(limits.high) * (1 - _ROUNDING))
    findings.note(
        "skipped",
        f"no beta fits: dni is above that of a sky with no aerosol{_doubt_water(cases)}",
        too_bright,
        lambda row: f"water = {value_at(cases['water'], row):.2f} cm",
    )
    low, high = esra.MODEL.ranges["linke"]
    linke_esra = esra_linke(samples, dni)
    linke_esra = np.where(lit & (linke_esra >= low) & (linke_esra <= high), linke_esra, np.nan)
    findings.note("skipped", f"no beta fits: dni is below that for beta = {limits.high:g}, as under cloud", too_dim)
    beta[~findings.lit] = np.nan
    aod550 = np.asarray(optical_depth(beta, cases["alpha1"], cases["alpha2"], 0.55))
    return {"beta": beta, "aod550": aod550, "linke": np.asarray(linke), "linke_esra": linke_esra}


def linke_at_mass_2(samples: Samples, beta: Array) -> Array:
    """Kasten's formula on the DNI that REST2 gives for this air at air mass 2. It holds for a beta from any sun."""
    inputs = {name: samples.cases[name] for name in MODEL.inputs} | {"distance": 1.0}
    inputs["zenith"] = np.degrees(np.arccos(np.minimum(inputs["pressure"] / STANDARD_PRESSURE / 2, 1.0)))
    sky = Sky(*(inputs.get(name, np.nan) for name in Sky._fields))
    with np.errstate(all="ignore"):  # in skipped rows
        beam = dni_by_beta(sky)(beta) / extraterrestrial(1.0)
        return np.asarray(linke_from_beam(beam, air_mass(sky.zenith, sky.pressure)))


def esra_linke(samples: Samples, dni: Column) -> Array:
    """Eq. 35 of Rigollier et al. (2000): the Linke turbidity with which ESRA's beam is the measured one.

    For an interval it has to match the mean of the samples. The first of Newton's steps is eq. 35 itself.
    """
    zenith, moments = samples.sampled_zenith, samples.moments
    pressure, temperature = (moments.of_cases(np.broadcast_to(x, samples.zenith.size)) for x in samples.cases.air())
    elevation = np.maximum(90.0 - unrefracted(np.minimum(zenith, 90.0), pressure, temperature), 0.0)
    slant = -np.log(esra.beam_transmittance(1.0, esra.beam_air_mass(elevation, pressure)))
    share = dni / esra.above_atmosphere(samples.distance)
    target = np.log(np.where((share > 0) & moments.by_case(np.logical_or, zenith <= 90), share, np.nan))
    linke = np.zeros(target.shape)
    for _ in range(1 if moments.counts is None else 6):
        beams = np.where(zenith <= 90, np.exp(-moments.of_cases(np.clip(linke, -50, 50)) * slant), 0.0) + 1e-300
        linke += (np.log(moments.mean(beams)) - target) * moments.mean(beams) / moments.mean(beams * slant)
    return linke


def _doubt_water(cases: Cases) -> str:
    if "water" in cases.given:
        return ""
    how = "estimated from temperature and humidity" if "humidity" in cases.given else "left at its default"
    return f". The likely cause is the water, which was {how}: give a measured or lower one"
