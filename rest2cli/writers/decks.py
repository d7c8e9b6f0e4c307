"""Cases as a plain deck of REST2 v7, with no comments."""

from collections.abc import Iterable, Iterator

import numpy as np

from rest2cli.deck.cards import DATE_FIELDS, VOCABULARY, Switches
from rest2cli.writers.block import Block
from rest2cli.writers.digits import Field, RowWriter
from rest2cli.writers.site import Site

MOST_CARDS = 99_999  # that the original program takes
_DECIMALS = {"Year": 0, "Month": 0, "Day": 0, "beta": 6, "T": 3, "RH": 3, "p": 3}


def dated_deck(blocks: Iterable[Block], site: Site, no2: float, from_weather: bool) -> Iterator[bytes]:
    """A card for every row, so that Case# is the row's number. That of a skipped row has no beta."""
    switches = Switches(idata=1, iwater=int(from_weather), ipress=0, iaer=0, ialbdo=0)
    place = f"0 {site.latitude:z.10g} {site.longitude:z.10g} {site.elevation / 1000:z.10g} {site.offset / 3600:z.10g}"
    yield f"{site.word}\n{switches}\n{place}\n{no2:.9f}\n".encode()

    fields = switches.case_card.fields
    writer = RowWriter((Field(9, _DECIMALS.get(field, 5), "-999.9") for field in fields), csv=True)
    for block in blocks:
        cases = block.cases
        assert cases is not None
        columns = dict(zip(DATE_FIELDS, site.standard_time(block.middle), strict=True))
        for field in fields[len(DATE_FIELDS) :]:
            values = cases.given[VOCABULARY[field]] if field in ("T", "RH") else cases[VOCABULARY[field]]
            columns[field] = np.broadcast_to(values, block.time.size)
        columns["beta"] = np.where(cases.findings.faulty, np.nan, columns["beta"])
        yield writer.lines(list(columns.values())).replace(b",", b" ")
