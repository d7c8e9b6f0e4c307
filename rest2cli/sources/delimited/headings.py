"""What a column's heading says: which quantity, and in what unit."""

import re
import unicodedata
from typing import NamedTuple

from rest2cli.core.quantities import BOTH_BANDS, INPUTS, RADIATION
from rest2cli.sources.units import conversion, normalised

TIME_PARTS = ("time", "date", "year", "month", "day", "doy", "hour", "minute", "second")
ATMOSPHERE = (*INPUTS, *BOTH_BANDS)
NAMES = (*TIME_PARTS, *ATMOSPHERE, *RADIATION, "net_ir")

# Compared without letter case, blanks or punctuation. A plain "aod" is not here: its wavelength is unknown.
_SYNONYMS = {
    "time": "timestamp datetime dateandtime datetimes times localtime timelocal validtime utc gmt timeofday "
    "periodstart periodend timestampstart timestampend unixtime",
    "date": "datum",
    "year": "yr yyyy",
    "month": "mo mon",
    "day": "dy dayofmonth",
    "doy": "dayofyear jday",
    "hour": "hr hh",
    "minute": "min",
    "second": "sec",
    "zenith": "z sza zen zenithangle solarzenith solarzenithangle apparentzenith",
    "beta": "angbeta angstrombeta angstromturbidity aod1000 aod1000nm",
    "aod550": "aod550nm tau550 aot550 totexttau aerosolopticaldepth550nm",
    "linke": "tl linketurbidity",
    "alpha": "alfa angalpha angstromalpha angstrom angstromexponent totangstr",
    "alpha1": "alfa1",
    "alpha2": "alfa2",
    "ssa": "singlescatteringalbedo omega",
    "ssa1": "pi01",
    "ssa2": "pi02",
    "water": "w pw pwv wv tqv tcwv iwv precipitablewater watervapor watervapour",
    "temperature": "t ta temp tair tamb t2m tempair airtemp airtemperature",
    "humidity": "rh relativehumidity relhum",
    "ozone": "uo o3 to3 tco3 totalozone",
    "no2": "un nitrogendioxide",
    "pressure": "p ps sp pres press airpressure stationpressure surfacepressure",
    "albedo": "rog surfacealbedo groundalbedo",
    "distance": "earthsundistance",
    "latitude": "lat latit sitelatitude",
    "longitude": "lon long lng longit sitelongitude",
    "elevation": "altitude elev siteelevation",
    "dni": "bni bnorm direct directnormal directnormalirradiance",
    "bhi": "bhor beamhorizontal directhorizontal",
    "dhi": "dif dhor diffuse diffusehorizontal diffusehorizontalirradiance",
    "ghi": "ghor global globalhorizontal globalhorizontalirradiance",
}


def key(heading: str) -> str:
    text = unicodedata.normalize("NFKD", heading).lower()
    text = text.replace("\N{GREEK SMALL LETTER ALPHA}", "alpha").replace("\N{GREEK SMALL LETTER BETA}", "beta")
    return re.sub(r"[\W_\u0300-\u036f]", "", text)


_NAME_BY_KEY = {key(word): name for name in NAMES for word in (name, *_SYNONYMS.get(name, "").split())}
_BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*")
_ABOUT_TIME = re.compile(r"(?i)(utc|gmt|ut)\s*([+-][0-9:]+)?|local|lst")


class Meaning(NamedTuple):
    name: str
    unit: str  # or, for a time, whatever else the heading says: "UTC", "dd/mm/yyyy"


def unit_in(heading: str) -> str:
    match = _BRACKETS.fullmatch(normalised(heading[:200]))
    return match[2] if match else ""


def recognise(heading: str) -> Meaning | None:
    if len(heading) > 100:
        return None
    heading = normalised(heading)
    match = _BRACKETS.fullmatch(heading)
    if match and key(match[1]) in _NAME_BY_KEY:
        return Meaning(_NAME_BY_KEY[key(match[1])], match[2])
    # A unit after the name: pressure_hPa, RH %, T/K, time_utc.
    for gap in re.finditer(r"[\s_/,.-]+|(?=%)", heading):
        name, unit = _NAME_BY_KEY.get(key(heading[: gap.start()])), heading[gap.end() :]
        if name and unit and (_ABOUT_TIME.fullmatch(unit) if name in TIME_PARTS else _is_unit(name, unit)):
            return Meaning(name, unit)
    name = _NAME_BY_KEY.get(key(heading))
    return Meaning(name, heading if key(heading) in ("utc", "gmt") else "") if name else None


def _is_unit(name: str, text: str) -> bool:
    return text != "1" and conversion(name, text) is not None  # alpha_1 is a band


def resembles(heading: str) -> str | None:
    """The input that a heading such as merra_BETA may hold. It is suggested, never assumed."""
    words = re.split(r"[\W_]+", heading)
    names = (_NAME_BY_KEY.get(key(word)) for word in words if len(word) > 1)
    found = next((name for name in names if name in ATMOSPHERE), None)
    return "aod550" if key(heading) in ("aod", "aot") else found if len(words) == 2 else None
