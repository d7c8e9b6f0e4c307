"""The layout of a deck's results."""

from collections.abc import Sequence

from rest2cli.core.quantities import OUTPUTS
from rest2cli.deck.cards import INPUT_HEADINGS
from rest2cli.physics.columns import Array
from rest2cli.writers.digits import Field, RowWriter

UNKNOWN = -999.9


def _field(width: int, decimals: int) -> Field:
    # -999.9 gives up a trailing zero sooner than touch the column before it.
    return Field(width, decimals, f"{UNKNOWN:.{max(decimals, 1)}f}"[: width - 1])


FIELDS = {
    "Case#": Field(8, 0),
    **{output.heading: _field(9, output.decimals) for name, output in OUTPUTS.items() if name != "dni_extra"},
    "SunriseLAT": _field(13, 4),
    "SolarNoonLST": _field(13, 4),
    "ET_Irrad": _field(10, OUTPUTS["dni_extra"].decimals),
}
_DECIMALS = {"Year": 0, "Month": 0, "Day": 0, "un": 6, "beta": 5, "p": 2}
INPUT_FIELDS = {
    field: _field(8 if _DECIMALS.get(field) == 0 else 9, _DECIMALS.get(field, 4)) for field in INPUT_HEADINGS
}


class ResultsWriter:
    def __init__(self, csv: bool, with_inputs: bool = False) -> None:
        self._fields = FIELDS | INPUT_FIELDS if with_inputs else FIELDS
        self._csv, self._names_deck = csv, csv and with_inputs
        self._rows = RowWriter(self._fields.values(), csv)
        self.headings = tuple(self._fields)

    def head(self, title: str) -> bytes:
        """CSV has no title, so that its first line is the headings, as other programs expect."""
        if self._csv:
            return (",".join(self.headings) + ",Deck" * self._names_deck + "\n").encode()
        headings = "".join(heading.rjust(field.width) for heading, field in self._fields.items())
        return f"{title}\n{headings}\n".encode()

    def cases(self, columns: Sequence[Array], deck: str = "") -> bytes:
        lines = self._rows.lines(columns)
        return lines.replace(b"\n", f",{_text_cell(deck)}\n".encode()) if self._names_deck else lines


def _text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula."""
    text = f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"') else text
