"""The options that series, validate and turbidity share. Nothing here needs an extra, so --help always works."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import isfinite
from typing import TYPE_CHECKING, Any

import click

from rest2cli.cli.output import Inputs, Write, open_output
from rest2cli.core.errors import InputError, quoted, require_analysis_extra
from rest2cli.core.quantities import BOTH_BANDS, INPUTS, describe
from rest2cli.sources.delimited.headings import NAMES

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.figure import Figure

PLOT_KINDS = ("png", "svg", "pdf")


def _in_range(ctx: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    name = str(parameter.name)
    if value is not None and (not isfinite(value) or describe(name).excludes(value)):
        raise InputError(describe(name).complaint(f"--{name}", value))
    return value


def _columns(ctx: click.Context, parameter: click.Parameter, requests: tuple[str, ...]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for request in requests:
        name, _, heading = request.partition("=")
        if name not in NAMES or not heading:
            raise InputError(f"--column {quoted(request)}: expected NAME=HEADING, with NAME one of {', '.join(NAMES)}")
        if columns.setdefault(name, heading) != heading:
            raise InputError(f"--column: {name} is named twice")
    return columns


def table_options(*without: str) -> list[click.Parameter]:
    option = click.Option
    options: list[click.Parameter] = [
        option(["--timezone"], metavar="ZONE", help="A name or offset, for times that carry none, and for writing."),
        option(
            ["--label"],
            type=click.Choice(["instant", "start", "end"]),
            help="What a time stands for: start and end give interval means.",
        ),
        option(
            ["--step"], metavar="LENGTH", help="The time step, as in 10min or 1h. For a table, found from its times."
        ),
        option(
            ["--date-order"], type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read dates such as 01/02/2024."
        ),
        option(
            ["--column", "columns"],
            metavar="NAME=HEADING[:UNIT]",
            multiple=True,
            callback=_columns,
            help="Where a quantity is, as in water=TQV:kg/m2. Repeatable.",
        ),
        option(["--atmosphere"], metavar="FILE", help="Take inputs from a second table, joined by nearest time."),
        option(["--tolerance"], metavar="LENGTH", help="The furthest that --atmosphere may reach. Default 30min."),
        option(
            ["--quiet"], is_flag=True, help="No account of the inputs, summary or progress. Errors are still shown."
        ),
    ]
    for name in (*INPUTS, *BOTH_BANDS):
        if name not in without:
            limits = describe(name)
            shown = limits.default is not None and name not in ("latitude", "longitude", "distance")
            text = f"{limits.meaning[0].upper()}{limits.meaning[1:]}, {limits.expected}."
            text += f" Default {limits.default:g}." if shown else ""
            options.append(option([f"--{name}"], type=float, metavar="X", callback=_in_range, help=text))
    return options


plot_option = click.option("--plot", metavar="FILE", help="Also draw a picture: PNG, SVG or PDF, by FILE's ending.")


@contextmanager
def outputs(
    command: str, path: str | None, output: str | None, plot: str | None, options: dict[str, Any]
) -> Iterator[tuple[Write, "Callable[[Figure], None]"]]:
    """Open the results and the plot before any work, so that a bad path costs no wait."""
    require_analysis_extra(f"rest2 {command}", "pandas", *(["matplotlib"] if plot is not None else []))
    kind = os.path.splitext(plot or "")[1][1:].lower()
    if plot is not None and kind not in PLOT_KINDS:
        raise InputError(f"--plot: expected a name that ends in .png, .svg or .pdf, found {quoted(plot)}")
    if plot and output and os.path.realpath(plot) == os.path.realpath(output):
        raise InputError("--plot and -o name the same file")
    if path == options["atmosphere"] == "-":
        raise InputError("only one of the table and --atmosphere can be standard input")
    inputs = Inputs([path, options["atmosphere"]])
    with ExitStack() as stack:
        write_plot = stack.enter_context(open_output(plot, inputs)) if plot else None
        write = stack.enter_context(open_output(output, inputs))

        def save(figure: "Figure") -> None:
            from rest2cli.writers.figures import render

            if write_plot:
                write_plot(render(figure, kind))

        yield write, save
