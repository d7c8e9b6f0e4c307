"""The manual's ranking of the models must be what its commands print.

The models' values are checked against their papers in test_models.py.
"""

import pandas as pd
from support import assert_documented, columns, needs_libradtran, rest2, shared

ON_EVERY_ROW = [
    "rest2",
    "cpcr2",
    "bird",
    "kasten",
    "esra",
    "solis",
    "perrin",
    "wmo",
    "ineichen",
    "bourges",
    "molineaux",
]
ON_FEWER_ROWS = ["dumortier", "modtran-fit"]
PALAISEAU = [
    *("--latitude", 48.713, "--longitude", 2.208, "--elevation", 156),
    *("--column", "aod550=aeronet_aod550", "--column", "alpha=aeronet_alpha", "--column", "water=merra_TQV"),
    *("--column", "ozone=merra_TO3", "--column", "pressure=merra_PS", "--column", "albedo=merra_ALBEDO"),
]


def errors(measurements, models):
    """Return each model's RMS error in percent, for those of dni, dhi and ghi that it gives."""
    result = rest2("validate", *measurements, *(f"--model={name}" for name in models), "--format", "csv")
    scores = pd.DataFrame(columns(result)).query("component in ['dni', 'dhi', 'ghi']")
    return {name: rows.rmsd_percent.dropna().tolist() for name, rows in scores.groupby("model")}


@needs_libradtran
def test_the_table_in_the_manual():
    benchmark, palaiseau = (
        errors(measurements, ["all"]) | errors(measurements, ON_EVERY_ROW)
        for measurements in (["--benchmark"], [shared("field-data/PAL_2024_trainpool.txt"), *PALAISEAU])
    )
    rows = [benchmark[name] + palaiseau[name] for name in ON_EVERY_ROW + ON_FEWER_ROWS]
    rows.insert(4, errors(["--benchmark"], ["solis-spectral"])["solis-spectral"])
    assert_documented("models.md", "How they rank", rows)
