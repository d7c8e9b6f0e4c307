"""Write a deck's results as fixed-width text or CSV."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rest2cli.cards.deck.cards import INPUT_HEADINGS
from rest2cli.cards.job import Results
from rest2cli.core.quantities import OUTPUTS
from rest2cli.files.writers.cells import text_cell
from rest2cli.files.writers.digits import NumberField, RowWriter
from rest2cli.physics.columns import Array

UNKNOWN = -999.9


def _field(width: int, decimals: int) -> NumberField:
    # A missing value is written with one trailing zero fewer if it would otherwise touch the previous column.
    return NumberField(width, decimals, f"{UNKNOWN:.{max(decimals, 1)}f}"[: width - 1])


FIELDS = {
    "Case#": NumberField(8, 0),
    **{output.heading: _field(9, output.decimals) for name, output in OUTPUTS.items() if name != "dni_extra"},
    "SunriseLAT": _field(13, 4),
    "SolarNoonLST": _field(13, 4),
    "ET_Irrad": _field(10, OUTPUTS["dni_extra"].decimals),
}
_DECIMALS = {"Year": 0, "Month": 0, "Day": 0, "un": 6, "beta": 5, "p": 2}
INPUT_FIELDS = {
    field: _field(8 if _DECIMALS.get(field) == 0 else 9, _DECIMALS.get(field, 4)) for field in INPUT_HEADINGS
}


def _heading_line(fields: Mapping[str, NumberField]) -> str:
    return "".join(heading.rjust(field.width) for heading, field in fields.items())


_HEADING_LINE = _heading_line(FIELDS).encode()


class UnnumberedLines(NamedTuple):
    """The lines of a block whose position in the deck is not known yet."""

    text: bytes  # in fixed width, and with each Case# counted from the start of the block
    numbers: Array


class ResultsWriter:
    def __init__(self, csv: bool, with_inputs: bool = False, several: bool = False, all_cases: bool = False) -> None:
        """Create a writer. CSV gets a Deck column if there are ``several`` decks, or with the inputs."""
        self.with_inputs, self._all_cases = with_inputs, all_cases
        self._fields = FIELDS | INPUT_FIELDS if with_inputs else FIELDS
        self._csv, self._names_deck = csv, csv and (with_inputs or several)
        self._rows = RowWriter(self._fields.values(), csv)
        self._numbers = RowWriter([FIELDS["Case#"]], csv=False)
        self.headings = tuple(self._fields)

    def head(self, title: str) -> bytes:
        """Return the title and the headings.

        CSV has no title, because other programs expect its headings first.
        """
        if self._csv:
            return ",".join([*self.headings, "Deck"] if self._names_deck else self.headings).encode() + b"\n"
        return f"{title}\n{_heading_line(self._fields)}\n".encode()

    def __reduce__(self) -> tuple[type["ResultsWriter"], tuple[bool, ...]]:
        """Pickle only the settings, because the tables of digits are faster to rebuild than to send."""
        return ResultsWriter, (self._csv, self.with_inputs, self._names_deck, self._all_cases)

    def lines(self, results: Results, deck: str) -> bytes:
        """Format a block of results from the deck of this name."""
        return self.numbered(self.unnumbered(results), 0, deck)

    def unnumbered(self, results: Results) -> UnnumberedLines:
        """Format a block of results, with Case# counted from the start of the block."""
        columns = results.columns(self.headings, self._all_cases)
        return UnnumberedLines(self._rows.padded(columns), columns[0])

    def numbered(self, cases: UnnumberedLines, before: int, deck: str) -> bytes:
        """Finish the lines of a block, now that it is known that ``before`` cases precede it."""
        text = cases.text
        if before and cases.numbers.size:
            text = _renumbered(text, self._numbers.lines([before + cases.numbers]), cases.numbers.size)
        text = self._rows.squeezed(text)
        return text.replace(b"\n", f",{text_cell(deck)}\n".encode()) if self._names_deck else text


def _renumbered(text: bytes, numbers: bytes, count: int) -> bytes:
    """Replace the first field of each line of ``text`` with the corresponding line of ``numbers``."""
    width, length = FIELDS["Case#"].width, text.index(b"\n") + 1
    if len(numbers) != (width + 1) * count or text[length - 1 :: length] != b"\n" * count:  # a value is too wide
        return b"".join(n + line[width:] for n, line in zip(numbers.splitlines(), text.splitlines(True), strict=True))
    lines = bytearray(text)
    np.ndarray(count, f"V{width}", lines, 0, (length,))[:] = np.ndarray(count, f"V{width}", numbers, 0, (width + 1,))
    return lines  # type: ignore[return-value]


def is_our_layout(start: bytes) -> bool:
    """Return True if a file begins like one that `ResultsWriter` wrote, with or without its headings."""
    lines = start.decode(errors="replace").splitlines()[:3]
    for fields in (FIELDS, FIELDS | INPUT_FIELDS):
        numbers = [r"-?\d+" + (rf"\.\d{{{field.decimals}}}" if field.decimals else "") for field in fields.values()]
        cells = [f"(?:{number}|-999\\.90*)" for number in numbers]
        as_text = _heading_line(fields)
        if lines[1:2] == [as_text]:
            lines = lines[2:]
        elif lines[:1] in ([",".join(fields)], [",".join([*fields, "Deck"])]):
            lines = lines[1:]
        if not lines or re.fullmatch(",".join(cells) + "(,.*[^-.0-9].*)?", lines[0]):
            return True
        if len(lines[0]) == len(as_text) and re.fullmatch(" *" + " +".join(cells), lines[0]):
            return True
    return False


def cases_of_our_text(text: bytes) -> int:
    """Count the cases in one deck's results in our default layout. Return 0 for any other text."""
    lines = text.splitlines()[1:]
    is_plain = (
        lines[:1] == [_HEADING_LINE]
        and set(map(len, lines)) == {len(_HEADING_LINE)}
        and not b"".join(lines[1:]).translate(None, b" -.0123456789")
    )
    return len(lines) - 1 if is_plain else 0
