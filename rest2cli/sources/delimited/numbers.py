"""Cells as numbers, with decimal points or decimal commas."""

import re
from math import isinf, nan

import numpy as np

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.quantities import MISSING
from rest2cli.physics.columns import Array
from rest2cli.sources.delimited.cells import Block, Sheet
from rest2cli.sources.units import normalised

UNKNOWN = {"", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>"}
_GROUPED = re.compile(r"\s*[+-]?[1-9]\d{0,2}[.,]\d{3}\s*")
# Thousands that cannot be mistaken: 1,013.2 or 1.013,2 or 1 013.
_CLEARLY_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(,)\d{3}\.\d+|(\.)\d{3},\d+|([ '])\d{3}(?:[.,]\d+)?)")


def _ungrouped(cell: str) -> str:
    cell = normalised(cell).strip()
    match = _CLEARLY_GROUPED.fullmatch(cell)
    return cell.replace(match[1] or match[2] or match[3], "") if match else cell


class NumberReader:
    """Reads the numbers of one sheet, and watches for marks that may separate thousands."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._decimal: set[str] = set()  # marks that were seen where they can only be decimal
        self._grouped: dict[str, str] = {}  # for each mark, a message about the first cell like 1,013
        self._whole = False  # whether a column with such a cell also has a whole number in the hundreds

    def read(self, block: Block, index: int) -> Array:
        """NaN for a missing value."""
        cells = block.column(index)
        joined = "".join(cells)
        if " " in joined or ("," in joined and "." in joined) or not joined.isascii():
            cells = [_ungrouped(cell) for cell in cells]
            joined = "".join(cells)
        for mark in ".,":
            if mark in joined:
                self._watch(mark, cells, block, index)
        pointed = [cell.replace(",", ".") for cell in cells] if "," in joined else cells
        try:
            values = np.array(pointed, float)
            if "_" in joined or np.isinf(values).any():
                raise ValueError
        except ValueError:
            values = np.array([self._number(cell, block, row, index) for row, cell in enumerate(pointed)])
        values[values <= MISSING] = nan
        return values

    def finish(self) -> None:
        """1,013 is taken for a decimal only if the table has other decimal commas and no decimal points."""
        for mark, other in (",.", ".,"):
            unproven = mark not in self._decimal and (mark == "," or self._whole)
            if mark in self._grouped and (other in self._decimal or unproven):
                raise InputError(self._grouped[mark])

    def _watch(self, mark: str, cells: list[str], block: Block, index: int) -> None:
        if mark in self._decimal and len(self._decimal) == 1:
            return
        for row, cell in enumerate(cells):
            if mark not in cell or cell.lstrip().startswith("-999"):
                continue
            if not _GROUPED.fullmatch(cell):
                self._decimal.add(mark)
            elif mark not in self._grouped:
                self._whole |= any(len(other) == 3 and other.isdigit() for other in cells)
                self._grouped[mark] = (
                    f"{self.where(block, row, index)}: {quoted(cell)} may have a thousands separator or a "
                    "decimal mark. Save the numbers with decimal points and no separators"
                )

    def _number(self, cell: str, block: Block, row: int, index: int) -> float:
        if cell.strip().lower() in UNKNOWN:
            return nan
        for spelling in (cell, re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", cell)):
            try:
                if "_" not in cell and not isinf(value := float(spelling)):
                    return value
            except ValueError:
                continue
        raise InputError(f"{self.where(block, row, index)}: expected a number, found {quoted(block.rows[row][index])}")

    def where(self, block: Block, row: int, index: int) -> str:
        return f"{self._sheet.source}, line {block.lines[row]}, column {quoted(self._sheet.headings[index])}"
