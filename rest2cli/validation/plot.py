"""Modelled against measured, and error against zenith, for each component."""

from itertools import cycle

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rest2cli.core.quantities import IRRADIANCE, OUTPUTS
from rest2cli.validation.comparison import Comparison
from rest2cli.writers.figures import new_figure

_MOST_POINTS = 20_000  # for each model in a panel; more are thinned evenly


def comparison_figure(comparison: Comparison) -> Figure:
    """Irradiance where it was measured, else illuminance and PAR."""
    components = [name for name in comparison.components if name in IRRADIANCE] or comparison.components
    title = f"Models against {comparison.source.rpartition('/')[2]}"
    figure, axes = new_figure(2, len(components), (max(6, 3.8 * len(components)), 7.4), title)
    colours = cycle(colormaps["tab10"](range(10)))
    styles = [{"color": next(colours), "marker": "os"[i // 10], "linestyle": ""} for i in range(len(comparison.models))]
    for component, (top, bottom) in zip(components, axes.T, strict=True):
        for order, (model, style) in enumerate(zip(comparison.models, styles, strict=True)):
            if pairs := comparison.pairs(model, component):
                modelled, measured, zenith = (values[:: 1 + values.size // _MOST_POINTS] for values in pairs)
                many = measured.size > 200
                look = {"markersize": 2.5 if many else 5, "alpha": 0.5 if many else 0.85, "markeredgewidth": 0}
                look |= {"rasterized": many, "zorder": 3 - order / 100}  # the first model lies on top
                top.plot(measured, modelled, **style, **look)
                bottom.plot(zenith, modelled - measured, **style, **look)
        unit = OUTPUTS[component].unit.replace("m2", "m²")
        limits = (0, max(top.get_xlim()[1], top.get_ylim()[1]))
        top.plot(limits, limits, color="0.3", linewidth=0.8)
        top.set(title=component, xlim=limits, ylim=limits, xlabel=f"Measured ({unit})", ylabel=f"Modelled ({unit})")
        bottom.axhline(0, color="0.3", linewidth=0.8)
        bottom.set(xlabel="Zenith angle (degrees)", ylabel=f"Modelled less measured ({unit})")
    handles = [Line2D([], [], **style) for style in styles]
    names = [model.name for model in comparison.models]
    figure.legend(
        handles, names, loc="outside lower center", ncols=min(len(names), 2 + 2 * len(components)), frameon=False
    )
    return figure
