"""What the plots have in common. They are drawn without pyplot, so no screen is needed."""

import io
import warnings

import numpy as np
from matplotlib.figure import Figure

# From Okabe and Ito's palette, which stays distinct to colour-blind readers.
GLOBAL, BEAM, DIFFUSE = "#222222", "#D55E00", "#0072B2"


def new_figure(rows: int, columns: int, inches: tuple[float, float], title: str) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=inches, layout="constrained")
    figure.suptitle(title, parse_math=False)  # a $ in a file's name is text
    axes = figure.subplots(rows, columns, squeeze=False)
    for axis in axes.flat:
        axis.grid(color="0.9")
        axis.set_axisbelow(True)
        axis.spines[["top", "right"]].set_visible(False)
    return figure, axes


def render(figure: Figure, kind: str) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()
