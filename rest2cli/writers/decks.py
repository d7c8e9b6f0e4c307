"""A series as a plain deck of REST2 v7: dated cards, and no comments."""

from collections.abc import Mapping

import numpy as np

from rest2cli.deck.cards import DATE_FIELDS, FIELDS, VOCABULARY, Switches
from rest2cli.physics.columns import Array
from rest2cli.sources.rows import Rows
from rest2cli.timeline.samples import Samples
from rest2cli.writers.digits import Field, RowWriter
from rest2cli.writers.site import Site

MOST_CARDS = 99_999  # that the original program takes

_DECIMALS = {"Year": 0, "Month": 0, "Day": 0, "beta": 6, "T": 3, "RH": 3, "p": 3}


class DeckWriter:
    """A card for every row, so that Case# is the row's number. That of a skipped row has no beta."""

    def __init__(self, site: Site, no2: float | None, from_weather: bool) -> None:
        self._site, self._no2 = site, FIELDS["un"].default if no2 is None else no2
        self._switches = Switches(idata=1, iwater=int(from_weather), ipress=0, iaer=0, ialbdo=0)
        self._fields = self._switches.case_card.fields
        self._rows = RowWriter((Field(9, _DECIMALS.get(field, 5), "-999.9") for field in self._fields), csv=True)

    def head(self) -> bytes:
        site = self._site
        place = (
            f"0 {site.latitude:z.10g} {site.longitude:z.10g} {site.elevation / 1000:z.10g} {site.offset / 3600:z.10g}"
        )
        return f"{site.word}\n{self._switches}\n{place}\n{self._no2:.9f}\n".encode()

    def lines(self, rows: Rows, samples: Samples, values: Mapping[str, Array]) -> bytes:
        cases = samples.cases
        columns = dict(zip(DATE_FIELDS, self._site.standard_time(samples.middle), strict=True))
        for field in self._fields[len(DATE_FIELDS) :]:
            is_weather = field in ("T", "RH")  # where either is missing, the deck too takes the default water
            columns[field] = (
                np.broadcast_to(cases.given[VOCABULARY[field]], rows.time.size)
                if is_weather
                else samples.used(VOCABULARY[field])
            )
        columns["beta"] = np.where(cases.findings.faulty, np.nan, columns["beta"])
        return self._rows.lines(list(columns.values())).replace(b",", b" ")
