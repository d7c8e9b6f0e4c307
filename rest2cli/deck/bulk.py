"""Reads the plain lines of a chunk in bulk, and leaves every other line to `rest2cli.deck.grammar`.

A plain line has exactly the wanted count of numbers, set apart all by blanks or all by commas, and then at
most a comment. For those, the result is the very number that ``float`` gives.
"""

from contextlib import suppress
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rest2cli.physics.columns import Array, Integers, Mask

_WORD = 8  # bytes
_LONGEST = 32  # bytes of a number
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 256 ** (_WORD - count) for count in range(_WORD + 1)], np.uint64)
_POWERS_OF_TEN = np.array([10**power for power in range(_WORD)], float)
# From these, float() accepts nothing that the grammar does not. The zero byte pads a short word.
_NUMBER_BYTES = b"0123456789+-.eEnNaA\0"

_STARTS_COMMENT = np.zeros(256, bool)
_STARTS_COMMENT[[byte for byte in f"!#/({ascii_letters}".encode() if byte not in b"nN"]] = True


class Scan(NamedTuple):
    values: Array  # a row for each field, a column for each plain line
    plain: Integers  # the lines that were read, counted from 0
    odd: Integers  # the lines that are neither plain nor blank
    line_ends: Integers  # the offset of each line feed


def scan(data: bytes, width: int) -> Scan:
    text = np.frombuffer(b"".join([b" " * _WORD, data, b" " * _LONGEST]), np.uint8)
    starts, ends = _find_words(text)
    line_ends = np.flatnonzero(text == ord("\n"))
    words_so_far = np.searchsorted(ends, line_ends, side="right")
    counts = words_so_far.copy()
    counts[1:] -= words_so_far[:-1]
    firsts = words_so_far - counts

    sure = counts == width
    longer = np.flatnonzero(counts > width)
    if longer.size:
        after = starts[firsts[longer] + width]
        sure[longer] = _STARTS_COMMENT[text[after]] & (text[after + 1] != ord("N"))  # not #N/A
    plain = np.flatnonzero(sure)
    if starts.size != plain.size * width:
        chosen = (firsts[plain, None] + np.arange(width)).ravel()
        starts, ends = starts[chosen], ends[chosen]

    values, read = _short_decimals(text, starts, ends)
    if not read.all():
        others = np.flatnonzero(~read)
        values[others] = _other_numbers(text, starts[others], ends[others])
        sure[plain[others[np.isinf(values[others])] // width]] = False
    if b"," in data:
        commas = text[ends].reshape(-1, width)[:, :-1] == ord(",")
        if commas.any() and not commas.all():
            sure[plain[commas.any(axis=1) != commas.all(axis=1)]] = False

    table = values.reshape(-1, width)
    kept = sure[plain]
    if not kept.all():
        table, plain = table[kept], plain[kept]
    return Scan(np.ascontiguousarray(table.T), plain, np.flatnonzero(~sure & (counts > 0)), line_ends - _WORD)


def _find_words(text: np.ndarray) -> tuple[Integers, Integers]:
    """Words end at a blank, a tab or a comma. A comma that ends no word is part of one, and so spoils it."""
    inside = (text != ord(" ")) & (text != ord("\n")) & (text != ord("\t"))
    comma = text == ord(",")
    inside[1:] ^= comma[1:] & (inside & ~comma)[:-1]
    edges = np.flatnonzero(inside[1:] != inside[:-1]) + 1
    return edges[0::2], edges[1::2]


def _short_decimals(text: np.ndarray, starts: Integers, ends: Integers) -> tuple[Array, Mask]:
    """Words like -999.9, of up to eight digits and a point: each is worked on as one 64-bit integer.

    The digits make an exact integer, and one division by an exact power of ten rounds it correctly.
    """
    negative = text.take(starts) == ord("-")
    length = ends - starts - negative
    windows = np.ndarray(text.size - _WORD + 1, "<u8", text, strides=(1,))
    word = windows[ends - _WORD]  # the last character is the highest byte
    word ^= ord("0") * _EACH_BYTE  # digits become 0 to 9, and the point 0x1E
    word &= _LAST_BYTES.take(length, mode="clip")

    point = (word >> 4) & _EACH_BYTE  # 1 in the byte of the point
    word ^= point * 0x1E
    has_point = point != 0
    before_point = point - has_point
    not_digits = ((word + 0x76 * _EACH_BYTE) | word) & (0x80 * _EACH_BYTE)
    faults = not_digits | (word & (point * 0xFF)) | (point & before_point)
    read = (faults == 0) & (length <= _WORD) & (length > has_point)

    word += (word & before_point) * 0xFF  # move the digits before the point up, to close the gap
    word = ((word * (10 << 8 | 1)) >> 8) & 0x00FF00FF00FF00FF  # pairs of digits,
    word = ((word * (100 << 16 | 1)) >> 16) & 0x0000FFFF0000FFFF  # then fours,
    word = (word * (10000 << 32 | 1)) >> 32  # then all eight
    decimals = (point * 0x0706050403020100) >> 56
    values = word.view(np.int64) / _POWERS_OF_TEN.take(decimals.view(np.int64), mode="clip")
    return np.negative(values, out=values, where=negative), read


def _other_numbers(text: np.ndarray, starts: Integers, ends: Integers) -> Array:
    """Long numbers and exponents, by Python's own conversion. Infinity marks a word that is no plain number."""
    lengths = np.minimum(ends - starts, _LONGEST + 1).astype(np.uint8)
    size = min(int(lengths.max()), _LONGEST)
    letters = sliding_window_view(text, size)[starts]
    letters *= np.arange(size, dtype=np.uint8) < lengths[:, None]
    words = letters.view(f"S{size}").ravel()
    values = np.full(words.size, np.inf)
    fit = lengths <= size
    if letters.tobytes().translate(None, _NUMBER_BYTES):
        fit &= np.isin(letters, list(_NUMBER_BYTES)).all(axis=1)
    with suppress(ValueError), np.errstate(over="ignore"):  # after a word such as 1-2, the grammar gets them all
        values[fit] = words[fit].astype(float)
    return values
