"""Many small decks as one block. A call to the model costs as much as a thousand more cases in it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rest2cli.cards import job
from rest2cli.cards.deck.cards import Switches
from rest2cli.cards.deck.case_cards import Cards
from rest2cli.cards.deck.reader import Deck
from rest2cli.core.errors import InputError
from rest2cli.core.text import opened, source_name

_SMALL_BYTES = 1 << 15
DECKS_AT_ONCE = 32


class Ready(NamedTuple):
    deck: Deck
    results: job.Results


def computed_ahead(paths: Sequence[str], with_inputs: bool) -> Iterator[tuple[str, Ready | None]]:
    """Each path in turn, with its results if it is a small, sound deck. Any other is left to run alone."""
    for start in range(0, len(paths), DECKS_AT_ONCE):
        some = paths[start : start + DECKS_AT_ONCE]
        by_layout: dict[Switches, dict[int, tuple[Deck, Cards]]] = {}
        for place, path in enumerate(some):
            if len(some) > 1 and (small := _read_if_small(path)):
                by_layout.setdefault(small[0].header.switches, {})[place] = small
        ready: dict[int, Ready] = {}
        for group in by_layout.values():
            decks, cards = zip(*group.values(), strict=True)
            ready |= zip(group, _compute(decks, cards, with_inputs), strict=True)
        yield from ((path, ready.get(place)) for place, path in enumerate(some))


def _read_if_small(path: str) -> tuple[Deck, Cards] | None:
    with suppress(InputError, OSError):
        if path != "-" and os.path.isfile(path) and os.path.getsize(path) <= _SMALL_BYTES:
            with opened(path) as stream:
                deck = Deck(stream, source_name(path))
                blocks = list(deck.blocks(lambda cards: cards))
            if len(blocks) == 1:
                return deck, blocks[0]
    return None


def _compute(decks: Sequence[Deck], cards: Sequence[Cards], with_inputs: bool) -> Iterator[Ready]:
    sizes = [lines.size for _, lines in cards]
    fixed = {field: np.repeat([deck.header.fixed[field] for deck in decks], sizes) for field in decks[0].header.fixed}
    values, lines = (np.concatenate(parts, axis=-1) for parts in zip(*cards, strict=True))
    whole = job.compute(fixed, dict(zip(decks[0].card.fields, values, strict=True)), lines, with_inputs)
    end = 0
    for deck, size in zip(decks, sizes, strict=True):
        rows = slice(end, end := end + size)
        every_case, fields = ({name: column[rows] for name, column in table.items()} for table in whole[:2])
        every_case["Case#"] = np.arange(1.0, size + 1)
        yield Ready(deck, job.Results(every_case, fields, whole.findings.part(rows), lines[rows]))
