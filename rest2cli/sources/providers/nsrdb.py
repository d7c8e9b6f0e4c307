"""NSRDB downloads and other weather files in SAM's CSV format: two lines of site and zone, then the headings."""

from rest2cli.sources.delimited.head import Head
from rest2cli.sources.delimited.headings import key
from rest2cli.sources.format import Field, Format

# The NSRDB's heading, then those that SAM also takes.
_HEADINGS = {
    "ghi": "GHI gh global",
    "dni": "DNI dn beam",
    "dhi": "DHI df diffuse",
    "ghi_clear": "Clearsky_GHI",
    "dni_clear": "Clearsky_DNI",
    "dhi_clear": "Clearsky_DHI",
    "zenith": "Solar_Zenith_Angle",
    "aod550": "AOD",
    "alpha": "Alpha",
    "ssa": "SSA",
    "water": "Precipitable_Water",
    "ozone": "Ozone",
    "temperature": "Temperature Tdry",
    "humidity": "Relative_Humidity RH rhum",
    "pressure": "Pressure Pres",
    "albedo": "Surface_Albedo Albedo alb",
}
COLUMNS = {
    **{part: Field(part) for part in ("year", "month", "day", "hour", "minute")},
    **{heading: Field(name) for name, headings in _HEADINGS.items() for heading in headings.split()},
}
_ABOVE = {
    "latitude": "latitude lat",
    "longitude": "longitude lon",
    "elevation": "elevation elev",
    "zone": "timezone tz",
}


def recognise(head: Head) -> Format | None:
    if not (layout := head.with_headings("Year", "Month", "Day", "Hour")):
        return None
    keys = {key(heading) for heading in layout.headings}
    names, values = [[], [], *head.above(layout)][-2:]
    above = dict(zip(map(key, names), values, strict=False))
    stated = {name: above[word] for name, words in _ABOVE.items() for word in words.split() if word in above}
    # Saved again by pandas, a download has lost those two lines, and only its headings tell what it is.
    is_nsrdb = above.get("source", "").upper() == "NSRDB" or {"clearskyghi", "cloudtype"} <= keys
    if not is_nsrdb and not {"latitude", "zone"} <= stated.keys():
        return None
    zone = stated.pop("zone", None)
    return Format(
        "NSRDB" if is_nsrdb else "SAM CSV",
        layout,
        COLUMNS,
        site=head.site(**stated),
        offset=None if zone is None else head.offset(zone),
        label=None if "minute" in keys else "start",  # SAM then places the sun in the middle of the hour
        modelled=is_nsrdb or "TMY" in above.get("source", "").upper(),
        typical=True,
    )
