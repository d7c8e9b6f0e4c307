"""Where each input comes from, when options, a table and an atmosphere file all have a say."""

from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple

from rest2cli.core.cases import by_band
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.model import Model
from rest2cli.core.quantities import BOTH_BANDS, INPUTS, TURBIDITIES
from rest2cli.sources.delimited.headings import resembles
from rest2cli.sources.table import Table

SITE = ("latitude", "longitude", "elevation")


class Source(NamedTuple):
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


def rank(constants: Mapping[str, float], table: Table | None, atmosphere: Table | None) -> dict[str, Source]:
    """Constants, then columns named by the user, then the atmosphere file, then the table. A site is the table's."""
    layers = [_site(atmosphere), _columns(atmosphere, "atmosphere", False, SITE), _site(table)]
    layers += [_columns(table, "table", False), _columns(atmosphere, "atmosphere", False, without=SITE)]
    layers += [_columns(table, "table", True), _columns(atmosphere, "atmosphere", True)]
    layers += [
        {name: Source("constant", name, "options", f"{value:g}", value, True) for name, value in constants.items()}
    ]
    sources: dict[str, Source] = {}
    for layer in layers:
        outranked = displaced(layer)
        sources = {name: source for name, source in sources.items() if name not in outranked} | by_band(layer)
    if "beta" in sources:
        sources.pop("aod550", None)
    return sources


def _site(table: Table | None) -> dict[str, Source]:
    if table is None:
        return {}
    site = table.network.site
    return {name: Source("constant", name, f"stated in {table.source}", f"{site[name]:g}", site[name]) for name in site}


def _columns(
    table: Table | None,
    place: Literal["table", "atmosphere"],
    named: bool,
    only: Collection[str] = (),
    without: Collection[str] = (),
) -> dict[str, Source]:
    if table is None:
        return {}
    group = f"columns of {table.source}" if place == "atmosphere" else "columns"
    return {
        name: Source(place, name, group, origin, insisted=named)
        for name, origin in table.origins.items()
        if (name in table.named) == named and name not in without and (name in only or not only)
    }


def require_turbidity(sources: Mapping[str, Source], models: Iterable[Model], tables: Iterable[Table]) -> None:
    needy = next((model for model in models if model.needs_turbidity), None)
    if needy and sources.keys().isdisjoint(TURBIDITIES):
        hints = [hint for name, hint in _suggestions(tables) if name in TURBIDITIES]
        raise InputError(
            f"the model {needy.name} needs the turbidity, which has no default. Give --beta, --aod550 or --linke, "
            f"or name a column, as in {' or '.join(hints) or '--column beta=HEADING'}"
        )


def account(sources: Mapping[str, Source], models: Iterable[Model], tables: Iterable[Table]) -> list[str]:
    """Which inputs came from where, and which took defaults."""
    needed = {name for model in models for name in model.inputs}
    if "linke" in needed and "linke" not in sources:
        needed |= {"alpha2", "water"}
    groups: dict[str, dict[str, str]] = {}
    for source in sources.values():
        groups.setdefault(source.group, {})[source.name] = source.text
    lines = [line for group, texts in groups.items() for line in _listing(group, texts)]

    absent = [name for name in INPUTS if name in needed and name not in sources]
    if "water" in absent and sources.keys() >= {"temperature", "humidity"}:
        absent.remove("water")
        lines.append("  water: from temperature and humidity")
    if "pressure" in absent:
        lines.append(f"  pressure: the usual value {'for the elevation' if 'elevation' in sources else 'at sea level'}")
    if "elevation" in absent and "pressure" in sources:
        absent.remove("elevation")
        lines.append("  elevation: from the pressure")
    defaults = {name: INPUTS[name].with_unit(d) for name in absent if (d := INPUTS[name].default) is not None}
    lines += _listing("defaults", defaults)
    lacking = set(absent) - set(TURBIDITIES)
    if hints := [hint for name, hint in _suggestions(tables) if lacking.intersection(BOTH_BANDS.get(name, [name]))]:
        lines.append(f"  not used, but may be meant: {' '.join(hints)}")
    return lines


def _listing(group: str, texts: Mapping[str, str]) -> list[str]:
    lines = [f"  {group}:"]
    for name, text in texts.items():
        if len(lines[-1]) + len(name) + len(text) > 95:
            lines.append("   ")
        lines[-1] += f" {name} = {text},"
    return [*lines[:-1], lines[-1].rstrip(",")] if texts else []


def _suggestions(tables: Iterable[Table]) -> list[tuple[str, str]]:
    return [
        (name, f"--column {name}={quoted(heading)}")
        for table in tables
        for place, heading in enumerate(table.sheet.headings)
        if place not in table.used and (name := resembles(heading))
    ]
