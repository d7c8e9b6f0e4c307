"""Compute the cases of a deck: from blocks of cards to columns of results."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rest2cli.cards.deck.cards import DATE_FIELDS, FIELDS, INPUT_HEADINGS, VOCABULARY
from rest2cli.cards.deck.case_cards import Cards
from rest2cli.cards.deck.header import Header
from rest2cli.cards.deck.reader import Deck
from rest2cli.core.findings import Findings
from rest2cli.core.notes import NoteKind
from rest2cli.core.quantities import OUTPUTS
from rest2cli.core.summary import Summary
from rest2cli.engine.cases import Cases, humidity_as_fraction
from rest2cli.engine.sunlit import place_sun, radiate
from rest2cli.models.rest2 import MODEL
from rest2cli.physics import sun
from rest2cli.physics.calendar import month_bounds
from rest2cli.physics.columns import Array, Column, Integers, fill
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH

_LABELS = {name: field for field, name in VOCABULARY.items()} | {"elevation": "Altit"}


class Results(NamedTuple):
    """The results of one block of cases. NaN stands for -999.9."""

    every_case: dict[str, Array]  # by heading, including the cases that are skipped or at night
    fields: dict[str, Array]  # the fields of Card 8, as they were read
    findings: Findings
    lines: Integers

    def columns(self, headings: Sequence[str], all_cases: bool) -> list[Array]:
        """Return the columns to write. Only computed cases are included, unless ``all_cases`` is set."""
        lit = self.findings.lit
        rows = slice(None) if all_cases or lit.all() else np.flatnonzero(lit)
        return [self.every_case[heading][rows] for heading in headings]


def run(deck: Deck, with_inputs: bool = False) -> Iterator[Results]:
    """Read and compute a whole deck, one block at a time, and keep its summary."""
    for cards in deck.blocks():
        yield compute_block(deck.header, cards, deck.summary, with_inputs)
    add_final_warnings(deck.summary)


def compute_block(header: Header, cards: Cards, summary: Summary, with_inputs: bool) -> Results:
    """Compute a block of cards, and count it in the summary. Case# continues from the cases already counted there."""
    fields = dict(zip(header.switches.case_card.fields, cards.values, strict=True))
    results = compute(header.fixed, fields, cards.lines, with_inputs)
    results.every_case["Case#"] += summary.cases
    count_block(results, summary)
    return results


def count_block(results: Results, summary: Summary) -> None:
    summary.add(results.findings, results.lines)
    if "RH" in results.fields:
        summary.add_range("RH", results.fields["RH"])


def add_final_warnings(summary: Summary) -> None:
    """Add the warnings that can be given only after the last case of a deck."""
    if "RH" in summary.ranges:
        summary.add_notes(humidity_as_fraction("RH", summary.ranges["RH"][1]))
    if not summary.computed:
        summary.warn(NoteKind.NOTHING_COMPUTED, "every case was skipped")


def compute(fixed: Mapping[str, Column], fields: dict[str, Array], lines: Integers, with_inputs: bool) -> Results:
    """Compute a block of cases, numbered from 1.

    ``fixed`` holds the fields of Cards 3 to 7, and ``fields`` those of Card 8.
    """
    findings = Findings(lines.size, _LABELS)
    given = {VOCABULARY[field]: values for field, values in {**fixed, **fields}.items() if field in VOCABULARY}
    given["elevation"] = 1000.0 * fixed.get("Altit", 0.0)
    cases = Cases(given, findings)

    sunrise: Column = np.nan
    noon: Column = np.nan
    days: Column = np.nan
    if "Z" in fields:
        zenith = cases["zenith"]
        outputs = radiate(MODEL, cases, zenith, 1.0)
    else:
        days = days_from_epoch(fields, findings)
        orbit, zenith = place_sun(cases, days - (1.0 - fixed["Jhour"]) * fixed["Zone"] / 24)
        zenith = np.where(findings.faulty, np.nan, zenith) if with_inputs else zenith
        outputs = radiate(MODEL, cases, zenith, orbit.distance)
        sunrise, noon = sun.sunrise(orbit, fixed["Latit"]), sun.solar_noon(orbit, fixed["Longit"], fixed["Zone"])

    columns = {OUTPUTS[name].heading: values for name, values in outputs.items()}
    columns["Case#"] = np.arange(1.0, lines.size + 1)
    columns["SunriseLAT"] = np.where(findings.faulty, np.nan, sunrise)
    columns["SolarNoonLST"] = np.where(findings.faulty, np.nan, noon)
    if with_inputs:
        used: dict[str, Column] = {"Z": zenith, "days": days, **_dates(fields)}
        used |= {field: cases[VOCABULARY[field]] for field in INPUT_HEADINGS if field not in used}
        columns |= {field: np.broadcast_to(values, lines.size) for field, values in used.items()}
    return Results(columns, fields, findings, lines)


def _dates(fields: Mapping[str, Array]) -> dict[str, Column]:
    if "Z" in fields:
        return dict.fromkeys(DATE_FIELDS, np.nan)
    dates = {field: fill(fields[field], FIELDS[field].default or np.nan) for field in DATE_FIELDS}
    return {field: np.where(FIELDS[field].excludes(values), np.nan, values) for field, values in dates.items()}


def days_from_epoch(fields: Mapping[str, Array], findings: Findings) -> Array:
    """Convert each card's Gregorian date and hour to days since the epoch.

    A case with a bad date is skipped.
    """
    year, month, day, hour = (
        np.asarray(fill(findings.accept(name, fields[name], FIELDS[name], FIELDS[name].default), FIELDS[name].low))
        for name in DATE_FIELDS
    )
    midnight, next_month = month_bounds(year, month)

    fractional = (year != np.floor(year)) | (month != np.floor(month)) | (day != np.floor(day))
    findings.note(
        "skipped",
        "the date is impossible",
        fractional | (day > next_month - midnight),
        lambda row: f"Year = {year[row]:g}, Month = {month[row]:g}, Day = {day[row]:g}",
    )
    return midnight - UNIX_DAYS_AT_EPOCH + (day - 1) + hour / 24
