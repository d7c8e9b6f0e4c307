"""The options that several commands have for what is asked of the sky."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import click

from rest2cli import models
from rest2cli.cli.grouped import GroupedOption
from rest2cli.core.quantities import EVERY_OUTPUT, chosen_outputs
from rest2cli.engine.planes import Plane

model_option = click.option(
    "--model",
    "model_name",
    type=click.Choice(models.NAMES),
    default="rest2",
    metavar="NAME",
    help=f"Default {', '.join(models.NAMES).replace(',', '; or', 1)}.",
)


def outputs_options(offered: tuple[str, ...]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def chosen(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(name for text in texts for name in text.replace(",", " ").split() or [""])
        return names if names in ((), ("all",)) else chosen_outputs(names, offered)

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


def plane_options(command: Callable[..., None]) -> Callable[..., None]:
    """Hands a command these options as one ``plane``."""
    option = partial(click.option, cls=GroupedOption, group="Plane", type=float, metavar="X")

    @option("--surface-tilt", help="From horizontal. Adds the poa outputs.")
    @option("--surface-azimuth", help="From north. Default: to the equator.")
    @option(
        "--tracker",
        type=click.Choice(["single", "dual"]),
        metavar="KIND",
        help="single, with those as its axis; or dual.",
    )
    @option("--max-angle", help="How far a single axis turns. Default 90.")
    @option("--gcr", help="Its ground coverage ratio. Default 0.286.")
    @click.option(
        "--backtrack/--no-backtrack", cls=GroupedOption, group="Plane", default=None, help="Default: it backtracks."
    )
    @wraps(command)
    def gathered(**given: Any) -> None:
        command(plane=Plane(**{name: given.pop(name) for name in Plane.__dataclass_fields__}), **given)

    return gathered


def uncertainty_options(command: Callable[..., None]) -> Callable[..., None]:
    """Hands a command these options as ``input_errors``, which is None unless ranges are asked for."""

    @click.option("--uncertainty", is_flag=True, help="Add each result's 95 % range.")
    @click.option("--input-error", metavar="NAME=X[%]", multiple=True, help="An input's 95 % error. Repeatable.")
    @wraps(command)
    def gathered(uncertainty: bool, input_error: tuple[str, ...], **given: Any) -> None:
        errors = dict(text.partition("=")[::2] for text in input_error)
        if len(errors) < len(input_error):
            raise click.UsageError("--input-error: an input is named twice")
        command(input_errors=errors if errors or uncertainty else None, **given)

    return gathered


horizon_option = click.option(
    "--horizon", cls=GroupedOption, group="Site", metavar="FILE", help="The skyline: from PVGIS, or azimuth and height."
)

clear_test_option = partial(
    click.option,
    "--clear-test",
    type=click.Choice(["reno", "ineichen"]),
    metavar="TEST",
    help="Use only the clear rows. reno needs a step of 30 minutes or less; ineichen needs DNI, and is stricter.",
)
