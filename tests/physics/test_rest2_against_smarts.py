"""Expected values: 2,000 results of SMARTS 2.9.5, the spectral model to which REST2 was fitted."""

import pandas as pd
from support import rmsd, shared

from rest2cli import clear_sky


def test_rmsd_from_the_spectral_grid():
    grid = pd.read_csv(shared("reference/spectral-grid.csv"))
    sky = clear_sky(**grid[["zenith", "pressure", "water", "ozone", "beta", "alpha", "ssa", "albedo"]])
    assert len(grid) == sky.dni.count() == 2000
    assert rmsd(sky.dni, grid.dni) <= 6.3
    assert rmsd(sky.dhi, grid.dhi) <= 19.3
    assert rmsd(sky.ghi, grid.ghi) <= 20.0
