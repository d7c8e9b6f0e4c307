"""Reads a results file by its headings, whatever program wrote it."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.columns import BLOCK_SIZE, Array
from rest2cli.errors import InputError, quoted
from rest2cli.report.results import HEADINGS
from rest2cli.text import read_lines

_KNOWN = {heading.lower().strip("#").replace("_", ""): heading for heading in HEADINGS}
_CASE_NUMBER = re.compile(r"[0-9]+(?:\.0*)?")
_TOUCHING = re.compile(r"(?<=[0-9])(?=[-*])|(?<=\*)(?=[-0-9])")  # Fortran leaves no blank before a full field


class Printed(NamedTuple):
    """A column of numbers, as precise as it was printed."""

    values: Array  # NaN for asterisks, NaN or an empty cell
    unit: Array  # of the last digit


def read_results(stream: BinaryIO, source: str) -> dict[str, Printed]:
    """Columns by heading."""
    table = _Table(source)
    rows = table.rows(read_lines(stream, source))
    blocks = [_numbers(block, table.headings, source) for block in iter(lambda: list(islice(rows, BLOCK_SIZE)), [])]
    if not table.headings:
        raise InputError(f"{source}: found no line of headings with Case# in it; expected a results file")
    values, units, floating = np.concatenate([np.empty((3, 0, len(table.headings))), *blocks], axis=1)
    # A spreadsheet drops trailing zeros, so a column is as precise as its finest value.
    units = np.where(floating, units, units.min(axis=0, initial=1.0))
    return {heading: Printed(values[:, i], units[:, i]) for i, heading in enumerate(table.headings) if heading}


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
    names = _cells(re.sub(r"(?i)case +#", "Case#", line), _separator(line))
    while names and not names[-1]:
        names.pop()
    known = [_KNOWN.get(re.sub(r"[\W_]", "", name.lower()), name) for name in names]
    if "Case#" not in known or len(set(known)) < len(known):
        return []
    # "Case 2 of the study" is a title.
    return (
        known if sum(name in HEADINGS for name in known) > 1 or (names[0] == "Case#" and not _is_case(names, 1)) else []
    )


def _numbers(rows: list[tuple[int, list[str]]], headings: list[str], source: str) -> Array:
    """Three planes: the values, the unit of each last digit, and whether each has an exponent."""
    text = np.array([cells for _, cells in rows], dtype=np.dtypes.StringDType())
    try:
        values = text.astype(float)
    except ValueError:
        values = np.array(
            [[_number(*pair, f"{source}, line {n}") for pair in zip(cells, headings, strict=True)] for n, cells in rows]
        )
    point = np.strings.find(text, ".")
    units = np.where(point < 0, 1.0, 10.0 ** (point + 1 - np.strings.str_len(text)))
    floating = np.isfinite(values) & ~np.strings.isdigit(np.strings.lstrip(np.strings.replace(text, ".", ""), "+-"))
    for place in zip(*np.nonzero(floating), strict=True):
        mantissa, _, exponent = re.sub("[dDE]", "e", text[place]).partition("e")
        units[place] = float(f"1e{int(exponent or 0) - len(mantissa.partition('.')[2])}")
    return np.array([values, units, floating])


def _number(cell: str, heading: str, where: str) -> float:
    try:
        return float(re.sub("[dD]", "e", cell)) if cell.strip("*") else np.nan
    except ValueError:
        if heading not in HEADINGS:  # someone's own column of remarks
            return np.nan
        raise InputError(f"{where}, column {quoted(heading)}: expected a number, found {quoted(cell)}") from None
