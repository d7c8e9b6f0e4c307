"""Where each input comes from, when options, a table and an atmosphere file all have a say."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

from rest2cli.core.cases import by_band
from rest2cli.core.quantities import BOTH_BANDS, SITE, TURBIDITIES
from rest2cli.sources.table import Table


class Origin(NamedTuple):
    place: Literal["constant", "table", "atmosphere"]
    name: str  # there: alpha, say, for the input alpha1
    group: str  # the heading that it is listed under
    text: str
    value: float = 0.0  # of a constant
    insisted: bool = False  # by an option


def displaced(by: Collection[str]) -> set[str]:
    """The names that lose their say when these are given with more authority."""
    names = {*by, *by_band(dict.fromkeys(by))}
    names |= {both for both, bands in BOTH_BANDS.items() if names.issuperset(bands)}
    if names.intersection(TURBIDITIES):
        names.update(TURBIDITIES)
    if "humidity" in names:
        names.add("water")
    return names


def rank(constants: Mapping[str, float], table: Table | None, atmosphere: Table | None) -> dict[str, Origin]:
    """Constants, then columns named by the user, then the atmosphere file, then the table. A site is the table's."""
    joined = _columns(atmosphere, "atmosphere", named=False)
    least_first = [
        _stated_site(atmosphere),
        {name: origin for name, origin in joined.items() if name in SITE},
        _stated_site(table),
        _columns(table, "table", named=False),
        {name: origin for name, origin in joined.items() if name not in SITE},
        _columns(table, "table", named=True),
        _columns(atmosphere, "atmosphere", named=True),
        {name: Origin("constant", name, "options", f"{value:g}", value, True) for name, value in constants.items()},
    ]
    origins: dict[str, Origin] = {}
    for layer in least_first:
        outranked = displaced(layer)
        origins = {name: origin for name, origin in origins.items() if name not in outranked} | by_band(layer)
    if "beta" in origins:
        origins.pop("aod550", None)
    return origins


def _stated_site(table: Table | None) -> dict[str, Origin]:
    if table is None:
        return {}
    group = f"stated in {table.source}"
    return {name: Origin("constant", name, group, f"{value:g}", value) for name, value in table.stated_site.items()}


def _columns(table: Table | None, place: Literal["table", "atmosphere"], named: bool) -> dict[str, Origin]:
    """A column with no value in it has no say, unless nothing else could stand in for it."""
    if table is None:
        return {}
    group = f"columns of {table.source}" if place == "atmosphere" else "columns"
    turbidities = [table.columns[name] for name in TURBIDITIES if name in table.columns]
    all_empty = all(column.is_empty for column in turbidities)
    return {
        name: Origin(place, name, group, column.origin, insisted=named)
        for name, column in table.columns.items()
        if column.named == named and (named or not column.is_empty or (name in TURBIDITIES and all_empty))
    }
