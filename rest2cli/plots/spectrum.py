"""Plot spectra in W/m2/nm, with a panel for each component and a line for each case."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from rest2cli.cards.sweep.job import Sweep
from rest2cli.cards.sweep.spectrum import spectra
from rest2cli.core.summary import Summary
from rest2cli.models.uvspec import EDGES
from rest2cli.plots.figures import new_figure

MOST_SPECTRA = 12


def spectrum_figure(sweep: Sweep) -> Figure:
    inputs, bands = next(spectra(sweep, Summary()))
    fixed = ", ".join(f"{axis.name} {axis.at(np.zeros(1, np.int64))[0]:g}" for axis in sweep.axes if axis.size == 1)
    figure, axes = new_figure(len(bands), 1, (9.0, 8.0), f"Clear sky by spectral Solis\n{fixed}".strip(), share_x=True)
    colours = colormaps["viridis"](np.linspace(0, 0.85, sweep.size))
    for axis, (name, values) in zip(axes.flat, bands.items(), strict=True):
        for case, colour in enumerate(colours):
            label = ", ".join(f"{each} {column[case]:g}" for each, column in inputs.items())
            axis.stairs(values[case] / np.diff(EDGES), EDGES, color=colour, linewidth=1.4, label=label)
        axis.set(ylabel=f"{name} (W/m²/nm)", ylim=(0, None), xlim=(250, 3000))
    axes[-1, 0].set_xlabel("Wavelength (nm)")
    if inputs:
        axes[0, 0].legend(frameon=False, ncols=1 + sweep.size // 7, fontsize="small")
    return figure
