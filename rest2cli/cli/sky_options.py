"""The options that several commands have for what is asked of the sky."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from rest2cli import models
from rest2cli.cli.grouped import GroupedOption
from rest2cli.core.quantities import EVERY_OUTPUT
from rest2cli.engine.planes import TRACKERS

model_option = click.option(
    "--model",
    type=click.Choice(models.NAMES),
    default="rest2",
    metavar="NAME",
    help="Default rest2. docs/models.md has the others.",
)


def outputs_options(offered: tuple[str, ...]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def chosen(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> tuple[str, ...] | None:
        names = tuple(name for text in texts for name in text.replace(",", " ").split() or [""])
        return names or None

    def list_them(ctx: click.Context, parameter: click.Parameter, is_asked: bool) -> None:
        if is_asked:
            click.echo(f"{'output':<21}{'unit':<11}meaning")
            for name in offered:
                click.echo(f"{name:<21}{EVERY_OUTPUT[name].unit:<11}{EVERY_OUTPUT[name].meaning}")
            ctx.exit()

    outputs = click.option(
        "--outputs", metavar="NAME,...", multiple=True, callback=chosen, help="These, in this order; or all."
    )
    listing = click.option(
        "--list-outputs",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=list_them,
        help="Show the outputs and their units, and exit.",
    )
    return lambda command: outputs(listing(command))


def plane_options() -> list[click.Parameter]:
    number = partial(GroupedOption, group="Plane", type=float, metavar="X")
    return [
        number(["--surface-tilt"], help="Degrees from horizontal. Adds the poa outputs."),
        number(["--surface-azimuth"], help="From north. Default: to the equator."),
        number(
            ["--tracker"],
            type=click.Choice(TRACKERS),
            metavar="KIND",
            help="single, with tilt and azimuth as its axis; or dual.",
        ),
        number(["--max-angle"], help="How far a single axis turns. Default 90."),
        number(["--gcr"], help="Its ground coverage ratio. Default 0.286."),
        GroupedOption(["--backtrack/--no-backtrack"], "Plane", default=None, help="Default: it backtracks."),
    ]


def _named_errors(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    errors = dict(text.partition("=")[::2] for text in texts)
    if len(errors) < len(texts):
        raise click.UsageError("--input-error: an input is named twice")
    return errors


def uncertainty_options(command: Callable[..., None]) -> Callable[..., None]:
    errors = click.option(
        "--input-error",
        metavar="NAME=X[%]",
        multiple=True,
        callback=_named_errors,
        help="An input's 95 % error. Repeatable.",
    )
    return click.option("--uncertainty", is_flag=True, help="Add each result's 95 % range.")(errors(command))


horizon_option = click.option(
    "--horizon",
    cls=GroupedOption,
    group="Site and time",
    metavar="FILE",
    help="The skyline: from PVGIS, or azimuth and height.",
)

clear_test_option = partial(
    click.option,
    "--clear-test",
    type=click.Choice(["reno", "ineichen"]),
    metavar="TEST",
    help="Use only the clear rows. reno needs a step of 30 minutes or less; ineichen needs DNI, and is stricter.",
)
