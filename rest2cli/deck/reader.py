"""A deck as a header and a stream of blocks of Cards 8."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import MISSING
from rest2cli.core.summary import Summary
from rest2cli.core.text import Chunk, decode, lines_of, read_chunks
from rest2cli.deck import bulk
from rest2cli.deck.assembler import Assembler, Filled
from rest2cli.deck.header import Cursor, HeaderReader
from rest2cli.deck.likeness import looks_like_table
from rest2cli.physics.columns import Array, Integers


class Cards(NamedTuple):
    values: Array  # a row for each field; NaN where missing
    lines: Integers


class Deck:
    """Making one reads Cards 1 to 7. `blocks` reads the rest."""

    def __init__(self, stream: BinaryIO, source: str) -> None:
        self.source = source
        self.summary = Summary()
        chunks = read_chunks(stream, source)
        first = list(islice(chunks, 1))
        self._cursor = Cursor(chain(first, chunks))
        try:
            self.header = HeaderReader(self._cursor, source, self.summary).read()
        except InputError:
            if first and looks_like_table(lines_of(first[0].data[:8192])[:12]):
                raise InputError(
                    f"{source}: this is a table, not a deck of cards. Compute it with rest2 series"
                ) from None
            raise
        self.card = self.header.switches.case_card
        self._assembler = Assembler(self.card, source, self.summary, self.header.decimal_comma)

    def blocks(self) -> Iterator[Cards]:
        """The cards above a bad line are all handed over before its error is raised."""
        for chunk in self._cursor.rest():
            yield from self._read(chunk)
        for line, values in self._assembler.finish():
            yield _with_missing(np.array([values]).T, np.array([line]))

    def _read(self, chunk: Chunk) -> Iterator[Cards]:
        values, plain, odd, line_ends = bulk.scan(chunk.data, self._assembler.width)
        filled: list[Filled] = []
        retaken = []
        error = None
        try:
            for row in self._rows_for_grammar(odd, line_ends.size):
                retaken.append(row)
                text = chunk.data[line_ends[row - 1] + 1 if row else 0 : line_ends[row]]
                filled.extend(self._assembler.feed(chunk.first_line + row, decode(text)))
        except InputError as raised:
            error = raised
            retaken += range(retaken[-1], line_ends.size)

        lines = plain + chunk.first_line
        if retaken:
            kept = np.isin(plain, retaken, invert=True, kind="table")
            values, lines = (values, lines) if kept.all() else (values[:, kept], lines[kept])
        if filled:
            more_lines, more_values = zip(*filled, strict=True)
            places = np.searchsorted(lines, more_lines)
            values = np.insert(values, places, np.array(more_values).T, axis=1)
            lines = np.insert(lines, places, more_lines)
        if lines.size:
            yield _with_missing(values, lines)
        if error:
            raise error

    def _rows_for_grammar(self, odd: Integers, count: int) -> Iterator[int]:
        """The odd lines, and whatever follows a card that has been begun."""
        row = 0
        for next_odd in [*odd.tolist(), count]:
            while row < next_odd and self._assembler.is_waiting:
                yield row
                row += 1
            if next_odd < count:
                yield next_odd
            row = next_odd + 1


def _with_missing(values: Array, lines: Integers) -> Cards:
    values = np.ascontiguousarray(values)
    np.putmask(values, values <= MISSING, np.nan)
    return Cards(values, lines)
