"""Cases as a plain deck of REST2 v7, with no comments."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from rest2cli.cards.deck.cards import DATE_FIELDS, VOCABULARY, Switches
from rest2cli.engine.cases import Cases
from rest2cli.files.writers.block import Block
from rest2cli.files.writers.digits import NumberField, RowWriter
from rest2cli.files.writers.site import Site
from rest2cli.physics.columns import Column

MOST_CARDS = 99_999  # that the original program takes
SWEEP_TITLE = "Clear_sky_by_rest2"
_DECIMALS = {"Year": 0, "Month": 0, "Day": 0, "beta": 6, "T": 3, "RH": 3, "p": 3}


def dated_deck(blocks: Iterable[Block], site: Site, no2: float, from_weather: bool) -> Iterator[bytes]:
    """A card for every row, so that Case# is the row's number. That of a skipped row has no beta."""
    switches = Switches(idata=1, iwater=int(from_weather), ipress=0, iaer=0, ialbdo=0)
    place = f"0 {site.latitude:z.10g} {site.longitude:z.10g} {site.elevation / 1000:z.10g} {site.offset / 3600:z.10g}"
    yield f"{site.word}\n{switches}\n{place}\n{no2:.9f}\n".encode()

    fields = switches.case_card.fields
    writer = RowWriter((NumberField(9, _DECIMALS.get(field, 5), "-999.9") for field in fields), csv=True)
    for block in blocks:
        cases = block.cases
        assert cases is not None
        columns = dict(zip(DATE_FIELDS, site.standard_time(block.middle), strict=True))
        for field in fields[len(DATE_FIELDS) :]:
            values = cases.given[VOCABULARY[field]] if field in ("T", "RH") else cases[VOCABULARY[field]]
            columns[field] = np.broadcast_to(values, block.time.size)
        columns["beta"] = np.where(cases.findings.faulty, np.nan, columns["beta"])
        yield writer.lines(list(columns.values())).replace(b",", b" ")


def too_many_cards(count: int) -> str:
    return f"the deck has {count:,} cards, and the original program takes {MOST_CARDS:,}"


def switches_for(varying: Collection[str], from_weather: bool) -> Switches:
    """For cases with zenith angles. What does not vary goes on Cards 3 to 7."""

    def are_fixed(*names: str) -> int:
        return int(set(names).isdisjoint(varying))

    aerosols = are_fixed("alpha1", "alpha2", "ssa1", "ssa2")
    return Switches(0, int(from_weather), are_fixed("pressure", "elevation"), aerosols, are_fixed("albedo"))


def zenith_head(switches: Switches, first: Cases) -> bytes:
    cards = (_lines([first[VOCABULARY[field]] for field in card.fields], 1) for card in switches.fixed_cards)
    return f"{SWEEP_TITLE}\n{switches}\n".encode() + b"".join(cards)


def zenith_cards(switches: Switches, cases: Cases) -> bytes:
    """With every digit that matters, so that the deck gives the same numbers. A skipped case has no beta."""
    columns = {field: cases[VOCABULARY[field]] for field in switches.case_card.fields}
    cases["water"]  # is checked, also where it comes from T and RH
    columns["beta"] = np.where(cases.findings.faulty, np.nan, columns["beta"])
    return _lines(list(columns.values()), cases.findings.size)


def _lines(columns: Sequence[Column], count: int) -> bytes:
    table = np.nan_to_num(np.column_stack([np.broadcast_to(column, count) for column in columns]), nan=-999.9)
    line = b" ".join([b"%.12g"] * len(columns)) + b"\n"
    return (line * count) % tuple(table.ravel().tolist())
