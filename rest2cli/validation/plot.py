"""A comparison as a picture: the main component over time with its clear rows, then each component's errors."""

import os

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rest2cli import models
from rest2cli.core.quantities import EVERY_OUTPUT, IRRADIANCE
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, Mask
from rest2cli.validation.bands import local_clock
from rest2cli.validation.comparison import Comparison
from rest2cli.writers.figures import as_dates, label_dates, tidy, titled, unit_text

_MOST_POINTS = 20_000  # of one kind in a panel; more are thinned evenly
_COLOURS = dict(
    zip(
        models.NAMES,
        ("#D55E00", "#0072B2", "#CC79A7", "#E69F00", "#56B4E9", "#542788", "#8C510A", "#B2ABD2", "#C9C400", "#000000",
         "#7F0000", "#00CED1", "#FF1493"),
        strict=True,
    )
)  # fmt: skip
_MEASURED, _CLEAR = "#A0A0A0", "#009E73"
_HIGH_SUN = 75.0  # degrees of zenith, beyond which a ratio says more of the dome than of the sensor


def comparison_figure(comparison: Comparison, clear: Mask | None) -> Figure:
    """Irradiance where it was measured, else what was. ``clear`` is None where it cannot be told."""
    components = [name for name in comparison.components if name in IRRADIANCE] or comparison.components
    over_time = 0  # panels
    if comparison.timeline.has_time:
        over_time = 1 if clear is None else 2
    inches = (max(9.5, 3.8 * len(components)), 6.8 + 2.3 * over_time)
    figure = titled(inches, f"Models against {os.path.basename(comparison.source)}")
    grid = figure.add_gridspec(over_time + 2, len(components), height_ratios=[0.72] * over_time + [1, 1])
    if over_time:
        top, clock = tidy(figure.add_subplot(grid[0, :])), local_clock(comparison)
        _draw_series(top, comparison, clock, clear)
        if clear is not None:
            _draw_ratio(tidy(figure.add_subplot(grid[1, :], sharex=top)), comparison, clock, clear)
        label_dates(figure.axes[-1], np.sort(clock[comparison.readings.zenith < 90]), str(comparison.timeline.zone))
    for column, component in enumerate(components):
        scatter, errors = (tidy(figure.add_subplot(grid[over_time + row, column])) for row in (0, 1))
        _draw_errors(scatter, errors, comparison, component)
    handles = [Line2D([], [], color=_COLOURS[model.name], marker="o", linestyle="") for model in comparison.models]
    names = [model.name for model in comparison.models]
    figure.legend(handles, names, loc="outside lower center", ncols=min(len(names), 7), frameon=False)
    return figure


def _thinned(rows: Mask) -> np.ndarray:
    places = np.flatnonzero(rows)
    return places[:: 1 + places.size // _MOST_POINTS]


def _dots(axis: Axes, x: np.ndarray, y: Array, colour: str, label: str = "", order: float = 2.0) -> None:
    size, alpha = (5, 0.85) if y.size <= 200 else (2.5, 0.6) if y.size <= 5000 else (1.6, 0.5)
    axis.plot(
        x, y, "o", color=colour, label=label, markersize=size, alpha=alpha, markeredgewidth=0, zorder=order,
        rasterized=y.size > 200,
    )  # fmt: skip


def _legend(axis: Axes) -> None:
    legend = axis.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderaxespad=0)
    for line in legend.get_lines():
        line.set(markersize=6, alpha=1)


def _draw_series(axis: Axes, comparison: Comparison, clock: Array, clear: Mask | None) -> None:
    readings, name = comparison.readings, comparison.main
    model = next((model for model, sky in readings.modelled.items() if name in sky), comparison.reference.name)
    measured, modelled = readings.measured[name], readings.modelled.get(model, readings.reference).get(name)
    by_day = (readings.zenith < 90) & ~np.isnan(clock)
    for rows, values, colour, label, order in (
        (by_day, measured, _MEASURED, "measured", 2.0),
        (by_day, modelled, _COLOURS[model], f"clear sky by {model}", 2.1),
        (clear, measured, _CLEAR, "measured, and clear", 2.2),
    ):
        if rows is not None and values is not None:
            _dots(axis, as_dates(clock[_thinned(rows)]), values[_thinned(rows)], colour, label, order)
    if f"{name}_low" in (sky := readings.modelled.get(model, {})):
        some = _thinned(by_day)
        ends = sky[f"{name}_low"][some], sky[f"{name}_high"][some]
        axis.vlines(as_dates(clock[some]), *ends, color="#F3CDB0", zorder=1, rasterized=True, label="its 95 % range")
    axis.set_ylabel(f"{name} ({unit_text(EVERY_OUTPUT[name].unit)})")
    axis.set_ylim(bottom=0)
    _legend(axis)


def _draw_ratio(axis: Axes, comparison: Comparison, clock: Array, clear: Mask) -> None:
    ratio, zenith = comparison.clear_sky_index(), comparison.readings.zenith
    rows = clear & ~np.isnan(ratio + clock)
    is_high = (rows & (zenith < _HIGH_SUN)).any()
    rows &= zenith < (_HIGH_SUN if is_high else 90)
    label = f"clear rows, zenith under {_HIGH_SUN:g}°" if is_high else "clear rows"
    _dots(axis, as_dates(clock[_thinned(rows)]), ratio[_thinned(rows)], _CLEAR, label)
    axis.axhline(1, color="0.3", linewidth=0.8)
    if rows.any():
        unit, name = ("M", "month") if np.ptp(clock[rows]) > 90 * DAY else ("D", "day")
        periods = as_dates(clock[rows]).astype(f"datetime64[{unit}]")
        groups = [periods == period for period in np.unique(periods)]
        middles, medians = (np.array([np.median(values[rows][g]) for g in groups]) for values in (clock, ratio))
        axis.plot(as_dates(middles), medians, "o-", color="black", markersize=4, label=f"median of each {name}")
        low, high = np.percentile(ratio[rows], [0.5, 99.5])
        axis.set_ylim(min(low, 0.97) - 0.02, max(high, 1.03) + 0.02)
    axis.set_ylabel("Measured / clear sky")
    _legend(axis)


def _draw_errors(scatter: Axes, errors: Axes, comparison: Comparison, component: str) -> None:
    for place, model in enumerate(comparison.models):
        if pairs := comparison.pairs(model, component):
            some = slice(None, None, 1 + pairs[0].size // _MOST_POINTS)
            modelled, measured, zenith = pairs[0][some], pairs[1][some], comparison.readings.zenith[pairs[2]][some]
            order = 3 - place / 100  # the first model lies on top
            _dots(scatter, measured, modelled, _COLOURS[model.name], order=order)
            _dots(errors, zenith, modelled - measured, _COLOURS[model.name], order=order)
    unit = unit_text(EVERY_OUTPUT[component].unit)
    limits = (0, max(scatter.get_xlim()[1], scatter.get_ylim()[1]))
    scatter.plot(limits, limits, color="0.3", linewidth=0.8)
    scatter.set(title=component, xlim=limits, ylim=limits, xlabel=f"Measured ({unit})", ylabel=f"Modelled ({unit})")
    errors.axhline(0, color="0.3", linewidth=0.8)
    errors.set(xlabel="Zenith angle (degrees)", ylabel=f"Modelled minus measured ({unit})")
