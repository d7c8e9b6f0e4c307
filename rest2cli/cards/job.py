"""The card-file job: from a deck's blocks to columns of results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rest2cli.cards.deck.cards import DATE_FIELDS, FIELDS, INPUT_HEADINGS, VOCABULARY
from rest2cli.cards.deck.case_cards import Cards
from rest2cli.cards.deck.dates import days_from_epoch
from rest2cli.cards.deck.header import Header
from rest2cli.cards.deck.reader import Deck
from rest2cli.core.findings import Findings
from rest2cli.core.quantities import OUTPUTS
from rest2cli.core.summary import Summary
from rest2cli.engine.cases import Cases, humidity_as_fraction
from rest2cli.engine.daylight import place_sun, radiate
from rest2cli.models.rest2 import MODEL
from rest2cli.physics import sun
from rest2cli.physics.columns import Array, Column, Integers, fill

_LABELS = {name: field for field, name in VOCABULARY.items()} | {"elevation": "Altit"}

T = TypeVar("T")


class Results(NamedTuple):
    """One block. NaN stands for -999.9, and Case# counts from the start of the block."""

    every_case: dict[str, Array]  # by heading
    fields: dict[str, Array]  # as they were read
    findings: Findings
    lines: Integers

    def columns(self, headings: Sequence[str], all_cases: bool) -> list[Array]:
        lit = self.findings.lit
        rows = slice(None) if all_cases or lit.all() else np.flatnonzero(lit)
        return [self.every_case[heading][rows] for heading in headings]


class Done(NamedTuple, Generic[T]):
    """What is left of a block once it has been put to use."""

    product: T
    summary: Summary
    most_humid: float


def run(deck: Deck, then: Callable[[Results], T], with_inputs: bool = False, jobs: int = 1) -> Iterator[tuple[int, T]]:
    """What ``then`` makes of each block's results, with the count of cases before that block."""
    return summarised(deck, deck.blocks(partial(_work, deck.header, then, with_inputs), jobs))


def _work(header: Header, then: Callable[[Results], T], with_inputs: bool, cards: Cards) -> Done[T]:
    fields = dict(zip(header.switches.case_card.fields, cards.values, strict=True))
    return put_to_use(compute(header.fixed, fields, cards.lines, with_inputs), then)


def put_to_use(results: Results, then: Callable[[Results], T]) -> Done[T]:
    summary = Summary()
    summary.add(results.findings, results.lines)
    most_humid = float(np.fmax.reduce(results.fields["RH"], initial=0.0)) if "RH" in results.fields else 0.0
    return Done(then(results), summary, most_humid)


def summarised(deck: Deck, blocks: Iterable[Done[T]]) -> Iterator[tuple[int, T]]:
    """Keep the deck's summary."""
    summary, most_humid = deck.summary, 0.0
    for block in blocks:
        before, most_humid = summary.cases, max(most_humid, block.most_humid)
        summary.merge(block.summary)
        yield before, block.product

    summary.add_notes(humidity_as_fraction("RH", most_humid))
    if not summary.computed:
        summary.warn("nothing", "every case was skipped")


def compute(fixed: Mapping[str, Column], fields: dict[str, Array], lines: Integers, with_inputs: bool) -> Results:
    """``fixed`` holds the fields of Cards 3-7, and ``fields`` those of Card 8."""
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
