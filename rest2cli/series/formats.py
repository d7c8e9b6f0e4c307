"""The writer for each of ``--format``'s choices, with what it cannot hold said beforehand."""

import os
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.summary import Summary
from rest2cli.physics.columns import Array
from rest2cli.series.request import SeriesRequest
from rest2cli.sources import zones
from rest2cli.sources.rows import Rows
from rest2cli.timeline.samples import Samples
from rest2cli.timeline.timeline import Timeline
from rest2cli.writers.decks import MOST_CARDS, DeckWriter
from rest2cli.writers.series_csv import CsvWriter
from rest2cli.writers.site import Site
from rest2cli.writers.wea import WeaWriter


class Writer(Protocol):
    def head(self) -> bytes: ...

    def lines(self, rows: Rows, samples: Samples, values: Mapping[str, Array]) -> bytes: ...


def writer_for(request: SeriesRequest, timeline: Timeline, names: list[str], summary: Summary) -> Writer:
    if request.form == "csv":
        return CsvWriter(names)
    site = _site(timeline, request.form)
    return WeaWriter(site) if request.form == "wea" else _deck_writer(timeline, site, summary)


def _site(timeline: Timeline, form: str) -> Site:
    if not timeline.site.keys() >= {"latitude", "longitude"}:
        raise InputError(f"--format {form} is for one site. Give --latitude and --longitude")
    assert timeline.zone is not None
    longitude = (timeline.site["longitude"] + 180.0) % 360.0 - 180.0
    offset = zones.standard_offset(timeline.zone, timeline.first)
    if not zones.is_local(offset, longitude) or not -12 <= offset / 3600 <= 14:
        offset = float(zones.nominal_offset(longitude))
    name = os.path.basename(timeline.source) if timeline.table else "clear_sky"
    return Site(name, timeline.site["latitude"], longitude, timeline.site.get("elevation", 0.0), offset)


def _deck_writer(timeline: Timeline, site: Site, summary: Summary) -> DeckWriter:
    origins = timeline.origins
    if "distance" in origins:
        raise InputError("a deck takes the sun's distance from its dates, and has no place for a given one")
    if timeline.size > MOST_CARDS:
        summary.warn("cards", f"the deck has {timeline.size:,} cards, and the original program takes {MOST_CARDS:,}")
    if timeline.timing.label != "instant":
        summary.warn("means", "a card is one instant: each is for the middle of its row's interval, not for the mean")
    from_weather = "water" not in origins and origins.keys() >= {"temperature", "humidity"}
    if "temperature" in origins and not from_weather:
        summary.warn("refraction", "a card with w has no T, so refraction is for 15 C: values near the horizon differ")
    no2 = None
    if origin := origins.get("no2"):
        no2 = origin.value
        if table := timeline.table_of(origin):
            column = table.columns["no2"]
            no2 = float(np.clip(column.mean, 0.0, 0.03))
            if column.lowest != column.highest:
                summary.warn("no2", f"a deck has one NO2 for all cases: it is the table's mean, {no2:.3g} atm-cm")
    return DeckWriter(site, no2, from_weather)
