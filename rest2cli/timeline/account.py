"""The account on standard error of which inputs came from where, and which took defaults."""

from collections.abc import Iterable, Sequence

from rest2cli.core.errors import InputError, counted, quoted
from rest2cli.core.model import Model
from rest2cli.core.quantities import BOTH_BANDS, INPUTS, TURBIDITIES
from rest2cli.core.summary import listing
from rest2cli.sources.delimited.headings import resembles
from rest2cli.sources.table import Table
from rest2cli.timeline.timeline import Timeline


def account(timeline: Timeline, models: Sequence[Model]) -> list[str]:
    """Check that the models have what they need, and say where it comes from."""
    _require_turbidity(timeline, models)
    table, atmosphere = timeline.table, timeline.atmosphere
    kind = f"{table.kind}, " if table else ""
    lines = [f"{timeline.source}: {kind}{counted(timeline.size, 'row')}; {timeline.timing}"]
    if table and table.has_time:
        lines.append(f"  time: {table.time_origin}")
    if atmosphere:
        lines.append(f"  joined to the nearest row of {atmosphere.table.source} {atmosphere.within}")
    lines += [f"  {remark}" for remark in timeline.remarks]
    groups: dict[str, dict[str, str]] = {}
    for origin in timeline.origins.values():
        groups.setdefault(origin.group, {})[origin.name] = origin.text
    lines += [line for group, texts in groups.items() for line in listing(group, texts)]
    if "linke" in timeline.looked_up:
        lines.append(
            f"  {'turbidity and water' if 'water' in timeline.looked_up else 'turbidity'}: {_from_map(timeline)}"
        )
        lines.append(
            "    This is a monthly average, not that day's haze. If you know the haze, give --aod550 or --beta"
        )
    if "elevation" in timeline.looked_up and "elevation" not in timeline.origins:
        lines.append("  elevation: from pvlib's map")
    return lines + absent_inputs({*timeline.origins, *timeline.looked_up}, models, timeline.tables)


def _from_map(timeline: Timeline) -> str:
    text = "from pvlib's map of Linke turbidity"
    if not timeline.site.keys() >= {"latitude", "longitude"}:
        return text
    from rest2cli.models import climatology

    linke = climatology.linke_at(timeline.site["latitude"], timeline.site["longitude"], False)
    return f"{text}, which is {linke.min():.1f} to {linke.max():.1f} here through the year."


def _require_turbidity(timeline: Timeline, models: Sequence[Model]) -> None:
    for model in models:
        if model.needs_turbidity and {*timeline.origins, *timeline.looked_up}.isdisjoint(TURBIDITIES):
            hints = [hint for name, hint in _suggestions(timeline.tables) if name in TURBIDITIES]
            offer = "; or take the site's monthly average with --climatology" * ("zenith" not in timeline.origins)
            raise InputError(
                f"the model {model.name} needs the turbidity, which has no default. Give --beta, --aod550 or --linke, "
                f"or name a column, as in {' or '.join(hints) or '--column beta=HEADING'}{offer}"
            )
        if timeline.atmosphere:
            timeline.atmosphere.require(timeline.joined_turbidity(model))


def absent_inputs(given: set[str], models: Iterable[Model], tables: Iterable[Table] = ()) -> list[str]:
    """What stands in for the inputs that were not given."""
    needed = {name for model in models for name in model.inputs}
    if "linke" in needed and "linke" not in given:
        needed |= {"alpha2", "water"}
    absent = [name for name in INPUTS if name in needed and name not in given]
    lines = []
    if "water" in absent and given >= {"temperature", "humidity"}:
        absent.remove("water")
        lines.append("  water: from temperature and humidity")
    if "pressure" in absent:
        lines.append(f"  pressure: the usual value {'for the elevation' if 'elevation' in given else 'at sea level'}")
    if "elevation" in absent and "pressure" in given:
        absent.remove("elevation")
        lines.append("  elevation: from the pressure")
    defaults = {name: INPUTS[name].with_unit(d) for name in absent if (d := INPUTS[name].default) is not None}
    lines += listing("defaults", defaults)
    lacking = set(absent) - set(TURBIDITIES)
    if hints := [hint for name, hint in _suggestions(tables) if lacking.intersection(BOTH_BANDS.get(name, [name]))]:
        lines.append(f"  not used, but may be meant: {' '.join(hints)}")
    return lines


def _suggestions(tables: Iterable[Table]) -> list[tuple[str, str]]:
    headings = (heading for table in tables for heading in table.unused)
    return [(name, f"--column {name}={quoted(heading)}") for heading in headings if (name := resembles(heading))]
