"""Delimited text as headings and blocks of cells, whatever the separator and whatever stands above it."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.text import trimmed
from rest2cli.physics.columns import Integers
from rest2cli.sources.delimited.headings import key, recognise, unit_in

MAX_PREAMBLE_LINES = 200
BLOCK_CELLS = 200_000

_COMMENT = re.compile(r'\s*"?(?:#(?![A-Z/0]{3})|!|//|```)')  # not Excel's #N/A or #VALUE!
_DATUM = re.compile(r"^\s*(?:[+-]?[.,]?\d|(?i:na|nan)\s*$)|\d{4}|\d:\d")  # what a row of units does not hold
_NUMERIC = re.compile(r"\s*[+-]?[.,]?\d")
# Between blanks: a quoted cell, or a word with any clock time, zone or bracketed unit that belongs to it.
_WORD = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ +\d+:\d\S*(?: +(?:[AP]M|UTC|GMT|Z)\b)?|\S+(?: +(?:\([^()]*\)|\[[^\[\]]*\]))?)'
)


class Block(NamedTuple):
    lines: Integers
    rows: list[list[str]]

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]


class Sheet:
    """``named`` are headings that the user asked for, which help to find the line of headings."""

    def __init__(self, lines: Iterator[str], source: str, named: Collection[str] = ()) -> None:
        self.source = source
        head = list(islice(lines, MAX_PREAMBLE_LINES + 5))
        place, self.separator = self._find_headings(head, {key(heading) for heading in named})
        self.preamble = head[:place]
        self.headings = trimmed(self.split(_uncommented(head[place])))
        self.units = [unit_in(heading) for heading in self.headings]
        self._rows = self._read(chain(head[place + 1 :], lines), place + 1)

        first = next(self._rows, None)
        for count in range(2):  # a row of units, and a data logger's row of "Avg" and "Smp"
            if first and not any(map(_DATUM.search, first[1])):
                if count == 0:
                    self.units = [own or _unit_cell(cell) for own, cell in zip(self.units, first[1], strict=False)]
                first = next(self._rows, None)
        if first is None:
            raise InputError(f"{source}: there are no rows under the headings on line {place + 1}")
        self.first_row = first[1]
        self._rows = chain([first], self._rows)

    def split(self, line: str) -> list[str]:
        return _split(line, self.separator)

    def blocks(self) -> Iterator[Block]:
        size = max(1, BLOCK_CELLS // max(8, len(self.headings)))
        while numbered := list(islice(self._rows, size)):
            lines, rows = zip(*numbered, strict=True)
            yield Block(np.array(lines), list(rows))

    def _find_headings(self, head: list[str], named: set[str]) -> tuple[int, str]:
        """The line with most names that we know, among those that have as many cells as the next."""
        candidates = []
        for place, line in enumerate(head[:MAX_PREAMBLE_LINES]):
            below = next((later for later in head[place + 1 :] if later.strip() and not _COMMENT.match(later)), "")
            for separator in [mark for mark in "|,;\t" if mark in line] or [" " if " " in line.strip() else ","]:
                cells = trimmed(_split(_uncommented(line), separator))
                if 2 * sum(bool(_NUMERIC.match(cell)) for cell in cells) > len(cells):
                    continue
                known = sum(bool(cell) and (key(cell) in named or bool(recognise(cell))) for cell in cells)
                under = _split(below, separator)
                fits = len(trimmed(under)) <= len(cells) <= len(under)
                if known:
                    # Of equals, the first line wins; among comments, the last.
                    rank = place - 2 * MAX_PREAMBLE_LINES if _COMMENT.match(line) else -place
                    candidates.append((known + 2 * fits, rank, place, separator))
        if not any(line.strip() for line in head):
            raise InputError(f"{self.source}: the file is empty; expected a table")
        if not candidates:
            raise InputError(
                f"{self.source}: found no headings such as time, zenith or beta in the first {MAX_PREAMBLE_LINES} "
                "lines. Name the columns with --column NAME=HEADING"
            )
        return max(candidates)[2:]

    def _read(self, lines: Iterable[str], number: int) -> Iterator[tuple[int, list[str]]]:
        """Rows with their line numbers. Blank rows, comments and repeats of the headings are passed over."""
        content = (line if line[0].isdigit() or not _COMMENT.match(line) else "\n" for line in lines)
        width, first_heading = len(self.headings), self.headings[0]
        for line, row in self._cells(content, number):
            if len(row) != width or row[0] == first_heading or not row[0].strip():
                cells = trimmed([cell.strip() for cell in row])
                if not cells or cells == self.headings:
                    continue
                if not len(cells) <= width <= len(row):
                    hint = ". Decimal commas need quotes or semicolons" * (len(row) > width and self.separator == ",")
                    raise InputError(
                        f"{self.source}, line {line}: expected {width} cells, as there are headings, found "
                        f"{len(row)}: {quoted(self.separator.join(row))}{hint}"
                    )
            yield line, row

    def _cells(self, lines: Iterable[str], number: int) -> Iterator[tuple[int, list[str]]]:
        if self.separator == " ":
            yield from enumerate(map(self.split, lines), number + 1)
            return
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = number + 1
        unclosed = "a quote is opened and not closed"
        try:
            for row in reader:
                last = number + reader.line_num
                # A remark may run over lines, but not over whole rows.
                if last > line and any(cell.count(self.separator) >= len(self.headings) - 1 for cell in row):
                    raise InputError(f"{self.source}, line {line}: {unclosed}")
                yield line, row
                line = last + 1
        except csv.Error:
            raise InputError(f"{self.source}, line {line}: {unclosed}") from None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _uncommented(line: str) -> str:
    return line.lstrip("#! ") if line.lstrip().startswith(("#", "!")) else line


def _unit_cell(cell: str) -> str:
    return cell.strip(" ()[]")
