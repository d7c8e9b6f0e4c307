"""Where a value for one input can come from."""

from collections.abc import Collection, Mapping
from math import nan
from typing import Literal, NamedTuple

from rest2cli.core.quantities import BOTH_BANDS, TURBIDITIES
from rest2cli.engine.cases import by_band

# A value that the user gave; a file that is joined to the rows or cells; the rows' own table; a download.
# `resolve` adds the rest: what rests on the maps, what follows from other inputs, and the manual's defaults.
SourceKind = Literal["option", "joined", "own", "download", "map", "estimate", "default"]
# How far it can be trusted: as a sun photometer or a reanalysis; of unknown origin; from temperature and humidity; or
# as a value that is merely usual.
Trust = Literal["photometer", "reanalysis", "unknown", "weather", "usual"]


class InputSource(NamedTuple):
    name: str  # as it was given: alpha, say, for the inputs alpha1 and alpha2
    kind: SourceKind
    place: str  # the heading that the summary lists it under
    text: str
    file: int | None = None  # which of a block's files has it as a column; None for a constant
    value: float = nan  # if it is known to be the same in every row
    named: bool = False  # a column that the user chose
    has_gaps: bool = False  # or may have
    trust: Trust = "unknown"
    heading: str = ""  # in quotes, as an option would name it
    scale: float = 1.0  # from the file's unit to ours
    is_insisted: bool = False  # the user stated its unit

    @property
    def is_chosen(self) -> bool:
        return self.named or self.kind == "option"


def of_options(constants: Mapping[str, float]) -> list[InputSource]:
    return [InputSource(name, "option", "options", f"{value:g}", value=value) for name, value in constants.items()]


def displaced(by: Collection[str]) -> set[str]:
    """The names that have no say once options give these."""
    names = {*by, *by_band(dict.fromkeys(by))}
    names |= {both for both, bands in BOTH_BANDS.items() if names.issuperset(bands)}
    if names.intersection(TURBIDITIES):
        names.update(TURBIDITIES)
    if "dew_point" in names:
        names.add("humidity")
    if "humidity" in names:
        names.add("water")
    return names
