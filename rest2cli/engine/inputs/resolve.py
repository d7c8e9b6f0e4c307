"""The one place that ranks sources, and fills each one's gaps from the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isnan
from typing import NamedTuple

import numpy as np

from rest2cli.core.findings import Findings
from rest2cli.core.model import Model
from rest2cli.core.quantities import BOTH_BANDS, INPUTS, SITE, TURBIDITIES
from rest2cli.engine.cases import Cases, Usual
from rest2cli.engine.inputs import maps
from rest2cli.engine.inputs.climatology import UsualAir
from rest2cli.engine.inputs.sources import InputSource, Trust
from rest2cli.engine.inputs.stray_alpha import bring_into_range
from rest2cli.physics.atmosphere import pressure_elevation
from rest2cli.physics.columns import Array, Column, Mask, fill

HAZE = "haze"  # beta, aod550 and linke compete as one input
MAPS, ESTIMATES = "from pvlib's maps", "estimated"
USUAL_HAZE = InputSource(HAZE, "map", "from the climatology", "the month's average, not that day's", trust="usual")
USUAL_WATER = InputSource("water", "map", ESTIMATES, "usual for the latitude, season and height", trust="usual")
WATER_FROM_WEATHER = InputSource("water", "estimate", ESTIMATES, "from temperature and humidity", trust="weather")
WATER_FROM_DEW_POINT = WATER_FROM_WEATHER._replace(text="from the dew point")

# Best first: each kind of source, and whether the user named its column. The site is first that of the rows themselves.
_AIR_ORDER = [
    ("option", False),
    ("joined", True),
    ("own", True),
    ("joined", False),
    ("own", False),
    ("download", False),
]
_SITE_ORDER = [("option", False), ("own", True), ("joined", True), ("own", False), ("joined", False)]

Origins = dict[str, list[InputSource]]
Supplied = list[tuple[InputSource, Mask]]  # the rows of a block that each source supplied


class FileColumns(NamedTuple):
    """What one table or file has for a block."""

    columns: Mapping[str, Column]
    beyond: Mask | bool = False  # the rows that it does not reach
    cause: str = ""  # for which such a row is skipped, if nothing stands in


def resolve(
    sources: Iterable[InputSource], models: Sequence[Model], has_time: bool = False, climatology: bool = False
) -> "Inputs":
    """Files come in the user's order. With a site and a time, the usual water comes after all that was given.

    So does the usual haze if there is no other; and with ``climatology``, in the gaps of any other.
    """
    ranked: Origins = {}
    for source in sorted(sources, key=_rank):
        for name in BOTH_BANDS.get(source.name) or [HAZE if source.name in TURBIDITIES else source.name]:
            _append(ranked.setdefault(name, []), source)
    site = {name: ranked[name][0].value for name in SITE if name in ranked and not isnan(ranked[name][0].value)}
    is_fixed = site.keys() >= {"latitude", "longitude"}

    origins = {name: list(ranked.get(name, ())) for name in _in_use(ranked, models)}
    has_usual = has_time and ranked.keys() >= {"latitude", "longitude"}
    if has_usual and HAZE in origins and (climatology or not origins[HAZE]):
        _append(origins[HAZE], USUAL_HAZE)
    if "water" in origins:
        origins |= _water(ranked, has_usual)
    if "elevation" in origins and "pressure" in ranked:
        _append(origins["elevation"], InputSource("elevation", "estimate", ESTIMATES, "from the pressure"))
    if not ranked.keys() >= {"latitude", "longitude"}:
        height = "the elevation" if "elevation" in ranked else "sea level"
        _append(origins["pressure"], InputSource("pressure", "estimate", ESTIMATES, f"usual for {height}"))
    else:
        _append(origins["pressure"], InputSource("pressure", "map", ESTIMATES, "usual for the elevation"))
        if ranked.keys().isdisjoint(("elevation", "pressure")):
            site |= {"elevation": float(maps.elevation(site["latitude"], site["longitude"]))} if is_fixed else {}
            text = f"{site['elevation']:g} m (rough)" if is_fixed else "each place's (rough)"
            origins["elevation"] = [InputSource("elevation", "map", MAPS, text)]

    for name, chain in origins.items():
        if not chain and name != HAZE and (default := INPUTS[name].default) is not None:
            is_alpha = name in BOTH_BANDS["alpha"] and ranked.keys().isdisjoint(BOTH_BANDS["alpha"])
            text = INPUTS[name].with_unit(default)
            chain.append(
                InputSource("alpha" if is_alpha else name, "default", "defaults", text, value=default, trust="usual")
            )
    used = {source for chain in origins.values() for source in chain}
    unused = [chain[0] for chain in ranked.values() if chain[0].kind == "option" and chain[0] not in used]
    return Inputs(origins, list(dict.fromkeys(unused)), site, ranked, has_usual)


def _rank(source: InputSource) -> tuple[int, float, int]:
    order = _SITE_ORDER if source.name in SITE else _AIR_ORDER
    # Within a file, a column comes before the header, beta before aod550 and linke, and one band before both.
    within = TURBIDITIES.index(source.name) if source.name in TURBIDITIES else source.name in BOTH_BANDS
    return order.index((source.kind, source.named)), np.inf if source.file is None else source.file, within


def _append(chain: list[InputSource], source: InputSource) -> None:
    """Nothing comes after a source that has no gaps, but for the same file's other measures of the haze."""
    if all(earlier.has_gaps or (source.name == "linke" and earlier.file == source.file) for earlier in chain):
        chain.append(source)


