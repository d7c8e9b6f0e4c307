"""Radiance's weather tape, for gendaymtx. The head is as epw2wea writes it."""

from collections.abc import Mapping

import numpy as np

from rest2cli.physics.columns import Array
from rest2cli.sources.rows import Rows
from rest2cli.timeline.samples import Samples
from rest2cli.writers.digits import Field, RowWriter
from rest2cli.writers.site import Site


class WeaWriter:
    """Month, day, the hour at which the sun is to be placed, and direct normal and diffuse horizontal W/m2."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._rows = RowWriter([Field(8, 0), Field(8, 0), Field(9, 3), Field(9, 2), Field(9, 2)], csv=True)

    def head(self) -> bytes:
        site = self._site
        # Radiance counts longitude to the west, and names a zone by its meridian.
        return (
            f"place {site.word}\nlatitude {site.latitude:zg}\nlongitude {-site.longitude:zg}\n"
            f"time_zone {-site.offset / 240:zg}\nsite_elevation {site.elevation:zg}\nweather_data_file_units 1\n"
        ).encode()

    def lines(self, rows: Rows, samples: Samples, values: Mapping[str, Array]) -> bytes:
        _, month, day, hour = self._site.standard_time(samples.middle)
        known = ~np.isnan(hour + values["dni"])
        columns = [column[known] for column in (month, day, hour, values["dni"], values["dhi"])]
        return self._rows.lines(columns).replace(b",", b" ")
