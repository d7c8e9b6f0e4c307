"""Measured Angstrom exponents, which stray outside the model's range in clean air."""

from functools import partial

import numpy as np

from rest2cli.core.findings import Findings
from rest2cli.core.quantities import INPUTS
from rest2cli.physics.columns import Column, fill, value_at, within
from rest2cli.physics.turbidity import beta_from_depth, optical_depth

_FURTHEST = 20.0  # a value further from zero is no measurement, and is skipped as out of range


def bring_into_range(given: dict[str, Column], findings: Findings) -> None:
    """Move alpha to the nearest end of its range, and beta with it, so that the depth at 550 nm stays."""
    limits = INPUTS["alpha1"]
    before = [fill(given.get(name, np.nan), limits.default or 0.0) for name in ("alpha1", "alpha2")]
    if all(within(alpha, limits.low, limits.high) or not np.ndim(alpha) for alpha in before):
        return  # a constant is no measurement
    before = [np.where(np.abs(alpha) > _FURTHEST, np.nan, alpha) for alpha in before]
    after = [np.clip(alpha, limits.low, limits.high) for alpha in before]
    strayed = [np.abs(new - old) > 0 for new, old in zip(after, before, strict=True)]
    for name, old, new, rows in zip(("alpha1", "alpha2"), before, after, strayed, strict=True):
        if name in given:
            given[name] = np.where(rows, new, given[name])
            cause = f"{findings.label(name)} was brought into {limits.expected}, keeping the AOD at 550 nm"
            findings.note("adjusted", cause, rows, partial(_was, old))
    if "beta" in given:
        depth = optical_depth(given["beta"], before[0], before[1], 0.55)
        beta = fill(beta_from_depth(depth, after[0], after[1], 0.55), given["beta"])
        given["beta"] = np.where(strayed[0] | strayed[1], beta, given["beta"])


def _was(alpha: Column, row: int) -> str:
    return f"it was {value_at(alpha, row):.3g}"
