"""A typical year from PVGIS, as CSV. The legend under its rows defines the columns."""

from rest2cli.sources.delimited.head import Head
from rest2cli.sources.format import Field, Format

COLUMNS = {
    "time(UTC)": Field("time"),
    "G(h)": Field("ghi", "W/m2"),
    "Gb(n)": Field("dni", "W/m2"),
    "Gd(h)": Field("dhi", "W/m2"),
    "T2m": Field("temperature", "C"),
    "RH": Field("humidity", "%"),
    "SP": Field("pressure", "Pa"),
}


def recognise(head: Head) -> Format | None:
    if not (layout := head.with_headings("time(UTC)", "G(h)")):
        return None
    texts = {name: head.search(rf"^{name} \(.*\):\s*(-?[\d.]+)") for name in ("latitude", "longitude", "elevation")}
    return Format("PVGIS", layout, COLUMNS, site=head.site(**texts), offset=0.0, modelled=True, typical=True)
