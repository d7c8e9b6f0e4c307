"""The card-file job: from a deck's blocks to columns of results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rest2cli.cases import Cases
from rest2cli.columns import Array, Column, Integers
from rest2cli.deck.cards import VOCABULARY
from rest2cli.deck.dates import days_from_epoch
from rest2cli.deck.header import Header
from rest2cli.deck.reader import Deck
from rest2cli.engine import place_sun, radiate
from rest2cli.models.rest2 import MODEL
from rest2cli.physics import sun
from rest2cli.quantities import OUTPUTS
from rest2cli.report.results import HEADINGS
from rest2cli.screen import Screen

_LABELS = {name: field for field, name in VOCABULARY.items()}


class Results(NamedTuple):
    """One block. NaN stands for -999.9."""

    every_case: dict[str, Array]  # by heading
    fields: dict[str, Array]  # as they were read
    screen: Screen
    lines: Integers

    def columns(self, all_cases: bool) -> list[Array]:
        """In the order of the headings."""
        lit = self.screen.lit
        rows = slice(None) if all_cases or lit.all() else np.flatnonzero(lit)
        return [self.every_case[heading][rows] for heading in HEADINGS]


def run(deck: Deck) -> Iterator[Results]:
    """Compute the deck, block by block, and keep its summary."""
    summary = deck.summary
    most_humid = -np.inf
    for values, lines in deck.blocks():
        fields = dict(zip(deck.card.fields, values, strict=True))
        screen = Screen(lines.size, _LABELS)
        columns = _compute(deck.header, fields, screen)
        columns["Case#"] = np.arange(summary.cases + 1.0, summary.cases + 1.0 + lines.size)
        summary.add(screen, lines)
        if "RH" in fields:
            most_humid = np.fmax(most_humid, np.fmax.reduce(fields["RH"]))
        yield Results(columns, fields, screen, lines)

    if 0 < most_humid <= 1:
        summary.warn(
            "humidity",
            "RH is never above 1. It is read as a percentage: if it is a fraction, multiply by 100",
        )
    if not summary.computed:
        summary.warn("nothing", "every case was skipped")


def _compute(header: Header, fields: dict[str, Array], screen: Screen) -> dict[str, Array]:
    fixed = header.fixed
    both: dict[str, Column] = {**fixed, **fields}
    given = {VOCABULARY[field]: values for field, values in both.items() if field in VOCABULARY}
    given["elevation"] = 1000.0 * fixed.get("Altit", 0.0)
    cases = Cases(given, screen)

    sunrise: Column = np.nan
    noon: Column = np.nan
    if header.switches.idata:
        days = days_from_epoch(fields, screen) - (0.0 if fixed["Jhour"] else fixed["Zone"] / 24)
        orbit, zenith = place_sun(cases, days)
        outputs = radiate(MODEL, cases, zenith, orbit.distance)
        sunrise, noon = (
            sun.sunrise(orbit, fixed["Latit"]),
            sun.solar_noon(orbit, fixed["Longit"], fixed["Zone"]),
        )
    else:
        outputs = radiate(MODEL, cases, cases["zenith"], 1.0)

    columns = {OUTPUTS[name].heading: values for name, values in outputs.items()}
    columns["SunriseLAT"] = np.where(screen.faulty, np.nan, sunrise)
    columns["SolarNoonLST"] = np.where(screen.faulty, np.nan, noon)
    return columns
