"""Headings that we do not know, but that look like an input or a measurement. They are named, and never assumed."""

import re
from collections.abc import Collection, Iterable

from rest2cli.core.errors import quoted
from rest2cli.core.notes import column_option
from rest2cli.core.quantities import TIME_PARTS
from rest2cli.files.delimited.headings import LONGEST, key, recognise
from rest2cli.files.table import Table
from rest2cli.files.units import conversion, own_unit

# Words that point to a quantity, besides its own names.
_WORDS = {
    "aod550": "aod aot aerosol",
    "linke": "turbidity",
    "water": "vapour vapor precipitable pwat tpw ipw",
    "pressure": "baro barometer barometric bp patm hpa mbar kpa",
    "ozone": "dobson",
    "albedo": "alb",
    "dni": "pyrheliometer nip beam",
    "dhi": "diff",
    "ghi": "pyranometer irradiance radiation solar swin swdown ssrd rs glob",
    "ppfd_global": "quantum",
}
# Words that make it something else.
_OTHER = re.compile(
    "dew|flag|qc|qf|source|unc|std|err|min$|max$|sea|msl|slp|soil|panel|module|cell|case|dome|net|up$|out$|uv|long|lw"
    "|tilt|poa|azimuth|extra|toa|clear|wind|deficit|vpd|scatter|broadband|asymmetry|time|angle"
)


def look_alikes(tables: Iterable[Table], lacking: Collection[str]) -> list[str]:
    """The options that would use such columns for what is ``lacking``."""
    found = ((_resembles(heading), heading) for table in tables for heading in table.unused)
    return [
        str(column_option(each[0], quoted(heading), each[1])) for each, heading in found if each and each[0] in lacking
    ]


def _resembles(heading: str) -> tuple[str, str] | None:
    """The quantity, and the unit that the heading's last word states."""
    words = [word.lower() for word in re.findall(r"[^\W_]+", heading[:LONGEST])]
    if len(words) > 5 or any(map(_OTHER.match, words)) or key(heading) == "par":
        return None
    meanings = (recognise(word) for word in words if len(word) > 1)
    names = [meaning.field.name for meaning in meanings if meaning and meaning.field.name not in TIME_PARTS]
    names += [name for name, pointers in _WORDS.items() if not set(pointers.split()).isdisjoint(words)]
    if (
        not names
        or ({"water", "pressure"} <= set(names))
        or (names == ["water"] and words[0] == "water" and len(words) > 2)
    ):
        return None  # such as the vapour's pressure
    has_unit = len(words) > 1 and own_unit(names[0]) and conversion(names[0], words[-1]) and words[-1] != "1"
    return names[0], heading[-len(words[-1]) :] if has_unit and heading[-1].isalnum() else ""
