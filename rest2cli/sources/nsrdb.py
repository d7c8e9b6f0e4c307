"""NSRDB downloads, whose site and time zone stand in two lines above the headings.

pvlib reads those lines. The rows go through the common reader, which streams them and names a bad line.
"""

import csv
import io

from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.sources.delimited.cells import Sheet
from rest2cli.sources.delimited.headings import key
from rest2cli.sources.format import Network


def recognise(sheet: Sheet) -> Network | None:
    above = [sheet.split(line) for line in sheet.preamble if line.strip()][-2:]
    if len(above) < 2 or not {"locationid", "latitude", "timezone"} <= {key(cell) for cell in above[0]}:
        return None
    require_analysis_extra("reading NSRDB files", "pvlib")
    from pvlib.iotools import read_nsrdb_psm4

    # The file's head as it was downloaded, whatever a spreadsheet has since done to its separators.
    head = io.StringIO()
    names, values = [cell.title() for cell in above[0]], [cell.replace(",", ".") for cell in above[1]]
    csv.writer(head, lineterminator="\n").writerows([names, values, ["Year", "Month", "Day", "Hour", "Minute"]])
    head.seek(0)
    try:
        _, site = read_nsrdb_psm4(head)
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{sheet.source}: pvlib cannot read the site and zone above the NSRDB headings ({error!r:.80}). Remove "
            "those two lines, and give --latitude, --longitude, --elevation, --timezone and --column aod550=AOD"
        ) from None
    return Network(
        name="NSRDB",
        site={"latitude": site["latitude"], "longitude": site["longitude"], "elevation": site["altitude"]},
        offset=3600.0 * site["Time Zone"],
        synonyms={"aod": "aod550"},
    )
