"""Explain how a deck was understood, for ``rest2 check``."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from rest2cli.cards import job
from rest2cli.cards.deck.cards import CARD_2, FIELDS, SWITCHES
from rest2cli.cards.deck.mistakes import Mistakes
from rest2cli.cards.deck.reader import Deck
from rest2cli.core.errors import counted
from rest2cli.core.notes import NoteKind


def explain(deck: Deck, mistakes: Mistakes) -> Iterator[list[str]]:
    """Yield the lines of the explanation, one block of cases at a time."""
    header, summary = deck.header, deck.summary
    values = header.fixed | dict(zip(CARD_2.fields, header.switches, strict=True))
    lines = [f"Card 1: {header.title}"]
    for card in (CARD_2, *header.switches.fixed_cards):
        lines.append(f"Card {card.name}, line {header.lines[card.name]}:")
        lines += [_field(field, values[field]) for field in card.fields]
    yield [*lines, f"Card {deck.card.name}: {', '.join(deck.card.fields)}"]

    for number, results in enumerate(job.run(deck)):
        if number == 0:
            first = [_field(field, column[0]) for field, column in results.fields.items()]
            yield [f"Case 1, line {results.lines[0]}:", *first]
        yield _skipped(results, {mistake.line for mistake in mistakes.kept})
    if mistakes.kept:
        yield [
            f"{deck.source}: warning: {warning}"
            for warning in summary.warnings
            if warning.kind is not NoteKind.NOTHING_COMPUTED
        ]
        return
    yield summary.report(deck.source) or [
        f"{deck.source}: {counted(summary.cases, 'case')}, none skipped and no warnings"
    ]


def _field(field: str, value: float) -> str:
    if field in SWITCHES:
        shown, meaning = f"{value:g}", SWITCHES[field][int(value)]
    else:
        shown = "missing" if isnan(value) else f"{value:.10g} {FIELDS[field].unit}"
        meaning = FIELDS[field].meaning
    return f"  {field:<6} = {shown:<18} {meaning}"


def _skipped(results: job.Results, damaged: set[int]) -> list[str]:
    reasons: dict[int, list[str]] = {}
    for kind, cause, rows, detail, *_ in results.findings:
        if kind == "skipped":
            for row in np.flatnonzero(rows).tolist():
                reasons.setdefault(row, []).append(f"{cause}: {detail(row)}" if detail else cause)
    return [
        f"Case {results.every_case['Case#'][row]:.0f}, line {results.lines[row]}, skipped: {'; '.join(reasons[row])}"
        for row in sorted(reasons)
        if results.lines[row] not in damaged
    ]
