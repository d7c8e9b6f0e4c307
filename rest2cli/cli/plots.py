"""``--plot``, beside a command's results."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from rest2cli.cli.output import InputFiles, open_output
from rest2cli.core.errors import InputError, quoted, require_analysis_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_KINDS = ("png", "svg", "pdf")

Save = Callable[["Figure"], None]

plot_option = click.option("--plot", metavar="FILE", help="Also draw a picture: .png, .svg or .pdf.")


@contextmanager
def open_plot(path: str | None, inputs: InputFiles) -> Iterator[Save]:
    """Opened before any work, so that a bad path costs no wait. With no path, nothing is saved."""
    if path is None:
        yield lambda figure: None
        return
    require_analysis_extra("--plot", "matplotlib")
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in PLOT_KINDS:
        raise InputError(f"--plot: expected a name that ends in .png, .svg or .pdf, found {quoted(path)}")
    with open_output(path, inputs) as write:

        def save(figure: "Figure") -> None:
            from rest2cli.plots.figures import render

            write(render(figure, kind))

        yield save