def _in_use(ranked: Origins, models: Sequence[Model]) -> list[str]:
    names = {name for model in models for name in model.inputs}
    if "linke" in names and "linke" not in (source.name for source in ranked.get(HAZE, ()) if not source.has_gaps):
        names |= {"alpha1", "alpha2", "water"} if HAZE in ranked else set()  # to convert beta
    if any(model.needs_turbidity for model in models):
        names.add(HAZE)
    names -= {*TURBIDITIES, "temperature"}
    names |= {"pressure", *ranked.keys() & {*SITE, "zenith", "distance", "temperature"}}  # to place the sun
    return [name for name in dict.fromkeys((*SITE, HAZE, *INPUTS)) if name in names]


def _water(ranked: Origins, has_usual: bool) -> Origins:
    """A column of water beats an estimate, unless it was the user who chose what that is made from."""
    found = {"water": list(ranked.get("water", ()))}
    for estimate, names in (WATER_FROM_WEATHER, ("humidity", "temperature")), (WATER_FROM_DEW_POINT, ("dew_point",)):
        if ranked.keys() >= set(names):
            if ranked[names[0]][0].is_chosen:
                found = {name: [source for source in chain if source.is_chosen] for name, chain in found.items()}
            estimate = estimate._replace(
                has_gaps=any(ranked[name][-1].has_gaps for name in names), named=ranked[names[0]][0].is_chosen
            )
            _append(found["water"], estimate)
            if estimate in found["water"]:
                found[names[0]] = ranked[names[0]]
    if has_usual:
        _append(found["water"], USUAL_WATER)
    return {name: chain for name, chain in found.items() if chain or name == "water"}


