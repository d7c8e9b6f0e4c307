"""REST2 (Gueymard 2008). Its equations are in `rest2cli.physics`."""

from rest2cli.core.model import Model
from rest2cli.core.quantities import RADIATION
from rest2cli.physics.rest2 import rest2

MODEL = Model(
    name="rest2",
    inputs=(
        "beta",
        "alpha1",
        "alpha2",
        "ssa1",
        "ssa2",
        "temperature",
        "water",
        "ozone",
        "no2",
        "pressure",
        "albedo",
    ),
    outputs=(*RADIATION, "aod_broadband"),
    ranges={},
    compute=rest2,
)
