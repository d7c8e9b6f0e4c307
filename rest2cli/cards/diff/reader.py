"""Read a result file by its headings, whichever program wrote it."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import BinaryIO, NamedTuple, Self

import numpy as np

from rest2cli.cards.deck import bulk
from rest2cli.cards.deck.cards import HEADINGS, INPUT_HEADINGS, VOCABULARY
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.parallel import ordered_map, usable_cores
from rest2cli.core.quantities import OUTPUTS, SKY_OUTPUTS
from rest2cli.core.text import (
    Chunk,
    chunks_before_workers,
    chunks_of,
    decode,
    lines_of,
    pieces_of,
    trimmed,
)
from rest2cli.files.containers import decompressed
from rest2cli.files.delimited.headings import recognise
from rest2cli.files.spool import Spool
from rest2cli.files.units import Conversion, conversion
from rest2cli.physics.columns import Array, Integers

CASE, TEXTS = "Case#", ("Deck", "time")
# The codes for a missing value: ours, and the one that a version of the original program prints.
NO_VALUE = (-999.9, -9.999)
_KNOWN = {heading.lower().strip("#").replace("_", ""): heading for heading in (*HEADINGS, *INPUT_HEADINGS)}
_KNOWN |= {"mnth": "Month", "caseno": CASE, "casenumber": CASE, "deck": "Deck"}
_BY_NAME = {name: output.heading for name, output in OUTPUTS.items()} | {
    name: field for field, name in VOCABULARY.items() if field in INPUT_HEADINGS
}
_KNOWN |= {name.replace("_", ""): heading for name, heading in _BY_NAME.items()}
_WORTH_BULK = 1 << 14  # bytes
_PLAIN_CASE = re.compile(r" *+[0-9]++(?: ++-?[0-9.]++)++\s*+")
_EXPONENT = re.compile(r"(?:\.([0-9]{0,99}))?[eEdD]([+-]?[0-9]{1,2})$")
_CASE_NUMBER = re.compile(r"[0-9]+(?:\.0*)?")
_TOUCHING = re.compile(r"(?<=[0-9])(?=[-*])|(?<=\*)(?=[-0-9])")  # Fortran leaves no blank before a full field
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:(,)[0-9]{3}\.|(\.)[0-9]{3},)[0-9]+")


class Printed(NamedTuple):
    """A block of cases, with the precision to which they were printed."""

    values: Array  # a row for each heading; NaN for asterisks or NaN
    place: Integers  # for each heading: of the last digit of its finest value, as a power of ten
    own_unit: Array | None  # like the values: the last digit of each that has an exponent, and 0 for any other
    decks: Sequence[str] = ()  # one name for all cases, or one for each; none without the column Deck


class ResultsFile:
    """A result file. Creating one reads as far as the headings, and `blocks` reads the rest."""

    def __init__(self, chunks: Iterator[Chunk], source: str, serial_chunks: int = sys.maxsize) -> None:
        """Find the headings. Workers start after ``serial_chunks`` chunks have been read in this process."""
        self.source, self._serial_chunks, self._chunks = source, serial_chunks, chunks
        self._kept: Iterable[Printed] | None = None
        for first_line, data in self._chunks:
            for place, line in enumerate(data.split(b"\n")[:-1]):
                if headings := _first_headings(text := lines_of(line + b"\n")[0]):
                    self.headings, self._lines = headings, _Lines(source, headings, _separator(text))
                    self._chunks = chain([Chunk(first_line + place, data.split(b"\n", place)[-1])], self._chunks)
                    return
        raise InputError(
            f"{source}: found no line of headings with names such as Case#, Bnorm or dni; expected a results file"
        )

    @classmethod
    def from_stream(cls, stream: BinaryIO, source: str) -> Self:
        return cls(
            chunks_of(decompressed(pieces_of(stream, source), source), source), source, chunks_before_workers(stream)
        )

    def deck_names(self) -> list[str]:
        """Return the names in the Deck column.

        This reads the whole file, and keeps its blocks in a temporary file.
        """
        self._kept = Spool(self.blocks(usable_cores()))
        return list({name: None for block in self._kept for name in block.decks})

    def blocks(self, jobs: int) -> Iterator[Printed]:
        if self._kept is not None:
            return iter(self._kept)
        return ordered_map(self._lines.read, self._chunks, jobs, in_processes=True, serial_items=self._serial_chunks)


def _first_headings(line: str) -> list[str]:
    """Return the headings on a line or, for a case that we wrote with --no-header, our own headings."""
    cells, ours = _cells(line, _separator(line)), [*HEADINGS, *INPUT_HEADINGS, "Deck"]
    if len(cells) in (len(HEADINGS), len(ours) - 1, len(ours)) and _is_case(cells, 0) and _decimals(line) > 8:
        return ours[: len(cells)]
    if len(cells) == len(HEADINGS) + 1 and "," in line and _is_case(cells, 0) and not _is_number(cells[-1]):
        return [*HEADINGS, "Deck"]
    return _headings(line)


class _Lines:
    """Separates the lines of cases from headings, titles and banners, and reads their numbers."""

    def __init__(self, source: str, headings: list[str], separator: str | None) -> None:
        self.source, self.headings, self._separator = source, headings, separator
        self._key = headings.index(CASE) if CASE in headings else None

    def read(self, chunk: Chunk) -> Printed:
        """Read a chunk.

        Plain lines are read in bulk, but a chunk with an exponent or a decimal comma is read line by line.
        """
        has_names = self.headings[-1] == "Deck"
        numeric = len(self.headings) - has_names
        is_plain = self._separator == "," or (self._separator is None and b"," not in chunk.data)
        if is_plain and len(chunk.data) > _WORTH_BULK:
            values, plain, odd, line_ends, decimals = bulk.scan(chunk.data, numeric, with_comments=has_names)
            is_whole = self._key is None or (values[self._key] == np.abs(np.floor(values[self._key]))).all()
            if is_whole and decimals is not None and plain.size:
                starts = np.append(0, line_ends + 1)
                others = [(row, lines_of(chunk.data[starts[row] : starts[row + 1]])[0]) for row in odd.tolist()]
                if not any(self._row(chunk.first_line + row, line) for row, line in others):
                    return Printed(values, -decimals, None, _last_cells(chunk.data, plain) if has_names else ())
        numbered = enumerate(lines_of(chunk.data), chunk.first_line)
        rows = [(number, row) for number, line in numbered if (row := self._row(number, line))]
        decks = [row[self.headings.index("Deck")] for _, row in rows] if "Deck" in self.headings else ()
        return self._numbers([(number, row[:numeric]) for number, row in rows], numeric)._replace(decks=decks)

    def _row(self, number: int, line: str) -> list[str] | None:
        """Return the cells of a case, or None for headings, a title or a banner."""
        width = len(self.headings)
        if (
            self._key == 0
            and self._separator is None
            and _PLAIN_CASE.fullmatch(line)
            and len(cells := line.split()) == width
        ):
            return cells
        cells = _cells(line, self._separator)
        if _is_case(cells, self._key) if self._key is not None else _is_values(cells, width):
            if len(cells) >= width and not any(cells[width:]):
                return cells[:width]
            if not re.search("[A-Za-z]{4}", line):  # words make it a title
                raise self._error(number, f"expected {width} values, found {len(cells)}")
        elif found := _headings(line):
            if found != self.headings:
                raise self._error(number, "these headings differ from the first ones")
        elif _decimals(line) >= width // 2 > 1:
            raise self._error(number, f"found no Case# in {quoted(line.strip(), 30)}")
        return None

    def _numbers(self, rows: list[tuple[int, list[str]]], width: int) -> Printed:
        cells = list(chain.from_iterable(row for _, row in rows))
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            places = ((number, heading) for number, _ in rows for heading in self.headings[:width])
            values = np.array([self._number(cell, *place) for cell, place in zip(cells, places, strict=True)])
        text = np.array(cells, "U24")  # no float has more digits that matter
        point = np.strings.find(text, ".")
        place = np.where(point < 0, 0, point + 1 - np.strings.str_len(text))
        own_unit = np.zeros(values.size)
        if any(map("".join(cells).__contains__, "eEdD")):
            for i, cell in enumerate(cells):
                if match := _EXPONENT.search(cell):
                    place[i] = int(match[2]) - len(match[1] or "")
                    own_unit[i] = 10.0 ** float(place[i])
        shape = (len(rows), width)
        finest = place.reshape(shape).min(axis=0, initial=0)
        return Printed(values.reshape(shape).T, finest, own_unit.reshape(shape).T if own_unit.any() else None)

    def _number(self, cell: str, line: int, heading: str) -> float:
        if not cell:
            return NO_VALUE[0]
        try:
            return float(re.sub("[dD]", "e", cell)) if cell.strip("*") else np.nan
        except ValueError:
            if heading not in HEADINGS:  # someone's own column of remarks
                return np.nan
            where = f"{self.source}, line {line}, column {quoted(heading)}"
            raise InputError(f"{where}: expected a number, found {quoted(cell)}") from None

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {line}: {message}")


def _last_cells(data: bytes, rows: Integers) -> list[str]:
    """Return the last cell of each of these CSV lines. A name that contains a comma is in quotes."""
    lines = data.split(b"\n")
    ends = [
        line[line.index(b',"') + 1 :] if b',"' in line else line.rpartition(b",")[2]
        for line in map(lines.__getitem__, rows.tolist())
    ]
    names = {end: "".join(next(csv.reader([decode(end)]), [])).strip() for end in set(ends)}
    return list(names.values()) if len(names) == 1 else [names[end] for end in ends]


def _is_case(cells: list[str], place: int) -> bool:
    return place < len(cells) and bool(_CASE_NUMBER.fullmatch(cells[place]))


def _is_values(cells: list[str], width: int) -> bool:
    """Return True if the cells are mostly numbers or empty."""
    numbers = sum(map(_is_number, cells))
    return numbers > 0 and 2 * (numbers + cells[:width].count("")) >= width and (numbers > 1 or len(cells) >= width)


def _is_number(cell: str) -> bool:
    """Return True for a number, or for asterisks or NaN in place of one."""
    return bool(re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+\.?(?:[eEdD][-+]?[0-9]+)?|\*+|(?i:nan)", cell))


def _decimals(line: str) -> int:
    return len(re.findall(r"[0-9][.,][0-9]", line))


def _separator(line: str) -> str | None:
    return next((mark for mark in ";\t," if mark in line), None)


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = (_TOUCHING.sub(" ", line) if "-" in line or "*" in line else line).replace('"', "").split()
    else:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    return [_with_point(cell) if "," in cell else cell for cell in cells]


def _with_point(cell: str) -> str:
    """Rewrite 600,47 or 1,322.66 or 1.322,66 with a plain decimal point. Any other cell is unchanged."""
    if match := _THOUSANDS.fullmatch(cell):
        cell = cell.replace(match[1] or match[2], "")
    return cell.replace(",", ".") if re.fullmatch(r"[+-]?[0-9]*+,[0-9]*+(?:[eEdD][+-]?[0-9]+)?", cell) else cell


@lru_cache(1024)
def _ours(name: str) -> str:
    """Translate a heading to the manual's, from our name or a common synonym.

    One in another unit is unchanged.
    """
    if heading := _KNOWN.get(re.sub(r"[\W_]", "", name.lower())):
        return heading
    meaning = recognise(name) if name.lower() not in ("direct", "par") else None  # which have two meanings
    if meaning and conversion(meaning.field.name, meaning.stated or meaning.field.unit) == Conversion():
        return _BY_NAME.get(meaning.field.name, name)
    return name


@lru_cache(64)
def _headings(line: str) -> list[str]:
    separator = _separator(line)
    names = trimmed(_cells(re.sub(r"(?i)case +#", CASE, line), separator))
    known = [_ours(name) for name in names]
    count = sum(name in HEADINGS or name in SKY_OUTPUTS for name in known)
    if len(set(known)) < len(known):
        return []
    if CASE not in known:  # then a sentence that mentions some headings is no line of them
        ours = count + sum(name in INPUT_HEADINGS or bool(recognise(name)) for name in known if name not in HEADINGS)
        is_sentence = not separator and ours < len(known) and "Bnorm" not in names
        return known if count and ours > 1 and 2 * ours > len(known) and not is_sentence else []
    # "Case 2 of the study" is a title.
    is_headings = (count > 1 and 4 * count >= min(len(known), 16)) or (
        names[0] == CASE and len(names) < 4 and not _is_case(names, 1)
    )
    return known if is_headings else []
