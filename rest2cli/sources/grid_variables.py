"""Which variable of a grid holds which quantity: by the names and units that tables have."""

from collections.abc import Mapping
from typing import NamedTuple

from rest2cli.core.errors import InputError, printable, quoted
from rest2cli.core.quantities import TIME_PARTS
from rest2cli.sources import reanalysis
from rest2cli.sources.delimited.headings import recognise
from rest2cli.sources.units import UNITS, Conversion, conversion, own_unit

# For a variable that has lost its units attribute.
_PROVIDERS_UNITS = {"ps": "Pa", "sp": "Pa", "to3": "DU", "tco3": "kg/m2", "gtco3": "kg/m2", "t2m": "K"}


class Variable(NamedTuple):
    name: str  # in the file
    conversion: Conversion
    origin: str  # for the account on standard error


def quantities(units: Mapping[str, str]) -> dict[str, str]:
    """By variable. In a grid, a single letter such as z or w has another meaning than on a card."""
    meanings = {name: recognise(name) for name in units if len(name) > 1}
    return {
        name: meaning.field.name
        for name, meaning in meanings.items()
        if meaning and meaning.field.name not in TIME_PARTS
    }


def unit_of(name: str, stated: str) -> str:
    meaning = recognise(name)
    by_name = (meaning.stated or meaning.field.unit) if meaning else ""
    return stated.strip() or by_name or _PROVIDERS_UNITS.get(name.lower(), "")


def variable_for(quantity: str, name: str, stated: str, source: str, insisted: bool = False) -> Variable:
    unit = unit_of(name, stated)
    how = conversion(quantity, unit)
    if how is None and (own_unit(quantity) or insisted):
        known = list(UNITS.get(quantity, ["1"]))
        raise InputError(
            f"{source}: {quoted(name)} is in {quoted(unit)}, which is not a known unit of {quantity}; expected "
            f"{', '.join(known)}. State it, as in --variable {quantity}={printable(name)}:{known[0]}"
        )
    origin = quoted(name) if how in (None, Conversion()) else f"{quoted(name)} in {printable(unit)}"
    return Variable(name, how or Conversion(), origin)


def of_interest(units: Mapping[str, str]) -> set[str]:
    """The variables that are known, or from which a quantity can be derived."""
    return {*quantities(units), *(name for derived in reanalysis.derived([*units], ()) for name in derived.headings)}
