"""A sweep's cases, made ready for its figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from rest2cli import models
from rest2cli.cards.sweep.job import Sweep
from rest2cli.core.errors import InputError
from rest2cli.core.quantities import BOTH_BANDS
from rest2cli.engine.outputs import OutputSpec
from rest2cli.plots.sky import USUAL, Thinned
from rest2cli.plots.sweep_figure import MOST_PANELS, sweep_figure

# What each of these is turned into. The figure names what was typed.
_GIVES = {
    "aod550": ("beta", "linke"),
    "linke": ("beta",),
    "beta": ("linke",),
    "elevation": ("pressure",),
    "pressure": ("elevation",),
    "humidity": ("water",),
    **BOTH_BANDS,
}


def figure(sweep: Sweep, named: Sequence[str]) -> Figure:
    sizes = sorted(axis.size for axis in sweep.varying)
    if not 1 <= len(sizes) <= 3:
        raise InputError(f"--plot draws one, two or three inputs that vary; here there are {len(sizes)}")
    if len(sizes) == 3 and sizes[0] > MOST_PANELS:
        raise InputError(f"--plot draws a panel for each value of the third input, {MOST_PANELS} at most")
    if sweep.size > Thinned.MOST:
        raise InputError(f"--plot draws {Thinned.MOST:,} cases at most, and here there are {sweep.size:,}")

    model, (cases, typed) = models.load(sweep.model_name), sweep.cases(0, sweep.size)
    asked = tuple(name for name in named or USUAL if name not in typed)
    names = OutputSpec(model, asked).drawable(asked)
    outputs, lit = sweep.radiation(cases, names), cases.findings.lit
    derived = {each for name in typed for each in _GIVES.get(name, ())}
    inputs = {name: cases[name] for name in sweep.other_inputs() if name not in (*derived, "distance")} | typed
    if "linke" in typed and "water" not in typed:  # which may have been lowered to suit it
        inputs.pop("water", None)
    drawn = sweep_figure(
        f"Clear sky by {model.name}",
        {name: np.broadcast_to(values, sweep.size)[lit] for name, values in inputs.items()},
        {name: values[lit] for name, values in outputs.items()},
        bool(named),
    )
    if drawn is None:
        raise InputError("--plot: too few cases have the sun up and a result")
    return drawn
