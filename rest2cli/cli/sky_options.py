"""The choice of a model and of its outputs, for series and grid."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import click

from rest2cli import models
from rest2cli.chain.planes import Plane
from rest2cli.cli.grouped import Option
from rest2cli.core.quantities import EVERY_OUTPUT, chosen_outputs

model_option = click.option(
    "--model",
    "model_name",
    type=click.Choice(models.NAMES),
    default="rest2",
    metavar="NAME",
    help=f"One of {', '.join(models.NAMES)}. Default rest2.",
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
        help="Show each output's name, unit and plane, and exit.",
    )
    return lambda command: outputs(listing(command))


def plane_options(command: Callable[..., None]) -> Callable[..., None]:
    """Hands a command these options as one ``plane``."""
    option = partial(click.option, cls=Option, group="Plane", type=float, metavar="X")

    @option("--surface-tilt", help="Degrees from the horizontal. Adds poa_global, poa_direct and poa_diffuse.")
    @option("--surface-azimuth", help="Degrees clockwise from north. Default: facing the equator.")
    @option(
        "--tracker", type=click.Choice(["single", "dual"]), metavar=None, help="With single, those two are of its axis."
    )
    @wraps(command)
    def gathered(**given: Any) -> None:
        command(plane=Plane(**{name: given.pop(name) for name in Plane.__dataclass_fields__}), **given)

    return gathered
