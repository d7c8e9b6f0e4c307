"""Where a deck's cards end: at closing words, or where another deck was joined on."""

import re
from collections.abc import Sequence

from rest2cli.cards.deck.header import Cursor, HeaderReader, glance
from rest2cli.cards.deck.mistakes import Mistakes
from rest2cli.core.errors import InputError
from rest2cli.core.summary import Summary
from rest2cli.core.text import Chunk, plain
from rest2cli.files.likeness import CARD_2

HEADER_LINES = 60  # within which a joined deck reaches its first Card 8, comments and all


def is_words(text: str, width: int) -> bool:
    """Rather than a card with a typo, which is still mostly numbers."""
    words = re.findall(r"[^\s,;]+", plain(text))
    numbers = sum(bool(re.match(r'"?[-+.]?[0-9]', word)) for word in words)
    line = glance(text, width)
    return line is not None and not line.values and bool(line.stray) and numbers < min(width - 1, 3)


def starts_deck(lines: Sequence[str]) -> bool:
    """Whether the first line that is no comment is a Card 2, followed by just the cards that it calls for."""
    first = next((text for text in lines if (line := glance(text)) is None or not line.is_blank), "")
    if not CARD_2.match(first):
        return False
    summary, data = Summary(), "".join(f"{line}\n" for line in ("Title", *lines)).encode()
    try:
        HeaderReader(Cursor(iter([Chunk(1, data)])), Mistakes(""), summary).read()
    except InputError:
        return False
    return not summary.has_warned(*(f"extra {card}" for card in "234567"))
