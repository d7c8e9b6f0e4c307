"""ERA5 and CAMS at a point, as CSV from the Climate Data Store or from pvlib's ``get_era5``. Times are UTC."""

from rest2cli.sources import reanalysis
from rest2cli.sources.delimited.head import Head
from rest2cli.sources.format import Field, Format

# Each is summed over the hour that ends at its time, however far apart the rows are.
SUMS = {"ssrd": Field("ghi", "J/m2"), "fdir": Field("bhi", "J/m2"), "ssrdc": Field("ghi_clear", "J/m2")}
_FROM_PVLIB = {"ghi", "bhi"}  # which has made them W/m2


def recognise(head: Head) -> Format | None:
    layout = head.with_headings("valid_time")
    if not layout or {*SUMS, *reanalysis.VARIABLES, "t2m", "temp_air", *_FROM_PVLIB}.isdisjoint(layout.headings):
        return None
    has_offsets = head.search(r"(:\d\d\+00:00)")
    if not SUMS.keys().isdisjoint(layout.headings) or (has_offsets and _FROM_PVLIB.intersection(layout.headings)):
        return Format("ERA5", layout, SUMS, offset=0.0, label="end", step=3600, modelled=True, plain=True)
    is_era5 = not {*reanalysis.VARIABLES, "t2m"}.isdisjoint(layout.headings)
    return Format("ERA5", layout, offset=0.0, plain=True) if is_era5 else None
