"""Reads a results file by its headings, whatever program wrote it."""

import re
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from rest2cli.columns import BLOCK_SIZE, Array
from rest2cli.errors import InputError, quoted
from rest2cli.report.results import HEADINGS
from rest2cli.text import read_lines

_KNOWN = {heading.lower(): heading for heading in HEADINGS} | {"case": "Case#"}
_CASE_LINE = re.compile(r'\s*"?[0-9]+(?:\.0*)?"?(?:\s*[,;\s]\s*"?(?:[-+.,;*0-9]|NaN|Inf)|\s*$)', re.IGNORECASE)
_TOUCHING = re.compile(r"(?<=[0-9])(?=[-*])|(?<=\*)(?=[-0-9])")  # Fortran leaves no blank before a full field


class Printed(NamedTuple):
    """A column of numbers, as precise as it was printed."""

    values: Array  # NaN for asterisks, NaN or an empty cell
    unit: Array  # of the last digit


def read_results(stream: BinaryIO, source: str) -> dict[str, Printed]:
    """Columns by heading. Lines that do not start with a case number are titles and banners."""
    headings: list[str] = []
    separator: str | None = None
    numbered = enumerate(read_lines(stream, source), 1)
    blocks = []
    while lines := list(islice(numbered, BLOCK_SIZE)):
        rows = []
        for number, line in lines:
            if _CASE_LINE.match(line):
                cells = _cells(line, separator if headings else _separator(line))
                if len(cells) > len(headings) > 0 and not any(cells[len(headings) :]):
                    del cells[len(headings) :]
                if not headings and len(cells) == len(HEADINGS):  # written with --no-header
                    headings, separator = list(HEADINGS), _separator(line)
                if len(cells) == len(headings):
                    rows.append((number, cells))
                elif headings:
                    raise InputError(f"{source}, line {number}: expected {len(headings)} values, found {len(cells)}")
            elif found := _headings(line):
                if headings and found != headings:
                    raise InputError(f"{source}, line {number}: these headings differ from the first ones")
                headings, separator = found, _separator(line)
            elif headings and len(re.findall(r"[0-9][.,][0-9]", line)) >= len(headings) // 2 > 1:
                raise InputError(f"{source}, line {number}: expected a Case#, found {quoted(line.strip(), 12)}")
        if rows:
            blocks.append(_numbers(rows, headings, source))
    if not headings:
        raise InputError(f"{source}: found no line of headings that starts with Case#; expected a results file")
    empty = np.empty((3, 0, len(headings)))
    values, units, floating = np.concatenate([empty, *blocks], axis=1)
    # A spreadsheet drops trailing zeros, so a column is as precise as its finest value.
    units = np.where(floating, units, units.min(axis=0, initial=1.0))
    return {heading: Printed(values[:, i], units[:, i]) for i, heading in enumerate(headings)}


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
    names = [name for name in _cells(re.sub(r"(?i)case #", "Case#", line), _separator(line)) if name]
    known = [_KNOWN.get(name.lower(), name) for name in names]
    if known[:1] != ["Case#"] or len(set(known)) < len(known):
        return []
    # "Case 2 of the study" is a title.
    return known if names[0].endswith("#") or any(name in HEADINGS for name in known[1:]) else []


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
        raise InputError(f"{where}, column {quoted(heading)}: expected a number, found {quoted(cell)}") from None
