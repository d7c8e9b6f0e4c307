"""Where each input of a grid comes from: an option, then a variable that was named, then the first file to have it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rest2cli.core.cases import by_band
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.model import Model
from rest2cli.core.quantities import ATMOSPHERE, INPUTS, TURBIDITIES
from rest2cli.core.summary import listing
from rest2cli.grid.layers import Layer
from rest2cli.sources import reanalysis
from rest2cli.sources.format import Derived
from rest2cli.sources.grid_variables import Variable, quantities, variable_for
from rest2cli.timeline.account import absent_inputs
from rest2cli.timeline.inputs import displaced

GRID_INPUTS = tuple(name for name in ATMOSPHERE if name not in ("zenith", "distance", "latitude", "longitude"))


class Origin(NamedTuple):
    name: str  # as it was given: alpha, say, for the input alpha1
    layer: int | None  # None for a constant
    how: float | Variable | Derived

    @property
    def variables(self) -> Sequence[str]:
        return (
            self.how.headings
            if isinstance(self.how, Derived)
            else [self.how.name]
            if isinstance(self.how, Variable)
            else []
        )

    @property
    def text(self) -> str:
        if isinstance(self.how, Derived):
            return self.how.origins[self.name]
        return self.how.origin if isinstance(self.how, Variable) else f"{self.how:g}"


def rank(layers: Sequence[Layer], constants: Mapping[str, float], named: Mapping[str, str]) -> dict[str, Origin]:
    if twice := sorted(displaced(constants) & named.keys()):
        raise InputError(f"--variable {twice[0]} would be ignored, because a constant says the same thing")
    most_first = [{name: Origin(name, None, value) for name, value in constants.items()}]
    most_first.append({name: _named(layers, name, request) for name, request in named.items()})
    origins: dict[str, Origin] = {}
    for given in most_first:
        origins = by_band({name: given[name] for name in given.keys() - displaced(origins)}) | origins
    for place, layer in enumerate(layers):
        origins = (
            by_band(dict(_offered(layer, place, displaced(origins) - {"water"} | origins.keys(), constants))) | origins
        )
    if "beta" in origins:
        origins.pop("aod550", None)
    return {name: origins[name] for name in INPUTS if name in origins}


def account(layers: Sequence[Layer], origins: Mapping[str, Origin], model: Model) -> list[str]:
    """Check that the model has what it needs, and say where it comes from."""
    if model.needs_turbidity and origins.keys().isdisjoint(TURBIDITIES):
        lacking = "no file has" if layers[1:] else f"{layers[0].source} has no"
        raise InputError(
            f"the model {model.name} needs the turbidity, and {lacking} aerosol optical depth. Add a file of aerosols, "
            "give --aod550 or --beta, or name a variable with --variable aod550=VARIABLE"
        )
    lines = listing("options", {origin.name: origin.text for origin in origins.values() if origin.layer is None})
    for place, layer in enumerate(layers):
        texts = {origin.name: origin.text for origin in origins.values() if origin.layer == place}
        if place and not texts:
            raise InputError(
                f"{layer.source}: it adds no input to those of the options and the files before it. Leave it out, or "
                f"name a variable with --variable. It has {_listed(layer)}"
            )
        lines += listing(f"from {layer.source}", texts)
    return lines + absent_inputs(set(origins), [model])


def _named(layers: Sequence[Layer], quantity: str, request: str) -> Origin:
    if quantity not in GRID_INPUTS:
        raise InputError(f"--variable: expected a name among {', '.join(GRID_INPUTS)}; found {quoted(quantity)}")
    name, _, unit = request.partition(":")
    for place, layer in enumerate(layers):
        if name in (units := layer.first.units):
            return Origin(quantity, place, variable_for(quantity, name, unit or units[name], layer.source, bool(unit)))
    raise InputError(f"{quantity}: no variable is named {quoted(name)}. There are {', '.join(map(_listed, layers))}")


def _offered(layer: Layer, place: int, taken: set[str], constants: Mapping[str, float]) -> Iterator[tuple[str, Origin]]:
    units, source = layer.first.units, layer.source
    known = {name: quantity for name, quantity in quantities(units).items() if quantity in GRID_INPUTS}
    for quantity in dict.fromkeys(known.values()).keys() - taken - displaced(constants):
        name, *rivals = (name for name in known if known[name] == quantity)
        if rivals:
            raise InputError(
                f"{source}: {quoted(name)} and {quoted(rivals[0])} could each be {quantity}. Choose, as in "
                f"--variable {quantity}={quoted(name)}"
            )
        yield quantity, Origin(quantity, place, variable_for(quantity, name, units[name], source))
    for derived in reanalysis.derived([*units], known.values()):
        yield from ((name, Origin(name, place, derived)) for name in derived.origins if name not in taken)


def _listed(layer: Layer) -> str:
    names = [quoted(name, 30) for name in layer.first.units]
    return ", ".join(names[:30]) + ", ..." * (len(names) > 30) or "no variables"
