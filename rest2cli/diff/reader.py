"""Reads a results file by its headings, whatever program wrote it."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.text import read_lines, trimmed
from rest2cli.deck.cards import HEADINGS
from rest2cli.physics.columns import Array, Integers, Mask

_KNOWN = {heading.lower().strip("#").replace("_", ""): heading for heading in HEADINGS}
_ROWS_AT_ONCE = 2048
_EXPONENT = re.compile(r"(?:\.([0-9]{0,99}))?[eEdD]([+-]?[0-9]{1,2})$")
_CASE_NUMBER = re.compile(r"[0-9]+(?:\.0*)?")
_TOUCHING = re.compile(r"(?<=[0-9])(?=[-*])|(?<=\*)(?=[-0-9])")  # Fortran leaves no blank before a full field


class Printed(NamedTuple):
    """Numbers, as precise as they were printed."""

    values: Array  # NaN for asterisks, NaN or an empty cell
    place: np.ndarray  # of the last digit, as a power of ten
    floating: Mask  # written with an exponent

    def unit(self, rows: Integers) -> Array:
        """Of the last digit. A spreadsheet drops trailing zeros, so a fixed column is as fine as its finest value."""
        return 10.0 ** np.where(self.floating[rows], self.place[rows], self.place.min(initial=0)).astype(float)


def read_results(stream: BinaryIO, source: str, progress: Callable[[int], None]) -> dict[str, Printed]:
    """Columns by heading."""
    table = _Table(source)
    rows = table.rows(read_lines(stream, source))
    blocks = []
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        blocks.append(_numbers(block, table.headings, source))
        progress(block[-1][0])
    if not table.headings:
        raise InputError(f"{source}: found no line of headings with Case# in it; expected a results file")
    parts = list(zip(*(blocks or [_numbers([], table.headings, source)]), strict=True))
    return {
        heading: Printed(*(np.concatenate([block[:, i] for block in part]) for part in parts))
        for i, heading in enumerate(table.headings)
        if heading
    }


class _Table:
    """Tells the lines of cases from the headings, titles and banners among them."""

    def __init__(self, source: str) -> None:
        self.headings: list[str] = []
        self._separator: str | None = None
        self._source = source

    def rows(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(lines, 1):
            if not self.headings:
                self._separator = _separator(line)
            cells = _cells(line, self._separator)
            if not self.headings and len(cells) == len(HEADINGS) and _is_case(cells, 0) and _decimals(line) > 8:
                self.headings = list(HEADINGS)  # written with --no-header
            width = len(self.headings)
            if width and _is_case(cells, self.headings.index("Case#")):
                if len(cells) >= width and not any(cells[width:]):
                    yield number, cells[:width]
                elif not re.search("[A-Za-z]{4}", line):  # words make it a title
                    raise self._error(number, f"expected {width} values, found {len(cells)}")
            elif found := _headings(line):
                if self.headings and found != self.headings:
                    raise self._error(number, "these headings differ from the first ones")
                self.headings = found
            elif _decimals(line) >= width // 2 > 1:
                raise self._error(number, f"found no Case# in {quoted(line.strip(), 30)}")

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._source}, line {line}: {message}")


def _is_case(cells: list[str], place: int) -> bool:
    return place < len(cells) and bool(_CASE_NUMBER.fullmatch(cells[place]))


def _decimals(line: str) -> int:
    return len(re.findall(r"[0-9][.,][0-9]", line))


def _separator(line: str) -> str | None:
    return next((mark for mark in ";\t," if mark in line), None)


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return (_TOUCHING.sub(" ", line) if "-" in line or "*" in line else line).replace('"', "").split()
    if '"' in line:
        line = re.sub(r'"([^"]*)"', lambda match: match[1].replace(",", "."), line)
    if separator != ",":
        line = line.replace(",", ".")
    return [cell.strip() for cell in line.split(separator)]


def _headings(line: str) -> list[str]:
    names = trimmed(_cells(re.sub(r"(?i)case +#", "Case#", line), _separator(line)))
    known = [_KNOWN.get(re.sub(r"[\W_]", "", name.lower()), name) for name in names]
    if "Case#" not in known or len(set(known)) < len(known):
        return []
    # "Case 2 of the study" is a title.
    return (
        known if sum(name in HEADINGS for name in known) > 1 or (names[0] == "Case#" and not _is_case(names, 1)) else []
    )


def _numbers(rows: list[tuple[int, list[str]]], headings: list[str], source: str) -> Printed:
    """A row for each line."""
    cells = [cell for _, row in rows for cell in row]
    try:
        values = np.array(cells, float)
    except ValueError:
        places = ((heading, f"{source}, line {number}") for number, _ in rows for heading in headings)
        values = np.array([_number(cell, *place) for cell, place in zip(cells, places, strict=True)])
    text = np.array(cells, "U24")  # no float has more digits that matter
    point = np.strings.find(text, ".")
    place = np.where(point < 0, 0, point + 1 - np.strings.str_len(text)).astype(np.int16)
    floating = np.zeros(values.size, bool)
    joined = "".join(cells)
    if any(letter in joined for letter in "eEdD"):
        for i, cell in enumerate(cells):
            if match := _EXPONENT.search(cell):
                floating[i], place[i] = True, int(match[2]) - len(match[1] or "")
    shape = (len(rows), len(headings))
    return Printed(values.reshape(shape), place.reshape(shape), floating.reshape(shape))


def _number(cell: str, heading: str, where: str) -> float:
    try:
        return float(re.sub("[dD]", "e", cell)) if cell.strip("*") else np.nan
    except ValueError:
        if heading not in HEADINGS:  # someone's own column of remarks
            return np.nan
        raise InputError(f"{where}, column {quoted(heading)}: expected a number, found {quoted(cell)}") from None