@dataclass(frozen=True)
class Inputs:
    """What `resolve` decided. The summary prints it, and `cases` carries it out."""

    origins: Origins  # for each input in use, best first
    unused: Sequence[InputSource]  # options for which the models have no use
    site: Mapping[str, float]  # as far as it is the same in every row
    ranked: Origins  # all that was given, in use or not
    has_usual: bool  # whether site and time are known

    def given(self, name: str) -> list[InputSource]:
        """The origins that are options or files."""
        return [
            source for source in self.origins.get(name, ()) if source.kind in ("option", "joined", "own", "download")
        ]

    def looks_up(self, name: str) -> bool:
        return any(source.kind == "map" for source in self.origins.get(name, ()))

    @property
    def lacks_haze(self) -> bool:
        return HAZE in self.origins and not self.origins[HAZE]

    def as_given(self, name: str, files: Mapping[int, FileColumns], size: int) -> Array:
        """NaN where no option or file has it."""
        given: dict[str, Column] = {}
        sources = [
            s
            for s in self.ranked.get(name, ())
            if s.file is None or (s.file in files and s.name in files[s.file].columns)
        ]
        _fill_gaps(given, name, sources, files, Findings(size))
        return np.broadcast_to(given.get(name, np.nan), size)

    def cases(self, model: Model, files: Mapping[int, FileColumns], time: Array) -> "ResolvedCases":
        """A block's inputs. Linke becomes beta, humidity water and height pressure when the model asks for them."""
        chains = {name: sources for name in self.origins if (sources := self.given(name))}
        if HAZE in chains and "linke" in model.inputs:
            chains[HAZE].sort(key=lambda source: (*_rank(source)[:2], source.name != "linke"))
        findings = Findings(time.size, {name: sources[0].name for name, sources in chains.items()})
        given: dict[str, Column] = {}
        supplied = {name: _fill_gaps(given, name, sources, files, findings) for name, sources in chains.items()}
        bring_into_range(given, findings)
        for number, file in files.items():
            findings.skip_by_day(file.cause, self._unserved(number, file.beyond, supplied))

        usual = self._usual(given, time, findings) if self.has_usual else None
        if self.looks_up("pressure"):
            pressure = given.get("pressure", np.nan)
            by_pressure = pressure_elevation(np.where(INPUTS["pressure"].excludes(pressure), np.nan, pressure))
            given["elevation"] = self._or_maps(fill(given.get("elevation", np.nan), by_pressure), given)
        return ResolvedCases(given, findings, usual, supplied)

    def _unserved(self, file: int, beyond: Mask | bool, supplied: Mapping[str, Supplied]) -> Mask | bool:
        """Where a file does not reach, another file or the climatology may stand in for it, but a default may not."""
        names = [name for name in supplied if name not in SITE and file in (o.file for o in self.given(name))]
        names = [HAZE] if HAZE in names else names
        if not names or self.looks_up(HAZE):
            return False
        for _, rows in (each for name in names for each in supplied[name]):
            beyond = beyond & ~rows
        return beyond

    def _or_maps(self, elevation: Column, given: Mapping[str, Column]) -> Column:
        if "elevation" in self.site or not np.isnan(elevation).any():
            return fill(elevation, self.site.get("elevation", np.nan))
        return fill(elevation, maps.elevation(given["latitude"], given["longitude"]))

    def _usual(self, given: Mapping[str, Column], time: Array, findings: Findings) -> UsualAir:
        from_map = np.array(self.looks_up(HAZE))
        for name in given.keys() & TURBIDITIES:
            from_map = from_map & np.isnan(given[name])
        if self.given(HAZE):
            findings.note("defaulted", f"{findings.label(HAZE)} is missing: took the month's average", from_map)
        elevation = partial(self._or_maps, given.get("elevation", np.nan), given)
        return UsualAir(given["latitude"], given["longitude"], elevation, time, from_map)

    def with_usual_haze_at(self, time: Array) -> "Inputs":
        """For the summary of one site: with the values that these times take."""
        if (
            self.origins.get(HAZE) != [USUAL_HAZE]
            or not self.site.keys() >= {"latitude", "longitude"}
            or np.isnan(time).all()
        ):
            return self
        linke = UsualAir(self.site["latitude"], self.site["longitude"], float, time[~np.isnan(time)], True).linke
        extent = " to ".join(dict.fromkeys(f"{x:.1f}" for x in (np.min(linke), np.max(linke))))
        return replace(
            self, origins=self.origins | {HAZE: [USUAL_HAZE._replace(text=f"{USUAL_HAZE.text} (Linke {extent})")]}
        )


class ResolvedCases(Cases):
    """Cases that know where each value came from."""

    def __init__(
        self, given: Mapping[str, Column], findings: Findings, usual: Usual | None, supplied: Mapping[str, Supplied]
    ) -> None:
        super().__init__(given, findings, usual=usual)
        self._supplied = supplied

    def trust(self, name: str) -> list[tuple[Trust, Mask]]:
        """Best first. Any other case has a value that is merely usual."""
        found = [(source.trust, rows) for source, rows in self._supplied.get(name, ())]
        for names in (("humidity", "temperature"), ("dew_point",)) if name == "water" else ():
            if self.given.keys() >= set(names):
                found.append((WATER_FROM_WEATHER.trust, np.asarray(~np.isnan(sum(self.given[name] for name in names)))))
        return found


def _fill_gaps(
    given: dict[str, Column],
    name: str,
    sources: Sequence[InputSource],
    files: Mapping[int, FileColumns],
    findings: Findings,
) -> Supplied:
    """Each cell takes the first source that has a value."""
    supplied: Supplied = []
    lacking = np.array(True)
    for source in sources:
        values = source.value if source.file is None else files[source.file].columns[source.name]
        rows, target = lacking & ~np.isnan(values), source.name if name == HAZE else name
        if supplied:
            values = np.where(rows, values, given.get(target, np.nan))[()]
            findings.note("defaulted", f"{findings.label(name)} is missing: took {source.text} {source.place}", rows)
        given[target], lacking = values, lacking & ~rows
        supplied.append((source, rows))
    return supplied
