"""The card-file job: from a deck's blocks to columns of results."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from rest2cli.core.cases import Cases
from rest2cli.core.engine import place_sun, radiate
from rest2cli.core.findings import Findings
from rest2cli.core.quantities import OUTPUTS
from rest2cli.deck.cards import HEADINGS, VOCABULARY
from rest2cli.deck.dates import days_from_epoch
from rest2cli.deck.reader import Deck
from rest2cli.models.rest2 import MODEL
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column, Integers, keep_freed_memory

_LABELS = {name: field for field, name in VOCABULARY.items()}


class Results(NamedTuple):
    """One block. NaN stands for -999.9."""

    every_case: dict[str, Array]  # by heading
    fields: dict[str, Array]  # as they were read
    findings: Findings
    lines: Integers

    def columns(self, all_cases: bool) -> list[Array]:
        """In the order of the headings."""
        lit = self.findings.lit
        rows = slice(None) if all_cases or lit.all() else np.flatnonzero(lit)
        return [self.every_case[heading][rows] for heading in HEADINGS]


def run(deck: Deck) -> Iterator[Results]:
    """Compute a deck block by block."""
    keep_freed_memory()
    blocks = (
        compute(deck.header.fixed, dict(zip(deck.card.fields, values, strict=True)), lines)
        for values, lines in deck.blocks()
    )
    return accounted(deck, blocks)


def accounted(deck: Deck, blocks: Iterable[Results]) -> Iterator[Results]:
    """Number the cases, and keep the deck's summary."""
    summary = deck.summary
    most_humid = -np.inf
    for results in blocks:
        results.every_case["Case#"] = np.arange(summary.cases + 1.0, summary.cases + 1.0 + results.lines.size)
        summary.add(results.findings, results.lines)
        if "RH" in results.fields:
            most_humid = np.fmax(most_humid, np.fmax.reduce(results.fields["RH"]))
        yield results

    summary.doubt_humidity("RH", most_humid)
    if not summary.computed:
        summary.warn("nothing", "every case was skipped")


def compute(fixed: Mapping[str, Column], fields: dict[str, Array], lines: Integers) -> Results:
    """``fixed`` holds the fields of Cards 3-7, and ``fields`` those of Card 8."""
    findings = Findings(lines.size, _LABELS)
    given = {VOCABULARY[field]: values for field, values in {**fixed, **fields}.items() if field in VOCABULARY}
    given["elevation"] = 1000.0 * fixed.get("Altit", 0.0)
    cases = Cases(given, findings)

    sunrise: Column = np.nan
    noon: Column = np.nan
    if "Z" in fields:
        outputs = radiate(MODEL, cases, cases["zenith"], 1.0)
    else:
        days = days_from_epoch(fields, findings) - (1.0 - fixed["Jhour"]) * fixed["Zone"] / 24
        orbit, zenith = place_sun(cases, days)
        outputs = radiate(MODEL, cases, zenith, orbit.distance)
        sunrise, noon = sun.sunrise(orbit, fixed["Latit"]), sun.solar_noon(orbit, fixed["Longit"], fixed["Zone"])

    columns = {OUTPUTS[name].heading: values for name, values in outputs.items()}
    columns["SunriseLAT"] = np.where(findings.faulty, np.nan, sunrise)
    columns["SolarNoonLST"] = np.where(findings.faulty, np.nan, noon)
    return Results(columns, fields, findings, lines)
