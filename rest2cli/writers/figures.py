"""What the plots have in common. They are drawn without pyplot, so no screen is needed."""

import io
import warnings

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rest2cli.core.quantities import describe
from rest2cli.physics.columns import Array


def new_figure(
    rows: int, columns: int, inches: tuple[float, float], title: str, share_x: bool = False
) -> tuple[Figure, np.ndarray]:
    figure = titled(inches, title)
    axes = figure.subplots(rows, columns, squeeze=False, sharex=share_x)
    for axis in axes.flat:
        tidy(axis)
    return figure, axes


def titled(inches: tuple[float, float], title: str) -> Figure:
    figure = Figure(figsize=inches, layout="constrained")
    lines = (line if len(line) <= 100 else f"{line[:97]}..." for line in title.split("\n"))
    figure.suptitle("\n".join(lines), parse_math=False)  # a $ in a file's name is text
    return figure


def tidy(axis: Axes) -> Axes:
    axis.grid(color="0.9")
    axis.set_axisbelow(True)
    axis.spines[["top", "right"]].set_visible(False)
    return axis


def unit_text(unit: str) -> str:
    return unit.replace("m2", "m²").replace("umol", "\N{MICRO SIGN}mol")


def with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit_text(unit)})" if unit else words


def input_label(name: str) -> str:
    return with_unit(f"{name}, {describe(name).meaning}", describe(name).unit)


def as_dates(clock: Array) -> np.ndarray:
    """From seconds since 1970."""
    return clock.astype(np.int64).astype("datetime64[s]")


def label_dates(axis: Axes, clock: Array, zone: str) -> None:
    """``clock`` is in order."""
    if clock.size:
        days = " to ".join(dict.fromkeys(str(moment)[:10] for moment in as_dates(clock[[0, -1]])))
        axis.set_xlabel(f"{days} ({zone})", parse_math=False)
        if clock[0] == clock[-1]:
            axis.set_xlim(*as_dates(clock[0] + np.array([-3600, 3600])))
        axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(axis.xaxis.get_major_locator(), show_offset=False))


def render(figure: Figure, kind: str) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()
