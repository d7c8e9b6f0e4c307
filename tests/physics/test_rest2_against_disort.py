"""Where the published model is itself off. Expected values: cases/disort.csv, which docs/accuracy.md describes."""

import pandas as pd
import pytest
from support import CASES, ROOT

from rest2cli import clear_sky

SKIES = {
    "Sea level, beta up to 0.06": "pressure > 1000 and beta <= 0.06",
    "Haze, beta 0.25": "beta == 0.25",
    "Clean air over snow, 780 hPa": "pressure == 780 and beta == 0.01 and albedo == 0.8",
    "The same, 600 hPa": "pressure == 600 and beta == 0.01 and albedo == 0.8",
    "Dust, AOD near 1": "alpha == 0.3",
    "Smoke": "alpha == 1.8",
}


@pytest.mark.parametrize("name", SKIES)
def test_the_table_in_the_docs(name):
    skies = pd.read_csv(CASES / "disort.csv").query(SKIES[name])
    ours = clear_sky(**skies.drop(columns=["dni", "dhi"]), ozone=0.3, no2=0)
    errors = [100 * (ours[part] / skies[part] - 1) for part in ("dni", "dhi")]
    row = " | ".join([name, *(f"{error.min():+z.0f} to {error.max():+z.0f}" for error in errors)])
    assert f"| {row} |" in (ROOT / "docs" / "accuracy.md").read_text()
