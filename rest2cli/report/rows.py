"""Columns of numbers as lines of text, in fixed width or as CSV.

`Field.text` defines the bytes. Large blocks are put together from tables of digits, and any row that
the tables cannot be trusted with goes through `Field.text` after all.
"""

from collections.abc import Sequence
from functools import cache
from math import isnan
from typing import NamedTuple

import numpy as np

from rest2cli.columns import Array, Mask, within

_WORD = 8  # bytes
_TABLE = 10_000  # entries: four digits
_FEW_ROWS = 24  # the tables do not pay for fewer


class Field(NamedTuple):
    """A right-aligned number. With decimals it always follows a blank; one too long for its width widens it."""

    width: int  # 8 or more
    decimals: int  # at most 4
    missing: str = ""  # stands for NaN

    def text(self, value: float) -> str:
        text = self.missing if isnan(value) else f"{value:z.{self.decimals}f}"
        return (f" {text}" if self.decimals else text).rjust(self.width)


def fixed_width(fields: Sequence[Field], columns: Sequence[Array]) -> bytes:
    return _lines(fields, columns, "")


def comma_separated(fields: Sequence[Field], columns: Sequence[Array], labels: np.ndarray | None = None) -> bytes:
    """``labels``, of a bytes dtype, are a first column. They must hold no blank, comma or quote."""
    return _lines(fields, columns, ",", labels).translate(None, b" \0")


def _lines(fields: Sequence[Field], columns: Sequence[Array], comma: str, labels: np.ndarray | None = None) -> bytes:
    def by_definition(row: int) -> bytes:
        cells = [] if labels is None else [labels[row].decode()]
        cells += [field.text(column.item(row)) for field, column in zip(fields, columns, strict=True)]
        return (comma.join(cells) + "\n").encode()

    count = len(columns[0])
    if count < _FEW_ROWS:
        return b"".join(map(by_definition, range(count)))

    widths = [*([] if labels is None else [labels.itemsize]), *(field.width for field in fields)]
    blank_line = (comma.join(" " * width for width in widths) + "\n").encode()
    page = bytearray(blank_line * count)

    def cells(dtype: str | np.dtype, offset: int) -> np.ndarray:
        return np.ndarray(count, dtype, page, offset, (len(blank_line),))

    start = 0
    if labels is not None:
        cells(labels.dtype, 0)[:] = labels
        start = labels.itemsize + len(comma)
    unsure = np.zeros(count, bool)
    for field, column in zip(fields, columns, strict=True):
        cells("<u8", start + field.width - _WORD)[:], missing = _digits(field, column, unsure)
        if missing is not None:
            text = field.text(np.nan).encode()
            cells(f"S{field.width}", start)[missing] = text
            unsure |= missing & (len(text) > field.width)
        start += field.width + len(comma)

    pieces: list[bytes | memoryview] = []
    view, done = memoryview(page), 0
    for row in np.flatnonzero(unsure).tolist():
        pieces += [view[done : row * len(blank_line)], by_definition(row)]
        done = (row + 1) * len(blank_line)
    return b"".join([*pieces, view[done:]])


def _digits(field: Field, column: Array, unsure: Mask) -> tuple[np.ndarray, Mask | None]:
    """The last eight characters of each value, and where it is NaN. Rows in doubt are added to ``unsure``."""
    scaled = column * 10.0**field.decimals
    high, low = _tables(field.decimals)
    room = min(_WORD, field.width - 1) - 1 if field.decimals else _WORD
    largest = 10.0**room - 1
    missing = None
    if not within(scaled, 0.0, largest):
        missing, outside = np.isnan(scaled), (scaled < 0.0) | (scaled > largest)
        unsure |= outside
        scaled[missing | outside] = 0.0
    rounded = np.rint(scaled)
    # The product was itself rounded, so it cannot settle a value that is all but halfway.
    unsure |= np.abs(scaled - rounded) > 0.499999
    whole = rounded.astype(np.intp)
    upper = whole // _TABLE
    # The lower four digits need their leading zeros only when there are digits above them.
    return high.take(upper) | low.take(whole - upper * _TABLE + _TABLE * (upper > 0)), missing


@cache
def _tables(decimals: int) -> tuple[np.ndarray, np.ndarray]:
    """Eight-byte words whose OR is the text: one table for the upper four digits and one for the lower.

    The lower table has two halves: with blanks for leading zeros, and with the zeros.
    """
    numbers = np.arange(_TABLE, dtype=np.uint16)
    high, low = np.zeros((_TABLE, _WORD), np.uint8), np.zeros((2, _TABLE, _WORD), np.uint8)
    if decimals:
        low[..., -1 - decimals] = ord(".")
    for place in range(_WORD - bool(decimals)):
        position = -1 - place - (0 < decimals <= place)
        above = numbers // 10 ** (place % 4)
        digit = above % 10 + ord("0")
        shown = np.where((above > 0) | (place <= decimals), digit, ord(" "))
        if place < 4:
            low[:, :, position] = shown, digit
        else:
            high[:, position] = shown
    return high.view("<u8").ravel(), low.view("<u8").ravel()
