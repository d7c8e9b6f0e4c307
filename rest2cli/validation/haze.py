"""Turbidity: retrieving it, and converting between its measures."""

import numpy as np

from rest2cli.core.arrays.broadcast import Values, apply
from rest2cli.core.arrays.named import Named
from rest2cli.core.findings import Findings
from rest2cli.core.quantities import INPUTS
from rest2cli.engine.cases import Cases, checked_arguments
from rest2cli.engine.samples import sample
from rest2cli.physics.columns import Array, Column
from rest2cli.validation import retrieval


def retrieve_turbidity(
    dni: Values,
    zenith: Values,
    *,
    alpha: Values = None,
    alpha1: Values = None,
    alpha2: Values = None,
    water: Values = None,
    ozone: Values = None,
    no2: Values = None,
    pressure: Values = None,
    distance: Values = None,
) -> Named:
    """``beta`` and ``aod550`` by inverting REST2, and ``linke`` by Kasten's formula, from measured DNI in W/m2.

    The other arguments are those of `rest2cli.clear_sky`. Night gives NaN. Where no beta from 0 to 1.1 fits,
    beta and aod550 are NaN, and one `rest2cli.InputWarning` counts the cases.

    >>> from rest2cli import clear_sky
    >>> found = retrieve_turbidity(clear_sky(40, beta=0.12, water=2).dni, 40, water=2)
    >>> print(f"{found.beta:.4f}")
    0.1200
    """
    given, labels = checked_arguments(locals())
    return Named(apply(_retrieve, given, dict.fromkeys(("beta", "aod550", "linke"), ""), labels))


def linke_from_aod550(aod550: Values, *, water: Values = None, alpha: Values = None) -> Values:
    """Linke turbidity at air mass 2, by Appendix A of Ineichen (2006). Water is in cm.

    The first row of that paper's Table 2 has 3.2:

    >>> print(f"{linke_from_aod550(0.089, water=3.0):.1f}")
    3.2
    """
    return _convert({"aod550": aod550, "water": water, "alpha": alpha}, "linke")


def aod550_from_linke(linke: Values, *, water: Values = None, alpha: Values = None) -> Values:
    """The inverse of `linke_from_aod550`. NaN where air and water alone are more turbid than ``linke``.

    >>> print(f"{aod550_from_linke(linke_from_aod550(0.2)):.3f}")
    0.200
    """
    return _convert(
        {"linke": linke, "water": INPUTS["water"].default if water is None else water, "alpha": alpha}, "aod550"
    )


def _convert(arguments: dict[str, Values], wanted: str) -> Values:
    def kernel(given: dict[str, Column], findings: Findings) -> dict[str, Column]:
        return {wanted: Cases(given, findings, nan_takes_default=False)[wanted]}

    given, labels = checked_arguments(arguments)
    return apply(kernel, given, {wanted: ""}, labels)[wanted]


def _retrieve(given: dict[str, Column], findings: Findings) -> dict[str, Array]:
    cases = Cases(given, findings, nan_takes_default=False)
    samples = sample(cases, np.zeros(findings.size), np.zeros(findings.size), is_dated=False)
    return retrieval.retrieve(samples, given.get("dni", np.nan))
