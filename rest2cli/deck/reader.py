"""A deck as a header and a stream of blocks of Cards 8."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.parallel import ordered_map
from rest2cli.core.quantities import MISSING
from rest2cli.core.summary import Summary
from rest2cli.core.text import Chunk, decode, lines_of, read_chunks
from rest2cli.deck import bulk
from rest2cli.deck.assembler import Assembler, Filled
from rest2cli.deck.boundaries import HEADER_LINES, is_words, starts_deck
from rest2cli.deck.header import Cursor, HeaderReader
from rest2cli.deck.likeness import CARD_2, looks_like_table
from rest2cli.deck.mistakes import DeckError, Mistakes
from rest2cli.physics.columns import Array, Integers


class Cards(NamedTuple):
    values: Array  # a row for each field; NaN where missing, infinite where unreadable
    lines: Integers


class _Scanned(NamedTuple):
    chunk: Chunk
    scan: bulk.Scan

    def text(self, row: int) -> str:
        ends = self.scan.line_ends
        return decode(self.chunk.data[ends[row - 1] + 1 if row else 0 : ends[row]])


class Deck:
    """Making one reads Cards 1 to 7. `blocks` reads the rest."""

    def __init__(self, stream: BinaryIO, source: str, mistakes: Mistakes | None = None) -> None:
        self.source = source
        self.summary = Summary()
        self._mistakes = mistakes or Mistakes(source)
        chunks = read_chunks(stream, source)
        first = list(islice(chunks, 1))
        self._cursor = Cursor(chain(first, chunks))
        try:
            self.header = HeaderReader(self._cursor, self._mistakes, self.summary).read()
        except InputError:
            if first and looks_like_table(lines_of(first[0].data[:8192])[:12]):
                self._mistakes.kept.clear()
                message = "this is a table, not a deck of cards. Compute it with rest2 series"
                raise InputError(f"{source}: {message}") from None
            raise
        self.card = self.header.switches.case_card
        self._assembler = Assembler(self.card, self._mistakes, self.summary, self.header.decimal_comma)
        self._scanned: Iterator[_Scanned] = iter(())
        self._ahead: deque[_Scanned | InputError] = deque()
        self._words: list[tuple[int, str]] = []  # lines that are closing words, unless a card follows them
        self._last_comment = 0  # line

    def blocks(self, jobs: int = 1) -> Iterator[Cards]:
        """The cards above a bad line are all handed over before its error is raised."""
        scan = partial(_scan, width=self._assembler.width)
        self._scanned = ordered_map(scan, self._cursor.rest(), jobs)
        while self._ahead or self._look_ahead():
            if isinstance(scanned := self._ahead.popleft(), InputError):
                raise scanned
            yield from self._read(scanned)
        for line, values, _ in self._assembler.finish():
            yield _with_missing(np.array([values]).T, np.array([line]))
        for line, text in self._words[:1]:
            self.summary.warn("words", f"line {line}: no card follows {quoted(text.strip())}, so it was passed over")

    def _look_ahead(self) -> bool:
        try:
            self._ahead.append(next(self._scanned))
        except StopIteration:
            return False
        except InputError as error:
            self._ahead.append(error)
        return True

    def _read(self, scanned: _Scanned) -> Iterator[Cards]:
        first_line, (values, plain, odd, line_ends, _) = scanned.chunk.first_line, scanned.scan
        filled: list[Filled] = []
        retaken: list[int] = []
        error = None
        try:
            for row in self._rows_for_grammar(np.union1d(odd, _like_card_2(scanned.scan)), line_ends.size):
                retaken.append(row)
                filled.extend(self._feed(scanned, row))
        except InputError as raised:
            error = raised
            retaken += range(retaken[-1], line_ends.size)

        lines = plain + first_line
        if retaken:
            kept = np.isin(plain, retaken, invert=True, kind="table")
            values, lines = (values, lines) if kept.all() else (values[:, kept], lines[kept])
        if filled:
            more_lines, more_values, _ = zip(*filled, strict=True)
            places = np.searchsorted(lines, more_lines)
            values = np.insert(values, places, np.array(more_values).T, axis=1)
            lines = np.insert(lines, places, more_lines)
        if lines.size:
            yield _with_missing(values, lines)
        if error:
            raise error

    def _feed(self, scanned: _Scanned, row: int) -> Iterator[Filled]:
        number, text = scanned.chunk.first_line + row, scanned.text(row)
        if not text[:1].isdigit():
            if is_words(text, self._assembler.width) and len(self._words) < HEADER_LINES:
                yield from self._assembler.finish()
                self._words.append((number, text))
                return
            if self._assembler.is_comment(text):
                self._last_comment = number if text.strip() else self._last_comment
                return
        if CARD_2.match(text) and starts_deck(self._lines_from(scanned, row)):
            title = self._words[-1][0] if self._words else number - (self._last_comment == number - 1)
            raise DeckError(self.source, title, "a second deck starts here. Give each deck a file of its own")
        words, self._words = self._words, []
        for earlier in words:  # a card follows them, so they are mistakes
            yield from self._assembler.feed(*earlier)
        yield from self._assembler.feed(number, text)

    def _lines_from(self, scanned: _Scanned, row: int) -> list[str]:
        lines: list[str] = []
        place = 0
        while True:
            lines += map(scanned.text, range(row, min(row + HEADER_LINES, scanned.scan.line_ends.size)))
            if len(lines) >= HEADER_LINES or (place == len(self._ahead) and not self._look_ahead()):
                return lines[:HEADER_LINES]
            if isinstance(following := self._ahead[place], InputError):
                return lines
            scanned, row, place = following, 0, place + 1

    def _rows_for_grammar(self, odd: Integers, count: int) -> Iterator[int]:
        """The odd lines, and whatever follows words or a card that has been begun."""
        row = 0
        for next_odd in [*odd.tolist(), count]:
            while row < next_odd and (self._assembler.is_waiting or self._words):
                yield row
                row += 1
            if next_odd < count:
                yield next_odd
            row = next_odd + 1


def _scan(chunk: Chunk, width: int) -> _Scanned:
    return _Scanned(chunk, bulk.scan_cards(chunk.data, width))


def _like_card_2(scan: bulk.Scan) -> Integers:
    """Plain lines that could be another deck's Card 2. Its Card 6, which is no plain line, must soon follow."""
    if len(scan.values) > 5:
        return scan.plain[:0]
    rows = scan.plain[((scan.values == 0) | (scan.values == 1)).all(axis=0)]
    stops = np.append(scan.odd, scan.line_ends.size)
    return rows[stops[np.searchsorted(stops, rows)] - rows <= HEADER_LINES]


def _with_missing(values: Array, lines: Integers) -> Cards:
    values = np.ascontiguousarray(values)
    np.putmask(values, values <= MISSING, np.nan)
    return Cards(values, lines)
